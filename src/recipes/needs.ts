/** Which of the models that a workflow or a picture names are in the library. */
import { tryStat } from "../files/read.ts";
import { type FolderKey, folderKeyNamed, type Kind, KINDS } from "../formats/kinds.ts";
import { absolute, below, extensionOf, isInside, splitFolder } from "../formats/paths.ts";
import { fold, naturalKey } from "../formats/text.ts";
import { bareName, isModelFile, parseAir } from "../formats/workflows/names.ts";
import type { WorkflowModel } from "../formats/workflows/workflow.ts";
import type { Model } from "../library/model.ts";
import { isOtherFile } from "./matcher.ts";
import type { RecipeServices } from "./services.ts";

export interface Need extends WorkflowModel {
  /** `elsewhere` is in the library, where or as the workflow will not find it. */
  status: "present" | "elsewhere" | "missing";
  path?: string;
  model?: Model;
  /** The name that would load it. One that lies in a folder for another type of model has none. */
  localName?: string;
  /** False if the library has no folder for its type, so that it cannot have been seen. */
  hasFolder: boolean;
}

type Outcome = Pick<Need, "status" | "path" | "model" | "localName">;

/** What exporters call every file. In another folder it is another model. */
const GENERIC_NAME = /^(model|(diffusion_)?pytorch_(model|lora_weights)|adapter_model|lora)([._-](fp|bf)\d+)?$/i;

const forward = (name: string): string => name.trim().replaceAll("\\", "/");

/** The name under which ComfyUI lists the model, written as the workflow wrote it: with or without an extension. */
function listedName({ folder, file, stem }: Model, name: string): string {
  return below(folder, isModelFile(name) || parseAir(name) ? file : stem);
}

function isFoundAs(model: Model, name: string): boolean {
  const written = forward(name);
  // A name without folder or extension is searched for in every folder.
  return written === listedName(model, name) || written === model.stem;
}

export class Needs {
  constructor(private readonly services: RecipeServices) {}

  async of(models: readonly WorkflowModel[]): Promise<Need[]> {
    const needs: Need[] = [];
    for (const wanted of models) {
      const folderKey = folderKeyNamed(wanted.folder ?? "");
      const hasFolder = this.services.library.roots.all().some((root) => root.folderKey === folderKey);
      needs.push({ ...wanted, hasFolder, ...await this.#find(wanted, folderKey) });
    }
    return needs;
  }

  async #find(wanted: WorkflowModel, folderKey: FolderKey | undefined): Promise<Outcome> {
    const { name } = wanted;
    const inUse = KINDS.filter((kind) => this.services.library.roots.of(kind).length > 0);
    const isLoadable = (model: Model): boolean => !wanted.folder || model.root.folderKey === folderKey;
    const own = inUse.filter((kind) => !wanted.folder || kind.folders.includes(folderKey!));
    const candidates = await this.#candidates(own, wanted);

    const exact = candidates.find((model) => isLoadable(model) && isFoundAs(model, name));
    if (exact) {
      const localName = forward(name) === exact.stem ? exact.stem : listedName(exact, name);
      return { status: "present", path: exact.path, model: exact, localName };
    }
    const path = await this.#onDisk(name, folderKey);
    if (path) return { status: "present", path, localName: forward(name) };

    const model = candidates.find(isLoadable) ?? candidates[0] ??
      (await this.#candidates(inUse.filter((kind) => !own.includes(kind)), wanted, { byFileOnly: true }))[0];
    if (!model) return { status: "missing" };
    const localName = isLoadable(model) ? listedName(model, name) : undefined;
    return { status: "elsewhere", path: model.path, model, localName };
  }

  /** The surest first. */
  async #candidates(kinds: Kind[], wanted: WorkflowModel, { byFileOnly = false } = {}): Promise<Model[]> {
    const { library: { models }, db } = this.services;
    const { name, hash, versionId } = wanted, stem = bareName(name), isGeneric = GENERIC_NAME.test(stem);
    const { folder, file } = splitFolder(forward(name));
    // A quantised file needs another loader, so it cannot stand in for the plain one.
    const fits = (model: Model): boolean =>
      !isOtherFile(model, wanted) &&
      (!isModelFile(name) || (extensionOf(model.file) === ".gguf") === (extensionOf(file) === ".gguf")) &&
      (!isGeneric || (!byFileOnly && fold(model.folder) === fold(folder))) &&
      (!byFileOnly || fold(model.file) === fold(file));
    const found: Model[] = [];
    for (const kind of kinds) {
      const named = await models.named(kind, below(folder, stem));
      // A model's title starts as the name of its file, and stays when that is renamed.
      const titled = await db.selectFrom("models").select("id").where("kind", "=", kind.id).where("hidden", "=", 0)
        .where("name_order", "=", naturalKey(stem)).limit(2).execute();
      found.push(
        ...named.filter((model) => isFoundAs(model, name) && !byFileOnly),
        ...hash ? await models.withHash(hash, kind) : [],
        ...versionId ? await models.withVersionId(versionId, kind) : [],
        ...named.filter(fits),
        ...titled.length === 1 ? (await models.byIds([titled[0]!.id])).filter(fits) : [],
      );
    }
    return found;
  }

  /** For what the index does not list: a file of another format, or a model that is a folder. */
  async #onDisk(name: string, folderKey: FolderKey | undefined): Promise<string | undefined> {
    for (const root of this.services.library.roots.all().filter((root) => root.folderKey === folderKey)) {
      const path = absolute(root.path, forward(name).replaceAll("\0", ""));
      const info = path !== root.path && isInside(root.path, path) ? await tryStat(path) : undefined;
      if (info?.isFile || (info?.isDirectory && folderKey?.aliases.includes("diffusers"))) return path;
    }
  }
}
