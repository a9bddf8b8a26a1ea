/** What the routes that change many models share: how the models are chosen, and the reply. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { chunks } from "../../../db/lists.ts";
import { AppError } from "../../../formats/errors.ts";
import type { Kind } from "../../../formats/kinds.ts";
import type { Model } from "../../../library/model.ts";
import { type Batch, failing, runBatch, type Task } from "../../../library/organize/batch.ts";
import type { Operation } from "../../../library/organize/history.ts";
import { check, success } from "../../api.ts";
import { filterOf, FilterQuery } from "../../wire/list_query.ts";

export const MAX_SELECTED = 200_000;

const PAGE = 200;

export const ids = z.array(z.number().int()).max(MAX_SELECTED);
export const paths = z.array(z.string().min(1)).max(MAX_SELECTED);
const parameter = z.union([z.string(), z.number(), z.boolean()]).transform(String);

export const Selection = z.object({
  file_paths: paths.optional(),
  ids: ids.optional(),
  filter: z.record(z.string(), z.union([parameter, z.array(parameter)])).optional()
    .describe("Parameters of the list route: every model that matches is taken"),
  except_ids: ids.default([]),
});
export type Selection = z.output<typeof Selection>;

const LIST_ONLY = ["page", "page_size", "sort_by"];

export const onConflict = z.enum(["refuse", "keep_both"]).default("refuse")
  .describe("With keep_both, a name that is taken gets an ending");

export const operationId = z.string().nullable().describe("For the undo. Null if nothing changed");

export const BulkReply = success({
  operation_id: operationId,
  status: z.enum(["success", "cancelled"]),
  success_count: z.number(),
  skipped_count: z.number(),
  failure_count: z.number(),
  results: z.array(z.object({
    file_path: z.string(),
    success: z.boolean(),
    skipped: z.boolean().optional(),
    message: z.string().optional(),
    error: z.string().optional(),
    new_file_path: z.string().optional(),
  })),
});
export type BulkReply = z.output<typeof BulkReply>;

export function idOf(operation: Operation | undefined): string | null {
  return operation?.count ? operation.id : null;
}

export function bulkReply({ results, cancelled }: Batch, operation?: Operation): BulkReply {
  const count = (wanted: string): number => results.filter(({ outcome }) => outcome === wanted).length;
  return {
    success: true,
    operation_id: idOf(operation),
    status: cancelled ? "cancelled" : "success",
    success_count: count("done"),
    skipped_count: count("skipped"),
    failure_count: count("failed"),
    results: results.map(({ path, outcome, reason, newPath }) => ({
      file_path: path,
      success: outcome !== "failed",
      skipped: outcome === "skipped" || undefined,
      [outcome === "failed" ? "error" : "message"]: reason,
      new_file_path: newPath,
    })),
  };
}

/** Whether a request names its models. The routes that allow it to name none take them all. */
export function isSelection({ ids, file_paths, filter }: Partial<Selection>): boolean {
  return Boolean(ids ?? file_paths ?? filter);
}

/** The ids of the chosen models, fixed before any of them changes, and a failure for each that was not found. */
export async function select(
  { library }: App,
  kind: Kind,
  { file_paths, ids, filter, except_ids }: Selection,
): Promise<{ ids: number[]; failures: Task[] }> {
  if ([file_paths, ids, filter].filter(Boolean).length !== 1) {
    throw new AppError("invalid", "Choose the models with one of file_paths, ids and filter.");
  }
  const failures: Task[] = [];
  let chosen = ids ?? [];
  if (filter) {
    const parameters = Object.entries(filter).filter(([name]) => !LIST_ONLY.includes(name));
    // Strict, because a misspelt parameter would select the whole library.
    const query = check(FilterQuery.strict(), Object.fromEntries(parameters));
    chosen = (await library.listing.ids(filterOf(kind, query), { key: "name" })).ids;
  }
  for (const path of new Set(file_paths)) {
    await library.models.at(path, kind).then(
      ({ id }) => chosen.push(id),
      (error) => failures.push(failing(path, error)),
    );
  }
  return { ids: [...new Set(chosen).difference(new Set(except_ids))], failures };
}

/** Runs `work` on each chosen model, as one job and one operation. */
export async function changeEach(
  app: App,
  { kind, type, selection }: { kind: Kind; type: string; selection: Selection },
  work: (model: Model, operation: Operation, signal: AbortSignal) => ReturnType<Task["run"]>,
): Promise<BulkReply> {
  const { ids, failures } = await select(app, kind, selection);
  const operation = app.organizer.history.begin(type, kind.id);
  const batch = await runBatch(app, { type, scope: kind.id, total: ids.length + failures.length }, async function* () {
    for (const page of chunks(ids, PAGE)) {
      const models = new Map((await app.library.models.byIds(page)).map((model) => [model.id, model]));
      for (const id of page) {
        const model = models.get(id);
        yield model?.kind === kind
          ? { path: model.path, run: (signal) => work(model, operation, signal) }
          : failing(String(id), new AppError("not_found", `There is no ${kind.singular} with the id ${id}.`));
      }
    }
    yield* failures;
  });
  return bulkReply(batch, operation);
}
