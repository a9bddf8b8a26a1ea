import { AppError } from "../formats/errors.ts";
import { BACKGROUND, type FromWorker, type ToWorker } from "./protocol.ts";
import type { TASKS } from "./tasks/mod.ts";

type Tasks = typeof TASKS;
type Input<T extends keyof Tasks> = Parameters<Tasks[T]>[0];
type Output<T extends keyof Tasks> = Awaited<ReturnType<Tasks[T]>>;
type Step<T extends keyof Tasks> = Output<T> extends Generator<infer Value> ? Value : never;
type Question<T extends keyof Tasks> = Output<T> extends Generator<unknown, unknown, infer Value> ? Value : never;

/** A generator task that is given a value for each step. One question at a time. */
export interface Dialogue<T extends keyof Tasks> extends AsyncDisposable {
  ask(question: Question<T>): Promise<Step<T>>;
}

/** A worker costs at least 10 MB, so an idle one is ended. */
const IDLE_MS = 1000;
/** Starting one takes several times as long as an edit, and edits come in runs. */
const QUICK_IDLE_MS = 30_000;
const LIGHT_LOAD = 1 / 4;

class PooledWorker {
  /** The calls that have started and not finished. */
  load = 0;
  ended = false;
  readonly #worker: Worker;
  readonly #waiting = new Map<number, PromiseWithResolvers<FromWorker>>();
  #idleTimer?: ReturnType<typeof setTimeout>;

  constructor(script: string, readonly idleMs: number, background: boolean) {
    this.#worker = new Worker(script, { type: "module", name: background ? BACKGROUND : "" });
    this.#worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      this.#waiting.get(data.call)?.resolve(data);
      this.#waiting.delete(data.call);
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.end(new Error(`A worker failed: ${event.message}`));
    };
  }

  acquire(load = 1): Disposable {
    clearTimeout(this.#idleTimer);
    this.load += load;
    return {
      [Symbol.dispose]: () => {
        if ((this.load -= load) === 0 && !this.ended) this.#idleTimer = setTimeout(() => this.end(), this.idleMs);
      },
    };
  }

  async send(message: ToWorker): Promise<{ done: boolean; value: unknown }> {
    if (this.ended) throw stopped();
    const pending = Promise.withResolvers<FromWorker>();
    this.#waiting.set(message.call, pending);
    this.#worker.postMessage(message);
    const reply = await pending.promise;
    if (reply.type === "throw") throw reply.fault ? new AppError(reply.fault, reply.message) : new Error(reply.message);
    return { done: reply.type === "return", value: reply.value };
  }

  /** Ends a generator task, unless its last step did. */
  async stop(call: number, last: Promise<{ done: boolean }>): Promise<void> {
    const isOpen = await last.then(({ done }) => !done, () => false);
    if (isOpen && !this.ended) await this.send({ call, type: "stop" });
  }

  end(reason: Error = stopped()): void {
    this.ended = true;
    clearTimeout(this.#idleTimer);
    this.#worker.terminate();
    for (const { reject } of this.#waiting.values()) reject(reason);
    this.#waiting.clear();
  }
}

function stopped(): AppError {
  return new AppError("unavailable", "The program is stopping.");
}

interface PoolOptions {
  size: number;
  /** How long the last worker waits for more work. */
  idleMs?: number;
  /** When the cores are short, requests and other programs come first. */
  background?: boolean;
}

/** Runs tasks off the request thread, on up to `size` workers that start on demand. */
export class WorkerPool implements Disposable {
  #workers: PooledWorker[] = [];
  #calls = 0;
  #closed = false;

  constructor(private readonly script: () => string, private readonly options: PoolOptions) {}

  get size(): number {
    return this.options.size;
  }

  /** Starts a worker for work that is about to come. */
  prepare(): void {
    this.#leastBusy().acquire()[Symbol.dispose]();
  }

  async run<T extends keyof Tasks>(task: T, input: Input<T>): Promise<Output<T>> {
    const worker = this.#leastBusy();
    using _ = worker.acquire();
    return (await worker.send({ call: ++this.#calls, type: "start", task, input })).value as Output<T>;
  }

  /**
   * Runs a generator task one step ahead of its consumer: a slow consumer slows it, and leaving the loop stops it.
   * A `light` one has steps so short that others had better wait for one than start a worker.
   */
  async *stream<T extends keyof Tasks>(task: T, input: Input<T>, { light = false } = {}): AsyncGenerator<Step<T>> {
    const worker = this.#leastBusy();
    using _ = worker.acquire(light ? LIGHT_LOAD : 1);
    const call = ++this.#calls;
    let coming = worker.send({ call, type: "start", task, input });
    try {
      for (let step = await coming; !step.done; step = await coming) {
        coming = worker.send({ call, type: "next" });
        // Its failure is raised when its turn comes.
        coming.catch(() => undefined);
        yield step.value as Step<T>;
      }
    } finally {
      await worker.stop(call, coming);
    }
  }

  /** What the task yields before the first question is dropped. */
  dialogue<T extends keyof Tasks>(task: T, input: Input<T>): Dialogue<T> {
    const worker = this.#leastBusy(), held = worker.acquire(), call = ++this.#calls;
    let last = worker.send({ call, type: "start", task, input });
    return {
      async ask(question): Promise<Step<T>> {
        last = last.then(() => worker.send({ call, type: "next", input: question }));
        return (await last).value as Step<T>;
      },
      async [Symbol.asyncDispose](): Promise<void> {
        using _ = held;
        await worker.stop(call, last);
      },
    };
  }

  #leastBusy(): PooledWorker {
    if (this.#closed) throw stopped();
    this.#workers = this.#workers.filter((worker) => !worker.ended).sort((a, b) =>
      a.load - b.load || b.idleMs - a.idleMs
    );
    const [first] = this.#workers;
    if (first && (first.load < 1 || this.#workers.length >= this.size)) return first;
    const { idleMs = IDLE_MS, background = false } = this.options;
    const worker = new PooledWorker(this.script(), first ? IDLE_MS : idleMs, background);
    this.#workers.push(worker);
    return worker;
  }

  [Symbol.dispose](): void {
    this.#closed = true;
    for (const worker of this.#workers) worker.end();
  }
}

/** One pool for each sort of work, so that a page never waits behind a 20 GB hash. */
export class Workers implements Disposable {
  readonly scan: WorkerPool;
  readonly hash: WorkerPool;
  /** For short tasks that a user is waiting for. */
  readonly quick: WorkerPool;
  readonly pictures: WorkerPool;
  /** One worker, because a checkpoint cannot finish while a long read is under way. */
  readonly database: WorkerPool;
  /** Apart from that, because other writes wait for it. */
  readonly writer: WorkerPool;

  constructor(script: () => string, cores = navigator.hardwareConcurrency) {
    // One core is left for requests, and for writing what the scan reads.
    this.scan = new WorkerPool(script, {
      size: Math.min(Math.max(cores - 1, 1), 4),
      idleMs: IDLE_MS / 4,
      background: true,
    });
    this.hash = new WorkerPool(script, { size: cores, background: true });
    this.quick = new WorkerPool(script, { size: 2, idleMs: QUICK_IDLE_MS });
    this.pictures = new WorkerPool(script, { size: Math.min(cores, 4), background: true });
    this.database = new WorkerPool(script, { size: 1, idleMs: 3 * IDLE_MS, background: true });
    this.writer = new WorkerPool(script, { size: 1, background: true });
  }

  [Symbol.dispose](): void {
    for (const pool of [this.scan, this.hash, this.quick, this.pictures, this.database, this.writer]) {
      pool[Symbol.dispose]();
    }
  }
}
