import { html } from "htm/preact";
import { Copy } from "lucide-preact";
import type { VNode } from "preact";
import { IconButton } from "../../components/button.ts";
import { useStore } from "../../shell/store.ts";

export interface Parameters {
  prompt: string;
  negative_prompt: string;
  settings: [name: string, value: string][];
}

/** The keys of an example's `meta` that are shown, under the names that A1111 gives them. */
const SETTING_NAMES = {
  Model: "Model",
  sampler: "Sampler",
  scheduler: "Schedule type",
  "Schedule type": "Schedule type",
  steps: "Steps",
  cfgScale: "CFG scale",
  seed: "Seed",
  Size: "Size",
  clipSkip: "Clip skip",
  denoise: "Denoising strength",
  "Denoising strength": "Denoising strength",
};

export function parametersOf(meta: Record<string, unknown> | null | undefined): Parameters | undefined {
  const text = (key: string): string => ["string", "number"].includes(typeof meta?.[key]) ? String(meta![key]) : "";
  const named = new Map(Object.entries(SETTING_NAMES).flatMap(([key, name]) => text(key) ? [[name, text(key)]] : []));
  const parameters = { prompt: text("prompt"), negative_prompt: text("negativePrompt"), settings: [...named] };
  return parameters.prompt || parameters.negative_prompt || named.size > 0 ? parameters : undefined;
}

/** As A1111 writes them, which most programs can read back. */
function asText({ prompt, negative_prompt, settings }: Parameters): string {
  const line = settings.map(([name, value]) => `${name}: ${value}`).join(", ");
  return [prompt, negative_prompt && `Negative prompt: ${negative_prompt}`, line].filter(Boolean).join("\n");
}

export function ParameterPanel({ parameters, loading }: { parameters?: Parameters; loading: boolean }): VNode {
  const { t, copy } = useStore();
  if (!parameters) {
    return html`<p class="parameters muted" role="status">${
      t(loading ? "common.loading" : "example.no_parameters")
    }</p>`;
  }
  const { prompt, negative_prompt, settings } = parameters;
  const head = (part: string, text: string): VNode =>
    html`
      <div class="fact-head">
        <h3 class="section-title grow">${t(`example.${part}`)}</h3>
        <${IconButton} icon=${Copy} label=${t(`example.copy_${part}`)} onClick=${() => copy(text)} />
      </div>
    `;
  const words = (part: string, text: string): VNode | false =>
    text !== "" && html`<div>${head(part, text)}<p dir="auto">${text}</p></div>`;
  const setting = ([name, value]: [string, string]): VNode =>
    html`
      <div>
        <dt>${name}</dt>
        <dd>${value}</dd>
      </div>
    `;
  return html`
    <section class="parameters scroll" tabindex="0" aria-label=${t("example.parameters")}>
      ${words("prompt", prompt)}
      ${words("negative_prompt", negative_prompt)}
      ${settings.length > 0 &&
        html`<div>${head("settings", asText(parameters))}<dl dir="ltr">${settings.map(setting)}</dl></div>`}
    </section>
  `;
}
