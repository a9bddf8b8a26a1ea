import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { isJsonObject, type JsonObject } from "../../../formats/json.ts";
import { withoutUndefined } from "../../../formats/recipes/recipe_document.ts";
import { RecipeFacts } from "../../../formats/recipes/recipe_file.ts";
import { type Batch, type ItemOutcome, runBatch } from "../../../library/organize/batch.ts";
import { RECIPES } from "../../../recipes/recipe.ts";
import { type Api, success } from "../../api.ts";
import { required } from "../../params.ts";
import { idOf, operationId } from "../organize/bulk.ts";
import { ModelEntry, recipeIds, recipeItems, tags, title } from "./wire.ts";

const prompt = z.string().max(100_000);

const Update = z.object({
  title,
  tags,
  source_path: z.string().trim().max(8192),
  preview_nsfw_level: z.number().int().min(0).max(1024),
  favorite: z.boolean(),
  base_model: z.string().trim().max(200),
  gen_params: z.record(z.string(), z.unknown()),
  prompt: prompt.describe("Changes this key of gen_params, and leaves the others"),
  negative_prompt: prompt,
  add_tags: tags,
  remove_tags: tags,
}).partial();
type Update = z.output<typeof Update>;

const Failures = z.array(z.object({ id: z.string(), reason: z.string() }));

function changesOf(update: Update, document: JsonObject): JsonObject {
  const { prompt, negative_prompt, add_tags, remove_tags, ...changes } = update;
  const prompts = withoutUndefined({ prompt, negative_prompt });
  if (Object.keys(prompts).length > 0) {
    changes.gen_params = {
      ...changes.gen_params ?? (isJsonObject(document.gen_params) && document.gen_params),
      ...prompts,
    };
  }
  if (add_tags || remove_tags) {
    const before = changes.tags ?? RecipeFacts.shape.tags.parse(document.tags) ?? [];
    changes.tags = [...new Set([...before, ...add_tags ?? []])].filter((tag) => !remove_tags?.includes(tag));
  }
  return changes;
}

function requireSomething(update: Update): void {
  if (Object.keys(update).length > 0) return;
  throw new AppError("invalid", `Give at least one of: ${Object.keys(Update.shape).join(", ")}.`);
}

function failuresOf({ results }: Batch): z.input<typeof Failures> {
  return results.filter(({ outcome }) => outcome === "failed").map(({ path, reason = "" }) => ({ id: path, reason }));
}

