/** How commands talk to the process that owns the data folder. */
import * as z from "zod";
import type { Instance } from "../config/instance.ts";
import { AppError, type Fault } from "../formats/errors.ts";
import * as lenient from "../formats/lenient.ts";
import { LIMITS } from "../formats/limits.ts";
import { JobState } from "../jobs/job.ts";
import { API_PREFIX } from "./api.ts";
import { STATUS_OF } from "./errors.ts";

export type Query = Record<string, string | number | boolean | string[] | undefined>;

const JobMessage = lenient.jsonText(z.object({ type: z.literal("job"), job: JobState }));
const FailureReply = lenient.jsonText(z.object({ error: z.string() }));

export function searchParams(query: Query): URLSearchParams {
  return new URLSearchParams(
    Object.entries(query).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, String(one)])),
  );
}

export class ApiClient implements Disposable {
  readonly url: string;
  readonly #headers: Record<string, string>;
  readonly #direct: Deno.HttpClient;

  constructor({ url, secret }: Pick<Instance, "url" | "secret">, private readonly signal?: AbortSignal) {
    this.url = url;
    this.#headers = { Authorization: `Bearer ${secret}` };
    // Straight to the server, whatever HTTP_PROXY says.
    const { hostname, port } = new URL(url);
    this.#direct = Deno.createHttpClient({
      proxy: { transport: "tcp", hostname: hostname.replace(/^\[|\]$/g, ""), port: Number(port || 80) },
    });
  }

  /** `path` is below `/api/lm`. A refusal is thrown as the error that the server raised. */
  async fetch(path: string, init: Pick<RequestInit, "method" | "body" | "signal"> = {}): Promise<Response> {
    const request = { signal: this.signal, ...init, headers: this.#headers, client: this.#direct };
    const response = await fetch(this.url + API_PREFIX + path, request)
      .catch((error: unknown) => {
        throw new AppError("unavailable", `The server at ${this.url} stopped answering.`, { cause: error });
      });
    if (response.ok) return response;
    const fault = (Object.keys(STATUS_OF) as Fault[]).find((known) => STATUS_OF[known] === response.status);
    throw new AppError(fault ?? "unavailable", FailureReply.parse(await response.text())?.error ?? response.statusText);
  }

  async get<T>(path: string, reply: z.ZodType<T>, query: Query = {}): Promise<T> {
    return reply.parse(await (await this.fetch(`${path}?${searchParams(query)}`)).json());
  }

  /** The items of a paged route, up to `limit`. */
  async items<Item>(
    path: string,
    page: z.ZodType<{ items: Item[]; total_pages: number }>,
    query: Query = {},
    limit = Infinity,
  ): Promise<Item[]> {
    const page_size = Math.min(limit, LIMITS.pageSize);
    let items: Item[] = [];
    for (let number = 1; items.length < limit; number++) {
      const reply = await this.get(path, page, { ...query, page: number, page_size });
      items = items.concat(reply.items);
      if (number >= reply.total_pages) break;
    }
    return items.slice(0, limit);
  }

  async post<T>(path: string, reply: z.ZodType<T>, body: unknown = {}): Promise<T> {
    return reply.parse(await (await this.fetch(path, { method: "POST", body: JSON.stringify(body) })).json());
  }

  watchJobs(listener: (job: JobState) => void): Disposable {
    const address = `${this.url.replace(/^http/, "ws")}/ws/fetch-progress`;
    // Deno's own options, which the DOM's types for this constructor do not know.
    const socket = new WebSocket(address, { headers: this.#headers, client: this.#direct } as unknown as string[]);
    socket.onmessage = ({ data }) => {
      const message = JobMessage.parse(data);
      if (message) listener(message.job);
    };
    return {
      [Symbol.dispose](): void {
        socket.onmessage = null;
        socket.close();
      },
    };
  }

  [Symbol.dispose](): void {
    this.#direct.close();
  }
}
