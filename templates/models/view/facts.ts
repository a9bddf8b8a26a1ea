/** What is always in sight beside the examples. */
import { html } from "htm/preact";
import { Check, Copy, ExternalLink, EyeOff, FileQuestionMark, Unplug, X } from "lucide-preact";
import type { VNode } from "preact";
import { LICENSE } from "../../../src/formats/license.ts";
import { Badge } from "../../components/badge.ts";
import { IconButton } from "../../components/button.ts";
import { isWebAddress } from "../../components/rich_text.ts";
import { Notice } from "../../components/states.ts";
import { kindAddress } from "../../shell/addresses.ts";
import type { ModelPanel } from "../../shell/extension.ts";
import { useExtensions } from "../../shell/extensions.ts";
import { useQuery } from "../../shell/queries.ts";
import { useStore } from "../../shell/store.ts";
import { baseModelOf, lastPart } from "../text.ts";
import { Tags, TriggerWords, UsageTips } from "./chips.ts";
import { Editable } from "./in_place.ts";
import { Notes } from "./notes.ts";
import { useOpenModel } from "./open_model.ts";

const PERMISSIONS = [
  [LICENSE.noCredit, "license.no_credit", "license.credit"],
  [LICENSE.sellImages, "license.sell_images", "license.no_sell_images"],
  [LICENSE.derivatives, "license.merges", "license.no_merges"],
  [LICENSE.sellModel, "license.sell_model", "license.no_sell_model"],
] as const;

function Byline(): VNode {
  const { t, settings } = useStore(), { kind, model: { creator, civitai, hf_url } } = useOpenModel();
  const version = civitai.id ? `?modelVersionId=${civitai.id}` : "";
  const source = (name: string, href: string): VNode =>
    html`<a href=${href} target="_blank" rel="noopener noreferrer">${name}<${ExternalLink} size=${12} /></a>`;
  const byCreator = { search: creator, search_creator: true };
  return html`
    <p class="byline">
      ${civitai.name && html`<${Badge} title=${t("detail.version")}><bdi>${civitai.name}</bdi><//>`}
      ${creator && html`<a href=${kindAddress(kind, byCreator)}>${t("detail.by", { creator })}</a>`}
      ${Boolean(civitai.modelId) &&
        source("Civitai", `https://${settings.value.civitai_host}/models/${civitai.modelId}${version}`)}
      ${isWebAddress(hf_url) && source("Hugging Face", hf_url)}
    </p>
  `;
}

function Troubles(): VNode {
  const { t } = useStore(), { model } = useOpenModel();
  return html`
    ${model.offline && html`<${Notice} tone="warning" icon=${Unplug}>${t("detail.offline")}<//>`}
    ${model.missing && html`<${Notice} tone="warning" icon=${FileQuestionMark}>${t("shelf.missing_hint")}<//>`}
    ${model.exclude && html`<${Notice} icon=${EyeOff}>${t("detail.excluded")}<//>`}
    ${model.problems.map(({ message }) => html`<${Notice} tone="warning"><bdi>${message}</bdi><//>`)}
  `;
}

function useKnownBaseModels(): string[] {
  const { data } = useQuery<{ base_models: { name: string }[] }>(`${useOpenModel().kind}/base-models`, { limit: 0 });
  return data?.base_models.map(({ name }) => name) ?? [];
}

function Licence({ flags }: { flags: number }): VNode {
  const { t } = useStore();
  const term = ([bit, granted, refused]: typeof PERMISSIONS[number]): VNode =>
    flags & bit
      ? html`<li class="granted"><${Check} size=${13} />${t(granted)}</li>`
      : html`<li><${X} size=${13} />${t(refused)}</li>`;
  return html`<ul class="licence">${PERMISSIONS.map(term)}</ul>`;
}

function FileFacts(): VNode {
  const { t, format, copy } = useStore(), { kind, model, save, change } = useOpenModel();
  const base = {
    label: t("model.base_model"),
    value: baseModelOf(model),
    useSuggestions: useKnownBaseModels,
    save: (text: string) => save({ base_model: text || "Unknown" }),
  };
  const file = {
    label: t("detail.file_name"),
    value: model.file_name,
    save: (new_file_name: string) => change("rename", { new_file_name }, "detail.renamed"),
  };
  const directory = model.file_path.slice(0, model.file_path.lastIndexOf("/"));
  const inFolder = kindAddress(kind, { folder: model.folder, recursive: model.folder ? undefined : false });
  const hasLicence = model.license_flags !== null && Boolean(model.civitai.modelId);
  return html`
    <dl class="facts">
      <dt>${base.label}</dt>
      <dd>
        <${Editable} ...${base}><bdi>${base.value || t("common.unknown")}</bdi><//></dd>
      <dt>${file.label}</dt>
      <dd><${Editable} ...${file}><span class="path">${lastPart(model.file_path)}</span><//></dd>
      <dt>${t("detail.location")}</dt>
      <dd class="editable">
        <a class="location truncate" href=${inFolder} title=${directory}><bdi dir="ltr">${directory}</bdi></a>
        <${IconButton} icon=${Copy} label=${t("detail.copy_path")} onClick=${() => copy(model.file_path)} />
      </dd>
      <dt>${t("model.size")}</dt>
      <dd>${format.bytes(model.file_size)}</dd>
      <dt>${t("model.added")}</dt>
      <dd>${format.date(model.modified * 1000)}</dd>
      ${hasLicence && html`
        <dt>${t("license.title")}</dt>
        <dd>
          <${Licence} flags=${model.license_flags} />
        </dd>
      `}
    </dl>
  `;
}

export function Facts(): VNode {
  const store = useStore(), { kind, model, save } = useOpenModel();
  const panels = useExtensions("modelPanels").filter(({ when }) => when?.({ kind, model }, store) ?? true);
  const panelsAfter = (part: ModelPanel["after"]): VNode[] =>
    panels.filter(({ after = "notes" }) => after === part)
      .map(({ id, view }) => html`<${view} key=${id} kind=${kind} model=${model} />`);
  const name = {
    label: store.t("model.name"),
    value: model.model_name,
    save: (text: string) => save({ model_name: text || model.file_name }),
  };
  return html`
    <div class="model-title">
      <${Editable} ...${name}><h2 dir="auto">${model.model_name}</h2><//>
      <${Byline} />
    </div>
    <${Troubles} />
    ${panelsAfter("title")}
    <${Tags} />
    <${FileFacts} />
    <${TriggerWords} />
    ${panelsAfter("trigger_words")}
    ${model.usage_tips !== undefined && html`<${UsageTips} />`}
    <${Notes} />
    ${panelsAfter("notes")}
  `;
}
