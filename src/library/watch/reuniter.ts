import { sql } from "kysely";
import type { Database } from "../../db/database.ts";
import { listOf } from "../../db/lists.ts";
import { HIDDEN } from "../../db/tables/library.ts";
import { exists } from "../../files/folders.ts";
import { Locks } from "../../files/locks.ts";
import type { Step } from "../../files/plan.ts";
import { AppError } from "../../formats/errors.ts";
import type { Kind } from "../../formats/kinds.ts";
import { MIB } from "../../formats/limits.ts";
import { below } from "../../formats/paths.ts";
import { mergedSidecar } from "../../formats/sidecar_merge.ts";
import { fold } from "../../formats/text.ts";
import { firstSidecar } from "../edit/sidecar_defaults.ts";
import type { Model } from "../model.ts";
import type { Operation } from "../organize/history.ts";
import { moveRow, rememberName } from "../organize/index_places.ts";
import { folderOf, isSidecarSuffix, sideFilesOf } from "../organize/placement.ts";
import type { ChangeServices } from "../organize/services.ts";
import { subjectOf } from "../organize/subject.ts";
import type { PassListener } from "../scan/scanner.ts";
import { type Pair, pairsByDate, pairsByHash, unhashedCandidates } from "./reunions.ts";

/** A move between drives shows the new file first. It counts as the old one if that vanishes within this time. */
const MOVE_WINDOW_MS = 24 * 3_600_000;

/** A scan waits for this much hashing. Larger files are matched when their turn in the backlog has come. */
const HASHED_AT_ONCE = { files: 100, bytes: 512 * MIB };

/** Recognises a model that was moved or renamed by hand, and gives it back its id, its notes and its side files. */
export class Reuniter implements PassListener {
  /** The highest model id at the start and the end of recent passes, oldest first. */
  #marks: { id: number; time: number }[] = [];
  readonly #locks = new Locks();

  constructor(private readonly services: ChangeServices) {}

  /** From now on, a hash that the backlog yields is matched too. */
  start(): void {
    const { events, jobs, cleanup, log } = this.services;
    let running: Promise<void> | undefined;
    let isWanted = false;
    const drain = async (): Promise<void> => {
      while (isWanted && !jobs.stopping.aborted) {
        isWanted = false;
        await this.run(jobs.stopping).catch((error) =>
          jobs.stopping.aborted || log.error("Matching moved models failed", error)
        );
      }
    };
    cleanup.use(events.on("modelsChanged", () => {
      isWanted = true;
      running ??= drain().finally(() => running = undefined);
    }));
    cleanup.defer(() => running);
  }

  async beforePass(): Promise<void> {
    const { id } = await this.services.db.selectFrom("models").select(sql<number>`coalesce(max(id), 0)`.as("id"))
      .executeTakeFirstOrThrow();
    const time = Date.now();
    this.#marks = [...this.#marks.filter((mark) => mark.id !== id && time - mark.time < MOVE_WINDOW_MS), { id, time }];
  }

  async afterPass(kind: Kind, signal: AbortSignal): Promise<void> {
    const { db } = this.services;
    await this.beforePass();
    // Models that were found together with the missing one, or long ago, are its copies and not the model itself.
    const marks = listOf(this.#marks.map(({ id }) => id));
    await db.updateTable("vanished").where("newer_than", "is", null)
      .where(sql<boolean>`(SELECT kind FROM models WHERE id = model_id) = ${kind.id}`)
      .set({ newer_than: sql`coalesce((SELECT min(value) FROM ${marks} WHERE value >= model_id), model_id)` })
      .execute();
    await this.run(signal, { isAfterPass: true });
  }

  /** Only hashes are compared, unless a pass has just ended: before that, a file may seem to be the only fit. */
  async run(signal: AbortSignal, { isAfterPass = false } = {}): Promise<void> {
    const { db, history } = this.services;
    if (!await db.selectFrom("vanished").select("model_id").limit(1).executeTakeFirst()) return;
    using _ = await this.#locks.acquire("all");
    const operations = new Map<Kind, Operation>();
    const reuniteAll = async (pairs: Pair[]): Promise<void> => {
      for (const pair of pairs) {
        signal.throwIfAborted();
        const [lost, found] = await this.services.library.models.byIds([pair.lost, pair.found]);
        if (!lost || !found) continue;
        const operation = operations.getOrInsertComputed(found.kind, ({ id }) => history.begin("reunite", id));
        await this.#reunite(lost, found, operation).catch((error: unknown) => {
          // It stays missing, with all that is known of it, and is tried again after the next scan.
          if (!(error instanceof AppError)) throw error;
        });
      }
    };
    await reuniteAll(await pairsByHash(db));
    if (!isAfterPass) return;
    await reuniteAll(await pairsByDate(db));
    if (await this.#hashCandidates(signal)) await reuniteAll(await pairsByHash(db));
  }

