import * as z from "zod";
import type { App } from "../../../app.ts";
import { browseFolders } from "../../../config/browse.ts";
import { tryStat } from "../../../files/read.ts";
import { splitFolder } from "../../../formats/paths.ts";
import {
  type BatchOptions,
  type ImportRun,
  type ImportSource,
  MAX_IMPORT_ITEMS,
} from "../../../recipes/batch_import.ts";
import { type Api, success } from "../../api.ts";
import { required } from "../../params.ts";
import { idOf, operationId } from "../organize/bulk.ts";
import { pastedPath } from "./analysis.ts";
import { tags } from "./wire.ts";

const ImportedItem = z.object({
  id: z.string(),
  source: z.string(),
  item_type: z.enum(["url", "local_path"]),
  status: z.enum(["pending", "processing", "success", "failed", "skipped"]),
  error_message: z.string().nullable().describe("Why it failed or was skipped"),
  skipped_for: z.enum(["exists", "no_metadata", "no_loras"]).nullable(),
  recipe_id: z.string().nullable(),
  recipe_name: z.string().nullable(),
  duration: z.number(),
});
export type ImportedItem = z.output<typeof ImportedItem>;

export const ImportProgress = z.object({
  operation_id: z.string(),
  status: z.enum(["running", "completed", "cancelled", "failed"]),
  total: z.number(),
  completed: z.number(),
  success: z.number(),
  failed: z.number(),
  skipped: z.number(),
  current_item: z.string(),
  progress_percent: z.number(),
  started_at: z.number(),
  finished_at: z.number().nullable(),
  history_id: operationId,
  items: z.array(ImportedItem),
});
export type ImportProgress = z.output<typeof ImportProgress>;

export const ImportStarted = success({ operation_id: z.string(), total: z.number() });
export const ProgressReply = success({ progress: ImportProgress });

const Options = z.object({
  tags: tags.default([]),
  folder: z.string().default("").describe("Where the recipes go, inside the folder of recipes"),
  skip_no_metadata: z.boolean().optional().describe("Also skips images that name no LoRA"),
  concurrency: z.number().int().min(1).max(10).default(3),
  look_up: z.boolean().default(false).describe("Ask Civitai about the models of local images that the library lacks"),
  recursive: z.boolean().default(true),
});

const Item = z.object({
  source: z.string().trim().min(1, "is required").max(8192),
  type: z.enum(["url", "local_path", "directory"]).optional(),
});

/** With the items at these positions, or with all. */
export function importProgress(run: ImportRun, positions: Iterable<number> = run.items.keys()): ImportProgress {
  const { id, status, counts, current } = run.job.state, total = run.items.length, completed = run.ended.length;
  return {
    operation_id: id,
    status,
    total,
    completed,
    success: counts.done,
    failed: counts.failed,
    skipped: counts.skipped,
    current_item: current,
    progress_percent: Math.round(1000 * completed / total) / 10,
    started_at: run.startedAt,
    finished_at: run.finishedAt ?? null,
    history_id: idOf(run.operation),
    items: Array.from(positions, (position) => {
      const { source, type, status, reason, skippedFor, recipe, seconds = 0 } = run.items[position]!;
      return {
        id: String(position),
        source,
        item_type: type,
        status,
        error_message: reason ?? null,
        skipped_for: skippedFor ?? null,
        recipe_id: recipe?.id ?? null,
        recipe_name: recipe?.title ?? null,
        duration: seconds,
      };
    }),
  };
}

export function batchImportRoutes(api: Api, app: App): void {
  const { batchImport } = app.recipes;
  const start = (
    sources: ImportSource[],
    given: z.output<typeof Options>,
    skip: boolean,
  ): z.input<typeof ImportStarted> => {
    const options: BatchOptions = {
      tags: given.tags,
      folder: given.folder,
      concurrency: given.concurrency,
      skipWithoutLoras: given.skip_no_metadata ?? skip,
      lookUp: given.look_up,
    };
    return { success: true, operation_id: batchImport.start(sources, options).job.state.id, total: sources.length };
  };

  api.post("/recipes/batch-import/start", {
    summary: "Import images by address or path",
    body: Options.extend({ items: z.array(Item).min(1, "is required").max(MAX_IMPORT_ITEMS) }),
    reply: ImportStarted,
  }, async ({ body }) => {
    const sources: ImportSource[][] = [];
    for (const { source, type = /^(?!file)[a-z]{2,10}:\/\//i.test(source) ? "url" : "local_path" } of body.items) {
      if (type === "directory") sources.push(await batchImport.picturesIn(pastedPath(source), body.recursive));
      else sources.push([{ type, source: type === "url" ? source : pastedPath(source) }]);
    }
    return start(sources.flat(), body, false);
  });

  api.post("/recipes/batch-import/directory", {
    summary: "Import the images in a folder",
    body: Options.extend({ directory: z.string().trim().min(1, "is required") }),
    reply: ImportStarted,
  }, async ({ body }) => start(await batchImport.picturesIn(pastedPath(body.directory), body.recursive), body, true));

  api.get("/recipes/batch-import/progress", {
    summary: "How far an import is, with the result of each item",
    query: z.object({ operation_id: required, items: z.enum(["all", "none"]).default("all") }),
    reply: ProgressReply,
  }, ({ query }) => ({
    success: true,
    progress: importProgress(batchImport.get(query.operation_id), query.items === "none" ? [] : undefined),
  }));

  api.post("/recipes/batch-import/cancel", {
    summary: "Cancel an import. What it has imported stays",
    body: z.object({ operation_id: required }),
    reply: success({ message: z.string() }),
  }, async ({ body }) => {
    const { job } = batchImport.get(body.operation_id);
    job.cancel();
    await job.finished;
    return { success: true, message: "The import has stopped." };
  });

  api.post("/recipes/browse-directory", {
    summary: "The folders and images in a folder of the server",
    body: z.object({ path: z.string().trim().min(1, "is required") }),
    reply: success({
      current_path: z.string(),
      parent_path: z.string().nullable(),
      directories: z.array(z.object({ name: z.string(), path: z.string() })),
      image_files: z.array(z.object({ name: z.string(), path: z.string(), size: z.number() })),
      image_count: z.number(),
      directory_count: z.number(),
    }),
  }, async ({ body }) => {
    const { path, parent, folders } = await browseFolders(app.host, pastedPath(body.path));
    const images = [];
    for (const { source } of await batchImport.picturesIn(path, false)) {
      images.push({ name: splitFolder(source).file, path: source, size: (await tryStat(source))?.size ?? 0 });
    }
    return {
      success: true,
      current_path: path,
      parent_path: parent || null,
      directories: folders,
      image_files: images,
      image_count: images.length,
      directory_count: folders.length,
    };
  });
}
