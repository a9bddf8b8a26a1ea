export type Query = Record<string, string | number | boolean | readonly string[] | undefined>;

export function toParams(query: Query): URLSearchParams {
  return new URLSearchParams(
    Object.entries(query).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, String(one)])),
  );
}

export function withQuery(path: string, query: Query = {}): string {
  const search = toParams(query).toString();
  return search ? `${path}?${search}` : path;
}

/** A path without a leading slash is below `/api/lm/`. */
export function apiAddress(path: string, query?: Query): string {
  return withQuery(path.startsWith("/") ? path : `/api/lm/${path}`, query);
}

export class ApiError extends Error {
  /** The status is 0 when the server could not be reached. */
  constructor(readonly status: number, message: string) {
    super(message);
  }
}

/** Any refusal, including upstream's 200 with `success: false`, is thrown with the server's own words. */
export class Api {
  constructor(private readonly unreachable: string) {}

  get<Reply>(path: string, query?: Query, signal?: AbortSignal): Promise<Reply> {
    return this.#send(apiAddress(path, query), { signal });
  }

  post<Reply>(path: string, body: object = {}): Promise<Reply> {
    return this.send("POST", path, body);
  }

  /** A `FormData` or `Blob` is sent as it is, and any other body as JSON. */
  send<Reply>(method: "POST" | "PUT" | "DELETE", path: string, body?: object): Promise<Reply> {
    const content = body instanceof FormData || body instanceof Blob
      ? { body }
      : body && { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
    return this.#send(apiAddress(path), { method, ...content });
  }

  async #send<Reply>(address: string, init: RequestInit): Promise<Reply> {
    const response = await fetch(address, init).catch(() => {
      throw new ApiError(0, this.unreachable);
    });
    const reply = await response.json().catch(() => undefined);
    if (response.ok && reply !== undefined && !(reply?.success === false && reply.error)) return reply;
    throw new ApiError(response.status, reply?.error ?? this.unreachable);
  }
}
