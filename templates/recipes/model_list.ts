/** The models of a workflow, a picture or a recipe, with a way to get those that are missing. */
import { html } from "htm/preact";
import { Download, ExternalLink } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { DownloadItem } from "../../src/http/routes/online/download_item.ts";
import type { Downloading, NeededModel } from "../../src/http/routes/recipes/needs.ts";
import { Badge } from "../components/badge.ts";
import { Button, classes, IconButton } from "../components/button.ts";
import { Media } from "../components/media.ts";
import { Progress } from "../components/states.ts";
import { modelAddress } from "../shell/addresses.ts";
import { useLive } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";

export interface ListedModel extends Omit<NeededModel, "nodes"> {
  /** Said of it besides its folder, such as its strength. */
  detail?: string;
  /** A further control. */
  control?: ComponentChildren;
}

type Attempt = Downloading["results"][number];

const TONES = { present: "success", elsewhere: "warning", missing: "danger" } as const;

const keyOf = ({ folder, name }: ListedModel): string => `${folder}/${name}`;
const isUnderWay = (attempt: Attempt | undefined): boolean => attempt?.download?.completed_at === null;

interface RowProps {
  model: ListedModel;
  attempt?: Attempt;
  download(): unknown;
  leave?(): void;
}

function ModelRow({ model, attempt, download, leave }: RowProps): VNode {
  const { t } = useStore();
  const { name, folder, status, active, local, local_name, path, url } = model;
  const remark = status === "elsewhere"
    ? local_name ? t("needs.local_name", { name: local_name }) : t("needs.wrong_folder", { path: path ?? "" })
    : status === "missing" && folder && !model.has_folder
    ? t("needs.no_folder", { folder })
    : status === "missing" && !url && !model.can_download && t("needs.no_source");
  const error = status === "missing" && attempt?.error;
  const preview = {
    src: local?.thumbnail_url ?? "",
    video: local?.preview_is_video,
    matureLevel: local?.preview_nsfw_level,
  };
  return html`
    <li class=${classes("needed", !active && "unused")}>
      <span class="thumb"><${Media} ...${preview} name=${name} plain /></span>
      <div class="grow">
        ${local
          ? html`<a href=${modelAddress(local.kind, local.id)} onClick=${() => leave?.()}><bdi>${name}</bdi></a>`
          : html`<bdi>${name}</bdi>`}
        <p class="small muted">
          ${[folder, model.detail, !active && t("needs.unused")].filter(Boolean).join(" · ")}
        </p>
        ${remark && html`<p class="small muted">${remark}</p>`}
        ${error && html`<p class="field-error" role="alert" dir="auto">${error}</p>`}
        ${isUnderWay(attempt) &&
          html`<${Progress} label=${t("needs.downloading")} done=${attempt!.download!.progress} total=${100} />`}
      </div>
      ${status === "missing" && url && html`
        <${IconButton} icon=${ExternalLink} label=${t("needs.source")} href=${url} target="_blank" rel="noreferrer" />
      `}
      ${model.can_download && !isUnderWay(attempt) &&
        html`<${IconButton} icon=${Download} label=${t("needs.download_one", { name })} onClick=${download} />`}
      ${model.control}
      <${Badge} tone=${active ? TONES[status] : undefined}>${t(`needs.${status}`)}<//>
    </li>
  `;
}

export interface ModelListProps {
  models: ListedModel[];
  /** Whether a download has to get the name that is listed, as it does for a workflow. */
  asNamed?: boolean;
  /** Called when a link to a model is followed. */
  leave?(): void;
}

export function ModelList({ models, asNamed = false, leave }: ModelListProps): VNode {
  const { t, api } = useStore();
  const [keys, setKeys] = useState<Record<string, Attempt>>({});
  // A small file may have ended before the reply that says that it has started.
  const [heard, setHeard] = useState<Record<string, DownloadItem>>({});
  useLive<{ item: DownloadItem }>(
    ["download"],
    ({ item }) => setHeard((old) => ({ ...old, [item.download_id]: item })),
  );
  const attemptOf = (model: ListedModel): Attempt | undefined => {
    const attempt = keys[keyOf(model)], download = heard[attempt?.download?.download_id ?? ""];
    return download ? { ...attempt!, download, error: download.error } : attempt;
  };
  const download = async (wanted: ListedModel[]): Promise<void> => {
    const sent = wanted.map(({ control: _, ...model }) => model);
    const { results } = await api.post<Downloading>("needs/download", { models: sent, as_named: asNamed });
    setKeys((old) => ({
      ...old,
      ...Object.fromEntries(wanted.map((model, index) => [keyOf(model), results[index]!])),
    }));
  };

  const used = models.filter(({ active }) => active);
  const toFetch = used.filter((model) => model.can_download && !isUnderWay(attemptOf(model)));
  const have = used.filter(({ status }) => status !== "missing").length;
  return html`
    <section>
      <div class="row needed-head">
        <h3 class="section-title grow" aria-live="polite">${t("needs.summary", { have, total: used.length })}</h3>
        ${toFetch.length > 0 && html`
          <${Button} variant="primary" icon=${Download} onClick=${() => download(toFetch)}>
            ${t("needs.download", { count: toFetch.length })}
          <//>
        `}
      </div>
      <ul>
        ${[...used, ...models.filter(({ active }) => !active)].map((model) =>
          html`<${ModelRow} model=${model} attempt=${attemptOf(model)} download=${() =>
            download([model])} leave=${leave} />`
        )}
      </ul>
    </section>
  `;
}
