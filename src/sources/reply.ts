import { AppError } from "../formats/errors.ts";
import { formatBytes } from "../formats/limits.ts";
import { RemoteError } from "./remote_error.ts";

/** Ends a request whose other side stays silent. Time spent on our own side, such as on a slow disk, does not count. */
export class Watchdog implements Disposable {
  readonly #abort = new AbortController();
  readonly #timer: ReturnType<typeof setInterval>;
  #waitingSince?: number;
  readonly signal: AbortSignal;

  constructor(private readonly limitMs: number, private readonly caller: AbortSignal) {
    this.signal = AbortSignal.any([caller, this.#abort.signal]);
    this.#timer = setInterval(() => {
      if (performance.now() - (this.#waitingSince ?? Infinity) > limitMs) this.#abort.abort();
    }, limitMs / 4);
  }

  /** Waits for the network, and turns its failure into one that can be shown. */
  async wait<T>(call: Promise<T>, host: string, failure: string): Promise<T> {
    this.#waitingSince = performance.now();
    try {
      return await call;
    } catch (error) {
      this.caller.throwIfAborted();
      // The runtime's own message holds the whole address, which may be signed.
      const isTls = /certificate/i.test(Deno.inspect(error));
      const what = this.#abort.signal.aborted
        ? `sent nothing for ${this.limitMs / 1000} seconds`
        : isTls
        ? "has a certificate that is not trusted"
        : failure;
      throw new RemoteError("unreachable", `${host} ${what}. Check the connection and the proxy settings.`, { host });
    } finally {
      this.#waitingSince = undefined;
    }
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
    this.#abort.abort();
  }
}

/** An answer whose body has not been read yet. Disposing of it ends the connection. */
export class Reply implements Disposable {
  constructor(readonly url: URL, private readonly response: Response, private readonly watchdog: Watchdog) {}

  get status(): number {
    return this.response.status;
  }

  get headers(): Headers {
    return this.response.headers;
  }

  get isPage(): boolean {
    return /^text\/html/i.test(this.headers.get("Content-Type") ?? "");
  }

  get length(): number | undefined {
    const stated = this.headers.get("Content-Length") ?? "";
    return /^\d+$/.test(stated) ? Number(stated) : undefined;
  }

  /** Fills the buffer again and again, so each part must be used before the next but one is asked for. */
  async *parts(bufferBytes: number): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    const reader = this.response.body?.getReader({ mode: "byob" });
    const buffers = [new ArrayBuffer(bufferBytes), new ArrayBuffer(bufferBytes)];
    while (reader) {
      const reading = reader.read(new Uint8Array(buffers.shift()!));
      const { done, value } = await this.watchdog.wait(reading, this.url.host, "broke off the connection");
      if (done) return;
      buffers.push(value.buffer);
      yield value;
    }
  }

  async bytes(limit: number): Promise<Uint8Array<ArrayBuffer>> {
    const refuseAbove = (size: number): void => {
      if (size <= limit) return;
      throw new AppError("too_large", `What ${this.url.host} sends is larger than the limit of ${formatBytes(limit)}.`);
    };
    refuseAbove(this.length ?? 0);
    const parts: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    for await (const part of this.parts(64 * 1024)) {
      refuseAbove(size += part.length);
      parts.push(part.slice());
    }
    return await new Blob(parts).bytes();
  }

  [Symbol.dispose](): void {
    if (!this.response.body?.locked) this.response.body?.cancel().catch(() => undefined);
    this.watchdog[Symbol.dispose]();
  }
}
