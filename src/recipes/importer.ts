import { Locks } from "../files/locks.ts";
import { AppError } from "../formats/errors.ts";
import type { Generation } from "../formats/generation/generation.ts";
import { LORAS } from "../formats/kinds.ts";
import { relativeInside } from "../formats/paths.ts";
import type { Draft } from "../formats/recipes/recipe_document.ts";
import type { Ingredient } from "../formats/recipes/recipe_file.ts";
import type { Operation } from "../library/organize/history.ts";
import { webUrl } from "../sources/addresses.ts";
import { type Drafts, type Found, hasMetadata } from "./drafts.ts";
import type { LookUp } from "./ingredients.ts";
import type { Recipe } from "./recipe.ts";
import type { RecipeServices } from "./services.ts";
import type { RecipeStore } from "./store.ts";

export interface ImportOptions {
  title?: string;
  tags?: string[];
  folder?: string;
  /** Passes over a picture that names no LoRA. */
  skipWithoutLoras?: boolean;
  /** Makes a recipe even if the picture has one. */
  force?: boolean;
  /** Asks Civitai about the models that the library lacks. An address is always looked up. */
  lookUp?: boolean;
  /** Has the last word on what the recipe says. */
  adjust?(draft: Draft): Draft | Promise<Draft>;
  operation?: Operation;
  signal?: AbortSignal;
}

export type Imported =
  | { outcome: "imported" | "exists"; recipe: Recipe }
  | { outcome: "no_metadata" | "no_loras"; recipe?: undefined };

/** Makes recipes of pictures. The same picture again makes nothing. */
export class Importer {
  readonly #locks = new Locks();

  constructor(
    private readonly services: RecipeServices,
    private readonly drafts: Drafts,
    private readonly store: RecipeStore,
  ) {}

  async importPath(path: string, options: ImportOptions = {}): Promise<Imported> {
    const { index, folder } = this.services;
    await index.ready();
    const own = await index.find("image", relativeInside(folder.required(), path) ?? "");
    // Upstream keeps no hash of the picture, only where it was.
    const earlier = own ?? await index.find("source_path", path);
    const isKnown = own || (earlier && !earlier.facts.source_sha256);
    if (isKnown && !options.force) return { outcome: "exists", recipe: earlier! };
    return await this.import(await this.drafts.atPath(path), options);
  }

  async importUrl(address: string, options: ImportOptions = {}): Promise<Imported> {
    const { index, online } = this.services;
    const url = webUrl(address).href, imageId = online.civitaiImageId(url);
    await index.ready();
    const earlier = await index.find("source_image_id", imageId ?? 0) ?? await index.find("source_path", url);
    if (earlier && !options.force) return { outcome: "exists", recipe: earlier };
    return await this.import(await this.drafts.atUrl(url, options.signal), { ...options, lookUp: true });
  }

  async import(found: Found, options: ImportOptions = {}): Promise<Imported> {
    const { picture } = found,
      { title, tags = [], skipWithoutLoras, adjust = (draft: Draft): Draft => draft } = options;
    await this.services.index.ready();
    using _ = await this.#locks.acquire(picture.sha256);
    const earlier = !options.force && await this.services.index.find("source_sha256", picture.sha256);
    if (earlier) return { outcome: "exists", recipe: earlier };
    if (skipWithoutLoras && !hasMetadata(found)) {
      if (picture.problems.length > 0) throw new AppError("invalid", picture.problems.join(" "));
      return { outcome: "no_metadata" };
    }
    // A recipe that lacks some names is better than none, and a repair adds them later.
    const lookUp: LookUp | undefined = options.lookUp ? { signal: options.signal, onTrouble: () => {} } : undefined;
    const read = await this.drafts.of(found, lookUp);
    const draft = await adjust({ ...read, title: title || read.title, tags: [...new Set([...read.tags, ...tags])] });
    if (skipWithoutLoras && draft.loras.length === 0) return { outcome: "no_loras" };
    const loras = await this.#withHashes(draft.loras, options.signal);
    options.signal?.throwIfAborted();
    return { outcome: "imported", recipe: await this.store.create({ ...draft, loras }, picture, options) };
  }

  /** Always makes a recipe. */
  async save(found: Found, options: Omit<ImportOptions, "force" | "skipWithoutLoras"> = {}): Promise<Recipe> {
    return (await this.import(found, { ...options, force: true })).recipe!;
  }

  /** For a picture that has just been made: `generation` wins over what it says itself. */
  async saveGenerated(
    { bytes, generation, ...options }:
      & { bytes: Uint8Array<ArrayBuffer>; generation?: Generation }
      & Pick<ImportOptions, "title" | "tags">,
  ): Promise<Recipe> {
    const picture = await this.services.pictures.examine({ name: "The image", bytes });
    return await this.save({ picture: { ...picture, generation: generation ?? picture.generation } }, options);
  }

  /** Only its hash finds a LoRA under any later name, so one that waits for its turn is hashed now. */
  async #withHashes(loras: Ingredient[], signal: AbortSignal | undefined): Promise<Ingredient[]> {
    const { matcher, library } = this.services;
    const models = await matcher.find(LORAS, loras);
    return await Promise.all(loras.map(async (lora, index) => {
      const model = models[index];
      const hash = model && !lora.hash && await library.hasher.hashOf(model, signal).catch(() => undefined);
      return hash ? { ...lora, hash } : lora;
    }));
  }
}
