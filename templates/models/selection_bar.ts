import { html } from "htm/preact";
import { Ellipsis, X } from "lucide-preact";
import type { VNode } from "preact";
import { Button, IconButton } from "../components/button.ts";
import type { MenuItem } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { asMenu, useActions } from "./action_menu.ts";
import { useBrowser } from "./browser.ts";

/** The actions that have a button of their own. The rest are in the menu. */
const AT_HAND = ["action.edit", "action.move", "action.include", "action.delete"];

export function SelectionBar(): VNode | null {
  const { t, layers } = useStore(), browser = useBrowser(), actionsFor = useActions();
  const count = browser.selected.value.size, total = browser.list.total ?? 0;
  if (count === 0) return null;

  const items = actionsFor(browser.target());
  const button = ({ label, icon, run }: MenuItem): VNode =>
    html`
      <${Button} variant="quiet" class="collapses" icon=${icon} title=${label}
        onClick=${run}><span>${label}</span><//>
    `;
  const selectAll = { variant: "quiet", class: "link", onClick: browser.selectAll };
  const openMenu = (event: MouseEvent): void => layers.openMenu(event, asMenu(items));
  return html`
    <div class="selection-bar" role="toolbar" aria-label=${t("select.label")}>
      <${IconButton} icon=${X} label=${t("select.clear")} onClick=${browser.clearSelection} />
      <strong role="status">${t("select.count", { count })}</strong>
      ${count < total && html`<${Button} ...${selectAll}>${t("select.all", { count: total })}<//>`}
      <span class="divider"></span>
      ${items.filter(({ action }) => AT_HAND.includes(action.label)).map(button)}
      <${IconButton} icon=${Ellipsis} label=${t("common.more_actions")} aria-haspopup="menu" onClick=${openMenu} />
    </div>
  `;
}