  /** Drops missing models from the index. Side files that they left on disk stay. */
  async forget(kind: Kind, ids?: number[]): Promise<number> {
    const rows = await this.services.db.deleteFrom("models").where("kind", "=", kind.id)
      .where("hidden", "in", [HIDDEN.missing, HIDDEN.missing | HIDDEN.excluded])
      .$if(ids !== undefined, (query) => query.where("id", "in", listOf(ids!))).returning("id").execute();
    this.services.library.scanner.announce(kind);
    return rows.length;
  }

  async #hashCandidates(signal: AbortSignal): Promise<boolean> {
    const { db, settings, library: { models, hasher } } = this.services;
    if (settings.values.hash_paused) return false;
    let bytes = 0;
    for (const model of await models.byIds(await unhashedCandidates(db, HASHED_AT_ONCE.files))) {
      if ((bytes += model.size) > HASHED_AT_ONCE.bytes) break;
      // A file that cannot be read, or is still being written, is left to the backlog.
      await hasher.compute(model, signal).catch(() => undefined);
    }
    return bytes > 0;
  }

  async #reunite(lost: Model, wanted: Model, operation: Operation): Promise<void> {
    const { locks, sidecars, events, library: { scanner } } = this.services;
    using held = await locks.model(wanted, lost);
    if (!lost.root.online || (fold(lost.path) !== fold(held.model.path) && await exists(lost.path))) return;
    const found = await sidecars.refresh(held.model);
    const { steps, renamed, bringsSidecar } = await this.#leftBehind(lost, found, operation);
    if (!bringsSidecar) await this.#rescueNotes(lost, found);
    try {
      await this.#commit(lost, found, steps, operation);
    } catch (error) {
      // The side files cannot be moved, as to or from a read-only folder.
      if (!(error instanceof AppError) || steps.length === 0) throw error;
      await this.#rescueNotes(lost, found);
      await this.#commit(lost, found, [], operation);
    }
    const model = await (steps.length > 0 ? sidecars.followMove(found, renamed) : sidecars.refresh(found));
    scanner.announce(lost.kind);
    events.emit("modelMoved", { model, from: lost });
  }

  /** The side files at the old place that the model lacks at the new one. */
  async #leftBehind(
    lost: Model,
    found: Model,
    { names }: Operation,
  ): Promise<{ steps: Step[]; renamed: Map<string, string>; bringsSidecar: boolean }> {
    const left = { steps: [] as Step[], renamed: new Map<string, string>(), bringsSidecar: false };
    for (const { name, path, suffix, shared } of await sideFilesOf(lost, names)) {
      const to = below(folderOf(found), found.stem + suffix);
      if (found.sideFiles.includes(name) && folderOf(found) === folderOf(lost)) continue;
      if (await exists(to) || (isSidecarSuffix(suffix) && found.metadataFiles.sidecar)) continue;
      left.steps.push(shared ? { copy: path, to } : { move: path, to });
      left.renamed.set(name, to);
      left.bringsSidecar ||= name === lost.metadataFiles.sidecar;
    }
    return left;
  }

  /** From the old sidecar, or from the index if that is gone too and did not come along. */
  async #rescueNotes(lost: Model, found: Model): Promise<void> {
    const { sidecars } = this.services;
    const isGone = lost.metadataFiles.sidecar && !found.metadataFiles.sidecar;
    const old = await sidecars.read(lost) ?? (isGone ? firstSidecar(lost) : undefined);
    if (!old) return;
    await sidecars.rewrite(
      found,
      (sidecar, { metadataFiles }) =>
        metadataFiles.sidecar
          ? mergedSidecar(sidecar, old)
          : { ...sidecar, ...old, file_name: found.stem, file_path: found.path },
    );
  }

  async #commit(lost: Model, found: Model, steps: Step[], operation: Operation): Promise<void> {
    const { journal, library: { scanner } } = this.services;
    const commit = async (db: Database): Promise<void> => {
      await moveRow(db, lost.id, found, found.mtime);
      if (found.hashState === "computed") {
        await db.updateTable("models").set({ sha256: found.sha256, hash_state: "computed" }).where("id", "=", lost.id)
          .execute();
      }
      await rememberName(db, lost, found);
      const data = { subject: subjectOf({ ...found, id: lost.id }) };
      if (steps.length > 0) {
        await operation.record({ action: "move", name: lost.name, path: lost.path, newPath: found.path, data }, db);
      }
    };
    using _ = await scanner.hold(lost, found);
    await (steps.length > 0 ? journal.apply(steps, { commit }) : this.services.db.transaction().execute(commit));
    operation.names.follow(steps);
  }
}
