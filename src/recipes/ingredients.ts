/** Completes what a picture says of its models, from the library and, when asked, from Civitai. */
import { mergedResources } from "../formats/generation/civitai_meta.ts";
import { filledFrom } from "../formats/generation/generation.ts";
import { CHECKPOINTS, type Kind, LORAS } from "../formats/kinds.ts";
import type { Ingredient } from "../formats/recipes/recipe_file.ts";
import { bareName } from "../formats/workflows/names.ts";
import { type RemoteVersion, weightFiles } from "../sources/civitai_records.ts";
import { isPassing } from "../sources/remote_error.ts";
import { pinnedTo } from "./matcher.ts";
import type { RecipeServices } from "./services.ts";

export interface ModelsUsed {
  checkpoint?: Ingredient;
  loras: Ingredient[];
}

export interface LookUp {
  signal?: AbortSignal;
  /** Hears why a service could not be asked. Without it, that is an error. */
  onTrouble?(message: string): void;
}

function describedBy(version: RemoteVersion, ingredient: Ingredient): Ingredient {
  const files = weightFiles(version);
  const file = files.find(({ hashes }) => ingredient.hash && hashes?.SHA256?.startsWith(ingredient.hash)) ?? files[0];
  return filledFrom<Ingredient>({
    name: ingredient.name ?? (file?.name && bareName(file.name)),
    hash: ingredient.hash?.length === 64 ? ingredient.hash : file?.hashes?.SHA256,
    versionId: version.id,
    modelId: version.modelId,
    title: version.model?.name,
    versionName: version.name,
    baseModel: version.baseModel,
    isDeleted: ingredient.isDeleted && false,
  }, ingredient);
}

/** The checkpoint's, or else the most common among the LoRAs. */
export function baseModelOf({ checkpoint, loras }: ModelsUsed): string {
  const groups = Map.groupBy(loras.filter(({ baseModel }) => baseModel), ({ baseModel }) => baseModel!);
  return checkpoint?.baseModel || ([...groups].sort(([, a], [, b]) => b.length - a.length)[0]?.[0] ?? "");
}

export class Ingredients {
  constructor(private readonly services: Pick<RecipeServices, "matcher" | "online">) {}

  /** The list keeps its order and length. With `lookUp`, what the library does not have is asked about. */
  async completed({ checkpoint, loras }: ModelsUsed, lookUp?: LookUp): Promise<ModelsUsed> {
    return {
      checkpoint: checkpoint && (await this.#complete(CHECKPOINTS, [checkpoint], lookUp))[0],
      loras: await this.#complete(LORAS, loras, lookUp),
    };
  }

  /** Adds the versions that Civitai lists beside an image, without saying what type each is. */
  async withVersions(used: ModelsUsed, versionIds: number[], lookUp: LookUp): Promise<ModelsUsed> {
    let { checkpoint, loras } = used;
    const isListed = (id: number): boolean => [used.checkpoint, ...used.loras].some((one) => one?.versionId === id);
    for (const versionId of versionIds.filter((id) => !isListed(id))) {
      const version = await this.#version({ versionId }, lookUp);
      const type = version?.model?.type?.toLowerCase() ?? "";
      if (!version) continue;
      const found = describedBy(version, {});
      if (LORAS.civitaiTypes.includes(type)) loras = mergedResources([...loras, found]);
      if (CHECKPOINTS.civitaiTypes.includes(type) && !checkpoint?.versionId) checkpoint = filledFrom(found, checkpoint);
    }
    return { checkpoint, loras };
  }

  async #complete(kind: Kind, wanted: Ingredient[], lookUp: LookUp | undefined): Promise<Ingredient[]> {
    const models = await this.services.matcher.find(kind, wanted);
    const completed: Ingredient[] = [];
    for (const [index, ingredient] of wanted.entries()) {
      const model = models[index];
      const version = !model && lookUp ? await this.#version(ingredient, lookUp) : undefined;
      if (model) completed.push(pinnedTo(model, ingredient));
      // Its full hash may show that it is in the library after all.
      else if (version) completed.push(...await this.#complete(kind, [describedBy(version, ingredient)], undefined));
      else completed.push(version === null && ingredient.versionId ? { ...ingredient, isDeleted: true } : ingredient);
    }
    return completed;
  }

  /** Null if it is known not to exist. Undefined if there is nothing to ask by, or nobody answered. */
  async #version({ modelId, versionId, hash }: Ingredient, lookUp: LookUp): Promise<RemoteVersion | null | undefined> {
    const { catalog } = this.services.online, { signal, onTrouble } = lookUp;
    try {
      if (versionId) return await catalog.version({ modelId, versionId }, { signal }) ?? null;
      return hash ? await catalog.byHash(hash, { signal }) ?? null : undefined;
    } catch (error) {
      if (!onTrouble || !isPassing(error)) throw error;
      onTrouble(error.message);
    }
  }
}
