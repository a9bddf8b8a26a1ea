import type { Feature, Foundation } from "../foundation.ts";

export type Recipes = Feature;

export function openRecipes(_services: Foundation): Promise<Recipes> {
  return Promise.resolve({});
}
