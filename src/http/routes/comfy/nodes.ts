/** What the plugin and its nodes ask about the library. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { withComfyFolders } from "../../../comfy/folders.ts";
import { FolderPaths } from "../../../config/settings_schema.ts";
import { kindById, KINDS } from "../../../formats/kinds.ts";
import { LIMITS } from "../../../formats/limits.ts";
import { below } from "../../../formats/paths.ts";
import type { Model } from "../../../library/model.ts";
import type { ModelFilter } from "../../../library/query/filter.ts";
import { recommendedStrengths, workflowName } from "../../../library/query/pools.ts";
import { type Api, success } from "../../api.ts";
import { searchText } from "../../params.ts";
import { thumbnailOf } from "../../wire/model_item.ts";
import { PoolConfig, poolFilter } from "../../wire/pool_config.ts";

export const MAX_NAMES = 1000;
export const modelName = z.string().max(4096);

const kind = z.enum(KINDS.map(({ id }) => id)).default("loras").transform((id) => kindById(id)!);

const NodeModel = z.object({
  id: z.number(),
  name: z.string().describe("`folder/stem`"),
  syntax_name: z.string().describe("The name to write in a LoRA tag"),
  relative_path: z.string(),
  file_path: z.string(),
  model_name: z.string(),
  base_model: z.string(),
  architecture: z.string().nullable(),
  variant: z.string().nullable(),
  sub_type: z.string(),
  sha256: z.string(),
  trigger_words: z.array(z.string()),
  strength: z.number().optional().describe("From its usage tips"),
  clip_strength: z.number().optional(),
  notes: z.string(),
  thumbnail_url: z.string(),
  preview_is_video: z.boolean(),
  mature_level: z.number(),
});
export type NodeModel = z.output<typeof NodeModel>;

const Resolved = z.object({
  model: NodeModel.optional(),
  fault: z.enum(["missing", "ambiguous"]).optional(),
  reason: z.string().optional(),
});
export type Resolved = z.output<typeof Resolved>;

export function nodeRoutes(api: Api, { comfy: { resolver }, library, settings }: App): void {
  const nodeModel = async (model: Model): Promise<NodeModel> => ({
    id: model.id,
    name: workflowName(model),
    syntax_name: await resolver.syntaxName(model),
    relative_path: below(model.folder, model.file),
    file_path: model.path,
    model_name: model.name,
    base_model: model.baseModel,
    architecture: model.architecture ?? null,
    variant: model.variant ?? null,
    sub_type: model.subType,
    sha256: model.sha256,
    trigger_words: model.civitai.trainedWords ?? [],
    strength: recommendedStrengths(model).strength,
    clip_strength: recommendedStrengths(model).clipStrength,
    notes: model.notes,
    ...thumbnailOf(model),
    mature_level: model.matureLevel,
  });

  api.post("/comfy/folders", {
    summary: "Use ComfyUI's model folders, as the library `comfyui`",
    body: z.object({ folder_paths: FolderPaths }),
    reply: success({}),
  }, async ({ body }) => {
    await settings.edit((document) => withComfyFolders(document, body.folder_paths));
    return { success: true };
  });

  api.post("/comfy/resolve", {
    summary: "The model that each name of a workflow means, or why there is no single one",
    body: z.object({ kind, names: z.array(modelName).max(MAX_NAMES), sub_type: z.string().optional() }),
    reply: success({ results: z.array(Resolved) }),
  }, async ({ body }) => {
    const found = await resolver.resolve(body.kind, body.names, body.sub_type);
    const results = found.map(async (one) => one.model ? { model: await nodeModel(one.model) } : one);
    return { success: true, results: await Promise.all(results) };
  });

  api.post("/comfy/models", {
    summary: "A stretch of the models of a pool, in the order of their file names",
    body: z.object({
      kind,
      pool_config: PoolConfig,
      search: searchText.nullish(),
      sub_type: z.string().optional(),
      offset: z.number().int().min(0).max(1e9).default(0),
      limit: z.number().int().min(0).max(LIMITS.pageSize).default(MAX_NAMES),
    }),
    reply: success({ total: z.number(), models: z.array(NodeModel) }),
  }, async ({ body: { kind, pool_config, search, sub_type, offset, limit } }) => {
    const filter: ModelFilter = {
      ...poolFilter(pool_config),
      kind,
      subTypes: sub_type ? [sub_type] : undefined,
      search: search ? { text: search, fields: ["file", "name", "tags"], fuzzy: false } : undefined,
    };
    const { total, models } = await library.pools.stretch(filter, { offset, limit });
    return { success: true, total, models: await Promise.all(models.map(nodeModel)) };
  });
}
