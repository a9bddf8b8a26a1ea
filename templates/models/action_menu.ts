import { useContext } from "preact/hooks";
import type { ActionTarget, ModelAction } from "../shell/extension.ts";
import { ExtensionContext } from "../shell/extensions.ts";
import type { MenuEntry, MenuItem } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

/** `feature` is the place of its feature among all. */
export type ActionItem = MenuItem & { action: ModelAction; feature: number };

/** Gives the actions of all features that apply to a target. */
export function useActions(): (target: ActionTarget) => ActionItem[] {
  const store = useStore(), features = useContext(ExtensionContext);
  return (target) =>
    features.flatMap(({ modelActions = [] }, feature) =>
      modelActions.filter(({ bulk, when }) => (bulk || target.model) && (when?.(target, store) ?? true))
        .map((action) => {
          const { label, icon, danger } = action;
          return { action, feature, label: store.t(label), icon, danger, run: () => action.run(target, store) };
        })
    );
}

/** Each feature's actions stand together. What destroys comes last. */
export function asMenu(items: ActionItem[]): MenuEntry[] {
  const groups = Map.groupBy(items, ({ danger, feature }) => danger ? Infinity : feature);
  return [...groups].sort(([a], [b]) => a - b).flatMap(([, group]): MenuEntry[] => ["separator", ...group]);
}
