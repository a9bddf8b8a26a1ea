import { setTimeout as delay } from "node:timers/promises";
import { flush } from "../files/folders.ts";
import { MIB } from "../formats/limits.ts";
import type { WorkerPool } from "../workers/pool.ts";

export const PART_SUFFIX = ".part";

const POLL_MS = 25;
/** The hash may fall this far behind, so that the worker is not called for every piece that arrives. */
const LAG_BYTES = 8 * MIB;
/** Written data is sent on to the disk in steps, so that little is left to wait for at the end. */
const SYNC_BYTES = 64 * MIB;

/** Hashes a file on a worker while it grows. It reads what was just written, which the system still has in memory. */
class Follower implements AsyncDisposable {
  readonly #digest: Promise<string | undefined>;
  #isComplete = false;
  #isAbandoned = false;

  constructor(pool: WorkerPool, path: string, private readonly size: () => number) {
    this.#digest = this.#follow(pool, path);
    // It is raised to whoever asks for the digest.
    this.#digest.catch(() => undefined);
  }

  digest(): Promise<string | undefined> {
    this.#isComplete = true;
    return this.#digest;
  }

  async #follow(pool: WorkerPool, path: string): Promise<string | undefined> {
    let last = -1, stuck = 0;
    for await (const { bytes, sha256 } of pool.stream("hashGrowingFile", path)) {
      while (this.size() - bytes < LAG_BYTES && !this.#isComplete && !this.#isAbandoned) await delay(POLL_MS);
      if (this.#isAbandoned) return undefined;
      if (this.#isComplete && bytes >= this.size()) return sha256;
      // Something else has cut the file short.
      if ((stuck = bytes === last && this.#isComplete ? stuck + 1 : 0) > 2) return undefined;
      last = bytes;
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isAbandoned = true;
    await this.#digest.catch(() => undefined);
  }
}

/** A download under its temporary name. It is only appended to, or emptied. */
export class PartFile implements AsyncDisposable {
  #follower: Follower;
  #synced: number;
  #syncing?: Promise<void>;

  private constructor(
    readonly path: string,
    public size: number,
    private readonly file: Deno.FsFile,
    private readonly pool: WorkerPool,
  ) {
    this.#synced = size;
    this.#follower = new Follower(pool, path, () => this.size);
  }

  static async open(path: string, pool: WorkerPool): Promise<PartFile> {
    // Not for appending: Windows does not let such a file be emptied.
    const file = await Deno.open(path, { write: true, create: true });
    return new PartFile(path, await file.seek(0, Deno.SeekMode.End), file, pool);
  }

  async append(bytes: Uint8Array): Promise<void> {
    for (let rest = bytes; rest.length > 0;) {
      const written = await this.file.write(rest);
      this.size += written;
      rest = rest.subarray(written);
    }
    if (this.#syncing || this.size - this.#synced < SYNC_BYTES) return;
    this.#synced = this.size;
    this.#syncing = flush(this.path, { write: true }).finally(() => this.#syncing = undefined);
  }

  async empty(): Promise<void> {
    await this.#follower[Symbol.asyncDispose]();
    await this.file.truncate(0);
    this.size = this.#synced = await this.file.seek(0, Deno.SeekMode.Start);
    this.#follower = new Follower(this.pool, this.path, () => this.size);
  }

  /** Waits until all of it is on the disk, and gives its SHA-256. */
  async seal(): Promise<string | undefined> {
    const [sha256] = await Promise.all([this.#follower.digest(), this.file.syncData()]);
    return sha256;
  }

  async start(length: number): Promise<Uint8Array> {
    using file = await Deno.open(this.path);
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, await file.read(bytes) ?? 0);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([this.#follower[Symbol.asyncDispose](), this.#syncing]);
    this.file.close();
  }
}
