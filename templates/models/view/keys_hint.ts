import { html } from "htm/preact";
import { X } from "lucide-preact";
import type { VNode } from "preact";
import { IconButton } from "../../components/button.ts";
import { useStore } from "../../shell/store.ts";

const BANNER = "model_view_keys";
const HINTS = [["← →", "keys.examples"], ["↑ ↓", "keys.models"], ["I", "example.parameters"], ["Esc", "common.close"]];

/** Shown until it is dismissed, in any browser. */
export function KeysHint(): VNode | false {
  const { t, settings, saveSettings } = useStore();
  const { dismissed_banners } = settings.value;
  const dismiss = (): Promise<void> => saveSettings({ dismissed_banners: [...dismissed_banners, BANNER] });
  return !dismissed_banners.includes(BANNER) && html`
    <div class="keys-hint small muted" role="note">
      ${HINTS.map(([keys, label]) => html`<span><kbd>${keys}</kbd>${t(label!)}</span>`)}
      <${IconButton} icon=${X} label=${t("detail.dismiss_hint")} onClick=${dismiss} />
    </div>
  `;
}
