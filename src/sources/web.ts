/** The one way out to the internet. */
import type { Host } from "../config/host.ts";
import type { Settings } from "../config/settings.ts";
import { VERSION } from "../config/version.ts";
import { AppError } from "../formats/errors.ts";
import { isJsonObject, parseExactJson } from "../formats/json.ts";
import { MIB } from "../formats/limits.ts";
import { hostOf, isAddress, publicAddresses, webUrl } from "./addresses.ts";
import { mirrorsOf } from "./origins.ts";
import { HostLimits, PATIENCE, type Patience, retrying } from "./pacing.ts";
import { refusalError, RemoteError, retryAfterMs } from "./remote_error.ts";
import { Reply, Watchdog } from "./reply.ts";

// Civitai sends whatever names a browser to its login page instead of saying what is wrong.
const USER_AGENT = `lora-manager/${VERSION}`;
const MAX_REDIRECTS = 10;
const SILENCE_MS = 30_000;
const JSON_BYTES = 64 * MIB;
const REFUSAL_BYTES = MIB;

export interface CallOptions {
  signal?: AbortSignal;
  /** Default: `PATIENCE.short`. */
  patience?: Patience;
}

export interface WebRequest extends CallOptions {
  /** Sent to the origin of the address, and dropped for good at the first redirect to another. */
  token?: string;
  /** Makes it a POST. */
  json?: unknown;
  headers?: Record<string, string>;
  /** How long the other side may send nothing. */
  silenceMs?: number;
  /** A call to a service's API: it counts towards the rate limit, and a web page is no answer to it. */
  isApi?: boolean;
}

export interface Fetched {
  bytes: Uint8Array<ArrayBuffer>;
  headers: Headers;
  /** After redirects. */
  url: URL;
}

function jsonOf(bytes: Uint8Array): unknown {
  try {
    return parseExactJson(new TextDecoder().decode(bytes), "The reply");
  } catch {
    return undefined;
  }
}

export class Web implements Disposable {
  readonly #limits = new HostLimits();
  /** By proxy. One that is no longer set may still carry a download. */
  readonly #clients = new Map<string, Deno.HttpClient>();

  constructor(
    private readonly host: Host,
    private readonly settings: Settings,
    private readonly stopping: AbortSignal,
  ) {}

  get firstRetryMs(): number {
    return this.settings.values.network_first_retry_seconds * 1000;
  }

  /** Fetches an address that a user or a reply supplied, with retries. */
  bytes(url: string, limit: number, request: WebRequest = {}): Promise<Fetched> {
    return this.#retrying(request, () => this.#read(url, limit, request));
  }

