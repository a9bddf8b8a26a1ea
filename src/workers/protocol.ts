/** The messages between a pool and its workers. A task is a generator, and advances only when the pool asks. */
import type { Fault } from "../formats/errors.ts";

/** The name of a worker that gives way to other threads. */
export const BACKGROUND = "background";

export type ToWorker =
  | { call: number; type: "start"; task: string; input: unknown }
  | { call: number; type: "next"; input?: unknown }
  | { call: number; type: "stop" };

export type FromWorker =
  | { call: number; type: "yield" | "return"; value: unknown }
  | { call: number; type: "throw"; message: string; fault?: Fault };
