import type { Foundation } from "../foundation.ts";
import type { Library } from "../library/library.ts";
import type { Organizer } from "../library/organize/mod.ts";
import type { Online } from "../online/mod.ts";
import type { Matcher } from "./matcher.ts";
import type { Pictures } from "./pictures.ts";
import type { RecipeFolder } from "./recipe_folder.ts";
import type { RecipeIndex } from "./recipe_index.ts";

export interface EarlierServices extends Foundation {
  library: Library;
  organizer: Organizer;
  online: Online;
}

/** What every part of the feature is built on. */
export interface RecipeServices extends EarlierServices {
  folder: RecipeFolder;
  index: RecipeIndex;
  matcher: Matcher;
  pictures: Pictures;
}
