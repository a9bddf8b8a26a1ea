/** The messages between a pool and its workers. A task is a generator, and advances only when the pool asks. */
import type { Fault } from "../formats/errors.ts";

export type ToWorker =
  | { call: number; type: "start"; task: string; input: unknown }
  | { call: number; type: "next"; input?: unknown }
  | { call: number; type: "stop" };

export type FromWorker =
  | { call: number; type: "yield" | "return"; value: unknown }
  | { call: number; type: "throw"; message: string; fault?: Fault };
