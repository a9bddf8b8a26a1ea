/** A widget that Preact draws inside a node. */
import { type Signal, signal } from "@preact/signals";
import { html } from "htm/preact";
import { render, type VNode } from "preact";
import { directionOf } from "../../templates/shell/i18n.ts";
import type { AddedWidget, GraphNode } from "./host.ts";
import { type Session, SessionContext } from "./session.ts";

const MARGIN = 6;
const MIN_WIDTH = 380;

export interface Panel<Value> extends AddedWidget<Value> {
  value: Signal<Value>;
  /** A change by the user. */
  edit(value: Value): void;
}

export interface PanelSpec<Value> {
  /** Makes a whole value of whatever a workflow holds, or of undefined. */
  read(saved: unknown): Value;
  height(value: Value): number;
  /** Whether it takes up the rest of a node that is made larger. */
  grows?: boolean;
  view(panel: Panel<Value>): VNode;
}

export function draw(session: Session, view: () => VNode | null, element: HTMLElement): void {
  element.dir = directionOf(session.settings?.language ?? "en");
  render(
    html`
      <${SessionContext.Provider} value=${session}>
        <${view} />
        <//>
    `,
    element,
  );
}

/** The wheel zooms the graph, as anywhere else on a node, unless there is something here to scroll. */
function passWheel({ app }: Session, event: WheelEvent): void {
  const inner = event.composedPath().slice(0, event.composedPath().indexOf(event.currentTarget!) + 1) as Element[];
  const scrolls = (element: Element): boolean =>
    element.scrollHeight > element.clientHeight + 1 && getComputedStyle(element).overflowY === "auto";
  if (!event.ctrlKey && inner.some(scrolls)) return event.stopPropagation();
  event.preventDefault();
  event.stopPropagation();
  app.canvas.canvas.dispatchEvent(new WheelEvent("wheel", event));
}

export function addPanel<Value>(session: Session, node: GraphNode, name: string, spec: PanelSpec<Value>): Panel<Value> {
  const element = Object.assign(document.createElement("div"), { className: "lm-panel" });
  element.addEventListener("wheel", (event) => passWheel(session, event), { passive: false });
  const value = signal(spec.read(undefined));
  const height = (): number => spec.height(value.peek()) + 2 * MARGIN;
  const widget = node.addDOMWidget(name, `lora_manager_${name}`, element, {
    getValue: () => value.peek(),
    setValue(given): void {
      // A prompt that is opened as a workflow still has its arrays wrapped.
      const next = spec.read(given && typeof given === "object" && "__value__" in given ? given.__value__ : given);
      if (JSON.stringify(next) === JSON.stringify(value.peek())) return;
      value.value = next;
      session.refresh();
    },
    getMinHeight: height,
    getMaxHeight: spec.grows ? undefined : height,
    margin: MARGIN,
  });
  session.follow(node, () => {
    element.style.setProperty("--lm-height", `${spec.height(value.peek())}px`);
    const needed = node.computeSize()[1];
    if (node.size[1] >= needed) return;
    node.setSize([node.size[0], needed]);
    node.setDirtyCanvas(true, true);
  });
  const edit = (next: Value): void => {
    widget.value = next;
    session.edited();
  };
  const panel = { widget, minWidth: MIN_WIDTH, value, edit };
  draw(session, () => spec.view(panel), element);
  return panel;
}
