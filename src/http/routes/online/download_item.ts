/** A download as the API shows it: the columns of upstream's queue and history, then our own. */
import * as z from "zod";
import { ALREADY_EXISTS } from "../../../downloads/downloader.ts";
import type { Download } from "../../../downloads/store.ts";
import type { JsonObject } from "../../../formats/json.ts";

export const DownloadItem = z.object({
  id: z.number(),
  download_id: z.string(),
  model_id: z.number().nullable(),
  model_version_id: z.number().nullable(),
  model_name: z.string(),
  version_name: z.string(),
  thumbnail_url: z.string(),
  source: z.string().nullable(),
  file_params: z.string().nullable(),
  status: z.string(),
  priority: z.number(),
  progress: z.number(),
  bytes_downloaded: z.number(),
  total_bytes: z.number().nullable(),
  bytes_per_second: z.number(),
  error: z.string().nullable(),
  file_path: z.string().nullable(),
  added_at: z.number(),
  started_at: z.number().nullable(),
  completed_at: z.number().nullable(),
  is_already_exists: z.number(),

  thumbnail_nsfw_level: z.number(),
  reason: z.string().nullable().describe("A word for why it failed or was skipped, such as login or no_space"),
  waits_for_client: z.boolean().describe("Whether it starts only when a client asks for it, or when it is resumed"),
}).meta({ id: "DownloadItem" });
export type DownloadItem = z.output<typeof DownloadItem>;

export function downloadItem({ request, part_path: _, bytes_per_second = 0, ...row }: Download): DownloadItem {
  const share = Math.min(Math.floor(100 * row.bytes_downloaded / (row.total_bytes || Infinity)), 99);
  return {
    ...row,
    progress: row.status === "completed" ? 100 : share,
    bytes_per_second: Math.round(bytes_per_second),
    is_already_exists: Number(row.reason === ALREADY_EXISTS),
    waits_for_client: request === null && row.completed_at === null,
  };
}

export const DownloadProgress = z.object({
  download_id: z.string(),
  status: z.string(),
  progress: z.number(),
  bytes_downloaded: z.number(),
  total_bytes: z.number().nullable(),
  bytes_per_second: z.number(),
  message: z.string().optional(),
});

/** Upstream's progress messages name the states otherwise than its queue does. */
export function downloadProgress(row: Download): z.output<typeof DownloadProgress> {
  const { download_id, progress, bytes_downloaded, total_bytes, bytes_per_second } = downloadItem(row);
  const stopped = row.status === "canceled" ? (row.reason ? "skipped" : "cancelled") : row.status;
  const isRunning = ["queued", "downloading", "completed"].includes(row.status);
  const state = isRunning ? { status: "progress" } : { status: stopped, message: row.error ?? `Download ${stopped}` };
  return { download_id, progress, bytes_downloaded, total_bytes, bytes_per_second, ...state };
}

/** Spaced as Python writes it, so that clients get back the text that upstream would give. */
export function fileParamsText(params: JsonObject | undefined): string | undefined {
  return params && JSON.stringify(params, null, 1).replace(/(,?)\n */g, (_, comma) => comma && ", ");
}
