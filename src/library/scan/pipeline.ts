/** One pass over some folders: walk, compare with the index, read what changed, write it, mark what is gone. */
import { sql } from "kysely";
import { chunks, listOf } from "../../db/lists.ts";
import { HIDDEN } from "../../db/tables/library.ts";
import { Locks } from "../../files/locks.ts";
import { headOf } from "../../formats/file_names.ts";
import { below } from "../../formats/paths.ts";
import type { Foundation } from "../../foundation.ts";
import type { JobControl } from "../../jobs/job.ts";
import { pacer } from "../../jobs/pacer.ts";
import type { ModelEntry, Place } from "../../workers/tasks/model_entry.ts";
import type { ModelReading, ReadRequest } from "../../workers/tasks/read_models.ts";
import type { Obstacle, WalkRequest, WalkStep } from "../../workers/tasks/walk.ts";
import { inFolder } from "../query/conditions.ts";
import type { Root, Roots } from "../roots.ts";
import { computedHashOf, hasSameContent, type IndexRows, indexRows, type Known } from "./index_rows.ts";
import { idsIn, knownModels, markMissing, modelStatements, writeModels } from "./index_writer.ts";

export interface ScanSummary {
  found: number;
  added: number;
  changed: number;
  missing: number;
}

export interface PassOptions {
  /** Read every model again, whether or not it changed. Hashes are kept. */
  full: boolean;
  job: Pick<JobControl, "signal" | "progress">;
  onChange(): void;
  /** Asked before a file counts as gone or unreadable, because a drive may be pulled out at any moment. */
  isThere(root: Root): Promise<boolean>;
  /** Waits for those who hold these places now, and returns the places that nobody has taken since. */
  whenReleased(keys: string[]): Promise<Iterable<string>>;
}

interface Change {
  root: Root;
  entry: ModelEntry;
  known?: Known;
}

const SWEEP_PAGE = 1000;
const WRITE_BATCH = 250;
/** Up to this many models are written on the request thread, which is quicker than starting a worker. */
const FEW_MODELS = 25;
/** Reading goes on for this many steps while the writer is busy with a commit or a checkpoint. */
const STEPS_AHEAD = 8;

export function placeKey(rootId: number, folder: string, file: string): string {
  return below(String(rootId), folder, file);
}

export function readRequest(root: Root, entry: ModelEntry, known?: Known): ReadRequest {
  const computedHash = computedHashOf(entry, known);
  return { entry, kindId: root.kind.id, folderSubType: root.folderKey.subType, computedHash };
}

function isCurrent(entry: ModelEntry, known: Known): boolean {
  return hasSameContent(entry, known) && entry.stamp === known.stamp && !(known.hidden & HIDDEN.missing);
}

export class ScanPass {
  readonly summary: ScanSummary = { found: 0, added: 0, changed: 0, missing: 0 };
  /** Places that were indexed directly while this pass ran. What it saw of them may be older, so it leaves them. */
  readonly overtaken = new Set<string>();
  readonly #seen = new Set<number>();
  readonly #obstacles: Obstacle[] = [];
  readonly #skipped: ModelEntry[] = [];
  readonly #writing = new Locks();
  readonly #commits = new Set<Promise<void>>();

  constructor(
    private readonly base: Pick<Foundation, "db" | "bulk" | "workers" | "checkpoints">,
    private readonly roots: Roots,
    private readonly options: PassOptions,
  ) {}

