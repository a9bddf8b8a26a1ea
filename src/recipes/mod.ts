import { causeOf } from "../formats/errors.ts";
import type { Feature } from "../foundation.ts";
import { BatchImport } from "./batch_import.ts";
import { Drafts } from "./drafts.ts";
import { RecipeDuplicates } from "./duplicates.ts";
import { Importer } from "./importer.ts";
import { Ingredients } from "./ingredients.ts";
import { RecipeListing } from "./listing.ts";
import { Matcher } from "./matcher.ts";
import { Needs } from "./needs.ts";
import { OpenedTimes } from "./opened.ts";
import { Pictures } from "./pictures.ts";
import { RecipeFolder } from "./recipe_folder.ts";
import { RecipeIndex } from "./recipe_index.ts";
import { Repairs } from "./repairs.ts";
import type { EarlierServices, RecipeServices } from "./services.ts";
import { Sharing } from "./sharing.ts";
import { RecipeStore } from "./store.ts";
import { Workflows } from "./workflows.ts";

/** Recipes, and the way from any picture or workflow to the models that it needs. */
export interface Recipes extends Feature, Pick<RecipeServices, "folder" | "index" | "matcher" | "pictures"> {
  listing: RecipeListing;
  duplicates: RecipeDuplicates;
  opened: OpenedTimes;
  store: RecipeStore;
  sharing: Sharing;
  ingredients: Ingredients;
  drafts: Drafts;
  importer: Importer;
  batchImport: BatchImport;
  repairs: Repairs;
  workflows: Workflows;
}

export async function openRecipes(base: EarlierServices): Promise<Recipes> {
  const { db, settings, library, organizer, log } = base;
  const folder = new RecipeFolder(settings, library.roots);
  await folder.follow();
  const index = new RecipeIndex(base, folder);
  const own = { folder, index, matcher: new Matcher(db, library.models), pictures: new Pictures(base) };
  const services: RecipeServices = { ...base, ...own };
  const store = new RecipeStore(services);
  const ingredients = new Ingredients(services);
  const drafts = new Drafts(services, ingredients);
  const importer = new Importer(services, drafts, store);
  const opened = new OpenedTimes(db);

  settings.onChange(async () => {
    if (!await folder.follow()) return;
    await index.clear();
    index.scan();
  });
  organizer.backups.onUpstreamData((restored) => opened.importUpstream(restored));
  for (const upstream of [settings.values.upstream_folder, base.data.path].filter(Boolean)) {
    await opened.importUpstream(upstream).catch((error: unknown) => log.warn(causeOf(error)));
  }

  return {
    ...own,
    listing: new RecipeListing(base),
    duplicates: new RecipeDuplicates(db, index),
    opened,
    store,
    sharing: new Sharing(own.pictures),
    ingredients,
    drafts,
    importer,
    batchImport: new BatchImport(services, importer, store),
    repairs: new Repairs(services, store, ingredients, drafts),
    workflows: new Workflows(services, new Needs(services), ingredients),
    start: () => void index.scan(),
  };
}
