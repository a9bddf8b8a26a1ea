/**
 * Draws only the rows in view of a list of any length. The browser lays the cells out, so the server's markup is right
 * at any width; every cell must have the same height. It scrolls with the nearest element of class `scroll`.
 */
import { html } from "htm/preact";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { PagedList } from "../shell/paged_list.ts";
import { useLatest } from "../shell/queries.ts";
import { classes } from "./button.ts";

const FIRST_CELLS = 40;
const MOST_CELLS = 360;
/** How much is drawn beyond each edge, as a part of the view's height. */
const OVERSCAN = 0.5;
/** While the scrollbar is dragged, the pages that fly past are not fetched. */
const SETTLE_MS = 30;

interface View {
  columns: number;
  /** A row's height with its gap. Zero until it is measured. */
  pitch: number;
  /** How many cells fill the view at the top of the list. */
  screenful: number;
  start: number;
  end: number;
}

export interface GridHandle {
  columns: number;
  /** Scrolls as little as is needed to show a cell. */
  reveal(index: number): void;
}

export interface VirtualGridProps<Item> {
  list: Pick<PagedList<Item>, "total" | "identity" | "at" | "show">;
  /** `cards` gives the columns of the model grid; without it there is one. */
  class?: string;
  /** One element with a `key`. The item is undefined while it loads. */
  cell(item: Item | undefined, index: number): VNode;
  handle?: { current: GridHandle | null };
}

function topOf(grid: HTMLElement, scroller: Element): number {
  return grid.getBoundingClientRect().top - scroller.getBoundingClientRect().top;
}

function measure(grid: HTMLElement, scroller: Element, total: number): View | undefined {
  const style = getComputedStyle(grid);
  // Not its rectangle, which is rounded when it is millions of pixels away. Every row would add that error.
  const height = grid.firstElementChild && parseFloat(getComputedStyle(grid.firstElementChild).height);
  if (!height) return undefined;
  const columns = style.gridTemplateColumns.split(" ").length;
  const pitch = height + (parseFloat(style.rowGap) || 0);
  const inView = Math.ceil(scroller.clientHeight / pitch) + 1, most = Math.floor(MOST_CELLS / columns);
  const spare = Math.max(Math.min(Math.ceil(inView * OVERSCAN), Math.floor((most - inView) / 2)), 0);
  const top = Math.min(Math.floor(-topOf(grid, scroller) / pitch), Math.ceil(total / columns) - 1);
  const first = Math.max(top - spare, 0), last = Math.min(Math.max(top, 0) + inView + spare, first + most);
  return {
    columns,
    pitch,
    screenful: Math.min(inView - 1, most) * columns,
    start: first * columns,
    end: last * columns,
  };
}

export function VirtualGrid<Item>({ list, class: extra, cell, handle, ...rest }: VirtualGridProps<Item>): VNode {
  const element = useRef<HTMLElement>(null);
  const [view, setView] = useState<View>({ columns: 1, pitch: 0, screenful: FIRST_CELLS, start: 0, end: FIRST_CELLS });
  const total = list.total ?? 0;
  const scroller = (): Element => element.current!.closest(".scroll")!;
  const update = useLatest(() => {
    const next = element.current && measure(element.current, scroller(), total);
    if (next && JSON.stringify(next) !== JSON.stringify(view)) setView(next);
  });

  useLayoutEffect(() => {
    const target = scroller(), listener = (): void => update.current();
    const sizes = new ResizeObserver(listener);
    sizes.observe(target);
    target.addEventListener("scroll", listener, { passive: true });
    return () => {
      sizes.disconnect();
      target.removeEventListener("scroll", listener);
    };
  }, []);
  const shown = useRef(list.identity);
  useLayoutEffect(() => {
    if (shown.current !== list.identity) scroller().scrollTop = 0;
    shown.current = list.identity;
    update.current();
  }, [list.identity, total, extra]);

  // A new list is drawn in two steps, so that the cells in view do not wait for those beyond the edge.
  const [complete, setComplete] = useState(list.identity);
  useEffect(() => {
    const timer = setTimeout(() => setComplete(list.identity), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [list.identity]);

  const { columns, pitch } = view;
  const isNew = shown.current !== list.identity || (complete !== list.identity && view.start === 0);
  const start = isNew ? 0 : Math.min(view.start, Math.floor(Math.max(total - 1, 0) / columns) * columns);
  const end = Math.min(isNew ? view.screenful : view.end, total);
  useLayoutEffect(() => {
    const timer = setTimeout(() => list.show(start, end), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [list.identity, start, end]);

  if (handle) {
    handle.current = {
      columns,
      reveal(index): void {
        if (!element.current) return;
        const top = topOf(element.current, scroller()) + Math.floor(index / columns) * pitch;
        const margin = parseFloat(getComputedStyle(scroller()).scrollPaddingTop) || 0;
        scroller().scrollTop += top < margin ? top - margin : Math.max(top + pitch - scroller().clientHeight, 0);
        update.current();
      },
    };
  }
  const style = pitch
    ? `height:${Math.ceil(total / columns) * pitch}px;padding-top:${start / columns * pitch}px`
    : undefined;
  const cells = Array.from({ length: end - start }, (_, offset) => cell(list.at(start + offset), start + offset));
  return html`<div ref=${element} class=${classes("virtual", extra)} style=${style} ...${rest}>${cells}</div>`;
}
