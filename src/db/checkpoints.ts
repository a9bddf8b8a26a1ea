import { tryStat } from "../files/read.ts";
import { MIB } from "../formats/limits.ts";
import type { WorkerPool } from "../workers/pool.ts";

/** Equal to the size to which SQLite cuts the log back, so a larger file means that much is waiting in it. */
const LOG_BYTES = 64 * MIB;

/** Keeps the write-ahead log short during bulk writes, without making the request thread wait for the disk. */
export class Checkpoints {
  constructor(private readonly file: string, private readonly pool: WorkerPool) {}

  /** Call between the batches of a long write. */
  async keepUp(): Promise<void> {
    if (((await tryStat(`${this.file}-wal`))?.size ?? 0) > LOG_BYTES) await this.run();
  }

  run(): Promise<void> {
    return this.pool.run("checkpoint", this.file);
  }
}
