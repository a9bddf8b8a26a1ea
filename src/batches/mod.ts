import type { Feature, Foundation } from "../foundation.ts";
import { Planner } from "./planner.ts";

export interface Batches extends Feature {
  planner: Planner;
}

export function openBatches(_services: Foundation): Promise<Batches> {
  return Promise.resolve({ planner: new Planner() });
}
