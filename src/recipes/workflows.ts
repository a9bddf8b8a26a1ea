/** Reads what a user drops: a workflow, or a picture that says how it was made. */
import { sep } from "node:path";
import { AppError } from "../formats/errors.ts";
import { containerOf } from "../formats/images/container.ts";
import type { JsonObject } from "../formats/json.ts";
import { CHECKPOINTS, type Kind, LORAS } from "../formats/kinds.ts";
import { formatBytes } from "../formats/limits.ts";
import { splitFolder } from "../formats/paths.ts";
import type { Ingredient } from "../formats/recipes/recipe_file.ts";
import { decodeText } from "../formats/text.ts";
import { WORKFLOW_LIMITS } from "../formats/workflows/graph.ts";
import { isModelFile, parseAir } from "../formats/workflows/names.ts";
import { renameModels } from "../formats/workflows/rename.ts";
import { modelsOf, parseWorkflow } from "../formats/workflows/workflow.ts";
import { RemoteError } from "../sources/remote_error.ts";
import type { Ingredients, LookUp, ModelsUsed } from "./ingredients.ts";
import { linkIn } from "./missing_models.ts";
import type { Need, Needs } from "./needs.ts";
import type { Picture } from "./pictures.ts";
import type { RecipeServices } from "./services.ts";

export interface Dropped {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

export interface Examined {
  picture?: Picture;
  workflow?: JsonObject;
  needs: Need[];
}

/** ComfyUI lists files with the separator of its system. Tags and embeddings take a slash everywhere. */
export function nameToWrite({ name, localName }: Need): string | undefined {
  return isModelFile(name) || parseAir(name) ? localName?.replaceAll("/", sep) : localName;
}

export class Workflows {
  constructor(
    private readonly services: RecipeServices,
    private readonly needs: Needs,
    private readonly ingredients: Ingredients,
  ) {}

  /** With `lookUp`, the sources of missing models are asked for their hashes, which finds files that were renamed. */
  async examine(file: Dropped, lookUp?: LookUp): Promise<Examined> {
    const picture = containerOf(file.bytes) && await this.services.pictures.examine(file);
    const text = picture ? picture.texts.workflow ?? picture.texts.prompt : this.#textOf(file);
    if (text === undefined) return { picture, needs: await this.#ofGeneration(picture?.generation, lookUp) };
    const workflow = parseWorkflow(text, file.name);
    const needs = await this.needs.of(modelsOf(workflow).map((model) => ({ ...model, ...this.#idsIn(model.url) })));
    for (const [index, need] of needs.entries()) {
      const hash = lookUp && need.status === "missing" ? await this.#hashAtSource(need, lookUp) : undefined;
      if (hash) needs[index] = (await this.needs.of([{ ...need, hash }]))[0]!;
    }
    return { picture, workflow, needs };
  }

  /** The workflow with the names that the library has, and the needs whose names changed. */
  async localCopy(file: Dropped, lookUp?: LookUp): Promise<{ workflow: JsonObject; renamed: Need[] }> {
    const { workflow, needs } = await this.examine(file, lookUp);
    if (!workflow) throw new AppError("invalid", `${file.name} holds no ComfyUI workflow.`);
    const renamed = needs.filter((need) => (nameToWrite(need) ?? need.name) !== need.name);
    renameModels(workflow, renamed.map((need) => ({ folder: need.folder, from: need.name, to: nameToWrite(need)! })));
    return { workflow, renamed };
  }

  /** The models of a picture or a recipe. They need no particular name, so none is "elsewhere". */
  async ofModelsUsed({ checkpoint, loras }: ModelsUsed): Promise<Need[]> {
    const needsOf = async (kind: Kind, wanted: Ingredient[]): Promise<Need[]> => {
      const models = await this.services.matcher.find(kind, wanted);
      return wanted.map(({ name, title, hash, modelId, versionId, exclude }, index) => ({
        name: name ?? title ?? (versionId ? `Civitai version ${versionId}` : hash ?? ""),
        folder: kind.id,
        active: !exclude,
        nodes: [],
        hash,
        modelId,
        versionId,
        status: models[index] ? "present" : "missing",
        model: models[index],
        path: models[index]?.path,
        hasFolder: this.services.library.roots.of(kind).length > 0,
      }));
    };
    return [...await needsOf(CHECKPOINTS, checkpoint ? [checkpoint] : []), ...await needsOf(LORAS, loras)];
  }

  async #ofGeneration(generation: ModelsUsed | undefined, lookUp: LookUp | undefined): Promise<Need[]> {
    if (!generation) return [];
    const completed = await this.ingredients.completed(generation, lookUp);
    // A name is reported as the picture writes it.
    const asWritten = (one: Ingredient, written?: Ingredient): Ingredient => ({
      ...one,
      name: written?.name ?? one.name,
    });
    return await this.ofModelsUsed({
      checkpoint: completed.checkpoint && asWritten(completed.checkpoint, generation.checkpoint),
      loras: completed.loras.map((lora, index) => asWritten(lora, generation.loras[index])),
    });
  }

  #textOf({ name, bytes }: Dropped): string {
    if (bytes.length <= WORKFLOW_LIMITS.fileBytes) return decodeText(bytes, name);
    throw new AppError("too_large", `${name} is past the limit of ${formatBytes(WORKFLOW_LIMITS.fileBytes)}.`);
  }

  #idsIn(url: string | undefined): Pick<Need, "modelId" | "versionId"> | undefined {
    const link = linkIn(this.services.online, url);
    return link?.site === "civitai" ? { modelId: link.modelId, versionId: link.versionId } : undefined;
  }

  async #hashAtSource({ url, versionId }: Need, lookUp: LookUp): Promise<string | undefined> {
    if (versionId) return (await this.ingredients.completed({ loras: [{ versionId }] }, lookUp)).loras[0]!.hash;
    const link = linkIn(this.services.online, url);
    if (link?.site !== "huggingface") return undefined;
    try {
      const files = await this.services.online.huggingface.files(link, splitFolder(link.path).folder, lookUp);
      return files.find(({ path }) => path === link.path)?.sha256;
    } catch (error) {
      if (!(error instanceof RemoteError) || !lookUp.onTrouble) throw error;
      lookUp.onTrouble(error.message);
    }
  }
}
