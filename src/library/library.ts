import { basename } from "node:path";
import { discoverFolders } from "../config/discover.ts";
import { mergeFolders, openAsLibrary } from "../config/libraries.ts";
import { KINDS } from "../formats/kinds.ts";
import type { Foundation } from "../foundation.ts";
import { Hasher } from "./hasher.ts";
import { Models } from "./models.ts";
import { Duplicates } from "./query/duplicates.ts";
import { Facets } from "./query/facets.ts";
import { Listing } from "./query/listing.ts";
import { Pools } from "./query/pools.ts";
import { Roots } from "./roots.ts";
import { Scanner } from "./scan/scanner.ts";
import { Thumbnails } from "./thumbnails.ts";

/** The index of the models on disk, and every way to read it. */
export class Library {
  readonly roots: Roots;
  readonly models: Models;
  readonly listing: Listing;
  readonly facets: Facets;
  readonly pools: Pools;
  readonly duplicates: Duplicates;
  readonly scanner: Scanner;
  readonly hasher: Hasher;
  readonly thumbnails: Thumbnails;
  #started = false;

  private constructor(private readonly base: Foundation) {
    this.roots = new Roots(base);
    this.models = new Models(base.db, this.roots);
    this.listing = new Listing(base, this.models);
    this.facets = new Facets(base, this.listing);
    this.pools = new Pools(this.listing, this.models, this.roots);
    this.duplicates = new Duplicates(this.listing, this.models);
    this.scanner = new Scanner(base, this.roots, this.models);
    this.hasher = new Hasher(base, this.roots, this.models, this.scanner);
    this.thumbnails = new Thumbnails(base);
  }

  /** Serves the stored index. Nothing is scanned until `start`. */
  static async open(base: Foundation): Promise<Library> {
    const library = new Library(base);
    await library.roots.sync();
    base.settings.onChange(() => library.#followSettings());
    return library;
  }

  /** Scans in the background, and from then on hashes whatever a scan or a change leaves without a hash. */
  start(): void {
    const { events, jobs, cleanup, settings, log } = this.base;
    this.#started = true;
    const report = (error: unknown): void => log.error("Hashing could not start", error);
    const hash = (): void => {
      const isListing = jobs.running().some(({ state }) => state.type === "scan");
      if (!isListing) this.hasher.wake().catch(report);
    };
    cleanup.use(events.on("job", ({ type, status }) => {
      if (type === "scan" && status === "completed") void this.hasher.retryFailed().then(hash, report);
    }));
    cleanup.use(events.on("modelsChanged", hash));
    settings.onChange(hash);
    for (const kind of KINDS) if (this.roots.of(kind).length > 0) this.scanner.start(kind);
  }

  /** Makes these installations or folders the library in use. Other libraries stay as they are. */
  async openFolders(paths: string[]): Promise<void> {
    const folders = await discoverFolders(this.base.host, paths);
    const opened = { folders, source: paths.toSorted(), name: basename(paths[0]!) || paths[0]! };
    await this.base.settings.edit((document) => openAsLibrary(document, opened));
  }

  /** Adds the model folders of these installations or folders to the library in use. */
  async addFolders(paths: string[]): Promise<void> {
    const found = await discoverFolders(this.base.host, paths);
    await this.base.settings.set({ folder_paths: mergeFolders(this.base.settings.values.folder_paths, found) });
  }

  async #followSettings(): Promise<void> {
    const changed = await this.roots.sync();
    // A root of one kind may lie inside a root of another, so a change to either concerns both.
    for (const kind of changed.length > 0 && this.#started ? KINDS : []) {
      this.scanner.running(kind)?.cancel();
      if (this.roots.of(kind).length > 0) this.scanner.start(kind);
      this.scanner.announce(kind);
    }
  }
}
