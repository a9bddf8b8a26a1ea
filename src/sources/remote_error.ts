import { AppError, type Fault } from "../formats/errors.ts";
import type { JsonObject } from "../formats/json.ts";

/** The first three pass with time. `missing` is a true 404, and the only answer that says a thing does not exist. */
export type Trouble = "unreachable" | "busy" | "broken" | "missing" | "login" | "early_access" | "refused";

// Not `unauthorized`: that would tell a page that its own login has ended.
const FAULT_OF: Record<Trouble, Fault> = {
  unreachable: "unavailable",
  busy: "unavailable",
  broken: "unavailable",
  missing: "not_found",
  login: "forbidden",
  early_access: "forbidden",
  refused: "forbidden",
};

/** What the other side sent with its refusal. */
export interface Refusal {
  status?: number;
  host?: string;
  headers?: Headers;
  body?: JsonObject;
  retryAfterMs?: number;
}

export class RemoteError extends AppError {
  constructor(readonly trouble: Trouble, message: string, readonly refusal: Refusal = {}) {
    super(FAULT_OF[trouble], message);
  }
}

export function isPassing(error: unknown): error is RemoteError {
  return error instanceof RemoteError && error.fault === "unavailable";
}

/** Resolves to undefined on a true 404. */
export async function unlessMissing<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (error instanceof RemoteError && error.trouble === "missing") return undefined;
    throw error;
  }
}

/** From `Retry-After`, in seconds or as a date, or from Hugging Face's `RateLimit`. */
export function retryAfterMs(headers: Headers, now = Date.now()): number | undefined {
  const value = headers.get("Retry-After")?.trim() ?? /\bt=(\d+)/.exec(headers.get("RateLimit") ?? "")?.[1] ?? "";
  const wait = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - now;
  return Number.isNaN(wait) ? undefined : Math.min(Math.max(wait, 0), 86_400_000);
}

export function tooManyRequests(host: string, refusal: Refusal): RemoteError {
  const seconds = Math.ceil((refusal.retryAfterMs ?? 0) / 1000);
  const wait = seconds > 120 ? `${Math.ceil(seconds / 60)} minutes` : seconds > 1 ? `${seconds} seconds` : "a while";
  return new RemoteError("busy", `${host} is limiting requests (429). Wait ${wait} and try again.`, refusal);
}

/** `isPage` marks an HTML page where data was expected: a gateway or a captive portal speaks, not the service. */
export function refusalError(refusal: Refusal & { host: string; status: number }, isPage: boolean): RemoteError {
  const { host, status, body } = refusal;
  const said = [body?.message, body?.error].find((text) => typeof text === "string")?.slice(0, 200);
  const answer = `${host} answered ${status}${said ? ` (${said})` : ""}`;
  if (status === 429) return tooManyRequests(host, refusal);
  if (isPage) return new RemoteError("broken", `${answer} with a web page instead of data. Try again later.`, refusal);
  if (status >= 500 || status === 408) return new RemoteError("broken", `${answer}. Try again later.`, refusal);
  const trouble = status === 404 || status === 410 ? "missing" : status === 401 ? "login" : "refused";
  return new RemoteError(trouble, `${answer}.`, refusal);
}