export function changeRoutes(api: Api, app: App): void {
  const { store, repairs, duplicates, folder } = app.recipes;
  const forEach = (
    type: string,
    ids: string[],
    run: (id: string) => Promise<Partial<ItemOutcome> | void>,
  ): Promise<Batch> =>
    runBatch(
      app,
      { type, scope: RECIPES, total: ids.length },
      () => ids.map((id) => ({ path: id, run: () => run(id) })),
    );

  api.put("/recipe/{id}/update", {
    summary: "Change a recipe",
    body: Update,
    reply: success({ recipe_id: z.string(), updates: z.record(z.string(), z.unknown()), operation_id: operationId }),
  }, async ({ params, body }) => {
    requireSomething(body);
    const operation = store.begin("edit");
    await store.edit(params.id, (document) => changesOf(body, document), operation);
    return { success: true, recipe_id: params.id, updates: body, operation_id: idOf(operation) };
  });

  api.post("/recipes/bulk-update", {
    summary: "Make the same change to several recipes",
    body: Update.extend({ recipe_ids: recipeIds }),
    reply: success({ total_updated: z.number(), failed: Failures, operation_id: operationId }),
  }, async ({ body: { recipe_ids, ...update } }) => {
    requireSomething(update);
    const operation = store.begin("edit");
    const batch = await forEach(
      "edit",
      recipe_ids,
      async (id) => void await store.edit(id, (document) => changesOf(update, document), operation),
    );
    return { success: true, total_updated: operation.count, failed: failuresOf(batch), operation_id: idOf(operation) };
  });

  api.post("/recipe/lora/reconnect", {
    summary: "Make one LoRA of a recipe mean a model of the library",
    body: z.object({ recipe_id: required, lora_index: z.coerce.number().int().min(0), target_name: required }),
    reply: success({
      recipe_id: z.string(),
      updated_lora: ModelEntry,
      matching_recipes: z.array(z.string()),
      operation_id: operationId,
    }),
  }, async ({ body }) => {
    const operation = store.begin("edit");
    const recipe = await repairs.reconnect(body.recipe_id, body.lora_index, body.target_name, operation);
    return {
      success: true,
      recipe_id: recipe.id,
      updated_lora: (await recipeItems(app, [recipe]))[0]!.loras[body.lora_index]!,
      matching_recipes: await duplicates.withFingerprint(recipe.fingerprint, { but: recipe.id }),
      operation_id: idOf(operation),
    };
  });

  api.delete("/recipe/{id}", {
    summary: "Move a recipe to the trash",
    reply: success({ message: z.string(), batch_id: z.string(), operation_id: operationId }),
  }, async ({ params }) => {
    const operation = store.begin("delete");
    await store.delete(params.id, operation);
    return {
      success: true,
      message: "The recipe is in the trash.",
      batch_id: operation.id,
      operation_id: operation.id,
    };
  });

  api.post("/recipes/bulk-delete", {
    summary: "Move recipes to the trash",
    body: z.object({ recipe_ids: recipeIds }),
    reply: success({
      deleted: z.array(z.string()),
      failed: Failures,
      total_deleted: z.number(),
      total_failed: z.number(),
      batch_id: operationId,
      operation_id: operationId,
    }),
  }, async ({ body }) => {
    const operation = store.begin("delete");
    const batch = await forEach("delete", body.recipe_ids, (id) => store.delete(id, operation));
    const deleted = batch.results.filter(({ outcome }) => outcome === "done").map(({ path }) => path);
    const failed = failuresOf(batch), id = idOf(operation);
    const totals = { total_deleted: deleted.length, total_failed: failed.length };
    return { success: true, deleted, failed, ...totals, batch_id: id, operation_id: id };
  });

  const target = z.string().describe("A folder inside the folder of recipes, in full or from its top");

  api.post("/recipe/move", {
    summary: "Move a recipe to another folder",
    body: z.object({ recipe_id: required, target_path: target }),
    reply: success({ recipe_id: z.string(), new_file_path: z.string(), folder: z.string(), operation_id: operationId }),
  }, async ({ body }) => {
    const operation = store.begin("move");
    const { id, imagePath, path, folder } = await store.move(body.recipe_id, body.target_path, operation);
    return { success: true, recipe_id: id, new_file_path: imagePath ?? path, folder, operation_id: idOf(operation) };
  });

  api.post("/recipes/move-bulk", {
    summary: "Move recipes to another folder",
    body: z.object({ recipe_ids: recipeIds, target_path: target }),
    reply: success({
      results: z.array(z.object({
        recipe_id: z.string(),
        success: z.boolean(),
        new_file_path: z.string().nullable(),
        folder: z.string(),
        message: z.string(),
      })),
      success_count: z.number(),
      failure_count: z.number(),
      failed: Failures,
      operation_id: operationId,
    }),
  }, async ({ body }) => {
    const operation = store.begin("move"), inside = folder.locate(body.target_path);
    const batch = await forEach("move", body.recipe_ids, async (id) => {
      const { imagePath, path } = await store.move(id, inside, operation);
      return { newPath: imagePath ?? path };
    });
    const failed = failuresOf(batch);
    return {
      success: true,
      results: batch.results.map(({ path, outcome, newPath = null, reason = "" }) => ({
        recipe_id: path,
        success: outcome !== "failed",
        new_file_path: newPath,
        folder: inside,
        message: reason,
      })),
      success_count: batch.results.length - failed.length,
      failure_count: failed.length,
      failed,
      operation_id: idOf(operation),
    };
  });
}
