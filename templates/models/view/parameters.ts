import { html } from "htm/preact";
import { Copy } from "lucide-preact";
import type { VNode } from "preact";
import type { Parameters } from "../../../src/http/pages/model_details.ts";
import { IconButton } from "../../components/button.ts";
import { useStore } from "../../shell/store.ts";

/** As A1111 writes them, which most programs can read back. */
function asText({ prompt, negative_prompt, settings }: Parameters): string {
  const line = settings.map(([name, value]) => `${name}: ${value}`).join(", ");
  return [prompt, negative_prompt && `Negative prompt: ${negative_prompt}`, line].filter(Boolean).join("\n");
}

export function ParameterPanel({ parameters }: { parameters: Parameters }): VNode {
  const { t, copy } = useStore();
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
  const setting = ([name, value]: [string, string]): VNode => html`<div><dt>${name}</dt><dd>${value}</dd></div>`;
  return html`
    <section class="parameters scroll" tabindex="0" aria-label=${t("example.parameters")}>
      ${words("prompt", prompt)}
      ${words("negative_prompt", negative_prompt)}
      ${settings.length > 0 && html`<div>${head("settings", asText(parameters))}<dl dir="ltr">${settings.map(setting)}</dl></div>`}
    </section>
  `;
}
