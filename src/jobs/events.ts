import type { JobState } from "./job.ts";

/** What pages, sockets and the terminal hear. A feature adds its own with `declare module`. */
export interface EventMap {
  job: JobState;
  /** Models of this kind were added, changed or removed. */
  modelsChanged: { kind: string };
  settingsChanged: undefined;
}

export class Events {
  readonly #listeners = new Map<keyof EventMap, Set<(event: never) => void>>();

  on<Name extends keyof EventMap>(name: Name, listener: (event: EventMap[Name]) => void): Disposable {
    const listeners = this.#listeners.get(name) ?? new Set();
    this.#listeners.set(name, listeners.add(listener));
    return { [Symbol.dispose]: () => void listeners.delete(listener) };
  }

  emit<Name extends keyof EventMap>(name: Name, event: EventMap[Name]): void {
    for (const listener of this.#listeners.get(name) ?? []) listener(event as never);
  }
}
