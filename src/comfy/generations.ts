import type { Settings } from "../config/settings.ts";
import { folderKeyNamed, KINDS } from "../formats/kinds.ts";
import { bareName } from "../formats/workflows/names.ts";
import type { Library } from "../library/library.ts";
import type { Model } from "../library/model.ts";
import { type Run, RunGraph, type UsedModel } from "./generation_run.ts";
import { type ImageRun, imageSettings } from "./generation_settings.ts";
import type { Described, Ingredient } from "./generation_text.ts";
import type { Resolver } from "./resolver.ts";
import { within } from "./within.ts";

/** An image waits this long for the hash of a new model, and is then saved without it. */
const HASH_PATIENCE_MS = 10_000;

/** Finds the library's models behind what ComfyUI has made. */
export class Generations {
  constructor(
    private readonly library: Library,
    private readonly resolver: Resolver,
    private readonly settings: Settings,
  ) {}

  async describe(run: ImageRun): Promise<Described> {
    const settings = imageSettings(run);
    const [checkpoint, loras] = await Promise.all([
      settings.checkpoint && this.#ingredient(settings.checkpoint),
      Promise.all(settings.loras.map((lora) => this.#ingredient({ ...lora, weight: lora.weight ?? 1 }))),
    ]);
    return { ...settings, checkpoint: checkpoint && { ...checkpoint, weight: undefined }, loras };
  }

  /** The models that these output nodes needed. */
  async modelsUsed(run: Run, outputs: string[]): Promise<Model[]> {
    const graph = new RunGraph(run);
    const used = graph.leadingTo(outputs).flatMap((node) => graph.modelsOf(node));
    const distinct = new Map(used.map((model) => [`${model.folder}/${model.name}`, model]));
    const found = await Promise.all(distinct.values().map((model) => this.#find(model)));
    return found.filter((model) => model !== undefined);
  }

  async #find({ name, folder }: UsedModel): Promise<Model | undefined> {
    const key = folderKeyNamed(folder);
    const kind = KINDS.find(({ folders }) => key && folders.includes(key));
    return kind && (await this.resolver.resolve(kind, [name], key?.subType))[0]?.model;
  }

  async #ingredient(used: UsedModel): Promise<Ingredient> {
    const model = await this.#find(used);
    if (!model) return { name: bareName(used.name), weight: used.weight };
    let hash = model.sha256;
    if (!hash && !this.settings.values.hash_paused) {
      await within(HASH_PATIENCE_MS, this.library.hasher.hashOf(model).then((computed) => hash = computed));
    }
    const { id: versionId, modelId, name: versionName } = model.civitai;
    const { stem: name, baseModel } = model;
    return { name, weight: used.weight, hash: hash || undefined, versionId, modelId, versionName, baseModel };
  }
}
