/** One version of a model, as the download dialog and the Versions tab show it. */
import { html } from "htm/preact";
import { Clock } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import type { ReleaseItem } from "../../src/http/routes/online/updates.ts";
import { Badge } from "../components/badge.ts";
import { Media } from "../components/media.ts";
import { type Store, useStore } from "../shell/store.ts";
import { Facts } from "./facts.ts";

const DAY_SECONDS = 86_400;

function earlyAccess({ t, format }: Store, endsAt: string | null): string {
  if (!endsAt) return t("versions.early_access");
  const seconds = Math.max((Date.parse(endsAt) - Date.now()) / 1000, 60);
  return seconds < 2 * DAY_SECONDS
    ? t("versions.early_access_left", { time: format.duration(seconds) })
    : t("versions.early_access_days", { count: Math.ceil(seconds / DAY_SECONDS) });
}

/** Its children are further badges, which come first. */
export function Release({ release, children }: { release: ReleaseItem; children?: ComponentChildren }): VNode {
  const store = useStore(), { t, format } = store;
  const { name, baseModel, releasedAt, sizeBytes, isEarlyAccess, isPaid, isDownloadable, isInLibrary } = release;
  const time = Date.parse(releasedAt ?? "");
  const facts = [baseModel, !Number.isNaN(time) && format.date(time), sizeBytes && format.bytes(sizeBytes)];
  const preview = { src: release.previewUrl, video: release.previewIsVideo, matureLevel: release.previewNsfwLevel };
  return html`
    <span class="thumb"><${Media} ...${preview} name=${name} plain /></span>
    <span class="release-text">
      <span class="row">
        <bdi class="release-name">${name}</bdi>
        ${children}
        ${isEarlyAccess &&
          html`<${Badge} tone="warning" icon=${Clock}>${earlyAccess(store, release.earlyAccessEndsAt)}<//>`}
        ${isPaid && html`<${Badge} tone="warning">${t("versions.paid")}<//>`}
        ${!isDownloadable && !isInLibrary && html`<${Badge}>${t("versions.no_download")}<//>`}
      </span>
      <${Facts} facts=${facts} />
    </span>
  `;
}
