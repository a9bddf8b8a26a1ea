import { html } from "htm/preact";
import { ArrowDown, ArrowUp, ArrowUpToLine, Pause, Play, RotateCcw, X } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import type { DownloadItem } from "../../src/http/routes/online/download_item.ts";
import { Badge, type BadgeProps } from "../components/badge.ts";
import { Button, IconButton } from "../components/button.ts";
import { Media } from "../components/media.ts";
import { Progress } from "../components/states.ts";
import { settingsAddress } from "../settings/address.ts";
import { apiAddress, type Query } from "../shell/api.ts";
import type { Icon } from "../shell/layers.ts";
import { type Store, useStore } from "../shell/store.ts";
import { KEYS_SECTION } from "./addresses.ts";
import { Facts } from "./facts.ts";

const TONES: Record<string, BadgeProps["tone"]> = { downloading: "accent", completed: "success", failed: "danger" };

function nameOf({ model_name, model_id, model_version_id }: DownloadItem): string {
  return model_name || `Civitai ${model_id ?? model_version_id ?? ""}`;
}

function stateOf({ status, reason, is_already_exists, waits_for_client }: DownloadItem): string {
  if (is_already_exists) return "present";
  if (waits_for_client && status === "queued") return "waiting";
  return status === "canceled" && reason ? "skipped" : status;
}

function control(
  { t, api }: Store,
  item: DownloadItem,
  action: string,
  icon: Icon,
  route: string,
  more?: Query,
): VNode {
  const label = `${t(`downloads.${action}`)}: ${nameOf(item)}`;
  const onClick = (): unknown => api.get(route, { download_id: item.download_id, ...more });
  return html`<${IconButton} key=${action} ...${{ icon, label, onClick }} />`;
}

interface RowProps {
  item: DownloadItem;
  facts: (string | false | null | 0)[];
  controls: ComponentChildren;
  children?: ComponentChildren;
}

function Row({ item, facts, controls, children }: RowProps): VNode {
  const { t, settings } = useStore();
  // Looking at old downloads is no reason to contact Civitai.
  const isShown = item.status === "downloading" || settings.value.show_online_examples;
  const src = isShown && item.thumbnail_url ? apiAddress("remote-media", { url: item.thumbnail_url }) : "";
  const picture = { src, video: src.includes("transcode"), name: nameOf(item), matureLevel: item.thumbnail_nsfw_level };
  return html`
    <li class="release download">
      <span class="thumb"><${Media} ...${picture} plain /></span>
      <div class="release-text">
        <div class="row">
          <bdi class="release-name">${nameOf(item)}</bdi>
          <bdi class="muted">${item.version_name}</bdi>
          <${Badge} tone=${TONES[item.status]}>${t(`downloads.state.${stateOf(item)}`)}<//>
        </div>
        ${children}
        <${Facts} facts=${facts} />
      </div>
      <div class="row nowrap">${controls}</div>
    </li>
  `;
}

export function QueueRow({ item, position, isLast }: { item: DownloadItem; position: number; isLast: boolean }): VNode {
  const store = useStore(), { t, format } = store;
  const { status, bytes_downloaded: done, total_bytes: total, bytes_per_second: speed } = item;
  const facts = [
    total && t("jobs.progress", { done: format.bytes(done), total: format.bytes(total) }),
    speed && t("downloads.speed", { size: format.bytes(speed) }),
    speed && total && t("jobs.left", { time: format.duration(Math.max(total - done, 0) / speed) }),
  ];
  const move = (action: string, icon: Icon, to: number): VNode =>
    control(store, item, action, icon, "downloads/queue/move", { position: to });
  const controls = [
    position > 1 && move("move_top", ArrowUpToLine, 0),
    position > 0 && move("move_up", ArrowUp, position - 1),
    !isLast && move("move_down", ArrowDown, position + 1),
    status === "paused" || item.waits_for_client
      ? control(store, item, "resume", Play, "resume-download")
      : control(store, item, "pause", Pause, "pause-download"),
    control(store, item, "cancel", X, "cancel-download-get"),
  ];
  const hasBegun = status === "downloading" || done > 0;
  return html`
    <${Row} ...${{ item, facts, controls }}>
      ${hasBegun && html`<${Progress} label=${nameOf(item)} done=${done} total=${total} />`}
    <//>
  `;
}

export function HistoryRow({ item }: { item: DownloadItem }): VNode {
  const store = useStore(), { t, format } = store, { status, error, reason, file_path } = item;
  const facts = [format.dateTime(item.completed_at! * 1000), item.total_bytes && format.bytes(item.total_bytes)];
  const needsKey = ["login", "refused", "early_access"].includes(reason ?? "");
  const controls = [
    needsKey && html`<${Button} href=${settingsAddress(KEYS_SECTION)}>${t("downloads.enter_key")}<//>`,
    status !== "completed" && control(store, item, "retry", RotateCcw, "downloads/history/retry"),
    control(store, item, "forget", X, "downloads/history/delete"),
  ];
  return html`
    <${Row} ...${{ item, facts, controls }}>
      ${error && html`<p class=${status === "failed" ? "field-error" : "small muted"} dir="auto">${error}</p>`}
      ${status === "completed" && file_path && html`<p class="small path">${file_path}</p>`}
    <//>
  `;
}
