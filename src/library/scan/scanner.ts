import { dirname } from "node:path";
import { sql } from "kysely";
import { listOf } from "../../db/lists.ts";
import { HIDDEN } from "../../db/tables/library.ts";
import { exists, missingFolders, realPathOrSelf } from "../../files/folders.ts";
import { Locks } from "../../files/locks.ts";
import { headOf } from "../../formats/file_names.ts";
import type { Kind } from "../../formats/kinds.ts";
import { below, relativeInside } from "../../formats/paths.ts";
import { fold } from "../../formats/text.ts";
import type { Foundation } from "../../foundation.ts";
import type { Job, JobControl } from "../../jobs/job.ts";
import { Throttle } from "../../jobs/throttle.ts";
import type { Place } from "../../workers/tasks/model_entry.ts";
import type { FolderOutline, WalkRequest, WalkStep } from "../../workers/tasks/walk.ts";
import type { Model, ModelPlace } from "../model.ts";
import type { Models } from "../models.ts";
import type { Located, Root, Roots } from "../roots.ts";
import { indexRows } from "./index_rows.ts";
import { knownModels, markMissing, writeModels } from "./index_writer.ts";
import { type PassOptions, placeKey, readRequest, ScanPass, type ScanSummary } from "./pipeline.ts";
import { Surveyor } from "./survey.ts";

const ANNOUNCE_INTERVAL_MS = 400;

export interface ObstacleReport {
  path: string;
  message: string;
}

export interface FolderChange {
  folder: string;
  /** The names that changed in it. Left out if any may have. */
  names?: string[];
  /** The model files that are in it now. Left out if it cannot be read. */
  models?: string[];
}

/** Hears of every pass over folders. A scan is not over until `afterPass` is. */
export interface PassListener {
  beforePass(): Promise<void>;
  afterPass(kind: Kind, signal: AbortSignal): Promise<void>;
}

function placeIn(root: Root, folder = ""): Place {
  return { rootId: root.id, rootPath: root.path, folder, sidecarFolder: root.sidecarFolder };
}

/** Keeps the index in step with the disk. It never writes beside the models. */
export class Scanner {
  passListener?: PassListener;
  readonly #latest = new Map<Kind, Job<ScanSummary>>();
  readonly #passes = new Set<ScanPass>();
  readonly #held = new Locks();
  /** One pass at a time for a kind: each would take what the other adds for missing. */
  readonly #turns = new Locks();
  readonly #announcements = new Map<Kind, Throttle>();
  readonly #surveyor = new Surveyor((root) => this.#hasModels(root));

  constructor(private readonly base: Foundation, private readonly roots: Roots, private readonly models: Models) {}

  /** Starts a scan of the kind, after the one that is running. */
  start(kind: Kind, { full = false } = {}): Job<ScanSummary> {
    const previous = this.#latest.get(kind);
    const job = this.base.jobs.start({ type: "scan", scope: kind.id }, async (control) => {
      await previous?.finished.catch(() => undefined);
      return await this.#scanRoots(kind, full, control);
    });
    this.#latest.set(kind, job);
    return job;
  }

  running(kind: Kind): Job<ScanSummary> | undefined {
    const job = this.#latest.get(kind);
    return job?.state.status === "running" ? job : undefined;
  }

  /**
   * Resolves once the index holds what was on disk at the call, or to undefined if the scan is cancelled.
   * A running scan may be past a folder that has changed since, so one more follows it, shared by all who waited.
   */
  async scan(kind: Kind, { full = false } = {}): Promise<ScanSummary | undefined> {
    const running = this.running(kind);
    const joined = await running?.finished;
    if (running && !joined) return undefined;
    const own = await ((full ? undefined : this.running(kind)) ?? this.start(kind, { full })).finished;
    if (!own || !joined) return own;
    const sum = (count: keyof ScanSummary): number => own[count] + joined[count];
    return { found: own.found, added: sum("added"), changed: sum("changed"), missing: sum("missing") };
  }

