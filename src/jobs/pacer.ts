import { setTimeout as delay } from "node:timers/promises";

const SLICE_MS = 10;

/**
 * For a long loop on the request thread: await the result in each round, and requests get their turn.
 * It takes a timer, because Deno runs a hundred `setImmediate`s before it looks at the network.
 */
export function pacer(): () => Promise<void> {
  let due = performance.now() + SLICE_MS;
  return async () => {
    if (performance.now() < due) return;
    await delay(0);
    due = performance.now() + SLICE_MS;
  };
}
