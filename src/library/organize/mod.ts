import type { Feature, Foundation } from "../../foundation.ts";

export type Organizer = Feature;

export function openOrganizer(_services: Foundation): Promise<Organizer> {
  return Promise.resolve({});
}
