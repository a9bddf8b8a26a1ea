// What every test file imports.
export { after, before, describe, it } from "node:test";
export { expect } from "vitest";
import * as fc from "fast-check";
import { setTimeout as delay } from "node:timers/promises";

fc.configureGlobal({ seed: 20261221, numRuns: 200 });
export { fc };

const sharedData = Deno.env.get("LORA_MANAGER_TEST_DATA");

/** A path in the reference material. Pass `needsSharedData` as the options of a test that uses it. */
export const shared = (path: string): string => `${sharedData}/${path}`;
export const needsSharedData = { skip: !sharedData };

/** Repeats a check until it stops throwing. The deadline only ends a test that would otherwise hang. */
export async function eventually<T>(check: () => T | Promise<T>, deadlineMs = 60_000): Promise<T> {
  for (const end = Date.now() + deadlineMs;; await delay(25)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}
