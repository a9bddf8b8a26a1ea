import { listFiles } from "./list_files.ts";
import type * as pictures from "./pictures.ts";
import type { readRecipes } from "./read_recipes.ts";

// The parsers and the encoder are loaded on first use, so that the workers that scan and hash stay small.
export const RECIPE_TASKS = {
  listFiles,
  readRecipes: async (request: Parameters<typeof readRecipes>[0]) =>
    (await import("./read_recipes.ts")).readRecipes(request),
  examinePicture: async (picture: pictures.PictureSource) => (await import("./pictures.ts")).examinePicture(picture),
  shrinkPicture: async (request: pictures.ShrinkRequest) => (await import("./pictures.ts")).shrinkPicture(request),
};
