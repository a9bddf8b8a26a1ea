import { sql } from "kysely";
import { LRUCache } from "lru-cache";
import type { Database } from "../db/database.ts";
import { chunks } from "../db/lists.ts";
import { readText } from "../files/read.ts";
import { messageOf } from "../formats/errors.ts";
import { LORAS } from "../formats/kinds.ts";
import { MIB } from "../formats/limits.ts";
import { below } from "../formats/paths.ts";
import { parseUsageStats, type UsageCount } from "../formats/usage_stats.ts";
import type { Foundation } from "../foundation.ts";
import type { Model } from "../library/model.ts";
import type { Roots } from "../library/roots.ts";

const UPSTREAM_FILE = "lora_manager_stats.json";
const MAX_UPSTREAM_BYTES = 64 * MIB;
const ROWS_AT_A_TIME = 500;

const ADDED = { count: sql<number>`count + excluded.count` };

async function add(db: Database, counts: UsageCount[], runs: { day: string; count: number }): Promise<void> {
  for (const rows of chunks(counts, ROWS_AT_A_TIME)) {
    await db.insertInto("usage").values(rows).onConflict((known) => known.doUpdateSet(ADDED)).execute();
  }
  await db.insertInto("usage_runs").values(runs).onConflict((known) => known.doUpdateSet(ADDED)).execute();
}

/** How often each model has been used. */
export class Usage {
  readonly #countedRuns = new LRUCache<string, true>({ max: 1000 });

  constructor(
    private readonly base: Pick<Foundation, "db" | "data" | "settings" | "events" | "log">,
    private readonly roots: Roots,
  ) {}

  /** Counts each model once for the run. A run that is reported again, after a lost reply, is not counted again. */
  async countRun(runId: string, used: Model[]): Promise<void> {
    if (this.#countedRuns.has(runId)) return;
    this.#countedRuns.set(runId, true);
    const day = Temporal.Now.plainDateISO().toString();
    const models = [...new Map(used.map((model) => [model.sha256 || model.id, model])).values()];
    await this.base.db.transaction().execute(async (db) => {
      const counts: UsageCount[] = [];
      for (const { id } of models) {
        // Read afresh, since the hash may have arrived meanwhile.
        const row = await db.selectFrom("models").select(["kind", "sha256"]).where("id", "=", id).executeTakeFirst();
        if (row?.sha256) counts.push({ kind: row.kind, sha256: row.sha256, day, count: 1 });
        else if (row) {
          await db.insertInto("usage_unhashed").values({ model_id: id, day, count: 1 })
            .onConflict((known) => known.doUpdateSet(ADDED)).execute();
        }
      }
      await add(db, counts, { day, count: 1 });
    }).catch((error: unknown) => {
      this.#countedRuns.delete(runId);
      throw error;
    });
    for (const kind of new Set(models.map(({ kind }) => kind.id))) this.base.events.emit("modelsChanged", { kind });
  }

  async all(): Promise<{ counts: UsageCount[]; runs: number }> {
    const { db } = this.base;
    const { runs } = await db.selectFrom("usage_runs").select(sql<number>`total(count)`.as("runs"))
      .executeTakeFirstOrThrow();
    return { counts: await db.selectFrom("usage").selectAll().execute(), runs };
  }

  /** Adds upstream's counts, once: from its own folders, or from a restored backup. Its file is only read. */
  async importUpstream(restoredFolder?: string): Promise<void> {
    const { db, data, settings, log } = this.base;
    if (await db.selectFrom("usage_imports").select("file").executeTakeFirst()) return;
    const settingsFolders = [restoredFolder ?? "", settings.values.upstream_folder, data.path].filter(Boolean);
    const folders = [
      ...settingsFolders.map((folder) => below(folder, "stats")),
      ...this.roots.of(LORAS).map((r) => r.path),
    ];
    for (const file of folders.map((folder) => below(folder, UPSTREAM_FILE))) {
      try {
        const text = await readText(file, MAX_UPSTREAM_BYTES);
        if (text === undefined) continue;
        const { counts, runs } = parseUsageStats(text, file);
        return await db.transaction().execute(async (db) => {
          await db.insertInto("usage_imports").values({ file }).execute();
          await add(db, counts, { day: "", count: runs });
        });
      } catch (error) {
        return log.warn(`The usage counts of ComfyUI LoRA Manager were not imported. ${messageOf(error)}`);
      }
    }
  }
}
