import { type Query, withQuery } from "../shell/api.ts";

export const RECIPES_PATH = "/loras/recipes";

/** What a recipe says of its models changes with the library too. */
export const RECIPES_CHANGED = ["recipes_changed", "models_changed", "settings_changed"];

export function recipesAddress(query?: Query): string {
  return withQuery(RECIPES_PATH, query);
}

/** Below `/api/lm/`. */
export function recipeRoute(id: string, action?: string): string {
  return ["recipe", encodeURIComponent(id), action].filter(Boolean).join("/");
}
