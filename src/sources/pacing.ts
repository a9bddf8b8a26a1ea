/** When a request may be sent: the rate limit of each host, and the waits between attempts. */
import { setTimeout as delay } from "node:timers/promises";
import { isPassing, tooManyRequests } from "./remote_error.ts";

export interface Patience {
  attempts: number;
  /** A `Retry-After` beyond this is reported instead of waited out. */
  longestWaitMs: number;
}

export const PATIENCE = {
  /** For the pictures of a page, which hold the browser's few connections while they wait. */
  none: { attempts: 1, longestWaitMs: 0 },
  /** Someone is looking at a spinner. */
  short: { attempts: 3, longestWaitMs: 10_000 },
  /** For jobs. */
  long: { attempts: 5, longestWaitMs: 330_000 },
} as const satisfies Record<string, Patience>;

const LONGEST_BACK_OFF = 30;
const BURST_MS = 2000;

/** Doubles from `firstMs` up to 30 times that, spread a little so that waiting callers do not return together. */
export function backOffMs(firstMs: number, failures: number): number {
  return firstMs * Math.min(2 ** (failures - 1), LONGEST_BACK_OFF) * (1 + Math.random() / 4);
}

export async function retrying<T>(
  attempt: () => Promise<T>,
  { attempts, longestWaitMs }: Patience,
  firstMs: number,
  signal: AbortSignal,
): Promise<T> {
  for (let failures = 1;; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (!isPassing(error) || failures >= attempts || (error.refusal.retryAfterMs ?? 0) > longestWaitMs) throw error;
      await delay(Math.max(error.refusal.retryAfterMs ?? 0, backOffMs(firstMs, failures)), undefined, { signal });
    }
  }
}

export class HostLimits {
  /** The time at which the requests made so far will have been paid for. */
  readonly #paidUntil = new Map<string, number>();
  readonly #closedUntil = new Map<string, number>();

  /** Holds back every request to a host that has asked for a pause. */
  close(host: string, forMs: number): void {
    this.#closedUntil.set(host, Math.max(this.#closedUntil.get(host) ?? 0, performance.now() + forMs));
  }

  async admit(host: string, perSecond: number, { longestWaitMs }: Patience, signal: AbortSignal): Promise<void> {
    const now = performance.now();
    const closedMs = (this.#closedUntil.get(host) ?? 0) - now;
    if (closedMs > longestWaitMs) throw tooManyRequests(host, { status: 429, host, retryAfterMs: closedMs });
    let wait = closedMs;
    if (Number.isFinite(perSecond)) {
      const turn = Math.max(this.#paidUntil.get(host) ?? 0, now + Math.max(closedMs, 0));
      this.#paidUntil.set(host, turn + 1000 / perSecond);
      wait = Math.max(wait, turn - now - BURST_MS);
    }
    if (wait > 0) await delay(wait, undefined, { signal });
  }
}
