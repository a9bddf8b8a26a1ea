/** Keeps other web pages from using the API through the user's browser. */
import { AppError } from "../../formats/errors.ts";
import { hostName, isLoopback } from "./addresses.ts";
import type { Caller } from "./caller.ts";

const EXTENSION_ORIGIN = /^(chrome|moz|safari-web)-extension:\/\//;

/** Browser extensions and the origins of the setting, which may also read the replies. */
export function isAllowedOrigin(origin: string | undefined, allowed: readonly string[]): origin is string {
  if (!origin || origin === "null") return false;
  return EXTENSION_ORIGIN.test(origin) || allowed.some((entry) => URL.parse(entry.trim())?.origin === origin);
}

function hostOf(origin: string | undefined): string | undefined {
  return URL.parse(origin ?? "")?.host;
}

function isFromOwnSite(caller: Caller, allowed: readonly string[], isSocket: boolean): boolean {
  const { origin, site, credential } = caller;
  if (credential === "bearer" || isAllowedOrigin(origin ?? caller.referrer, allowed)) return true;
  if (site === "cross-site") return false;
  // A proxy such as LM-Remote passes on its own page's Origin, which differs from our Host.
  if (site === "same-origin" || credential === "basic") return true;
  if (isSocket && isLoopback(hostName(hostOf(origin) ?? ""))) return true;
  return site !== "same-site" && (origin === undefined || hostOf(origin) === caller.host);
}

export function requireOwnSite(caller: Caller, allowed: readonly string[], isSocket: boolean): void {
  if (isFromOwnSite(caller, allowed, isSocket)) return;
  throw new AppError(
    "forbidden",
    `Requests from ${caller.origin ?? "another site"} are refused. To allow it, add it to the setting allowed_origins.`,
  );
}

/**
 * For a GET that changes something, after `requireOwnSite`. Off loopback a browser sends neither `Origin` nor
 * `Sec-Fetch-Site` with an image or a link, so a request without them could come from any page.
 */
export function requireProofOfOrigin({ isLocal, credential, origin, site, referrer, host }: Caller): void {
  if (isLocal || credential === "bearer" || credential === "basic" || origin || site || hostOf(referrer) === host) {
    return;
  }
  throw new AppError("forbidden", "From another machine, a GET that changes something needs the access token.");
}
