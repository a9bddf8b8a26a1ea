import { signal } from "@preact/signals";

export interface LiveMessage {
  type: string;
  [key: string]: unknown;
}

/** Told to listeners whenever the socket opens, because anything may have changed while it was closed. */
export const CONNECTED = "connected";

const RETRY_MS = [250, 500, 1000, 2000, 3000];

/** The server's broadcast socket. It reconnects by itself. */
export class Live {
  readonly lost = signal(false);
  readonly #listeners = new Map<string, Set<(message: never) => void>>();

  /** Returns the function that stops listening. */
  on<Message = LiveMessage>(type: string, listener: (message: Message) => void): () => void {
    const listeners = this.#listeners.get(type) ?? new Set();
    this.#listeners.set(type, listeners.add(listener));
    return () => void listeners.delete(listener);
  }

  emit(message: LiveMessage): void {
    for (const listener of [...this.#listeners.get(message.type) ?? []]) listener(message as never);
  }

  connect(failures = 0): void {
    const socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/ws/fetch-progress`);
    socket.onopen = () => {
      failures = 0;
      this.lost.value = false;
      this.emit({ type: CONNECTED });
    };
    socket.onmessage = ({ data }) => this.emit(JSON.parse(data));
    socket.onclose = () => {
      // One failure is not worth a banner: a socket also closes when the page is left.
      if (failures > 0) this.lost.value = true;
      setTimeout(() => this.connect(failures + 1), RETRY_MS[failures] ?? RETRY_MS.at(-1));
    };
  }
}
