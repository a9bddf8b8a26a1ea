import { html } from "htm/preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Tabs } from "../components/tabs.ts";
import { ChoiceSetting, controlOf, ListSetting, NumberSetting, SettingRow } from "../settings/rows.ts";
import { useDraft, useSetting } from "../settings/use_setting.ts";
import { MAIN_KINDS } from "../shell/addresses.ts";
import { useStore } from "../shell/store.ts";
import { usePreview } from "./requests.ts";
import { isTemplate, PathChange, savedTemplate, settingKeyOf, TemplateInput } from "./template_input.ts";

type TextMap = Record<string, string>;

const MAPPING_EXAMPLE = "Pony = SDXL/Pony";

function KindTemplate({ kind }: { kind: string }): VNode {
  const store = useStore(), { t, settings } = store;
  const key = settingKeyOf(store, kind);
  const [templates, tags] = [useSetting<TextMap>("download_path_templates"), useSetting<TextMap>("priority_tags")];
  const template = useDraft(
    savedTemplate(store, kind),
    (text) => isTemplate(text) && templates.save({ ...templates.value, [key]: text }),
  );
  const priorities = useDraft(tags.value[key] ?? "", (text) => tags.save({ ...tags.value, [key]: text }));
  const request = {
    folder_template: template.value,
    priority_tags: priorities.value,
    base_model_path_mappings: settings.value.base_model_path_mappings,
  };
  const preview = usePreview<{ examples: { from: string; to: string }[] }>(
    `${kind}/template-example`,
    isTemplate(template.value) ? request : undefined,
  );
  const examples = preview.data?.examples.map((example) =>
    html`
      <li>
        <${PathChange} ...${example} />
      </li>
    `
  );
  const editor = html`
    <div class="stack">
      <${TemplateInput} ...${template} ...${controlOf(templates.row.name)} />
      <ul class="template-examples" aria-label=${t("template.examples")} aria-busy=${preview.loading}>${examples}</ul>
    </div>
  `;
  const area = html`<textarea class="priority-tags" rows="2" dir="auto" ...${priorities} ...${
    controlOf(tags.row.name)
  } />`;
  return html`
    <${SettingRow} wide ...${templates.row} error=${templates.row.error ?? preview.error?.message} children=${editor} />
    <${SettingRow} wide ...${tags.row} children=${area} />
  `;
}

function Mappings(): VNode {
  const { t } = useStore();
  const { value, row, save, refuse } = useSetting<TextMap>("base_model_path_mappings");
  const draft = useDraft(Object.entries(value).map((pair) => pair.join(" = ")).join("\n"), (text) => {
    const lines = text.split("\n").map((line) => line.trim()).filter(Boolean);
    const pairs = lines.map((line) => /^(.+?)\s*=\s*(.*)$/.exec(line)?.slice(1));
    const entry = lines[pairs.indexOf(undefined)];
    if (entry === undefined) return save(Object.fromEntries(pairs as string[][]));
    refuse(t("settings.bad_entry", { entry, example: MAPPING_EXAMPLE }));
    return false;
  });
  const area = {
    rows: 3,
    dir: "ltr",
    spellcheck: false,
    placeholder: MAPPING_EXAMPLE,
    ...draft,
    ...controlOf(row.name),
  };
  return html`<${SettingRow} ...${row} children=${html`<textarea ...${area} />`} />`;
}

export function OrganizingSettings(): VNode {
  const { t, kinds, kindTitle } = useStore();
  const [kind, setKind] = useState("loras");
  const tabs = kinds.value.filter(({ id, has_folders }) => has_folders || MAIN_KINDS.includes(id))
    .map(({ id }) => ({ id, label: kindTitle(id) }));
  const current = html`<${KindTemplate} key=${kind} kind=${kind} />`;
  return html`
    <${Tabs} label=${t("model.type")} tabs=${tabs} current=${kind} onChoose=${setKind} children=${current} />
    <${Mappings} />
    <${ListSetting} name="auto_organize_exclusions" placeholder="archive/*" />
    <${ChoiceSetting} name="watch_folders" values=${["auto", "poll", "off"]} />
    <${NumberSetting} name="trash_retention_days" min=${1} max=${3650} />
  `;
}
