/** Moves and renames models by templates, after showing what will happen to each. */
import { html } from "htm/preact";
import { PackageCheck } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PlanReply } from "../../src/http/routes/organize/arrange.ts";
import type { KindStatus } from "../../src/http/routes/scan.ts";
import { Badge } from "../components/badge.ts";
import { Dialog } from "../components/dialog.ts";
import { Checkbox } from "../components/fields.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import type { Closable } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { rootOf } from "./move.ts";
import { closeWhenUnderWay, usePreview } from "./requests.ts";
import { isTemplate, PathChange, savedTemplate, TemplateInput } from "./template_input.ts";
import { type ChangeReply, offerUndo } from "./undo.ts";

const MOST_SHOWN = 300;
const NAME_TEMPLATE = "{model_name} {version_name}";

/** Without `paths` or a `folder`, every model of the kind. */
export interface OrganizeScope {
  kind: string;
  paths?: string[];
  folder?: string;
}

interface Part {
  isOn: boolean;
  template: string;
}

function TemplateChoice(
  { label, field, part, onPart }: { label: string; field: string; part: Part; onPart(part: Part): void },
): VNode {
  const onInput = (event: Event): void => onPart({ ...part, template: (event.target as HTMLInputElement).value });
  return html`
    <div class="stack">
      <${Checkbox} label=${label} checked=${part.isOn} onValue=${(isOn: boolean) => onPart({ ...part, isOn })} />
      ${part.isOn && html`<${TemplateInput} aria-label=${field} value=${part.template} onInput=${onInput} />`}
    </div>
  `;
}

function Plan({ roots, plan }: { roots: string[]; plan: PlanReply }): VNode {
  const { t } = useStore();
  const short = (path: string): string => {
    const root = rootOf(path, roots);
    return root ? path.slice(root.length).replace(/^\//, "") : path;
  };
  const line = ({ id, file_path, new_file_path, conflict }: PlanReply["moves"][number]): VNode =>
    html`
      <li key=${id} title=${file_path}>
        <${PathChange} from=${short(file_path)} to=${short(new_file_path)} />
        ${conflict && html`<p class="field-error" dir="auto">${conflict}</p>`}
      </li>
    `;
  const badge = (key: string, count: number, tone?: string): VNode | false =>
    count > 0 && html`<${Badge} tone=${tone}>${t(key, { count })}<//>`;
  const hidden = plan.move_count + plan.conflict_count - plan.moves.length;
  if (plan.moves.length === 0) {
    return html`<${EmptyState} icon=${PackageCheck} title=${t("plan.empty")} hint=${t("plan.empty_hint")} />`;
  }
  return html`
    <div class="row" role="status">
      ${badge("plan.moving", plan.move_count, "accent")}
      ${badge("plan.conflicts", plan.conflict_count, "danger")}
      ${badge("plan.unchanged", plan.unchanged_count)}
      ${badge("plan.excluded", plan.excluded_count)}
    </div>
    <ul class="divided scroll" tabindex="0" aria-label=${t("plan.label")}>
      ${plan.moves.map(line)}
      ${hidden > 0 && html`<li class="muted">${t("list.more", { count: hidden })}</li>`}
    </ul>
  `;
}

export function OrganizeDialog(
  { scope: { kind, paths, folder }, renames = false, close }: Closable & { scope: OrganizeScope; renames?: boolean },
): VNode {
  const store = useStore(), { t, api, kindTitle } = store;
  const [folders, setFolders] = useState<Part>({ isOn: !renames, template: savedTemplate(store, kind) });
  const [names, setNames] = useState<Part>({ isOn: renames, template: NAME_TEMPLATE });
  const [keepBoth, setKeepBoth] = useState(false);
  const roots = useQuery<KindStatus>(`${kind}/status`).data?.roots.map(({ path }) => path) ?? [];
  const request = {
    file_paths: paths,
    filter: folder ? { folder } : undefined,
    folder_template: folders.isOn ? folders.template : null,
    name_template: names.isOn ? names.template : undefined,
    on_conflict: keepBoth ? "keep_both" : "refuse",
  };
  const isValid = [folders, names].every(({ isOn, template }) => !isOn || isTemplate(template));
  const plan = usePreview<PlanReply>(`${kind}/organize/plan`, isValid ? { ...request, limit: MOST_SHOWN } : undefined);
  const count = plan.data?.move_count ?? 0;
  const run = async (): Promise<void> => {
    const reply = await api.post<ChangeReply>(`${kind}/auto-organize`, request);
    offerUndo(store, t("change.organized", { count: reply.success_count ?? 0 }), reply);
  };
  const submit = {
    label: t("plan.submit", { count }),
    disabled: plan.loading || count === 0,
    run: () => closeWhenUnderWay(store, run(), close),
  };
  const sorting = { label: t("plan.sort"), field: t("setting.download_path_templates"), part: folders };
  const naming = { label: t("plan.rename"), field: t("plan.name_template"), part: names };
  const body = html`
    <div class="field-pairs">
      <${TemplateChoice} ...${sorting} onPart=${setFolders} />
      <${TemplateChoice} ...${naming} onPart=${setNames} />
    </div>
    <${Checkbox} label=${t("move.keep_both")} checked=${keepBoth} onValue=${setKeepBoth} />
    <div class="plan stack" aria-busy=${plan.loading}>
      <${Loaded} query=${plan} children=${(plan: PlanReply) => html`<${Plan} ...${{ roots, plan }} />`} />
    </div>
  `;
  const subject = paths ? t("library.count", { count: paths.length }) : folder || kindTitle(kind);
  const footer = html`<span class="grow small muted">${t("plan.hint")}</span>`;
  return html`<${Dialog} size="large" title=${t("plan.title", { subject })} ...${{
    close,
    submit,
    footer,
  }}>${body}<//>`;
}
