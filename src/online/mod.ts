import type { Feature, Foundation } from "../foundation.ts";

export type Online = Feature;

export function openOnline(_services: Foundation): Promise<Online> {
  return Promise.resolve({});
}
