/** The queue and the history of downloads. As in upstream, all of these are GETs. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { type Download, END_STATUSES, QUEUE_STATUSES } from "../../../downloads/store.ts";
import { AppError } from "../../../formats/errors.ts";
import { type Api, success } from "../../api.ts";
import { integer } from "../../params.ts";
import { DownloadItem, downloadItem, fileParamsText } from "./download_item.ts";
import { fileParams, OneDownload, shortText } from "./downloads.ts";
import { blankable, remoteId } from "./params.ts";

const MAX_PAGE = 500;

const count = z.number();
const Stats = z.record(z.enum([...QUEUE_STATUSES, ...END_STATUSES]), count);
const ByStatus = z.object({ status: blankable(shortText) });
const amount = blankable(z.coerce.number().min(0).max(Number.MAX_SAFE_INTEGER));
const bytes = amount.transform((value) => value && Math.round(value));
const InHistory = z.object({ download_id: blankable(shortText), id: blankable(remoteId) })
  .refine(({ download_id, id }) => download_id ?? id, "needs download_id or id");

export const QueueReply = success({ queue: z.array(DownloadItem), stats: Stats });
export type QueueReply = z.output<typeof QueueReply>;
export const HistoryReply = success({ items: z.array(DownloadItem), total: count, limit: count, offset: count });
export type HistoryReply = z.output<typeof HistoryReply>;

export function queueRoutes(api: Api, { online: { downloads } }: App): void {
  const { store } = downloads;
  const changing = { changesState: true, reply: success({}) };
  const queued = async (id: string): Promise<Download | undefined> => {
    const row = await store.get(id);
    return row?.completed_at === null ? row : undefined;
  };
  const notQueued = (id: string): AppError => new AppError("not_found", `There is no download ${id} in the queue.`);

  api.get(
    "/downloads/queue",
    { summary: "The downloads that have not ended, in order", reply: QueueReply },
    async () => {
      const queue = (await store.queue()).map((row) => downloadItem(downloads.live(row)));
      return { success: true, queue, stats: await store.stats() };
    },
  );

  api.get(
    "/downloads/stats",
    { summary: "How many downloads are in each state", reply: success({ stats: Stats }) },
    async () => ({ success: true, stats: await store.stats() }),
  );

  api.get("/downloads/queue/add", {
    ...changing,
    summary: "Add a row to the queue. It starts when download-model is called with its id",
    query: z.object({
      download_id: blankable(OneDownload.shape.download_id),
      model_id: blankable(remoteId),
      model_version_id: blankable(remoteId),
      model_name: blankable(shortText),
      version_name: blankable(shortText),
      thumbnail_url: blankable(shortText),
      source: blankable(shortText),
      file_params: fileParams,
    }),
    reply: success({ item: z.union([DownloadItem, z.object({})]) }),
  }, async ({ query }) => {
    const row = await downloads.note({ ...query, file_params: fileParamsText(query.file_params) });
    return { success: true, item: row ? downloadItem(row) : {} };
  });

  api.get("/downloads/queue/remove", {
    ...changing,
    summary: "Take a row out of the queue",
    query: OneDownload,
  }, async ({ query }) => {
    const row = await queued(query.download_id);
    if (row) await downloads.remove(row.download_id);
    return { success: row !== undefined };
  });

  for (const [end, position] of [["top", 0], ["end", Infinity]] as const) {
    api.get(
      `/downloads/queue/move-to-${end}`,
      { ...changing, summary: `Move a row to the ${end} of the queue`, query: OneDownload },
      async ({ query }) => ({ success: await store.move(query.download_id, position) }),
    );
  }

  api.get("/downloads/queue/move", {
    ...changing,
    summary: "Move a row to a place in the queue, counted from 0",
    query: OneDownload.extend({ position: integer(0, 0) }),
  }, async ({ query }) => ({ success: await store.move(query.download_id, query.position) }));

  api.get("/downloads/queue/status", {
    ...changing,
    summary: "Set the status of a row in the queue",
    query: OneDownload.extend({ status: z.enum([...QUEUE_STATUSES, ...END_STATUSES]) }),
  }, async ({ query: { download_id: id, status } }) => {
    const row = await queued(id);
    if (!row) throw notQueued(id);
    if (status === "paused") await downloads.interrupt(id, "pause");
    else if (status !== "queued" && status !== "downloading") await downloads.complete(id, { status });
    else await (row.request ? downloads.resume(id) : store.update(id, { status }));
    return { success: true };
  });

  api.get("/downloads/queue/complete", {
    ...changing,
    summary: "Move a row from the queue to the history",
    query: OneDownload.extend({
      status: z.preprocess((status) => status === "cancelled" ? "canceled" : status, z.enum(END_STATUSES))
        .default("completed"),
      error: blankable(shortText),
      file_path: blankable(shortText),
      bytes_downloaded: bytes,
      total_bytes: bytes,
      completed_at: amount,
    }),
    reply: success({ item: DownloadItem }),
  }, async ({ query: { download_id: id, ...change } }) => {
    const row = await queued(id);
    if (!row) throw notQueued(id);
    await downloads.complete(id, { ...change, completed_at: change.completed_at || undefined });
    return { success: true, item: downloadItem(row) };
  });

  for (const list of ["queue", "history"] as const) {
    api.get(`/downloads/${list}/clear`, {
      ...changing,
      summary: `Empty the ${list}, or take out its rows of one status`,
      query: ByStatus,
      reply: success({ cleared: count }),
    }, async ({ query: { status } }) => {
      const rows = list === "queue" ? await store.queue(status) : (await store.history(status)).items;
      // From the end, so that no waiting row starts because one before it has gone.
      for (const { download_id } of rows.toReversed()) await downloads.remove(download_id);
      return { success: true, cleared: rows.length };
    });
  }

  api.get("/downloads/history", {
    summary: "The downloads that have ended, the newest first",
    query: ByStatus.extend({ limit: integer(50, 1), offset: integer(0, 0) }),
    reply: HistoryReply,
  }, async ({ query: { status, offset, limit: wanted } }) => {
    const limit = Math.min(wanted, MAX_PAGE), { items, total } = await store.history(status, limit, offset);
    return { success: true, items: items.map(downloadItem), total, limit, offset };
  });

  const ended = async ({ download_id, id }: z.output<typeof InHistory>): Promise<Download | undefined> => {
    const row = await (download_id ? store.get(download_id) : store.byNumber(id!));
    return row?.completed_at ? row : undefined;
  };

  api.get("/downloads/history/delete", {
    ...changing,
    summary: "Take a row out of the history",
    query: InHistory,
  }, async ({ query }) => {
    const row = await ended(query);
    if (row) await downloads.remove(row.download_id);
    return { success: row !== undefined };
  });

  api.get("/downloads/history/retry", {
    ...changing,
    summary: "Queue a failed or cancelled download again",
    query: InHistory,
    reply: success({ item: DownloadItem }),
  }, async ({ query }) => {
    const row = await ended(query), again = row && await downloads.retry(row.download_id);
    if (!again) throw new AppError("not_found", "The history has no such failed or cancelled download.");
    return { success: true, item: downloadItem(again) };
  });

  api.get("/downloads/history/retry-all", {
    ...changing,
    summary: "Queue every failed or cancelled download again, or those of one status",
    query: ByStatus,
    reply: success({ retry_count: count }),
  }, async ({ query }) => {
    const rows = (await store.history(query.status)).items.filter(({ status }) => status !== "completed");
    for (const { download_id } of rows.toReversed()) await downloads.retry(download_id);
    return { success: true, retry_count: rows.length };
  });
}
