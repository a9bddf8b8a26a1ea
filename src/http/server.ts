import { setTimeout as delay } from "node:timers/promises";
import type { App } from "../app.ts";
import { newSecret } from "../config/secrets.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import { createHttpApp, type HttpApp } from "./http_app.ts";

export const DEFAULT_HOST = "127.0.0.1";
export const DEFAULT_PORT = 8188;
const PORTS_TRIED = 100;
/** How long a stop waits for the requests under way. */
const STOP_WAIT_MS = 5000;

export interface Address {
  host?: string;
  /** Without one, the default port or the next free one. 0 takes any free port. */
  port?: number;
}

export interface Server extends AsyncDisposable {
  /** The origin at which this machine reaches it. */
  url: string;
  port: number;
  /** A bearer token for other processes of this user. */
  secret: string;
  http: HttpApp;
}

function urlHost(host: string): string {
  if (host === "0.0.0.0") return DEFAULT_HOST;
  return host.includes(":") ? `[${host === "::" ? "::1" : host}]` : host;
}

/** Windows lets a second program bind 127.0.0.1 on a port that another has for all addresses, as ComfyUI may. */
async function answers(hostname: string, port: number): Promise<boolean> {
  if (Deno.build.os !== "windows" || port === 0) return false;
  const connecting = Deno.connect({ hostname, port, signal: AbortSignal.timeout(100) });
  return await connecting.then((connection) => (connection.close(), true), () => false);
}

/** Closing the server cuts its connections, but leaves the handlers running, and they still need the database. */
async function letFinish(replies: Iterable<Promise<Response>>): Promise<void> {
  const finished = new AbortController();
  await Promise.race([Promise.allSettled(replies), delay(STOP_WAIT_MS, undefined, { signal: finished.signal })]);
  finished.abort();
}

export async function startServer(app: App, { host = DEFAULT_HOST, port }: Address): Promise<Server> {
  const secret = newSecret();
  const http = createHttpApp(app, { boundHost: host, instanceSecret: secret });
  const closing = new AbortController();
  const underWay = new Set<Promise<Response>>();
  const answer: Deno.ServeHandler<Deno.NetAddr> = (request, { remoteAddr }) => {
    const reply = Promise.resolve(http.fetch(request, { peer: remoteAddr.hostname }));
    underWay.add(reply);
    return reply.finally(() => underWay.delete(reply));
  };
  const ports = port === undefined ? Array.from({ length: PORTS_TRIED }, (_, step) => DEFAULT_PORT + step) : [port];

  for (const candidate of ports) {
    if (await answers(DEFAULT_HOST, candidate)) continue;
    try {
      const server = Deno.serve({ hostname: host, port: candidate, signal: closing.signal, onListen() {} }, answer);
      return {
        url: `http://${urlHost(host)}:${server.addr.port}`,
        port: server.addr.port,
        secret,
        http,
        async [Symbol.asyncDispose](): Promise<void> {
          // Jobs end first, so that requests that wait for one are answered and sockets are closed.
          await app.jobs.stop();
          closing.abort();
          await server.finished;
          await letFinish(underWay);
        },
      };
    } catch (error) {
      if (error instanceof Deno.errors.AddrInUse) continue;
      throw new AppError("unavailable", `Cannot listen on ${host}, port ${candidate}: ${causeOf(error)}.`);
    }
  }
  throw new AppError("unavailable", `Port ${port ?? DEFAULT_PORT} is in use. Choose another with --port.`);
}
