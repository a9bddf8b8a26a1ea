/** The checks that every request passes, in order: a known host name, the caller's site, and the token. */
import { isIP } from "node:net";
import type { MiddlewareHandler } from "hono";
import { hostOfEntry } from "../../config/access_lists.ts";
import type { Settings } from "../../config/settings.ts";
import { AppError } from "../../formats/errors.ts";
import type { HttpEnv } from "../env.ts";
import { hostName, isListed, isLoopback } from "./addresses.ts";
import { type Caller, callerOf, type Secrets } from "./caller.ts";
import { isAllowedOrigin, requireOwnSite } from "./origin.ts";

export interface GuardOptions extends Secrets {
  settings: Settings;
  /** The address that the server is bound to. */
  boundHost: string;
}

export const LOGIN_PATH = "/loras/login";
export const LM_REMOTE_SCRIPTS = "/extensions/ComfyUI-Lora-Manager/";

/** Only the program's own files and the way to log in. */
const OPEN_PATHS = new RegExp(`^(/loras_static/|${LM_REMOTE_SCRIPTS}|${LOGIN_PATH}$)`);
const PRIVATE_PATHS = /^\/(api|ws|example_images_static)\//;

/** A page may be reached by a link from anywhere. The API, the sockets and the user's files may not. */
export function isPageRequest(method: string, path: string): boolean {
  return (method === "GET" || method === "HEAD") && !PRIVATE_PATHS.test(path);
}

/** A name that an attacker owns can be made to point here; an address or this machine's own name cannot. */
function requireKnownHost({ host, isRelayed }: Caller, { boundHost, settings }: GuardOptions): void {
  const name = hostName(host);
  if (isLoopback(name)) return;
  if (name && settings.values.allowed_hosts.some((entry) => hostName(hostOfEntry(entry)) === name)) return;
  // ComfyUI may listen on the network while its manager does not.
  if (isRelayed || !isLoopback(boundHost)) {
    const machine = Deno.hostname().toLowerCase();
    if (isIP(name) || [boundHost.toLowerCase(), machine, `${machine}.local`].includes(name)) return;
  }
  throw new AppError(
    "forbidden",
    `The host name "${host}" is not known. To use it, add it to the setting allowed_hosts.`,
  );
}

function requireAccess({ isLocal, credential, peer }: Caller, settings: Settings): void {
  if (isLocal || credential || isListed(peer, settings.values.trusted_clients)) return;
  throw new AppError("unauthorized", "The access token is needed. Run `lora-manager token` on the server to see it.");
}

export function guards(options: GuardOptions): MiddlewareHandler<HttpEnv> {
  return async (c, next) => {
    const { method, path, raw } = c.req;
    const { allowed_origins } = options.settings.values;
    const caller = await callerOf(raw, c.env.peer, options);
    c.set("caller", caller);
    // ComfyUI's page needs the widgets under any name, or its workflows could not be edited.
    if (!(caller.isRelayed && path.startsWith("/loras_static/"))) requireKnownHost(caller, options);
    if (!isPageRequest(method, path)) requireOwnSite(caller, allowed_origins, path.startsWith("/ws/"));

    const sharedWith = isAllowedOrigin(caller.origin, allowed_origins) ? caller.origin : undefined;
    if (sharedWith && method === "OPTIONS") {
      c.res = new Response(null, {
        status: 204,
        headers: {
          "Access-Control-Allow-Methods": "GET, POST, PUT, DELETE",
          "Access-Control-Allow-Headers": "Authorization, Content-Type, Range",
          "Access-Control-Allow-Private-Network": "true",
        },
      });
    } else {
      if (!OPEN_PATHS.test(path)) requireAccess(caller, options.settings);
      await next();
    }
    if (sharedWith && c.res.status !== 101) {
      c.res.headers.set("Access-Control-Allow-Origin", sharedWith);
      c.res.headers.append("Vary", "Origin");
    }
  };
}
