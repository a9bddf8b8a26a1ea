import { html } from "htm/preact";
import type { VNode } from "preact";
import { useId, useState } from "preact/hooks";
import { Dialog } from "../components/dialog.ts";
import { Field, Select, TextInput } from "../components/fields.ts";
import { splitTags, TAG_SEPARATOR } from "../components/tags.ts";
import type { ActionTarget } from "../shell/extension.ts";
import type { Closable } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { closeWhenUnderWay } from "./requests.ts";
import { type ChangeReply, offerUndo } from "./undo.ts";

const MATURE_LEVELS = { "1": "PG", "2": "PG-13", "4": "R", "8": "X", "16": "XXX" };

/** An empty field leaves the models as they are. */
const UNCHANGED = { add: "", remove: "", baseModel: "", mature: "", favorite: "", skipsRefresh: "" };
type Form = typeof UNCHANGED;

function changesOf(form: Form): { set: object; add_tags: string[]; remove_tags: string[] } {
  const flag = (value: string): boolean | undefined => value ? value === "yes" : undefined;
  const set = {
    base_model: form.baseModel.trim() || undefined,
    preview_nsfw_level: form.mature ? Number(form.mature) : undefined,
    favorite: flag(form.favorite),
    skip_metadata_refresh: flag(form.skipsRefresh),
  };
  return { set, add_tags: splitTags(form.add), remove_tags: splitTags(form.remove) };
}

interface SuggestingProps {
  label: string;
  value: string;
  onValue(text: string): void;
  suggestions: string[];
}

function SuggestingField({ label, suggestions, ...input }: SuggestingProps): VNode {
  const id = useId();
  const options = html`<datalist id=${id}>${suggestions.map((value) => html`<option value=${value} />`)}</datalist>`;
  return html`<${Field} label=${label}><${TextInput} list=${id} ...${input} />${options}<//>`;
}

/** Completes the last of the tags that are typed. */
function TagsField({ kind, ...field }: Omit<SuggestingProps, "suggestions"> & { kind: string }): VNode {
  const last = field.value.split(TAG_SEPARATOR).at(-1)!.trimStart();
  const earlier = field.value.slice(0, field.value.length - last.length);
  const { data } = useQuery<{ tags: { tag: string }[] }>(`${kind}/search-tags`, { q: last.slice(0, 100) });
  return html`<${SuggestingField} ...${field} suggestions=${data?.tags.map(({ tag }) => earlier + tag) ?? []} />`;
}

export function EditDialog({ target: { kind, paths }, close }: Closable & { target: ActionTarget }): VNode {
  const store = useStore(), { t, api } = store;
  const [form, setForm] = useState(UNCHANGED);
  const { data } = useQuery<{ base_models: { name: string }[] }>(`${kind}/base-models`, { limit: 0 });
  const bind = (name: keyof Form): Pick<SuggestingProps, "value" | "onValue"> => ({
    value: form[name],
    onValue: (value) => setForm((old) => ({ ...old, [name]: value })),
  });
  const choice = (name: keyof Form, label: string, labels: Record<string, string>): VNode => {
    const options = [["", t("edit.unchanged")], ...Object.entries(labels)].map(([value, label]) => ({ value, label }));
    return html`
      <${Field} label=${label}>
        <${Select} options=${options} ...${bind(name)} />
        <//>
    `;
  };
  const save = async (): Promise<void> => {
    const reply = await api.post<ChangeReply>(`${kind}/bulk-edit`, { file_paths: paths, ...changesOf(form) });
    offerUndo(store, t("change.edited", { count: reply.success_count ?? 0 }), reply);
  };
  const disabled = JSON.stringify(changesOf(form)) === JSON.stringify(changesOf(UNCHANGED));
  const submit = { label: t("common.save"), disabled, run: () => closeWhenUnderWay(store, save(), close) };
  const yesOrNo = { yes: t("edit.yes"), no: t("edit.no") };
  const baseModels = { suggestions: data?.base_models.map(({ name }) => name) ?? [], placeholder: t("edit.unchanged") };
  const tags = { kind, placeholder: t("edit.tags_hint") };
  const fields = html`
    <${TagsField} autofocus label=${t("edit.add_tags")} ...${tags} ...${bind("add")} />
    <${TagsField} label=${t("edit.remove_tags")} ...${tags} ...${bind("remove")} />
    <div class="field-pairs">
      <${SuggestingField} label=${t("model.base_model")} ...${baseModels} ...${bind("baseModel")} />
      ${choice("mature", t("edit.mature_level"), MATURE_LEVELS)}
      ${choice("favorite", t("model.favorite"), yesOrNo)}
      ${choice("skipsRefresh", t("edit.skip_refresh"), yesOrNo)}
    </div>
  `;
  return html`<${Dialog} title=${t("edit.title", { count: paths.length })} ...${{ close, submit }}>${fields}<//>`;
}