  /** `swept` are the folders in which a model that the walk does not find counts as missing. */
  async run(request: WalkRequest, swept: Place[]): Promise<ScanSummary> {
    await this.#walk(request, ({ models, obstacles, fraction }) => {
      this.#obstacles.push(...obstacles);
      const found = this.summary.found += models.length;
      const total = fraction > 0 && found > 0 ? Math.max(found, Math.round(found / fraction)) : null;
      this.options.job.progress({ done: found, total, current: models.at(-1)?.folder ?? "" });
    });
    await this.#revisitSkipped(request);
    for (const place of swept) await this.#sweep(place);
    return this.summary;
  }

  async #walk(request: WalkRequest, onStep?: (step: WalkStep) => void): Promise<void> {
    const { scan } = this.base.workers;
    const inFlight: Promise<void>[] = [];
    try {
      for await (const step of request.starts.length ? scan.stream("walk", request) : []) {
        this.options.job.signal.throwIfAborted();
        onStep?.(step);
        const indexing = this.#index(await this.#changesAmong(step.models));
        // Its failure is raised below, when its turn comes.
        indexing.catch(() => undefined);
        if (inFlight.push(indexing) > STEPS_AHEAD) await inFlight.shift();
      }
      await Promise.all(inFlight);
    } finally {
      await Promise.allSettled(inFlight);
      if (this.#commits.size > 0) await this.base.bulk.commit();
    }
    await Promise.all(this.#commits);
  }

  /** Whoever overtook this pass may have looked before the file changed, so it looks again once they are done. */
  async #revisitSkipped(request: WalkRequest): Promise<void> {
    const skipped = this.#skipped.splice(0);
    if (skipped.length === 0) return;
    const keys = skipped.map(({ rootId, folder, file }) => placeKey(rootId, folder, file));
    const free = await this.options.whenReleased(keys);
    for (const key of free) this.overtaken.delete(key);
    const heads = new Map<string, string[]>();
    for (const { folder, file } of skipped) heads.getOrInsert(folder, []).push(headOf(file));
    const folders = new Map(skipped.map(({ rootId, folder }) => [placeKey(rootId, folder, ""), { rootId, folder }]));
    const starts = [...folders.values()].map(({ rootId, folder }) => ({
      ...request.starts.find((start) => start.rootId === rootId)!,
      folder,
    }));
    await this.#walk({ ...request, starts, shallow: { heads } });
    for (const key of free) this.overtaken.add(key);
  }

  async #changesAmong(entries: ModelEntry[]): Promise<Change[]> {
    const changes: Change[] = [];
    for (const group of Map.groupBy(entries, ({ rootId, folder }) => placeKey(rootId, folder, "")).values()) {
      const { rootId, folder } = group[0]!;
      const root = this.roots.byId(rootId);
      if (!root) continue;
      const indexed = await knownModels(this.base.db, rootId, folder, group.map(({ file }) => file));
      for (const entry of group) {
        const known = indexed.get(entry.file);
        if (known) this.#seen.add(known.id);
        if (!known || this.options.full || !isCurrent(entry, known)) changes.push({ root, entry, known });
      }
    }
    return changes;
  }

  async #index(changes: Change[]): Promise<void> {
    if (changes.length === 0) return;
    const { workers } = this.base;
    const requests = changes.map(({ root, entry, known }) => readRequest(root, entry, known));
    if (changes.length > FEW_MODELS) workers.writer.prepare();
    const readings = await workers.scan.run("readModels", requests);
    const doubtful = new Set(changes.filter((_, index) => readings[index]!.incomplete).map(({ root }) => root));
    for (const root of doubtful) await this.options.isThere(root);
    using _ = await this.#writing.acquire("index");
    this.options.job.signal.throwIfAborted();
    await this.#write(changes, readings);
  }

  async #write(changes: Change[], readings: ModelReading[]): Promise<void> {
    const { db, bulk, checkpoints } = this.base;
    if (await checkpoints.isDue()) await bulk.commit().then(() => checkpoints.run());
    if (changes.length <= FEW_MODELS) {
      for (const id of await writeModels(db, this.#rowsOf(changes, readings))) this.#seen.add(id);
      return this.options.onChange();
    }
    const isFirst = this.#commits.size === 0;
    const { rows, committed } = await bulk.write(() => modelStatements(db, this.#rowsOf(changes, readings)));
    for (const id of idsIn(rows)) this.#seen.add(id);
    if (!this.#commits.has(committed)) committed.then(this.options.onChange, () => undefined);
    this.#commits.add(committed);
    // The first models are shown at once.
    if (isFirst) await bulk.commit();
  }

  #rowsOf(changes: Change[], readings: ModelReading[]): IndexRows[] {
    return changes.flatMap(({ root, entry, known }, index) => {
      if (!this.roots.byId(root.id)?.online) return [];
      if (this.overtaken.has(placeKey(root.id, entry.folder, entry.file))) {
        this.#skipped.push(entry);
        return [];
      }
      this.summary[known ? "changed" : "added"]++;
      return [indexRows(root, entry, readings[index]!, known)];
    });
  }

  async #sweep({ rootId, folder }: Place): Promise<void> {
    const { db } = this.base;
    const root = this.roots.byId(rootId);
    if (!root?.online || !await this.options.isThere(root)) return;
    const obstacles = this.#obstacles.filter((obstacle) => obstacle.rootId === rootId);
    const unknown = obstacles.filter(({ mayHideModels }) => mayHideModels).map(({ path }) => path);
    for (const ids of chunks(await this.#unseen(rootId, folder), WRITE_BATCH)) {
      this.options.job.signal.throwIfAborted();
      const rows = await db.selectFrom("models").select(["id", "folder", "file"]).where("id", "in", listOf(ids))
        .execute();
      const gone = rows.filter((row) =>
        !this.overtaken.has(placeKey(rootId, row.folder, row.file)) &&
        !unknown.some((path) => !path || `${below(row.folder, row.file)}/`.startsWith(`${path}/`))
      );
      await markMissing(db, gone.map(({ id }) => id));
      this.summary.missing += gone.length;
      if (gone.length > 0) this.options.onChange();
      await this.base.checkpoints.keepUp();
    }

    const { numDeletedRows } = await db.deleteFrom("obstacles")
      .where("root_id", "=", rootId).where(inFolder(folder, true, "path")).executeTakeFirstOrThrow();
    for (const batch of chunks(obstacles, WRITE_BATCH)) {
      await db.replaceInto("obstacles").values(batch.map(({ path, message }) => ({ root_id: rootId, path, message })))
        .execute();
    }
    if (Number(numDeletedRows) !== obstacles.length) this.options.onChange();
  }

  async #unseen(rootId: number, folder: string): Promise<number[]> {
    const unseen: number[] = [], pace = pacer();
    for (let after = ["", ""];;) {
      const page = await this.base.db.selectFrom("models").select(["id", "folder", "file"])
        .where("root_id", "=", rootId).where(inFolder(folder, true))
        .where(sql<boolean>`(folder, file) > (${after[0]}, ${after[1]}) AND hidden & ${HIDDEN.missing} = 0`)
        .orderBy("folder").orderBy("file").limit(SWEEP_PAGE).execute();
      unseen.push(...page.map(({ id }) => id).filter((id) => !this.#seen.has(id)));
      const last = page[SWEEP_PAGE - 1];
      if (!last) return unseen;
      after = [last.folder, last.file];
      await pace();
    }
  }
}
