import type { Feature, Foundation } from "../foundation.ts";

export type Stats = Feature;

export function openStats(_services: Foundation): Promise<Stats> {
  return Promise.resolve({});
}
