import * as z from "zod";
import type { App } from "../../../app.ts";
import { isSameResource } from "../../../formats/generation/civitai_meta.ts";
import { civitaiResources } from "../../../formats/generation/civitai_resources.ts";
import { AppError } from "../../../formats/errors.ts";
import { CHECKPOINTS, type Kind, LORAS } from "../../../formats/kinds.ts";
import * as lenient from "../../../formats/lenient.ts";
import { type Draft, withoutUndefined } from "../../../formats/recipes/recipe_document.ts";
import { checkpointOf, type Ingredient, ingredientOf, RecipeFacts } from "../../../formats/recipes/recipe_file.ts";
import { MAX_LORAS } from "../../../formats/workflows/names.ts";
import type { Operation } from "../../../library/organize/history.ts";
import type { Found } from "../../../recipes/drafts.ts";
import { baseModelOf, type LookUp } from "../../../recipes/ingredients.ts";
import { pinnedTo } from "../../../recipes/matcher.ts";
import type { Recipe } from "../../../recipes/recipe.ts";
import { PostedImage } from "../../../sources/civitai_records.ts";
import { type Api, check, success } from "../../api.ts";
import { commaList, flag, required } from "../../params.ts";
import { idOf, operationId } from "../organize/bulk.ts";
import { pastedPath } from "./analysis.ts";
import { jsonField, readUpload } from "./upload.ts";
import { tags, title } from "./wire.ts";

export const Saved = success({
  recipe_id: z.string(),
  name: z.string(),
  image_path: z.string(),
  json_path: z.string(),
  matching_recipes: z.array(z.string()).describe("The others with the same fingerprint"),
  already_exists: z.boolean(),
  operation_id: operationId,
});

export type Saved = z.output<typeof Saved>;

const JsonObject = z.record(z.string(), z.unknown());

const Metadata = z.looseObject({
  loras: z.array(z.unknown()).max(MAX_LORAS).nullish(),
  gen_params: JsonObject.nullish(),
}).transform((metadata): Partial<Draft> => {
  const facts = RecipeFacts.parse({ ...metadata, checkpoint: metadata.checkpoint ?? metadata.model });
  const { checkpoint: _moved, ...settings } = metadata.gen_params ?? {};
  return withoutUndefined({
    baseModel: facts.base_model || undefined,
    settings: metadata.gen_params ? settings : undefined,
    checkpoint: checkpointOf(facts),
    loras: metadata.loras ? facts.loras.map(ingredientOf) : undefined,
    source: facts.source_path,
    matureLevel: facts.preview_nsfw_level,
  });
});

const ImportForm = z.object({
  name: title.optional(),
  tags: jsonField("tags", tags).optional(),
  folder: z.string().optional(),
  look_up: flag(),
});

const ExampleFields = z.object({
  example: jsonField("example", z.object({ meta: JsonObject.optional(), nsfwLevel: z.number().optional() })).optional(),
  example_of: z.string().optional(),
});

const RemoteQuery = z.object({
  image_url: required,
  name: title,
  resources: jsonField("resources", z.array(z.unknown()).max(MAX_LORAS)),
  gen_params: jsonField("gen_params", JsonObject).optional(),
  tags: commaList.pipe(tags),
  base_model: z.string().trim().optional(),
  source_path: z.string().trim().optional(),
});

const Example = z.object({
  image_data: JsonObject,
  model_hash: required,
  model_name: required,
  model_type: z.string().default(""),
  local_image_path: z.string().nullish(),
});

async function savedReply(app: App, recipe: Recipe, operation: Operation): Promise<z.input<typeof Saved>> {
  return {
    success: true,
    recipe_id: recipe.id,
    name: recipe.title,
    image_path: recipe.imagePath ?? "",
    json_path: recipe.path,
    matching_recipes: await app.recipes.duplicates.withFingerprint(recipe.fingerprint, { but: recipe.id }),
    already_exists: operation.count === 0,
    operation_id: idOf(operation),
  };
}

