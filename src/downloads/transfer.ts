/** Gets the bytes of a file, through cuts and stalls, and checks them. */
import { dirname } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { AppError, type Fault } from "../formats/errors.ts";
import { formatBytes, MIB } from "../formats/limits.ts";
import type { FileSource } from "../sources/file_source.ts";
import { backOffMs, PATIENCE } from "../sources/pacing.ts";
import { isPassing, RemoteError } from "../sources/remote_error.ts";
import type { Reply } from "../sources/reply.ts";
import type { Web } from "../sources/web.ts";
import { freeBytes } from "./destination.ts";
import type { Offer } from "./offer.ts";
import type { PartFile } from "./part_file.ts";

const BUFFER_BYTES = MIB;
/** Attempts in a row that bring no new byte. */
const FRUITLESS_ATTEMPTS = 8;
/** Room for the sidecar and the preview. */
const SPARE_BYTES = 16 * MIB;
const PAGE_START = /^\s*(<(!doctype|html|head|body|\?xml|!--)|\{\s*"(error|message|code)")/i;

/** A download that must not get the model's name. */
export class BadDownload extends AppError {
  constructor(readonly reason: "corrupt" | "login" | "no_space" | "too_large", fault: Fault, message: string) {
    super(fault, message);
  }
}

export interface TransferOptions {
  web: Web;
  signal: AbortSignal;
  silenceMs: number;
  onProgress(bytes: number, total: number | undefined): void;
}

function loginPage(host: string): BadDownload {
  const advice = "It probably wants a login: enter your API key or token in Settings, and try again.";
  return new BadDownload("login", "forbidden", `${host} sent a web page instead of the model. ${advice}`);
}

export async function requireSpace(folder: string, needed: number): Promise<void> {
  const free = await freeBytes(folder) ?? Infinity;
  if (needed + SPARE_BYTES <= free) return;
  const sizes = `It needs ${formatBytes(needed)}, and ${folder} has ${formatBytes(free)} free.`;
  throw new BadDownload(
    "no_space",
    "conflict",
    `There is not enough space. ${sizes} Make room, or choose another folder.`,
  );
}

class Transfer {
  constructor(
    private readonly part: PartFile,
    private readonly offer: Offer,
    private readonly source: FileSource,
    private readonly options: TransferOptions,
  ) {}

  async verified(): Promise<string> {
    const { part, offer, source } = this;
    const wasResumed = part.size > 0;
    await this.#complete();
    const sha256 = await part.seal();
    const isPage = PAGE_START.test(new TextDecoder().decode(await part.start(256)));
    if (sha256 && (offer.sha256 ? sha256 === offer.sha256 : !isPage && part.size > 0)) return sha256;
    await part.empty();
    // What was there before may have been of another file, or damaged by a power cut.
    if (wasResumed) return await this.verified();
    if (isPage) throw loginPage(new URL(source.url).host);
    const cause = offer.sha256 ? "does not have the SHA-256 that was published for it" : "is empty";
    const advice = "Try again. If it happens again, the copy on the server is damaged.";
    throw new BadDownload("corrupt", "conflict", `The download ${cause}, so it was discarded. ${advice}`);
  }

  async #complete(): Promise<void> {
    const { web, signal } = this.options;
    for (let failures = 0, furthest = this.part.size;;) {
      try {
        return await this.#attempt();
      } catch (error) {
        if (!isPassing(error)) throw error;
        failures = this.part.size > furthest ? 1 : failures + 1;
        furthest = Math.max(furthest, this.part.size);
        const { retryAfterMs = 0 } = error.refusal;
        if (failures >= FRUITLESS_ATTEMPTS || retryAfterMs > PATIENCE.long.longestWaitMs) throw error;
        await delay(Math.max(retryAfterMs, backOffMs(web.firstRetryMs, failures)), undefined, { signal });
      }
    }
  }

  /** Starts at the service each time, because the signed address that it redirects to expires. */
  async #attempt(): Promise<void> {
    const { part, source: { url, token }, options: { web, signal, silenceMs } } = this;
    const headers = { "Accept-Encoding": "identity", ...part.size > 0 && { Range: `bytes=${part.size}-` } };
    using reply = await web.open(url, { token, headers, signal, silenceMs, patience: PATIENCE.long })
      .catch((error: unknown) => {
        // Nothing lies past what we have. The check shows whether that is the file.
        if (part.size === 0 || !(error instanceof RemoteError) || error.refusal.status !== 416) throw error;
        return undefined;
      });
    if (!reply) return;
    if (reply.isPage) throw loginPage(reply.url.host);
    const [, start = 0, whole] = /^bytes (\d+)-\d+\/(\d+)?/.exec(reply.headers.get("Content-Range") ?? "") ?? [];
    const offset = reply.status === 206 ? Number(start) : 0;
    if (offset !== part.size) await part.empty();
    if (offset !== part.size) throw new RemoteError("broken", `${reply.url.host} sent another part of the file.`);
    const total = reply.status === 206 ? Number(whole) || undefined : reply.length;
    await this.#receive(reply, total);
    if (part.size < (total ?? 0)) throw new RemoteError("unreachable", `${reply.url.host} broke off the connection.`);
  }

  async #receive(reply: Reply, total: number | undefined): Promise<void> {
    const { part, offer, options: { onProgress } } = this;
    const folder = dirname(part.path);
    const limit = offer.size ? offer.size * 1.1 + MIB : part.size + (await freeBytes(folder) ?? Infinity) - SPARE_BYTES;
    const refuseAbove = (size: number): void => {
      if (size <= limit) return;
      const advice = `sends more than the ${formatBytes(offer.size ?? limit)} that were expected. Try again later.`;
      throw new BadDownload("too_large", "too_large", `${reply.url.host} ${advice}`);
    };
    if (offer.size) refuseAbove(total ?? 0);
    await requireSpace(folder, (total ?? offer.size ?? 0) - part.size);
    let received = part.size, writing: Promise<void> | undefined;
    try {
      for await (const bytes of reply.parts(BUFFER_BYTES)) {
        await writing;
        refuseAbove(received += bytes.length);
        // It is written while the next part arrives. Its failure is raised when its turn comes.
        writing = part.append(bytes).then(() => onProgress(part.size, total ?? offer.size));
        writing.catch(() => undefined);
      }
    } finally {
      await writing;
    }
  }
}

/** Completes the file from the first source that has it, and gives its SHA-256. */
export async function transfer(part: PartFile, offer: Offer, options: TransferOptions): Promise<string> {
  const failures: unknown[] = [];
  for (const source of offer.sources) {
    try {
      return await new Transfer(part, offer, source, options).verified();
    } catch (error) {
      if (!(error instanceof AppError) || (error instanceof BadDownload && error.reason === "no_space")) throw error;
      failures.push(error instanceof RemoteError ? source.explain?.(error) ?? error : error);
    }
  }
  throw failures[0];
}
