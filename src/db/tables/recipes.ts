export type RecipesTables = Record<never, never>;
