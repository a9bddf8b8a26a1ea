/** What can be told about who sent a request. */
import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { parse as parseCookies } from "hono/utils/cookie";
import * as z from "zod";
import type { AccessToken } from "../../config/secrets.ts";
import * as lenient from "../../formats/lenient.ts";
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
  /** Passed on by ComfyUI's plugin. `peer` and `host` are then those of the browser's request to ComfyUI. */
  isRelayed: boolean;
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

async function isToken(given: string, { token, instanceSecret }: Secrets): Promise<boolean> {
  return isSameSecret(given, instanceSecret) || isSameSecret(given, await token.value());
}

async function credentialOf(headers: Headers, secrets: Secrets): Promise<Credential | undefined> {
  const [, scheme = "", value = ""] = /^(\w+) +(.+)$/.exec(headers.get("Authorization") ?? "") ?? [];
  if (scheme.toLowerCase() === "bearer" && await isToken(value, secrets)) return "bearer";
  for (const part of scheme.toLowerCase() === "basic" ? basicParts(value) : []) {
    if (await isToken(part, secrets)) return "basic";
  }
  const session = parseCookies(headers.get("Cookie") ?? "", SESSION_COOKIE)[SESSION_COOKIE];
  return session && isSameSecret(session, sessionValue(await secrets.token.value())) ? "cookie" : undefined;
}

/** One step of a request's way here. */
const Hop = z.object({ peer: z.string(), host: z.string().toLowerCase(), forwarded: z.boolean() });
type Hop = z.output<typeof Hop>;

function isWithinMachine({ peer, host, forwarded }: Hop): boolean {
  return isLoopback(peer) && isLoopback(hostName(host)) && !forwarded;
}

/**
 * The step from the browser to ComfyUI, as its plugin reports it. The plugin sends no `Authorization` of its own,
 * because that would waive the checks on whichever page had made the request.
 */
async function relayedHop(headers: Headers, last: Hop, secrets: Secrets): Promise<Hop | undefined> {
  const hop = lenient.jsonText(Hop).parse(headers.get("X-Lora-Manager-Relay"));
  const token = headers.get("X-Lora-Manager-Relay-Token");
  return hop && (isWithinMachine(last) || (token && await isToken(token, secrets))) ? hop : undefined;
}

export async function callerOf({ headers, url }: Request, peer: string, secrets: Secrets): Promise<Caller> {
  const last = {
    peer,
    host: (headers.get("Host") ?? new URL(url).host).toLowerCase(),
    forwarded: ["Forwarded", "X-Forwarded-For", "X-Real-IP"].some((name) => headers.has(name)),
  };
  const relayed = await relayedHop(headers, last, secrets);
  const first = relayed ?? last;
  // Whoever sits at a ComfyUI machine that has the token counts as logged in.
  const vouchedFor = relayed && isWithinMachine(relayed) ? "cookie" : undefined;
  return {
    peer: first.peer,
    host: first.host,
    origin: headers.get("Origin")?.toLowerCase(),
    referrer: URL.parse(headers.get("Referer") ?? "")?.origin,
    site: headers.get("Sec-Fetch-Site") ?? undefined,
    isLocal: isWithinMachine(first) && isWithinMachine(last),
    isRelayed: relayed !== undefined,
    credential: await credentialOf(headers, secrets) ?? vouchedFor,
  };
}
