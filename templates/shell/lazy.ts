import { type ComponentType, type FunctionComponent, h } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { type Store, useStore } from "./store.ts";

export type LazyView<Props = object> = FunctionComponent<Props> & { load(store: Store): Promise<void> };

/** A view whose code is fetched when it is first drawn: `lazy(async () => (await import("./page.ts")).Page)`. */
export function lazy<Props extends object>(importView: () => Promise<ComponentType<Props>>): LazyView<Props> {
  const load = async ({ views }: Store): Promise<void> => {
    views.set(importView, await importView() as ComponentType<never>);
  };
  const Lazy: FunctionComponent<Props> = (props) => {
    const store = useStore();
    const [, setLoaded] = useState(false);
    const view = store.views.get(importView) as ComponentType<Props> | undefined;
    useLayoutEffect(() => {
      if (view) return;
      load(store).then(() => setLoaded(true), () => {
        const action = { label: store.t("common.reload"), run: () => location.reload() };
        store.layers.toast({ message: store.t("common.unreachable"), tone: "error", action });
      });
    }, []);
    return view ? h(view, props) : null;
  };
  return Object.assign(Lazy, { load });
}
