import type { Feature, Foundation } from "../foundation.ts";
import type { Library } from "../library/library.ts";
import { Activity } from "./activity.ts";
import { Collection } from "./collection.ts";

export interface Stats extends Feature {
  collection: Collection;
  activity: Activity;
}

export function openStats(services: Foundation & { library: Library }): Promise<Stats> {
  return Promise.resolve({ collection: new Collection(services), activity: new Activity(services.db) });
}