  /** Calls an API, with retries. A reply that `read` cannot use, shown by undefined, counts as a passing fault. */
  json<T>(url: string, read: (json: unknown, headers: Headers) => T | undefined, request: WebRequest = {}): Promise<T> {
    return this.#retrying(request, async () => {
      const headers = { Accept: "application/json" };
      const fetched = await this.#read(url, JSON_BYTES, { ...request, headers, isApi: true });
      const json = jsonOf(fetched.bytes);
      const value = json === undefined ? undefined : read(json, fetched.headers);
      if (value !== undefined) return value;
      throw new RemoteError("broken", `${fetched.url.host} sent something other than its data. Try again later.`);
    });
  }

  /** One attempt, through any redirects. Anything but a success is thrown as a `RemoteError`. */
  async open(address: string, request: WebRequest = {}): Promise<Reply> {
    let url = webUrl(address);
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const reply = await this.#send(url, request);
      if (reply.status < 300) return reply;
      using _ = reply;
      const location = reply.status < 400 && reply.headers.get("Location");
      if (!location) throw await this.#refusal(reply, request);
      const next = webUrl(location, url);
      if (next.origin !== url.origin) request = { ...request, token: undefined };
      if (reply.status === 303) request = { ...request, json: undefined };
      url = next;
    }
    throw new RemoteError("refused", `${url.host} redirects without end.`);
  }

  #signal({ signal }: CallOptions): AbortSignal {
    return signal ? AbortSignal.any([signal, this.stopping]) : this.stopping;
  }

  #retrying<T>(options: CallOptions, attempt: () => Promise<T>): Promise<T> {
    return retrying(attempt, options.patience ?? PATIENCE.short, this.firstRetryMs, this.#signal(options));
  }

  async #read(url: string, limit: number, request: WebRequest): Promise<Fetched> {
    using reply = await this.open(url, request);
    return { bytes: await reply.bytes(limit), headers: reply.headers, url: reply.url };
  }

  async #send(url: URL, request: WebRequest): Promise<Reply> {
    const { token, json, isApi, patience = PATIENCE.short } = request;
    const signal = this.#signal(request);
    const proxy = this.#proxy();
    const target = await this.#checkedTarget(url, Boolean(proxy));
    const rate = isApi ? this.settings.values.network_requests_per_second : Infinity;
    await this.#limits.admit(url.host, rate, patience, signal);

    if (token && !/^[\x21-\x7e]+$/.test(token)) {
      throw new AppError("invalid", `The key for ${url.host} holds spaces or special characters. Paste it again.`);
    }
    const headers = new Headers({ ...request.headers, "User-Agent": USER_AGENT });
    if (token) headers.set("Authorization", `Bearer ${token}`);
    if (json !== undefined) headers.set("Content-Type", "application/json");
    if (target !== url) headers.set("Host", url.host);
    const client = this.#clients.getOrInsertComputed(
      JSON.stringify(proxy ?? null),
      () => Deno.createHttpClient({ proxy, allowHost: true }),
    );
    const watchdog = new Watchdog(request.silenceMs ?? SILENCE_MS, signal);
    const method = json === undefined ? "GET" : "POST";
    const init = { method, headers, body: JSON.stringify(json), redirect: "manual" as const, client };
    try {
      const sent = fetch(target, { ...init, signal: watchdog.signal });
      return new Reply(url, await watchdog.wait(sent, url.host, "cannot be reached"), watchdog);
    } catch (error) {
      watchdog[Symbol.dispose]();
      throw error;
    }
  }

  /**
   * Refuses private addresses. A name could resolve differently a moment later, so plain HTTP goes to the address
   * that was checked. With HTTPS the certificate does that job.
   */
  async #checkedTarget(url: URL, isProxied: boolean): Promise<URL> {
    const name = hostOf(url);
    const listed = this.settings.values.network_private_hosts
      .flatMap((entry) => URL.parse(entry.includes("://") ? entry : `http://${entry.trim()}`) ?? []);
    if ([...mirrorsOf(this.host), ...listed].map(hostOf).includes(name)) return url;
    const addresses = await publicAddresses(name);
    if (isProxied || isAddress(name) || url.protocol === "https:") return url;
    const address = addresses.find((one) => !one.includes(":")) ?? addresses[0];
    if (!address) throw new RemoteError("unreachable", `${name} cannot be found. Check the connection.`);
    return Object.assign(new URL(url), { hostname: address.includes(":") ? `[${address}]` : address });
  }

  #proxy(): Deno.Proxy | undefined {
    const { proxy_enabled, proxy_type, proxy_host, proxy_port, proxy_username, proxy_password } = this.settings.values;
    if (!proxy_enabled || !proxy_host.trim()) return undefined;
    // With socks5h the proxy resolves names, which is why people use one.
    const scheme = proxy_type.toLowerCase().replace(/^socks5?$/, "socks5h");
    const url = URL.parse(`${scheme}://${proxy_host.trim().replace(/^\w+:\/\//, "")}`);
    if (!url || !["http", "https", "socks5h"].includes(scheme) || !/^\d{0,5}$/.test(proxy_port.trim())) {
      throw new AppError("invalid", "The proxy settings need a host, a port and a type of http, https or socks5.");
    }
    if (proxy_port.trim()) url.port = proxy_port.trim();
    const basicAuth = proxy_username ? { username: proxy_username, password: proxy_password } : undefined;
    return { url: url.href, basicAuth };
  }

  async #refusal(reply: Reply, { isApi = false }: WebRequest): Promise<RemoteError> {
    const { status, headers, url: { host } } = reply;
    const bytes = await reply.bytes(REFUSAL_BYTES).catch(() => new Uint8Array());
    const body = jsonOf(bytes);
    const wait = status === 429 || status === 503 ? retryAfterMs(headers) : undefined;
    if (wait) this.#limits.close(host, wait);
    const refusal = { status, host, headers, body: isJsonObject(body) ? body : undefined, retryAfterMs: wait };
    return refusalError(refusal, isApi && body === undefined && (reply.isPage || bytes[0] === "<".charCodeAt(0)));
  }

  [Symbol.dispose](): void {
    for (const client of this.#clients.values()) client.close();
  }
}
