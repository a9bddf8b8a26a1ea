import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { kindById } from "../../../formats/kinds.ts";
import type { Batch } from "../../../library/organize/batch.ts";
import type { OperationSummary } from "../../../library/organize/history_pages.ts";
import { DAY_SECONDS } from "../../../library/organize/trash.ts";
import { type Api, success } from "../../api.ts";
import { required } from "../../params.ts";
import { pagingOf, PagingQuery, rangeOf } from "../../wire/list_query.ts";
import { pageOf } from "../../wire/model_item.ts";
import { BulkReply, bulkReply, MAX_SELECTED } from "./bulk.ts";

const OperationItem = z.object({
  id: z.string(),
  type: z.string(),
  scope: z.string(),
  time: z.number(),
  count: z.number(),
  name: z.string().describe("Of its first item"),
  status: z.enum(["done", "undone", "partly_undone", "expired"]),
  can_undo: z.boolean(),
});
export type OperationItem = z.output<typeof OperationItem>;

export const HistoryPage = pageOf(OperationItem).extend({ success: z.boolean() });
export type HistoryPage = z.output<typeof HistoryPage>;

export const OperationPage = pageOf(z.object({
  name: z.string(),
  action: z.string(),
  path: z.string(),
  new_path: z.string().nullable(),
  fields: z.array(z.string()),
  state: z.enum(["done", "undone", "purged"]),
})).extend({ success: z.boolean(), operation: OperationItem });
export type OperationPage = z.output<typeof OperationPage>;

const TrashItem = z.object({
  id: z.string(),
  operation_id: z.string(),
  scope: z.string(),
  name: z.string(),
  path: z.string(),
  size: z.number(),
  deleted_at: z.number(),
  expires_at: z.number(),
});
export type TrashItem = z.output<typeof TrashItem>;

export const TrashPage = pageOf(TrashItem).extend({ success: z.boolean(), total_bytes: z.number() });
export type TrashPage = z.output<typeof TrashPage>;

export const Emptied = success({
  removed_count: z.number(),
  freed_bytes: z.number(),
  failures: z.array(z.object({ id: z.string(), error: z.string() })),
});
export type Emptied = z.output<typeof Emptied>;

const itemIds = z.array(z.string()).max(MAX_SELECTED).transform((ids) => [...new Set(ids)]);

function operationItem({ canUndo, ...operation }: OperationSummary): OperationItem {
  return { ...operation, can_undo: canUndo };
}

/** An undo that changed nothing is a refusal, with the first reason. */
function undoReply(batch: Batch): BulkReply {
  const reply = bulkReply(batch);
  if (reply.success_count === 0 && reply.failure_count > 0) throw new AppError("conflict", batch.results[0]!.reason!);
  return reply;
}

export function historyRoutes(api: Api, { organizer: { history, historyPages, trash }, settings }: App): void {
  api.get("/history", {
    summary: "The operations that changed the library, newest first",
    query: PagingQuery,
    reply: HistoryPage,
  }, async ({ query }) => {
    const { rows, total } = await historyPages.operations(rangeOf(query));
    return { success: true, ...pagingOf(query, total), items: rows.map(operationItem) };
  });

  api.get("/history/{id}", {
    summary: "One operation and its items",
    query: PagingQuery,
    reply: OperationPage,
  }, async ({ params, query }) => {
    const operation = operationItem(await historyPages.operation(params.id));
    const rows = await historyPages.items(params.id, rangeOf(query));
    const items = rows.map(({ newPath, ...item }) => ({ ...item, new_path: newPath }));
    return { success: true, ...pagingOf(query, operation.count), operation, items };
  });

  api.post(
    "/history/{id}/undo",
    { summary: "Take back an operation, or what is left of it", reply: BulkReply },
    async ({ params }) => undoReply(await history.undo(params.id)),
  );

  api.post("/undo-delete", {
    summary: "Bring back what one delete moved to the trash",
    body: z.object({ batch_id: required }),
    reply: BulkReply.extend({ restored: z.array(z.string()), kind: z.enum(["model", "recipe"]) }),
  }, async ({ body }) => {
    const { scope } = await historyPages.operation(body.batch_id);
    const reply = undoReply(await history.undo(body.batch_id));
    const restored = reply.results.filter((result) => result.success).map(({ file_path }) => file_path);
    return { ...reply, restored, kind: kindById(scope) ? "model" : "recipe" };
  });

  api.get("/trash", { summary: "What is in the trash", query: PagingQuery, reply: TrashPage }, async ({ query }) => {
    const { rows, total } = await historyPages.trash(rangeOf(query));
    const items = rows.map(({ operationId, time, ...item }) => ({
      ...item,
      operation_id: operationId,
      deleted_at: time,
      expires_at: time + settings.values.trash_retention_days * DAY_SECONDS,
    }));
    return { success: true, ...pagingOf(query, total), items, total_bytes: await trash.totalBytes() };
  });

  api.post("/trash/restore", {
    summary: "Put items of the trash back where they were",
    body: z.object({ ids: itemIds }),
    reply: BulkReply,
  }, async ({ body }) => bulkReply(await history.undoItems(body.ids)));

  api.post("/trash/empty", {
    summary: "Destroy items of the trash. This has no undo",
    body: z.object({ ids: itemIds.optional(), all: z.boolean().default(false) })
      .refine(({ ids, all }) => Boolean(ids) !== all, "give either ids or all: true"),
    reply: Emptied,
  }, async ({ body }) => {
    const { results, freedBytes } = await trash.empty(body.ids ?? await trash.ids());
    const failures = results.flatMap(({ path, reason }) => reason === undefined ? [] : [{ id: path, error: reason }]);
    return { success: true, removed_count: results.length - failures.length, freed_bytes: freedBytes, failures };
  });
}