  /**
   * Indexes what changed in some folders of a root, and all that is below the `deep` ones.
   * Returns false, and does nothing, if the root has gone offline.
   */
  async scanPart(
    root: Root,
    { shallow, deep }: { shallow: FolderChange[]; deep: string[] },
    signal: AbortSignal,
  ): Promise<boolean> {
    const { walked, boundaries } = await this.#surveyor.survey(root.kind, this.roots.all());
    if (!walked.includes(root)) return false;
    await this.#pass(root.kind, { full: false, job: { signal, progress: () => {} } }, async (pass) => {
      const heads = new Map(shallow.flatMap(({ folder, names }) => names ? [[folder, names.map(headOf)]] : []));
      await pass.run(
        { ...boundaries, starts: shallow.map(({ folder }) => placeIn(root, folder)), shallow: { heads } },
        [],
      );
      const starts = deep.map((folder) => placeIn(root, folder));
      await pass.run({ ...boundaries, starts }, starts);
      for (const change of shallow) await this.#sweepFolder(root, change, pass);
    });
    return true;
  }

  /** These folders as a scan would visit them, and with `deep` those below them. None for a root that is not walked. */
  async outline(root: Root, folders: string[], deep: boolean): Promise<FolderOutline[]> {
    const options = { outline: true, shallow: deep ? undefined : { heads: new Map() } };
    return (await Array.fromAsync(this.walk(root, folders, options), (step) => step.folders)).flat();
  }

  /** Looks at the disk as a scan does, and leaves the index alone. */
  async *walk(root: Root, folders = [""], options: Partial<WalkRequest> = {}): AsyncGenerator<WalkStep> {
    if (folders.length === 0) return;
    const { walked, boundaries } = await this.#surveyor.survey(root.kind, this.roots.all());
    const starts = folders.map((folder) => placeIn(root, folder));
    const { quick, scan } = this.base.workers, request = { ...boundaries, ...options, starts };
    if (walked.includes(root)) {
      yield* (options.outline ? quick : scan).stream("walk", request, { light: options.outline });
    }
  }

  /** Keeps scans and refreshes away from these places, while files there are between two states. */
  async hold(...places: ModelPlace[]): Promise<Disposable> {
    const keys = places.map(({ root, folder, file }) => placeKey(root.id, folder, file));
    for (const pass of this.#passes) for (const key of keys) pass.overtaken.add(key);
    const held = await this.#held.acquire(...keys);
    // The holder must see what a pass has already written of them.
    await this.base.bulk.commit();
    return held;
  }

  /**
   * Indexes one model as it is on disk now, at a cost that does not depend on the size of the library.
   * `hashed` is a hash that was just computed. It counts if the file still has that size and time.
   */
  async refresh(
    { root, folder, file }: ModelPlace,
    hashed?: Pick<Model, "sha256" | "size" | "mtime">,
  ): Promise<Model | undefined> {
    const { db, workers } = this.base;
    using _ = await this.hold({ root, folder, file });
    const knownSideFiles = (await this.models.atPlace({ root, folder, file }))?.sideFiles ?? [];
    const entry = await workers.quick.run("probeModel", { ...placeIn(root, folder), file, knownSideFiles });
    const indexed = (await knownModels(db, root.id, folder, [file])).get(file);
    const known = indexed && hashed ? { ...indexed, ...hashed, hash_state: "computed" as const } : indexed;
    let id: number | undefined;
    if (entry) {
      const [reading] = await workers.quick.run("readModels", [readRequest(root, entry, known)]);
      if (known && reading!.incomplete && !await this.isThere(root)) id = known.id;
      else [id] = await writeModels(db, [indexRows(root, entry, reading!, known)]);
    } else if (known && await this.isThere(root)) {
      await markMissing(db, [known.id]);
    }
    this.announce(root.kind);
    return id === undefined ? undefined : await this.models.byId(id);
  }

  /** Whether a scan would find the root online now. One that has gone is marked offline; only a scan brings it back. */
  async isThere(root: Root): Promise<boolean> {
    if ((await this.#surveyor.survey(root.kind, [root])).offline.length === 0) return true;
    if (root.online) {
      await this.roots.setOnline(root, false);
      this.announce(root.kind);
    }
    return false;
  }

  /** The root and the path under which a scan lists a folder. Links and nested roots give a folder several. */
  async listedAt(path: string, kind: Kind): Promise<Located> {
    const { walked } = await this.#surveyor.survey(kind, this.roots.all());
    const [outermostMissing] = await missingFolders(path);
    const existing = outermostMissing ? dirname(outermostMissing) : path;
    const real = below(await realPathOrSelf(existing), relativeInside(existing, path)!);
    const byRealPath = await Promise.all(walked.map(async (root) => {
      const relativePath = relativeInside(await realPathOrSelf(root.path), real);
      return relativePath === undefined ? [] : [{ root, relativePath }];
    }));
    return byRealPath.flat().sort((a, b) => a.relativePath.length - b.relativePath.length)[0] ??
      this.roots.holding(path, kind).find(({ root }) => walked.includes(root)) ?? this.roots.locate(path, kind);
  }

  /** Tells the pages that models changed. Many calls in a row become a few events. */
  announce(kind: Kind): void {
    const { events, cleanup } = this.base;
    if (cleanup.disposed) return;
    this.#announcements.getOrInsertComputed(
      kind,
      () => cleanup.use(new Throttle(ANNOUNCE_INTERVAL_MS, () => events.emit("modelsChanged", { kind: kind.id }))),
    ).request();
  }

  /** The folders, files and links that the last scan could not read. */
  async obstacles(kind: Kind): Promise<ObstacleReport[]> {
    const rows = await this.base.db.selectFrom("obstacles").selectAll().orderBy("root_id").orderBy("path").execute();
    return rows.flatMap(({ root_id, path, message }) => {
      const root = this.roots.byId(root_id);
      return root?.kind === kind && root.online ? [{ path: below(root.path, path), message }] : [];
    });
  }

  async #scanRoots(kind: Kind, full: boolean, job: JobControl): Promise<ScanSummary> {
    const roots = this.roots.of(kind);
    const { walked, offline, boundaries } = await this.#surveyor.survey(kind, this.roots.all());
    for (const root of roots.filter((root) => root.online === offline.includes(root))) {
      await this.roots.setOnline(root, !root.online);
      this.announce(kind);
    }
    const request = { ...boundaries, starts: walked.map((root) => placeIn(root)) };
    const swept = roots.filter((root) => root.online).map((root) => placeIn(root));
    return await this.#pass(kind, { full, job }, (pass) => pass.run(request, swept));
  }

  async #pass<Result>(
    kind: Kind,
    options: Pick<PassOptions, "full" | "job">,
    work: (pass: ScanPass) => Promise<Result>,
  ): Promise<Result> {
    using _ = await this.#turns.acquire(kind.id);
    await this.passListener?.beforePass();
    const pass = new ScanPass(this.base, this.roots, {
      ...options,
      onChange: () => this.announce(kind),
      isThere: (root) => this.isThere(root),
      whenReleased: async (keys) => {
        (await this.#held.acquire(...keys))[Symbol.dispose]();
        return new Set(keys).difference(new Set(this.#held.keys()));
      },
    });
    for (const key of this.#held.keys()) pass.overtaken.add(key);
    this.#passes.add(pass);
    const result = await work(pass).finally(() => this.#passes.delete(pass));
    await this.passListener?.afterPass(kind, options.job.signal);
    return result;
  }

  async #sweepFolder(root: Root, { folder, names, models }: FolderChange, pass: ScanPass): Promise<void> {
    if (!models) return;
    const rows = await this.base.db.selectFrom("models").select(["id", "file"])
      .where("root_id", "=", root.id).where("folder", "=", folder).where(sql<boolean>`hidden & ${HIDDEN.missing} = 0`)
      .$if(names !== undefined, (query) => query.where("file", "in", listOf(names!))).execute();
    const [listed, spellings] = [new Set(models), new Set(models.map(fold))];
    for (const { id, file } of rows.filter(({ file }) => !listed.has(file))) {
      // The list is older than the index. Where case is ignored, a file also answers to its former spelling.
      if (!spellings.has(fold(file)) && await exists(below(root.path, folder, file))) continue;
      if (!await this.isThere(root)) return;
      if (!pass.overtaken.has(placeKey(root.id, folder, file))) await markMissing(this.base.db, [id]);
      this.announce(root.kind);
    }
  }

  async #hasModels(root: Root): Promise<boolean> {
    const row = await this.base.db.selectFrom("models").select("id").where("root_id", "=", root.id)
      .where(sql<boolean>`hidden & ${HIDDEN.missing} = 0`).limit(1).executeTakeFirst();
    return row !== undefined;
  }
}
