import { dirname } from "node:path";
import type { Log } from "../config/log.ts";
import { type Database, databaseFile } from "../db/database.ts";
import type { JournalPhase } from "../db/tables/organize.ts";
import { causeOf } from "../formats/errors.ts";
import { fold } from "../formats/text.ts";
import type { Workers } from "../workers/pool.ts";
import { type Anchors, relocator } from "./anchors.ts";
import { retryWhileLocked, writeNewFile } from "./atomic_write.ts";
import { explained, isAcrossDrives } from "./failures.ts";
import { flush } from "./folders.ts";
import { Locks } from "./locks.ts";
import { type Creation, mapPlan, type Plan, planSteps, type Step } from "./plan.ts";
import { isFolder, unlessAbsent } from "./read.ts";
import { renameWithoutOverwriting, rollBack } from "./rollback.ts";

export interface ApplyOptions {
  signal?: AbortSignal;
  /** Looks at the files in their new places. `commit` must not: every query waits while it runs. */
  beforeCommit?(): Promise<void>;
  /** Database writes that take effect if, and only if, the change on disk does. */
  commit?(db: Database): Promise<void>;
}

interface JournalServices {
  db: Database;
  workers: Workers;
  log: Log;
  data: { path: string };
}

/** Changes files so that all of a change happens or none of it, whenever the process or the machine stops. */
export class Journal {
  readonly #running = new Set<string>();
  readonly #locks = new Locks();

  constructor(private readonly services: JournalServices, readonly anchors: () => Anchors) {}

  /** Takes the steps in order. It makes the folders that they need, and never overwrites. */
  async apply(steps: readonly Step[], options: ApplyOptions = {}): Promise<void> {
    // An old entry must not roll back what this change is about to do.
    await this.recover();
    try {
      await this.#attempt(steps, options, true).catch((error: unknown) => {
        // Two mounts of one drive look alike until a rename between them is refused.
        if (!isAcrossDrives(error)) throw error;
        return this.#attempt(steps, options, false);
      });
    } catch (error) {
      const [first] = steps;
      throw first
        ? explained(error, "discard" in first ? first.discard : "move" in first ? first.move : first.to)
        : error;
    }
  }

  /** Finishes or rolls back what was interrupted. Returns the paths that have to wait, as for an absent drive. */
  async recover(): Promise<string[]> {
    using _ = await this.#locks.acquire("recovery");
    const entries = this.services.db.selectFrom("journal");
    const waiting: string[] = [];
    for (const { id } of await entries.select("id").execute()) {
      // Read again, because a change that was running may have ended meanwhile.
      const row = !this.#running.has(id) && await entries.selectAll().where("id", "=", id).executeTakeFirst();
      if (!row) continue;
      const plan = mapPlan(JSON.parse(row.plan) as Plan, relocator(row.anchors, this.anchors()));
      if (!await this.#conclude(row.id, row.phase, plan)) waiting.push(plan.renames[0]?.[0] ?? plan.staged[0] ?? "");
    }
    return waiting;
  }

  async #attempt(
    steps: readonly Step[],
    { signal, beforeCommit, commit }: ApplyOptions,
    sameDrive: boolean,
  ): Promise<void> {
    const id = crypto.randomUUID().slice(-12);
    const { plan, creations } = await planSteps(id, steps, sameDrive);
    let phase: JournalPhase = creations.length > 0 ? "staging" : "swapping";
    this.#running.add(id);
    try {
      await this.#record(id, phase, plan);
      for (const folder of plan.folders) await Deno.mkdir(folder, { recursive: true });
      for (const creation of creations) await this.#create(creation, signal);
      if (phase === "staging") await this.#record(id, phase = "swapping", plan);

      using _ = await this.#locks.acquire(...plan.renames.flat().map(fold));
      for (const [from, to] of plan.renames) await renameWithoutOverwriting(from, to);
      if (plan.discarded.length > 0) { for (const folder of new Set(plan.staged.map(dirname))) await flush(folder); }
      await beforeCommit?.();
      await this.services.db.transaction().execute(async (db) => {
        await db.updateTable("journal").set({ phase: "committed" }).where("id", "=", id).execute();
        await commit?.(db);
      });
      phase = "committed";
      if (plan.discarded.length > 0) await this.#flushLog();
    } finally {
      await this.#conclude(id, phase, plan);
      this.#running.delete(id);
    }
  }

  async #create(creation: Creation, signal: AbortSignal | undefined): Promise<void> {
    if ("write" in creation) return await writeNewFile(creation.to, creation.write);
    if ("link" in creation) return await Deno.link(creation.link, creation.to);
    const request = { from: creation.copy, to: creation.to };
    for await (const _ of this.services.workers.hash.stream("copyVerified", request)) signal?.throwIfAborted();
  }

  async #record(id: string, phase: JournalPhase, plan: Plan): Promise<void> {
    const row = { id, phase, plan: JSON.stringify(plan), anchors: JSON.stringify(this.anchors()) };
    await this.services.db.replaceInto("journal").values(row).execute();
    await this.#flushLog();
  }

  /** SQLite is set not to wait for the disk, so that requests do not. An entry must be there before files change. */
  #flushLog(): Promise<void> {
    return flush(`${databaseFile(this.services.data.path)}-wal`, { write: true });
  }

  /** Returns false, and keeps the entry for another try, if something was out of reach. */
  async #conclude(id: string, phase: JournalPhase, plan: Plan): Promise<boolean> {
    try {
      if (phase === "swapping") {
        plan = await rollBack(plan);
        await this.#record(id, plan.renames.length > 0 ? "swapping" : "staging", plan);
        if (plan.renames.length > 0) return false;
      }
      for (const path of phase === "committed" ? plan.discarded : plan.staged) {
        if (phase === "committed" && !await isFolder(dirname(path))) return false;
        await unlessAbsent(retryWhileLocked(() => Deno.remove(path)));
      }
      // A folder that something else has filled meanwhile refuses, and stays.
      if (phase !== "committed") {
        for (const folder of plan.folders.toReversed()) await Deno.remove(folder).catch(() => {});
      }
      await this.services.db.deleteFrom("journal").where("id", "=", id).execute();
      return true;
    } catch (error) {
      this.services.log.warn(`An interrupted change of files will be cleared up later: ${causeOf(error)}.`);
      return false;
    }
  }
}
