import { signal } from "@preact/signals";
import { type Query, toParams } from "./api.ts";

function parse(address: string): URL {
  return new URL(address, "http://page");
}

/** The page's address, which holds everything that Back should bring back. Plain links to pages are followed in place. */
export class Route {
  readonly #url;

  constructor(address: string) {
    this.#url = signal(parse(address));
  }

  get path(): string {
    return this.#url.value.pathname.replace(/(.)\/$/, "$1");
  }

  /** Read it freely; change it with `update`. */
  get params(): URLSearchParams {
    return this.#url.value.searchParams;
  }

  /** This page's address with some parameters replaced. Undefined removes one. */
  with(changes: Query): string {
    const kept = [...this.params].filter(([name]) => !Object.hasOwn(changes, name));
    const search = new URLSearchParams([...kept, ...toParams(changes)]).toString();
    return search ? `${this.path}?${search}` : this.path;
  }

  update(changes: Query, options?: { replace?: boolean }): void {
    this.go(this.with(changes), options);
  }

  go(address: string, { replace = false } = {}): void {
    if (address === location.pathname + location.search) return;
    history[replace ? "replaceState" : "pushState"](null, "", address);
    this.#url.value = parse(address);
  }

  follow(isPage: (path: string) => boolean): void {
    addEventListener("popstate", () => this.#url.value = parse(location.pathname + location.search));
    document.addEventListener("click", (event) => {
      const link = event.target instanceof Element ? event.target.closest("a[href]") : null;
      const isPlain = !(event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
      if (!link || !isPlain || link.matches("[target], [download], [href^='#']")) return;
      const url = new URL(link.getAttribute("href")!, location.href);
      if (url.origin !== location.origin || !isPage(url.pathname)) return;
      event.preventDefault();
      this.go(url.pathname + url.search);
    });
  }
}
