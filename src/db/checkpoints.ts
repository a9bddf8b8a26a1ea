import { tryStat } from "../files/read.ts";
import type { WorkerPool } from "../workers/pool.ts";
import { LOG_BYTES } from "./pragmas.ts";

/** Keeps the write-ahead log short during bulk writes, without making the request thread wait for the disk. */
export class Checkpoints {
  constructor(private readonly file: string, private readonly pool: WorkerPool) {}

  /** Call between the batches of a long write. */
  async keepUp(): Promise<void> {
    if (await this.isDue()) await this.run();
  }

  async isDue(): Promise<boolean> {
    return ((await tryStat(`${this.file}-wal`))?.size ?? 0) > LOG_BYTES;
  }

  run(): Promise<void> {
    return this.pool.run("checkpoint", this.file);
  }
}
