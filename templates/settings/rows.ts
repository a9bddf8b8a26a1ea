/** The rows of the settings page. Each saves by itself. */
import { html } from "htm/preact";
import { FolderOpen, X } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { Badge } from "../components/badge.ts";
import { Button, classes, IconButton } from "../components/button.ts";
import { Select } from "../components/fields.ts";
import { pickFolder } from "../components/folder_picker.ts";
import { useStore } from "../shell/store.ts";
import { isSought } from "./search.ts";
import { useDraft, useSetting } from "./use_setting.ts";

export interface SettingRowProps {
  /** Ties the label to the control that has `controlOf(name)`. */
  name?: string;
  label: string;
  hint?: string;
  error?: string;
  /** Puts the control below the label, at full width. */
  wide?: boolean;
  children?: ComponentChildren;
}

interface Named {
  name: string;
}

const PLAIN_TEXT = { dir: "ltr", autocomplete: "off", spellcheck: false };

export function controlOf(name: string): { id: string; "aria-describedby": string } {
  return { id: `setting-${name}`, "aria-describedby": `setting-${name}-notes` };
}

export function SettingRow({ name, label, hint, error, wide, children }: SettingRowProps): VNode {
  const control = name ? controlOf(name) : undefined;
  const found = isSought(useStore(), [name, label, hint]);
  return html`
    <div class=${classes("setting", wide && "wide", found && "found")}>
      <div class="setting-text">
        <label for=${control?.id}>${label}</label>
        <div id=${control?.["aria-describedby"]}>
          ${hint && html`<p class="field-hint">${hint}</p>`}
          ${error && html`<p class="field-error" role="alert" dir="auto">${error}</p>`}
        </div>
      </div>
      <div class="setting-control">${children}</div>
    </div>
  `;
}

export function SwitchSetting({ name }: Named): VNode {
  const { value, row, save } = useSetting<boolean>(name);
  const onChange = (event: Event): unknown => save((event.target as HTMLInputElement).checked);
  const input = html`<input type="checkbox" role="switch" checked=${value} onChange=${onChange} ...${
    controlOf(name)
  } />`;
  return html`<${SettingRow} ...${row}><span class="check">${input}</span><//>`;
}

/** Without `labelOf`, each value is shown as the message `setting.<name>.<value>`. */
export function ChoiceSetting(
  { name, values, labelOf }: Named & { values: readonly string[]; labelOf?(value: string): string },
): VNode {
  const { t } = useStore();
  const { value, row, save } = useSetting<string>(name);
  const options = values.map((value) => ({ value, label: labelOf?.(value) ?? t(`setting.${name}.${value}`) }));
  const select = html`<${Select} value=${value} options=${options} onValue=${save} ...${controlOf(name)} />`;
  return html`<${SettingRow} ...${row}>${select}<//>`;
}

export function NumberSetting(
  { name, min, max, step = 1 }: Named & { min: number; max: number; step?: number },
): VNode {
  const { t } = useStore();
  const { value, row, save, refuse } = useSetting<number>(name);
  const draft = useDraft(String(value), (text) => {
    const number = text ? Number(text) : NaN;
    if (number >= min && number <= max && (step < 1 || Number.isInteger(number))) return save(number);
    refuse(t(step < 1 ? "settings.number_range" : "settings.whole_range", { min, max }));
    return false;
  });
  const input = html`<input type="number" ...${{ min, max, step, ...draft, ...controlOf(name) }} />`;
  return html`<${SettingRow} ...${row}>${input}<//>`;
}

export function TextSetting({ name, placeholder }: Named & { placeholder?: string }): VNode {
  const { value = "", row, save } = useSetting<string | undefined>(name);
  const input = { placeholder, ...PLAIN_TEXT, ...useDraft(value, save), ...controlOf(name) };
  return html`<${SettingRow} ...${row}><input type="text" ...${input} /><//>`;
}

/** One entry on each line. `accepts` keeps an entry that would have no effect from being saved. */
export function ListSetting(
  { name, placeholder, accepts }: Named & { placeholder?: string; accepts?(entry: string): boolean },
): VNode {
  const { t } = useStore();
  const { value, row, save, refuse } = useSetting<string[]>(name);
  const draft = useDraft(value.join("\n"), (text) => {
    const entries = [...new Set(text.split("\n").map((line) => line.trim()).filter(Boolean))];
    const entry = accepts && entries.find((entry) => !accepts(entry));
    if (entry === undefined) return save(entries);
    refuse(t("settings.bad_entry", { entry, example: placeholder ?? "" }));
    return false;
  });
  const area = { rows: Math.min(value.length + 2, 8), placeholder, ...PLAIN_TEXT, ...draft, ...controlOf(name) };
  return html`
    <${SettingRow} ...${row}>
      <textarea ...${area} />
      <//>
  `;
}

/** The server tells only whether it is set. */
export function SecretSetting({ name }: Named): VNode {
  const { t, settings } = useStore();
  const { row, save } = useSetting<string>(name);
  const draft = useDraft("", (text) => text === "" || save(text));
  const isSet = Boolean(settings.value[`${name}_set`]);
  const input = { ...PLAIN_TEXT, autocomplete: "new-password", ...draft, ...controlOf(name) };
  const controls = [
    isSet && html`<${Badge} tone="success">${t("settings.secret_set")}<//>`,
    html`<input type="password" placeholder=${isSet ? t("settings.secret_replace") : ""} ...${input} />`,
    isSet && html`<${ClearButton} label=${row.label} onClick=${() => save("")} />`,
  ];
  return html`<${SettingRow} ...${row}>${controls}<//>`;
}

function ClearButton({ label, onClick }: { label: string; onClick(): unknown }): VNode {
  const name = useStore().t("common.remove_named", { name: label });
  return html`<${IconButton} icon=${X} label=${name} onClick=${onClick} />`;
}

export function FolderSetting({ name }: Named): VNode {
  const store = useStore();
  const { value, row, save } = useSetting<string>(name);
  const run = async (path: string): Promise<void> => {
    await store.api.get("folders/browse", { path });
    await store.saveSettings({ [name]: path });
  };
  const choose = (): void => void pickFolder(store, { title: row.label, start: value, run });
  const label = store.t("settings.choose_folder");
  const button = { icon: FolderOpen, onClick: choose, "aria-label": `${label} ${row.label}`, ...controlOf(name) };
  const controls = [
    value && html`<span class="path small">${value}</span>`,
    html`<${Button} ...${button}>${label}<//>`,
    value && html`<${ClearButton} label=${row.label} onClick=${() => save("")} />`,
  ];
  return html`<${SettingRow} ...${row}>${controls}<//>`;
}
