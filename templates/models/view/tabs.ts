import { html } from "htm/preact";
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Tabs } from "../../components/tabs.ts";
import type { ModelSection } from "../../shell/extension.ts";
import { useExtensions } from "../../shell/extensions.ts";
import { useStore } from "../../shell/store.ts";
import { Description } from "./description.ts";
import { useOpenModel } from "./open_model.ts";

const DESCRIPTION: ModelSection = { id: "description", label: "detail.description", view: Description };

/** A tab that has been seen stays drawn, so that it comes back scrolled to where it was left. */
export function ModelTabs(): VNode {
  const store = useStore(), { kind, model } = useOpenModel();
  const { t, route } = store;
  const tabs = [DESCRIPTION, ...useExtensions("modelTabs")].filter(({ when }) =>
    when?.({ kind, model }, store) ?? true
  );
  const current = (tabs.find(({ id }) => id === route.params.get("tab")) ?? DESCRIPTION).id;
  const [scrolledTo] = useState(() => new Map<string, number>());
  const element = useRef<HTMLElement>(null);
  const keyOf = (id: string): string => `${model.id} ${id}`;

  const choose = (tab: string): void => {
    scrolledTo.set(keyOf(current), element.current!.parentElement!.scrollTop);
    route.update({ tab: tab === DESCRIPTION.id ? undefined : tab }, { replace: true });
  };
  useLayoutEffect(() => {
    const { offsetTop, parentElement: column } = element.current!;
    const left = scrolledTo.get(keyOf(current)) ?? 0, isFirst = current === DESCRIPTION.id && scrolledTo.size === 0;
    const inSight = isFirst
      ? 0
      : offsetTop + parseFloat(getComputedStyle(element.current!).minHeight) - column!.clientHeight;
    // A tab that was not scrolled into moves no further than it takes to be seen.
    column!.scrollTop = left > offsetTop ? left : Math.min(Math.max(column!.scrollTop, inSight), offsetTop);
  }, [current]);

  const content = ({ id, view }: ModelSection): VNode =>
    html`
      <div key=${keyOf(id)} hidden=${id !== current}>
        <${view} kind=${kind} model=${model} />
      </div>
    `;
  const titles = tabs.map(({ id, label }) => ({ id, label: t(label) }));
  return html`
    <div class="model-tabs" ref=${element}>
      <${Tabs} label=${t("detail.label")} tabs=${titles} current=${current} onChoose=${choose}>
        ${tabs.filter(({ id }) => id === current || scrolledTo.has(keyOf(id))).map(content)}
      <//>
    </div>
  `;
}
