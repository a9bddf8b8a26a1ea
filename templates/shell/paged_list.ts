import { signal } from "@preact/signals";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Api, apiAddress, type ApiError, type Query } from "./api.ts";
import { preloaded, useRefresh } from "./queries.ts";
import { useStore } from "./store.ts";

const PAGE_SIZE = 60;
/** Pages further than this from the ones on screen are forgotten. */
const KEPT_PAGES = 8;

interface Page<Item> {
  items: Item[];
  total: number;
}

interface Loaded<Item> {
  /** The list that the pages belong to. */
  address: string;
  total?: number;
  pages: ReadonlyMap<number, Item[]>;
  error?: ApiError;
}

function pageAddress(address: string, page: number): string {
  return `${address}${address.includes("?") ? "&" : "?"}page=${page + 1}&page_size=${PAGE_SIZE}`;
}

/** A list of any length, of which only the part in view is held. The old list stays until a new one has arrived. */
export class PagedList<Item> {
  readonly #loaded;
  #address: string;
  #inView = [0];
  #asked = new Set<number>();
  #requests = new AbortController();

  constructor(private readonly api: Api, address: string, first?: Page<Item>) {
    this.#address = address;
    this.#loaded = signal<Loaded<Item>>({ address, total: first?.total, pages: new Map(first && [[0, first.items]]) });
    if (first) this.#asked.add(0);
  }

  /** Undefined until the first reply. */
  get total(): number | undefined {
    return this.#loaded.value.total;
  }

  get error(): ApiError | undefined {
    return this.#loaded.value.error;
  }

  /** Changes when another list is shown, but not when the same one is refreshed. */
  get identity(): string {
    return this.#loaded.value.address;
  }

  at(index: number): Item | undefined {
    return this.#loaded.value.pages.get(Math.floor(index / PAGE_SIZE))?.[index % PAGE_SIZE];
  }

  /** The index of an item among those that are held, or -1. */
  findIndex(matches: (item: Item) => boolean): number {
    for (const [page, items] of this.#loaded.value.pages) {
      const found = items.findIndex(matches);
      if (found >= 0) return page * PAGE_SIZE + found;
    }
    return -1;
  }

  /** The item at an index, fetched if need be. */
  async fetchAt(index: number): Promise<Item | undefined> {
    if (index < 0 || index >= (this.total ?? 0)) return undefined;
    if (!this.at(index)) await this.#load([Math.floor(index / PAGE_SIZE)]);
    return this.at(index);
  }

  /** Says which items are in view, `end` not included. */
  show = (start: number, end: number): void => {
    if (this.#loaded.peek().address !== this.#address) return;
    const first = Math.floor(start / PAGE_SIZE), last = Math.floor(Math.max(end - 1, start) / PAGE_SIZE);
    this.#inView = Array.from({ length: last - first + 1 }, (_, index) => first + index);
    const absent = this.#inView.filter((page) => !this.#asked.has(page));
    if (absent.length > 0) void this.#load(absent);
  };

  open(address: string): void {
    if (address === this.#address && this.#asked.size > 0) return;
    this.#address = address;
    this.#inView = [0];
    void this.reload();
  }

  reload = (): Promise<void> => {
    this.close();
    return this.#load(this.#inView);
  };

  close(): void {
    this.#requests.abort();
    this.#requests = new AbortController();
    this.#asked = new Set();
  }

  async #load(numbers: number[]): Promise<void> {
    const address = this.#address, { signal } = this.#requests;
    for (const page of numbers) this.#asked.add(page);
    const kept = (): Loaded<Item> =>
      this.#loaded.peek().address === address ? this.#loaded.peek() : { address, pages: new Map() };
    try {
      const replies = await Promise.all(
        numbers.map((page) => this.api.get<Page<Item>>(pageAddress(address, page), {}, signal)),
      );
      if (signal.aborted) return;
      const pages = new Map(kept().pages);
      for (const page of pages.keys()) {
        if (Math.abs(page - this.#inView[0]!) > KEPT_PAGES) this.#asked.delete(page);
        if (!this.#asked.has(page)) pages.delete(page);
      }
      replies.forEach(({ items }, index) => pages.set(numbers[index]!, items));
      this.#loaded.value = { address, total: replies[0]!.total, pages };
    } catch (error) {
      if (!signal.aborted) this.#loaded.value = { ...kept(), error: error as ApiError };
    }
  }
}

/** For a route that takes `page` and `page_size` and answers with `items` and `total`. Its first page is in the HTML. */
export function usePagedList<Item>(path: string, query: Query, refreshOn: readonly string[]): PagedList<Item> {
  const store = useStore();
  const address = apiAddress(path, query);
  const [list] = useState(() => new PagedList<Item>(store.api, address, preloaded(store, pageAddress(address, 0))));
  // Asking before the page is drawn again lets the server work meanwhile.
  const isMounted = useRef(false);
  if (isMounted.current) list.open(address);
  useLayoutEffect(() => {
    isMounted.current = true;
    list.open(address);
    return () => list.close();
  }, []);
  useRefresh(refreshOn, list.reload);
  return list;
}
