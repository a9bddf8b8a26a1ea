import type { Feature, Foundation } from "../foundation.ts";

export type Batches = Feature;

export function openBatches(_services: Foundation): Promise<Batches> {
  return Promise.resolve({});
}
