import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { settingsOf, titleFrom } from "../../../formats/recipes/recipe_document.ts";
import { WORKFLOW_LIMITS } from "../../../formats/workflows/graph.ts";
import { formatOf } from "../../../formats/workflows/workflow.ts";
import type { LookUp } from "../../../recipes/ingredients.ts";
import { downloadMissing, linkIn } from "../../../recipes/missing_models.ts";
import type { Need } from "../../../recipes/needs.ts";
import { nameToWrite } from "../../../recipes/workflows.ts";
import { type Api, success } from "../../api.ts";
import { flag } from "../../params.ts";
import { DownloadItem, downloadItem } from "../online/download_item.ts";
import { readUpload } from "./upload.ts";
import { LocalModel, localModel } from "./wire.ts";

export const NeededModel = z.object({
  name: z.string().describe("Exactly as it is written"),
  folder: z.string().nullable().describe("The folder in which ComfyUI looks for it, such as loras"),
  active: z.boolean().describe("False if only nodes that are switched off or lead nowhere name it"),
  status: z.enum(["present", "elsewhere", "missing"]),
  url: z.string().nullable().describe("Where it comes from"),
  hash: z.string().nullable(),
  civitai_version_id: z.number().nullable(),
  can_download: z.boolean(),
  has_folder: z.boolean().describe("Whether the library has a folder for its type"),
  path: z.string().nullable(),
  local_name: z.string().nullable().describe("The name that loads it here"),
  local: LocalModel.nullable(),
  nodes: z.array(z.string()),
});
export type NeededModel = z.output<typeof NeededModel>;

export const NeedsReply = success({
  format: z.enum(["ui", "api"]).nullable().describe("Null for a picture without a workflow"),
  models: z.array(NeededModel),
  picture: z.object({
    tool: z.string().nullable().describe("Null if it has no generation metadata"),
    title: z.string(),
    gen_params: z.record(z.string(), z.unknown()),
    seed: z.string().nullable(),
    recipe_id: z.string().nullable().describe("If it has been imported"),
  }).nullable(),
  problems: z.array(z.string()),
});
export type NeedsReply = z.output<typeof NeedsReply>;

export const LocalCopy = success({
  text: z.string().describe("The workflow as JSON text, so that seeds stay exact"),
  renamed: z.array(z.object({ from: z.string(), to: z.string() })),
});
export type LocalCopy = z.output<typeof LocalCopy>;

export const Downloading = success({
  results: z.array(z.object({ name: z.string(), download: DownloadItem.nullable(), error: z.string().nullable() })),
});
export type Downloading = z.output<typeof Downloading>;

const given = <T extends z.ZodType>(schema: T): z.ZodType<z.output<T> | undefined> =>
  schema.nullish().transform((value) => value || undefined);

const WantedModel = z.object({
  name: z.string(),
  folder: given(z.string()),
  url: given(z.string()),
  hash: given(z.string().toLowerCase()),
  civitai_version_id: given(z.number().int().min(0)),
}).transform(({ civitai_version_id: versionId, ...wanted }) => ({ ...wanted, versionId }));

function neededModel(app: App, need: Need): NeededModel {
  const { name, folder, active, status, url, hash, modelId, versionId, nodes } = need;
  const site = `https://${app.settings.values.civitai_host}`;
  const page = modelId
    ? `${site}/models/${modelId}?modelVersionId=${versionId}`
    : `${site}/model-versions/${versionId}`;
  return {
    name,
    folder: folder ?? null,
    active,
    status,
    url: url ?? (versionId ? page : null),
    hash: hash ?? null,
    civitai_version_id: versionId ?? null,
    can_download: status === "missing" && (need.hasFolder || !folder) &&
      Boolean(versionId || hash || linkIn(app.online, url)),
    has_folder: need.hasFolder,
    path: need.path ?? null,
    local_name: nameToWrite(need) ?? null,
    local: localModel(need.model),
    nodes,
  };
}

export function needsRoutes(api: Api, app: App): void {
  const { workflows, index } = app.recipes;
  const query = z.object({ look_up: flag().describe("Ask the sources of missing models what files they are") });
  const lookUp = (asked: boolean, problems: Set<string>): LookUp | undefined =>
    asked ? { onTrouble: (message) => problems.add(message) } : undefined;

  api.post("/needs", {
    summary: "The models that a workflow or a picture uses, and whether the library has them. Takes a form with file",
    query,
    reply: NeedsReply,
  }, async ({ c, query }) => {
    const { file } = await readUpload(c.req.raw), problems = new Set<string>();
    const { picture, workflow, needs } = await workflows.examine(file, lookUp(query.look_up, problems));
    const generation = picture?.generation;
    return {
      success: true,
      format: formatOf(workflow) ?? null,
      models: needs.map((need) => neededModel(app, need)),
      picture: picture
        ? {
          tool: generation?.tool ?? null,
          title: generation?.title ?? titleFrom(generation?.prompt),
          gen_params: settingsOf(generation),
          seed: generation?.seed ?? null,
          recipe_id: (await index.find("source_sha256", picture.sha256))?.id ?? null,
        }
        : null,
      problems: (picture?.problems ?? []).concat(...problems),
    };
  });

  api.post("/needs/download", {
    summary: "Download models that a workflow, a picture or a recipe lacks",
    body: z.object({
      models: z.array(WantedModel).max(WORKFLOW_LIMITS.models),
      as_named: z.boolean().default(true).describe(
        "Save each under its name and in its folder, as a workflow needs it",
      ),
      wait: z.boolean().default(false).describe("Answer when all have ended"),
    }),
    reply: Downloading,
  }, async ({ body }) => {
    const results = await Promise.all(body.models.map(async (wanted) => {
      try {
        const queued = await downloadMissing(app.online, wanted, body.as_named);
        const download = body.wait ? await app.online.downloads.finished(queued.download_id) : queued;
        return { name: wanted.name, download: downloadItem(download), error: download.error };
      } catch (error) {
        if (!(error instanceof AppError)) throw error;
        return { name: wanted.name, download: null, error: error.message };
      }
    }));
    return { success: true, results };
  });

  api.post("/needs/local-copy", {
    summary: "A workflow with the names that its models have in the library. Takes a form with file",
    query,
    reply: LocalCopy,
  }, async ({ c, query }) => {
    const { file } = await readUpload(c.req.raw);
    const { workflow, renamed } = await workflows.localCopy(file, lookUp(query.look_up, new Set()));
    return {
      success: true,
      text: JSON.stringify(workflow, null, 2),
      renamed: renamed.map((need) => ({ from: need.name, to: nameToWrite(need)! })),
    };
  });
}
