import type { Feature, Foundation } from "../foundation.ts";

export type Comfy = Feature;

export function openComfy(_services: Foundation): Promise<Comfy> {
  return Promise.resolve({});
}
