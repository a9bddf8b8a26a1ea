import { setTimeout as delay } from "node:timers/promises";
import { sql } from "kysely";
import { isUnfinishedWrite } from "../../files/atomic_write.ts";
import { mtimeOf } from "../../files/read.ts";
import { AppError, causeOf } from "../../formats/errors.ts";
import { below, splitFolder } from "../../formats/paths.ts";
import type { Backups } from "../backup/backups.ts";
import type { ChangeServices } from "./services.ts";
import { DAY_SECONDS, type Trash } from "./trash.ts";

const FIRST_DELAY_MS = 10_000;
const INTERVAL_MS = 3_600_000;
const HISTORY_DAYS = 365;

/** The chores that come round with time: the daily snapshot, the expired trash and the old history. */
export class Upkeep {
  constructor(
    private readonly services: ChangeServices,
    private readonly backups: Backups,
    private readonly trash: Trash,
  ) {}

  start(): void {
    const { jobs: { stopping: signal }, cleanup } = this.services;
    const repeat = async (): Promise<void> => {
      // Its drive may be absent or read-only, and the file does no harm.
      await this.#removeUnfinishedWrite().catch(() => {});
      for (let pause = FIRST_DELAY_MS; await delay(pause, true, { signal }).catch(() => false); pause = INTERVAL_MS) {
        await this.run();
      }
    };
    const running = repeat();
    cleanup.defer(() => running);
  }

  /** One chore that fails does not hold up the others. */
  async run(): Promise<void> {
    const chores: Record<string, () => Promise<unknown>> = {
      "Finishing interrupted changes": () => this.services.journal.recover(),
      "The daily backup": () => this.backups.snapshotIfDue(),
      "Emptying the trash": () => this.trash.emptyExpired(),
      "Shortening the history": () => this.#forgetOldOperations(),
    };
    for (const [name, chore] of Object.entries(chores)) {
      if (this.services.jobs.stopping.aborted) return;
      await chore().catch((error: unknown) => {
        if (error instanceof AppError || /os error/.test(String(error))) {
          this.services.log.warn(`${name} failed: ${causeOf(error)}`);
        } else this.services.log.error(`${name} failed`, error);
      });
    }
  }

  /** A process that was killed while it corrected a sidecar left the new text beside the model that it moved last. */
  async #removeUnfinishedWrite(): Promise<void> {
    const { db, workers } = this.services;
    const started = Date.now();
    const last = await db.selectFrom("operation_items").select("new_path").orderBy(sql`rowid`, "desc").limit(1)
      .executeTakeFirst();
    if (!last?.new_path) return;
    const { folder } = splitFolder(last.new_path);
    for (const name of (await workers.quick.run("listFolder", { path: folder, head: "" })).filter(isUnfinishedWrite)) {
      if (mtimeOf(await Deno.stat(below(folder, name))) < started) await Deno.remove(below(folder, name));
    }
  }

  async #forgetOldOperations(): Promise<void> {
    const { db } = this.services;
    const withTrash = db.selectFrom("operation_items").select("operation_id").where("trash_bytes", "is not", null);
    await db.deleteFrom("operations").where("time", "<", Date.now() / 1000 - HISTORY_DAYS * DAY_SECONDS)
      .where("id", "not in", withTrash).execute();
  }
}
