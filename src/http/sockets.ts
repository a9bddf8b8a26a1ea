/** Upstream's progress sockets. They only send; whatever a client says is ignored. */
import type { Hono } from "hono";
import type { App } from "../app.ts";
import { AppError } from "../formats/errors.ts";
import { kindById } from "../formats/kinds.ts";
import type { JobState } from "../jobs/job.ts";
import type { HttpEnv } from "./env.ts";

/** A client that has stopped reading is dropped before its backlog grows without end. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;

export type Send = (message: object) => void;

/** Starts sending to one client. What it returns is disposed of when the client leaves. */
export type Feed = (send: Send, app: App, request: URL) => Disposable;

function initProgress({ scope, status, done, total }: JobState): object {
  const isOver = status !== "running";
  return {
    stage: isOver ? "finalizing" : done > 0 ? "process_models" : "scan_folders",
    progress: isOver ? 100 : Math.min(Math.floor(100 * done / (total || Infinity)), 99),
    details: `${done} found`,
    scanner_type: kindById(scope)?.singular,
    pageType: scope,
    status: isOver ? "complete" : undefined,
  };
}

export const scanFeed: Feed = (send, { jobs, events }) => {
  const scans = jobs.all().map(({ state }) => state).filter(({ type }) => type === "scan");
  for (const latest of new Map(scans.map((state) => [state.scope, state])).values()) send(initProgress(latest));
  return events.on("job", (state) => state.type === "scan" && send(initProgress(state)));
};

/** Every job, and every change that an open page has to follow. */
export const libraryFeed: Feed = (send, { jobs, events }) => {
  for (const { state } of jobs.running()) send({ type: "job", job: state });
  const listening = new DisposableStack();
  listening.use(events.on("job", (job) => send({ type: "job", job })));
  listening.use(events.on("modelsChanged", ({ kind }) => send({ type: "models_changed", kind })));
  listening.use(events.on("settingsChanged", () => send({ type: "settings_changed" })));
  return listening;
};

export function serveSockets(http: Hono<HttpEnv>, app: App, feedsByPath: Record<string, readonly Feed[]>): void {
  for (const [path, feeds] of Object.entries(feedsByPath)) {
    http.get(path, (c) => {
      if (c.req.header("Upgrade")?.toLowerCase() !== "websocket") {
        throw new AppError("invalid", `${path} is a WebSocket.`);
      }
      const url = new URL(c.req.url);
      const { socket, response } = Deno.upgradeWebSocket(c.req.raw);
      const open = new DisposableStack();
      const close = (): void => socket.close(1001);
      const send: Send = (message) => {
        if (socket.bufferedAmount > MAX_BACKLOG_BYTES) close();
        if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
      };
      socket.onopen = () => {
        app.jobs.stopping.addEventListener("abort", close);
        open.defer(() => app.jobs.stopping.removeEventListener("abort", close));
        for (const feed of feeds) open.use(feed(send, app, url));
      };
      socket.onclose = () => open.dispose();
      return response;
    });
  }
}
