import { html } from "htm/preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useStore } from "../shell/store.ts";
import { Button } from "./button.ts";

const STEP = 25;

/** The start of a list whose entries differ in height, and a button for more of it. */
export function SomeOf<Item>({ items, draw }: { items: Item[]; draw(item: Item): VNode }): VNode {
  const { t } = useStore();
  const [count, setCount] = useState(STEP);
  const more = html`<${Button} onClick=${() => setCount(count + STEP)}>${t("common.show_more")}<//>`;
  return html`${items.slice(0, count).map(draw)}${items.length > count && more}`;
}