export function savingRoutes(api: Api, app: App): void {
  const { importer, drafts, pictures, ingredients, store } = app.recipes;
  /** What the caller states wins over what the picture says. */
  const stating = (stated: Partial<Draft>, lookUp?: LookUp) => async (read: Draft): Promise<Draft> => {
    const used = await ingredients.completed({ ...read, ...stated }, lookUp);
    return { ...read, ...stated, ...used, baseModel: stated.baseModel ?? (baseModelOf(used) || read.baseModel) };
  };
  /** An example shows its own model, whether or not its metadata says so. */
  const showing = (kind: Kind | undefined, own: Ingredient, read: Draft): Promise<Draft> =>
    stating({
      ...kind === LORAS && !read.loras.some((lora) => isSameResource(lora, own)) && { loras: [...read.loras, own] },
      ...kind === CHECKPOINTS && !read.checkpoint && { checkpoint: own },
    })(read);

  api.post("/recipes/save", {
    summary: "Save a recipe. Takes a form with image or image_base64, name, tags and metadata",
    reply: Saved,
  }, async ({ c }) => {
    const { file, fields } = await readUpload(c.req.raw), operation = store.begin("import");
    const form = check(ImportForm.extend({ name: title, metadata: jsonField("metadata", Metadata) }), fields);
    const adjust = stating({ ...form.metadata, ...form.tags && { tags: form.tags } });
    const options = { title: form.name, folder: form.folder, adjust, operation };
    return await savedReply(app, await importer.save({ picture: await pictures.examine(file) }, options), operation);
  });

  api.post("/recipes/import", {
    summary: "Make a recipe of a picture, unless it has one. Takes a form with image, name, tags, folder and look_up",
    reply: Saved,
  }, async ({ c }) => {
    const { file, fields } = await readUpload(c.req.raw), operation = store.begin("import");
    const { name, look_up, example, example_of, ...form } = check(ImportForm.extend(ExampleFields.shape), fields);
    const model = example_of ? await app.library.models.at(example_of) : undefined;
    const adjust = model && ((read: Draft): Promise<Draft> => showing(model.kind, pinnedTo(model, {}), read));
    const options = { ...form, title: name, lookUp: look_up || app.settings.values.auto_fetch_metadata, operation };
    const { recipe } = await importer.import({ picture: await pictures.examine(file), posting: example }, {
      ...options,
      adjust,
    });
    return await savedReply(app, recipe!, operation);
  });

  api.get("/recipes/import-from-url", {
    summary: "Make a recipe of an image on Civitai, or of any picture on the web",
    query: z.object({ image_url: required, force: flag() }),
    reply: Saved,
    changesState: true,
  }, async ({ query }) => {
    const operation = store.begin("import");
    const { recipe } = await importer.importUrl(query.image_url, { force: query.force, operation });
    return await savedReply(app, recipe!, operation);
  });

  api.get("/recipes/import-remote", {
    summary: "Make a recipe of a picture on the web, with the models and settings that the caller knows",
    query: RemoteQuery,
    reply: Saved,
    changesState: true,
  }, async ({ query }) => {
    const operation = store.begin("import"), { checkpoint, loras } = civitaiResources(query.resources);
    const adjust = (read: Draft): Promise<Draft> =>
      stating(
        withoutUndefined({
          checkpoint,
          loras: loras.length > 0 ? loras : undefined,
          settings: { ...read.settings, ...query.gen_params },
          baseModel: query.base_model || undefined,
          source: query.source_path || undefined,
        }),
        { onTrouble: () => {} },
      )(read);
    const options = { title: query.name, tags: query.tags, lookUp: loras.length === 0, adjust, operation };
    return await savedReply(app, await importer.save(await drafts.atUrl(query.image_url), options), operation);
  });

  api.post("/recipes/create-from-example", {
    summary: "Make a recipe of one of a model's example images",
    body: Example,
    reply: Saved,
  }, async ({ body: { image_data, local_image_path, model_hash, model_name, model_type } }) => {
    const operation = store.begin("import"), posting = PostedImage.parse({ ...image_data, id: 1 });
    if (!local_image_path && !posting.url) throw new AppError("invalid", "Give local_image_path or image_data.url.");
    const { picture } =
      await (local_image_path ? drafts.atPath(pastedPath(local_image_path)) : drafts.atUrl(posting.url!));
    const found: Found = { picture, posting, source: posting.url || picture.source.name };
    const [model] = await app.library.models.withHash(model_hash);
    const own = model ? pinnedTo(model, {}) : { name: model_name, hash: lenient.sha256.parse(model_hash) };
    const kind = model?.kind ?? [LORAS, CHECKPOINTS].find(({ singular }) => model_type.startsWith(singular));
    const adjust = (read: Draft): Promise<Draft> => showing(kind, own, read);
    return await savedReply(app, (await importer.import(found, { adjust, operation })).recipe!, operation);
  });
}
