import { fileURLToPath } from "node:url";
import * as z from "zod";
import type { App } from "../../../app.ts";
import { unquoted } from "../../../config/stored_paths.ts";
import { AppError } from "../../../formats/errors.ts";
import { CHECKPOINTS, type Kind, LORAS } from "../../../formats/kinds.ts";
import { absolute } from "../../../formats/paths.ts";
import { documentOf, fingerprintIn } from "../../../formats/recipes/recipe_document.ts";
import type { Ingredient } from "../../../formats/recipes/recipe_file.ts";
import { type Found, hasMetadata } from "../../../recipes/drafts.ts";
import { type Api, check } from "../../api.ts";
import { isForm, readJsonBody } from "../../body.ts";
import { STATUS_OF } from "../../errors.ts";
import { flag, required } from "../../params.ts";
import { NO_PREVIEW, previewUrl } from "../../wire/model_item.ts";
import { readUpload } from "./upload.ts";

/** In the terms that `recipes/save` takes back. */
const AnalysedModel = z.object({
  id: z.number(),
  modelId: z.number(),
  name: z.string(),
  version: z.string(),
  type: z.string(),
  file_name: z.string(),
  hash: z.string(),
  weight: z.number().optional(),
  baseModel: z.string(),
  size: z.number(),
  existsLocally: z.boolean(),
  inLibrary: z.boolean(),
  localPath: z.string().nullable(),
  thumbnailUrl: z.string(),
  isDeleted: z.boolean(),
});

const Analysis = z.object({
  error: z.string().optional().describe("Why nothing could be read"),
  problems: z.array(z.string()),
  title: z.string(),
  tags: z.array(z.string()),
  base_model: z.string(),
  gen_params: z.record(z.string(), z.unknown()),
  loras: z.array(AnalysedModel),
  checkpoint: AnalysedModel.optional(),
  fingerprint: z.string(),
  matching_recipes: z.array(z.string()),
  source_path: z.string().optional(),
  preview_nsfw_level: z.number().optional(),
  image_base64: z.string().optional().describe("Unless the caller sent the picture"),
  is_video: z.boolean(),
  extension: z.string(),
  has_workflow: z.boolean(),
});

/** A path as people paste it: in quotes, or as the address of a file. */
export function pastedPath(text: string): string {
  const plain = unquoted(text);
  try {
    return absolute(/^file:/i.test(plain) ? fileURLToPath(plain) : plain);
  } catch {
    throw new AppError("invalid", `${plain.slice(0, 200)} is not the address of a file.`);
  }
}

async function analysedModels(app: App, kind: Kind, wanted: Ingredient[]): Promise<z.input<typeof AnalysedModel>[]> {
  return (await app.recipes.matcher.find(kind, wanted)).map((model, index) => {
    const { name = "", title = name, versionName = "", hash = "", baseModel = "", ...rest } = wanted[index]!;
    return {
      id: rest.versionId ?? 0,
      modelId: rest.modelId ?? 0,
      name: title,
      version: versionName,
      type: kind.singular,
      file_name: name,
      hash,
      weight: kind === LORAS ? rest.weight ?? 1 : undefined,
      baseModel,
      size: model?.size ?? 0,
      existsLocally: Boolean(model),
      inLibrary: Boolean(model),
      localPath: model?.path ?? null,
      thumbnailUrl: model && previewUrl(model) || NO_PREVIEW,
      isDeleted: rest.isDeleted ?? false,
    };
  });
}

async function analyse(app: App, found: Found, lookUp: boolean): Promise<z.input<typeof Analysis>> {
  const { picture, source } = found, problems = new Set(picture.problems);
  const draft = await app.recipes.drafts.of(found, lookUp ? { onTrouble: (said) => problems.add(said) } : undefined);
  const fingerprint = fingerprintIn(documentOf(draft));
  return {
    error: hasMetadata(found) ? undefined : picture.problems[0] ?? "The image has no generation metadata.",
    problems: [...problems],
    title: draft.title,
    tags: draft.tags,
    base_model: draft.baseModel,
    gen_params: draft.settings,
    loras: await analysedModels(app, LORAS, draft.loras),
    checkpoint: (await analysedModels(app, CHECKPOINTS, draft.checkpoint ? [draft.checkpoint] : []))[0],
    fingerprint,
    matching_recipes: await app.recipes.duplicates.withFingerprint(fingerprint),
    source_path: source,
    preview_nsfw_level: draft.matureLevel,
    image_base64: source && (picture.source.bytes ?? await Deno.readFile(source)).toBase64(),
    is_video: picture.isVideo,
    extension: picture.extension,
    has_workflow: Boolean(picture.texts.workflow ?? picture.texts.prompt),
  };
}

/** Upstream's clients read `loras` even from a refusal. */
async function withLoras<Reply>(work: () => Promise<Reply>): Promise<Reply | Response> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    return Response.json({ success: false, error: error.message, loras: [] }, { status: STATUS_OF[error.fault] });
  }
}

export function analysisRoutes(api: Api, app: App): void {
  const { drafts, pictures } = app.recipes;
  const query = z.object({ look_up: flag().describe("Ask Civitai about the models that the library lacks") });
  const mayLookUp = (asked: boolean): boolean => asked || app.settings.values.auto_fetch_metadata;

  api.post("/recipes/analyze-image", {
    summary: "What the recipe of a picture would say. Takes a form with image, or JSON with url",
    query,
    reply: Analysis,
  }, ({ c, query }) =>
    withLoras(async () => {
      if (isForm(c.req.raw)) {
        const picture = await pictures.examine((await readUpload(c.req.raw)).file);
        return await analyse(app, { picture }, mayLookUp(query.look_up));
      }
      const { url } = check(z.object({ url: required }), await readJsonBody(c.req.raw));
      return await analyse(app, await drafts.atUrl(url), true);
    }));

  api.post("/recipes/analyze-local-image", {
    summary: "What the recipe of a picture on the server would say. Takes JSON with path",
    query,
    reply: Analysis,
  }, ({ c, query }) =>
    withLoras(async () => {
      const { path } = check(z.object({ path: required }), await readJsonBody(c.req.raw));
      return await analyse(app, await drafts.atPath(pastedPath(path)), mayLookUp(query.look_up));
    }));
}
