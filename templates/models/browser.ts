import { signal } from "@preact/signals";
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import type { GridHandle } from "../components/virtual_grid.ts";
import { withQuery } from "../shell/api.ts";
import type { ActionTarget } from "../shell/extension.ts";
import type { PagedList } from "../shell/paged_list.ts";
import type { Store } from "../shell/store.ts";
import { listQuery, shelfOf } from "./list_query.ts";

export const MODELS_CHANGED = ["models_changed", "settings_changed"];

/** What the parts of a page of models share: the list, and what is selected or dragged in it. */
export class ModelBrowser {
  /** The path of each selected model, by id. */
  readonly selected = signal<ReadonlyMap<number, string>>(new Map());
  readonly dragged = signal<ActionTarget | undefined>(undefined);
  /** Whether the sidebar is drawn over a narrow screen. */
  readonly drawerOpen = signal(false);
  /** Whether the model view shows how an example was made. */
  readonly showsParameters = signal(false);
  readonly grid: { current: GridHandle | null } = { current: null };
  /** Where a range that is selected with Shift begins. */
  #anchor = 0;

  constructor(private readonly store: Store, readonly kind: string, readonly list: PagedList<ModelItem>) {}

  toggle(model: ModelItem, index: number): void {
    const selected = new Map(this.selected.peek());
    if (!selected.delete(model.id)) selected.set(model.id, model.file_path);
    this.selected.value = selected;
    this.#anchor = index;
  }

  async selectTo(index: number): Promise<void> {
    if (this.selected.peek().size === 0) this.#anchor = index;
    await this.#select({ offset: Math.min(index, this.#anchor), limit: Math.abs(index - this.#anchor) + 1 });
  }

  /** All that match, also those that were never scrolled to. */
  selectAll = (): Promise<void> => this.#select({});

  clearSelection = (): void => {
    if (this.selected.peek().size > 0) this.selected.value = new Map();
  };

  /** Follows the selected models to their new paths, and lets go of those that have left the list. */
  async refreshSelection(): Promise<void> {
    const before = this.selected.peek();
    if (before.size === 0) return;
    const models = await this.#paths({ ids: [...before.keys()] }).catch(() => before);
    if (this.selected.peek() === before) this.selected.value = new Map(models);
  }

  /** The selection, or this model alone if it is not part of it. */
  target(model?: ModelItem): ActionTarget {
    const selected = this.selected.peek();
    if (model && !selected.has(model.id)) return { kind: this.kind, paths: [model.file_path], model };
    const only = selected.size === 1 ? this.list.at(this.list.findIndex(({ id }) => selected.has(id))) : undefined;
    return { kind: this.kind, paths: only ? [only.file_path] : [...selected.values()], model: only };
  }

  /** Scrolls to a model and gives it the focus. */
  async focus(index: number): Promise<void> {
    const model = await this.list.fetchAt(index);
    if (!model) return;
    this.grid.current?.reveal(index);
    const before = document.activeElement;
    await new Promise(requestAnimationFrame);
    // The user may have gone elsewhere meanwhile.
    if (![before, document.body].includes(document.activeElement)) return;
    document.querySelector<HTMLElement>(`[data-index="${index}"] .card-link`)?.focus({ preventScroll: true });
  }

  async #select(part: { offset?: number; limit?: number }): Promise<void> {
    const { identity } = this.list, models = await this.#paths(part);
    if (this.list.identity === identity) this.selected.value = new Map([...this.selected.peek(), ...models]);
  }

  async #paths(part: object): Promise<[number, string][]> {
    const address = withQuery(`${this.kind}/list-paths`, { ...listQuery(this.store), shelf: shelfOf(this.store) });
    return (await this.store.api.post<{ models: [number, string][] }>(address, part)).models;
  }
}

export const BrowserContext = createContext<ModelBrowser | undefined>(undefined);

export function useBrowser(): ModelBrowser {
  return useContext(BrowserContext)!;
}
