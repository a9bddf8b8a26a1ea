import type { CompiledQuery } from "kysely";
import { Locks } from "../files/locks.ts";
import type { Dialogue, WorkerPool } from "../workers/pool.ts";
import { type Connection, databaseFile, explainedIn } from "./database.ts";

/** A commit writes each changed page of each index, so one for every batch would take longer than the batches do. */
const COMMIT_MS = 500;

interface Transaction {
  worker: Dialogue<"transaction">;
  outcome: PromiseWithResolvers<void>;
  timer: ReturnType<typeof setTimeout>;
}

export interface BulkWrite {
  /** What each statement returned. */
  rows: unknown[][];
  /** Until then, nothing of it can be read. It rejects if the write is lost. */
  committed: Promise<void>;
}

/**
 * Writes many batches in one transaction, on a worker's own connection, while requests go on reading.
 * A write on the request thread has it committed first, so writes take effect in the order in which they were made.
 */
export class BulkWriter {
  readonly #turns = new Locks();
  #open?: Transaction;

  constructor(
    private readonly connection: Connection,
    private readonly dataFolder: string,
    private readonly pool: WorkerPool,
  ) {
    connection.beforeWrite = () => this.commit();
  }

  /** `statements` is called once no other write can come first. */
  async write(statements: () => CompiledQuery[]): Promise<BulkWrite> {
    using _ = await this.#turns.acquire("worker");
    // Holding the request thread's connection shows that it is in no transaction.
    const open = this.#open ?? await this.connection.db.connection().execute(() => Promise.resolve(this.#begin()));
    try {
      const rows = await open.worker.ask(statements().map(({ sql, parameters }) => ({ sql, parameters })));
      return { rows, committed: open.outcome.promise };
    } catch (error) {
      throw await this.#fail(open, error);
    }
  }

  /** Never fails: the loss of a write is for those who made it to report. */
  async commit(): Promise<void> {
    if (!this.#open) return;
    using _ = await this.#turns.acquire("worker");
    const open = this.#open;
    if (!open) return;
    try {
      await open.worker.ask("commit");
      await this.#close(open);
      open.outcome.resolve();
    } catch (error) {
      await this.#fail(open, error);
    }
  }

  #begin(): Transaction {
    const outcome = Promise.withResolvers<void>();
    outcome.promise.catch(() => undefined);
    const worker = this.pool.dialogue("transaction", databaseFile(this.dataFolder));
    return this.#open = { worker, outcome, timer: setTimeout(() => this.commit(), COMMIT_MS) };
  }

  async #fail(open: Transaction, error: unknown): Promise<unknown> {
    await this.#close(open);
    const explained = explainedIn(this.dataFolder, error);
    open.outcome.reject(explained);
    return explained;
  }

  async #close({ worker, timer }: Transaction): Promise<void> {
    clearTimeout(timer);
    await worker[Symbol.asyncDispose]();
    this.#open = undefined;
  }
}
