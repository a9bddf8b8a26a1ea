/** What can be told about who sent a request. */
import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { parse as parseCookies } from "hono/utils/cookie";
import type { AccessToken } from "../../config/secrets.ts";
import { hostName, isLoopback } from "./addresses.ts";

export type Credential = "bearer" | "basic" | "cookie";

export interface Caller {
  /** The address of the other end. */
  peer: string;
  /** The `Host` header in lower case, with its port. */
  host: string;
  origin: string | undefined;
  /** The origin of the `Referer`. */
  referrer: string | undefined;
  /** `Sec-Fetch-Site`, which browsers leave out on sockets and for plain HTTP to other machines. */
  site: string | undefined;
  /** From this machine, addressed to this machine, and not passed on for someone else. */
  isLocal: boolean;
  /** How it proved that it has the token, if it did. */
  credential: Credential | undefined;
}

export interface Secrets {
  token: AccessToken;
  /** Lets other processes of this user in while this one runs. */
  instanceSecret: string;
}

export const SESSION_COOKIE = "lora_manager_session";

export function isSameSecret(given: string, expected: string): boolean {
  const digest = (text: string): Uint8Array => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}

/** Cookies go to every port of a host, so the cookie is derived from the token and cannot stand in for it. */
export function sessionValue(token: string): string {
  return createHmac("sha256", token).update("session").digest("hex");
}

/** The user name and the password: the token may be in either, as in `http://TOKEN@host`. */
function basicParts(encoded: string): string[] {
  try {
    const pair = new TextDecoder().decode(Uint8Array.fromBase64(encoded));
    return [pair.slice(0, pair.indexOf(":")), pair.slice(pair.indexOf(":") + 1)];
  } catch {
    return [];
  }
}

async function credentialOf(headers: Headers, { token, instanceSecret }: Secrets): Promise<Credential | undefined> {
  const [, scheme = "", value = ""] = /^(\w+) +(.+)$/.exec(headers.get("Authorization") ?? "") ?? [];
  const isToken = async (given: string): Promise<boolean> =>
    isSameSecret(given, instanceSecret) || isSameSecret(given, await token.value());
  if (scheme.toLowerCase() === "bearer" && await isToken(value)) return "bearer";
  for (const part of scheme.toLowerCase() === "basic" ? basicParts(value) : []) if (await isToken(part)) return "basic";
  const session = parseCookies(headers.get("Cookie") ?? "", SESSION_COOKIE)[SESSION_COOKIE];
  return session && isSameSecret(session, sessionValue(await token.value())) ? "cookie" : undefined;
}

export async function callerOf({ headers, url }: Request, peer: string, secrets: Secrets): Promise<Caller> {
  const host = (headers.get("Host") ?? new URL(url).host).toLowerCase();
  const isForwarded = ["Forwarded", "X-Forwarded-For", "X-Real-IP"].some((name) => headers.has(name));
  return {
    peer,
    host,
    origin: headers.get("Origin")?.toLowerCase(),
    referrer: URL.parse(headers.get("Referer") ?? "")?.origin,
    site: headers.get("Sec-Fetch-Site") ?? undefined,
    isLocal: isLoopback(peer) && isLoopback(hostName(host)) && !isForwarded,
    credential: await credentialOf(headers, secrets),
  };
}
