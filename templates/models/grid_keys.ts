import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { useKeys } from "../shell/keys.ts";
import { useStore } from "../shell/store.ts";
import { useActions } from "./action_menu.ts";
import { useBrowser } from "./browser.ts";
import { toggleFavorite } from "./edits.ts";
import { promptSyntax } from "./text.ts";

/** The keyboard in the grid. It draws nothing. */
export function GridKeys(): null {
  const store = useStore(), browser = useBrowser(), actionsFor = useActions();
  const { kind, list, grid } = browser;
  const focusedIndex = (): number =>
    Number(document.activeElement?.closest<HTMLElement>("[data-index]")?.dataset.index ?? -1);
  const step = (by: (columns: number) => number) => (): Promise<void> => {
    const inView = [...document.querySelectorAll<HTMLElement>("[data-index]")]
      .find((card) => card.getBoundingClientRect().top >= card.closest(".scroll")!.getBoundingClientRect().top);
    const from = focusedIndex();
    return browser.focus(from < 0 ? Number(inView?.dataset.index) || 0 : from + by(grid.current?.columns ?? 1));
  };
  const onFocused = (run: (model: ModelItem, index: number) => unknown) => (): unknown => {
    const model = list.at(focusedIndex());
    return model && run(model, focusedIndex());
  };
  const act = (label: string) => (): unknown => {
    const target = browser.target(browser.selected.peek().size > 0 ? undefined : list.at(focusedIndex()));
    return target.paths.length > 0 && actionsFor(target).find(({ action }) => action.label === label)?.run();
  };
  const forward = (): number => document.dir === "rtl" ? -1 : 1;

  useKeys({
    ArrowRight: step(forward),
    ArrowLeft: step(() => -forward()),
    ArrowDown: step((columns) => columns),
    ArrowUp: step((columns) => -columns),
    Home: () => browser.focus(0),
    End: () => browser.focus((list.total ?? 0) - 1),
    x: onFocused((model, index) => browser.toggle(model, index)),
    f: onFocused((model) => toggleFavorite(store, { kind, model })),
    c: onFocused((model) => store.copy(promptSyntax(kind, model, store.settings.value))),
    e: act("action.edit"),
    m: act("action.move"),
    F2: act("action.rename"),
    Delete: act("action.delete"),
    "mod+a": browser.selectAll,
    Escape: browser.clearSelection,
  });
  return null;
}
