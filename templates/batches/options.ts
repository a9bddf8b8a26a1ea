/** The options of a batch, which live in the page's address under the names that the node and the API give them. */
import { html } from "htm/preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { BatchOptions } from "../../src/batches/options.ts";
import { Dialog } from "../components/dialog.ts";
import { Field, TextInput } from "../components/fields.ts";
import type { Closable } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

type Key = Exclude<keyof BatchOptions, "folder">;
type Options = Partial<Record<Key, string>>;

const FIELDS: Readonly<Record<Key, object>> = {
  output_folder: {},
  index_file: { placeholder: "index.json" },
  fallback_key: { placeholder: "default" },
  search_root: {},
  fps: { placeholder: "16", inputmode: "decimal" },
  cnet: { placeholder: "0" },
  mask_color: { placeholder: "255" },
};
const KEYS = Object.keys(FIELDS) as readonly Key[];

export function optionsIn(params: URLSearchParams): Options {
  return Object.fromEntries(KEYS.map((key) => [key, params.get(key)?.trim() || undefined]));
}

export function OptionsDialog({ close }: Closable<void>): VNode {
  const { t, route, api } = useStore();
  const [typed, setTyped] = useState(() => optionsIn(route.params));
  const run = async (): Promise<void> => {
    const options = optionsIn(new URLSearchParams(KEYS.map((key) => [key, typed[key] ?? ""])));
    // A refusal keeps the dialog open, with the reason.
    await api.get("batches/check", { folder: route.params.get("folder") ?? "", ...options });
    route.update(options);
    close();
  };
  const field = (key: Key): VNode =>
    html`
      <${Field} label=${t(`batches.option.${key}`)}>
        <${TextInput} dir="ltr" ...${FIELDS[key]} value=${typed[key] ?? ""}
          onValue=${(text: string) => setTyped((old) => ({ ...old, [key]: text }))} />
        <//>
    `;
  return html`
    <${Dialog} title=${t("batches.options")} close=${close} submit=${{ label: t("batches.apply"), run }}>
      <p class="muted">${t("batches.options_hint")}</p>
      ${KEYS.map(field)}
    <//>
  `;
}
