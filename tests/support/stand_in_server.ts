// A loopback HTTP server that records what it is asked, and can be told to fail as the internet does.
import { createServer, type IncomingHttpHeaders, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

export interface Seen {
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  body: string;
}

export interface Answer {
  status?: number;
  headers?: Record<string, string>;
  /** An object is sent as JSON. */
  body?: Uint8Array | string | object;
}

/** With a status or a body it replaces the answer; otherwise it spoils the real one. */
export interface Fault extends Answer {
  /** How many requests it meets. Default: 1. */
  times?: number;
  /** Closes the connection after this many bytes of the body. */
  cutAfter?: number;
  /** Sends this many bytes of the body, and then nothing more. */
  stallAfter?: number;
  ignoreRange?: boolean;
}

export const HTML_PAGE = {
  headers: { "Content-Type": "text/html" },
  body: "<!DOCTYPE html><html><title>Just a moment...</title></html>",
};

export class LoopbackServer implements AsyncDisposable {
  readonly requests: Seen[] = [];
  url = "";
  #faults: { pattern: RegExp; fault: Fault; left: number }[] = [];
  readonly #server: Server;

  constructor(answer: (request: Seen) => Answer) {
    this.#server = createServer(async (request, response) => {
      const body = await text(request).catch(() => "");
      const seen = { method: request.method!, url: new URL(request.url!, this.url), headers: request.headers, body };
      this.requests.push(seen);
      const due = this.#faults.find(({ pattern, left }) => left > 0 && pattern.test(seen.url.pathname));
      if (due) due.left--;
      const fault = due?.fault ?? {};
      send(
        response,
        fault.status || fault.body ? fault : answer(seen),
        fault,
        fault.ignoreRange ? "" : seen.headers.range,
      );
    });
  }

  /** After `stop`, it comes back on the same port. */
  async start(): Promise<this> {
    await new Promise<void>((done) => this.#server.listen(Number(URL.parse(this.url)?.port ?? 0), "127.0.0.1", done));
    this.url = `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
    return this;
  }

  async stop(): Promise<void> {
    const closed = new Promise((done) => this.#server.close(done));
    this.#server.closeAllConnections();
    await closed;
  }

  /** The next requests whose path matches meet this fault. */
  fail(pattern: RegExp, fault: Fault): void {
    this.#faults.push({ pattern, fault, left: fault.times ?? 1 });
  }

  heal(): void {
    this.#faults = [];
  }

  seen(pattern: RegExp): Seen[] {
    return this.requests.filter(({ url }) => pattern.test(url.pathname));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}

function send(response: ServerResponse, { status = 200, headers = {}, body = "" }: Answer, fault: Fault, range = "") {
  const isJson = typeof body === "object" && !(body instanceof Uint8Array);
  let bytes = body instanceof Uint8Array
    ? body
    : new TextEncoder().encode(isJson ? JSON.stringify(body) : body as string);
  headers = { "Content-Type": isJson ? "application/json" : "application/octet-stream", ...headers };
  const start = Number(/^bytes=(\d+)-$/.exec(range)?.[1]);
  if (status === 200 && body instanceof Uint8Array && start >= 0) {
    status = start < bytes.length ? 206 : 416;
    headers["Content-Range"] = `bytes ${status === 206 ? `${start}-${bytes.length - 1}` : "*"}/${bytes.length}`;
    bytes = bytes.subarray(start);
  }
  response.writeHead(status, { ...headers, "Content-Length": bytes.length });
  const sent = fault.cutAfter ?? fault.stallAfter;
  if (sent === undefined) response.end(bytes);
  else response.write(bytes.subarray(0, sent), () => fault.cutAfter !== undefined && response.socket?.end());
}
