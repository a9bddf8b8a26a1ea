import type { ActionTarget, ModelAction } from "../shell/extension.ts";
import { useExtensions } from "../shell/extensions.ts";
import type { MenuEntry, MenuItem } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";

/** Gives the actions of all features that apply to a target. */
export function useActions(): (target: ActionTarget) => (MenuItem & { action: ModelAction })[] {
  const store = useStore();
  const actions = useExtensions("modelActions");
  return (target) =>
    actions.filter(({ bulk, when }) => (bulk || target.model) && (when?.(target, store) ?? true)).map((action) => ({
      action,
      label: store.t(action.label),
      icon: action.icon,
      danger: action.danger,
      run: () => action.run(target, store),
    }));
}

/** What destroys comes last, set apart. */
export function asMenu(items: MenuItem[]): MenuEntry[] {
  return [...items.filter(({ danger }) => !danger), "separator", ...items.filter(({ danger }) => danger)];
}
