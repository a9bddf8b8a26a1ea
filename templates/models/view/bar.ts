/** The top of the model view: the way out, the way to the neighbours, and what can be done with the model. */
import { html } from "htm/preact";
import { ArrowLeft, ChevronDown, ChevronUp, Copy, Ellipsis, Star } from "lucide-preact";
import type { VNode } from "preact";
import { Button, IconButton } from "../../components/button.ts";
import { useKeys } from "../../shell/keys.ts";
import type { MenuItem } from "../../shell/layers.ts";
import { useStore } from "../../shell/store.ts";
import { asMenu, useActions } from "../action_menu.ts";
import { useBrowser } from "../browser.ts";
import { CLOSE_MODEL } from "../list_query.ts";
import { promptSyntax, syntaxLabel } from "../text.ts";
import type { OpenModel } from "./open_model.ts";

function Actions({ kind, model, editable, change }: OpenModel): VNode {
  const { t, layers, settings, copy } = useStore();
  const items = useActions()({ kind, paths: [model.file_path], model });
  const message = model.favorite ? "detail.unfavorited" : "detail.favorited";
  const toggleFavorite = (): Promise<void> => change("save-metadata", { favorite: !model.favorite }, message);
  const act = (label: string): (() => unknown) | undefined => items.find(({ action }) => action.label === label)?.run;
  useKeys({
    f: editable && toggleFavorite,
    m: act("action.move"),
    F2: act("action.rename"),
    Delete: act("action.delete"),
  });

  const syntax = {
    label: t(syntaxLabel(kind)),
    icon: Copy,
    run: () => copy(promptSyntax(kind, model, settings.value)),
  };
  const button = ({ label, icon, run }: MenuItem): VNode =>
    html`<${Button} class="collapses" icon=${icon} title=${label} onClick=${run}><span>${label}</span><//>`;
  const star = { icon: Star, label: t("model.favorite"), "aria-pressed": model.favorite, onClick: toggleFavorite };
  const openMenu = (event: MouseEvent): void => layers.openMenu(event, asMenu(items));
  return html`
    ${editable && html`<${IconButton} class="star" ...${star} />`}
    ${[syntax, ...items.filter(({ action }) => action.prominent)].map(button)}
    <${IconButton} icon=${Ellipsis} label=${t("common.more_actions")} aria-haspopup="menu" onClick=${openMenu} />
  `;
}

/** `index` is the model's place in the list, or -1. */
export function Bar({ open, index }: { open?: OpenModel; index: number }): VNode {
  const { t, route } = useStore(), { list } = useBrowser();
  const total = list.total ?? 0, isLast = index === total - 1;
  const close = (): void => route.update(CLOSE_MODEL);
  const step = (by: number) => async (): Promise<void> => {
    const next = await list.fetchAt(index + by);
    if (next && route.params.has("model")) route.update({ model: next.id }, { replace: true });
  };
  useKeys({ Escape: close, ArrowUp: index >= 0 && step(-1), ArrowDown: index >= 0 && step(1) });
  return html`
    <div class="toolbar model-bar">
      <${IconButton} icon=${ArrowLeft} class="flip" label=${t("common.close")} onClick=${close} />
      ${index >= 0 && html`
        <${IconButton} icon=${ChevronUp} label=${t("detail.previous")} disabled=${index === 0} onClick=${step(-1)} />
        <${IconButton} icon=${ChevronDown} label=${t("detail.next")} disabled=${isLast} onClick=${step(1)} />
        <span class="muted small number">${t("detail.position", { at: index + 1, total })}</span>
      `}
      <span class="grow"></span>
      ${open && html`<${Actions} ...${open} />`}
    </div>
  `;
}
