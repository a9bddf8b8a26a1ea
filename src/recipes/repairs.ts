import { AppError } from "../formats/errors.ts";
import { readCivitaiMeta } from "../formats/generation/civitai_meta.ts";
import { isJsonObject, type JsonObject } from "../formats/json.ts";
import { LORAS } from "../formats/kinds.ts";
import { checkpointEntry, documentOf, loraEntry, settingsOf } from "../formats/recipes/recipe_document.ts";
import { checkpointOf, type Ingredient, ingredientOf, RecipeFacts } from "../formats/recipes/recipe_file.ts";
import type { Model } from "../library/model.ts";
import { type Batch, runBatch } from "../library/organize/batch.ts";
import type { Operation } from "../library/organize/history.ts";
import { unlessMissing } from "../sources/remote_error.ts";
import type { Drafts } from "./drafts.ts";
import { baseModelOf, type Ingredients, type LookUp } from "./ingredients.ts";
import { pinnedTo } from "./matcher.ts";
import { type Recipe, RECIPES } from "./recipe.ts";
import type { RecipeServices } from "./services.ts";
import type { RecipeStore } from "./store.ts";

/** A rematch asks only the library. A repair asks Civitai too. */
export type Mending = "repair" | "rematch";

export function mendingJob(mending: Mending): string {
  return `${mending}_recipes`;
}

function entriesOf({ loras }: JsonObject): unknown[] {
  return Array.isArray(loras) ? loras : [];
}

/** An entry of which nothing new is known stays as it is written. Keys that are not ours stay in any case. */
function rewritten(entry: unknown, was: Ingredient, now: Ingredient, write: (one: Ingredient) => JsonObject): unknown {
  const isUnchanged = JSON.stringify(write(was)) === JSON.stringify(write(now));
  return isUnchanged && entry ? entry : { ...isJsonObject(entry) && entry, ...write(now) };
}

/** Brings what a recipe says of its models in line with the library and with its source. */
export class Repairs {
  constructor(
    private readonly services: RecipeServices,
    private readonly store: RecipeStore,
    private readonly ingredients: Ingredients,
    private readonly drafts: Drafts,
  ) {}

  isRunning(mending: Mending): boolean {
    return this.services.jobs.running().some(({ state }) => state.type === mendingJob(mending));
  }

  /** One result for each recipe, named by its id. One that needed nothing is skipped. */
  mend(mending: Mending, ids: string[], operation: Operation): Promise<Batch> {
    if (this.isRunning(mending)) throw new AppError("conflict", `A ${mending} is running. Wait for it, or cancel it.`);
    const tasks = ids.map((id) => ({
      path: id,
      run: async (signal: AbortSignal) => {
        const lookUp = mending === "repair" ? { signal } : undefined;
        const { changed } = await this.store.edit(id, (document) => this.#mended(document, lookUp), operation);
        return { outcome: changed ? "done" as const : "skipped" as const };
      },
    }));
    return runBatch(this.services, { type: mendingJob(mending), scope: RECIPES, total: ids.length }, () => tasks);
  }

  /** Makes one of its LoRAs mean a model of the library. Its strength stays. */
  async reconnect(id: string, position: number, name: string, operation: Operation): Promise<Recipe> {
    const { library } = this.services;
    await this.services.index.get(id);
    const [named] = await library.models.named(LORAS, name);
    if (!named) throw new AppError("not_found", `The library has no LoRA called ${name}.`);
    const model: Model = { ...named, sha256: await library.hasher.hashOf(named) };
    const { recipe } = await this.store.edit(id, (document) => {
      const was = RecipeFacts.parse(document).loras[position], entry = entriesOf(document)[position];
      if (!was) throw new AppError("invalid", `The recipe has no LoRA at position ${position}.`);
      const { id: _id, name: _name, version: _version, modelId: _model, ...kept } = isJsonObject(entry) ? entry : {};
      const now = loraEntry(pinnedTo(model, { weight: ingredientOf(was).weight }));
      return { loras: entriesOf(document).with(position, { ...kept, ...now }) };
    }, operation);
    return recipe;
  }

  /** Reads its source again. What the user has set, such as title and tags, stays. */
  async reimport(id: string, operation: Operation): Promise<Recipe> {
    const { title, facts: { source_path: source } } = await this.services.index.get(id);
    if (!source) throw new AppError("invalid", `${title} does not say where it came from.`);
    const isRemote = /^https?:/i.test(source);
    const found = await (isRemote ? this.drafts.atUrl(source) : this.drafts.atPath(source));
    if (!found.picture.generation && !found.posting) {
      throw new AppError("invalid", `${source} has no metadata any more.`);
    }
    const draft = await this.drafts.of(found, isRemote ? {} : undefined);
    const { loras, gen_params, checkpoint } = documentOf(draft);
    const changes = ({ base_model }: JsonObject): JsonObject => ({
      loras,
      gen_params,
      checkpoint,
      base_model: draft.baseModel || base_model,
    });
    return (await this.store.edit(id, changes, operation)).recipe;
  }

  async #mended(document: JsonObject, lookUp: LookUp | undefined): Promise<JsonObject> {
    const facts = RecipeFacts.parse(document);
    const was = { checkpoint: checkpointOf(facts), loras: facts.loras.map(ingredientOf) };
    const settings = isJsonObject(document.gen_params) ? document.gen_params : {};
    const lacksSomething = !was.checkpoint || !settings.prompt;
    const posting = lookUp && lacksSomething
      ? await unlessMissing(this.drafts.posting(facts.source_path ?? "", lookUp.signal))
      : undefined;
    const posted = posting?.meta && readCivitaiMeta(posting.meta);
    const now = await this.ingredients.completed({ ...was, checkpoint: was.checkpoint ?? posted?.checkpoint }, lookUp);
    const loras = entriesOf(document).map((entry, at) => rewritten(entry, was.loras[at]!, now.loras[at]!, loraEntry));
    return {
      ...loras.length > 0 && { loras },
      ...now.checkpoint && {
        checkpoint: rewritten(document.checkpoint, was.checkpoint ?? {}, now.checkpoint, checkpointEntry),
      },
      ...posted && { gen_params: { ...settingsOf(posted), ...settings } },
      ...!facts.base_model && baseModelOf(now) && { base_model: baseModelOf(now) },
    };
  }
}
