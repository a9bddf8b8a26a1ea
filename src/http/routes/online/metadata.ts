import * as z from "zod";
import type { App } from "../../../app.ts";
import { tryStat } from "../../../files/read.ts";
import { AppError } from "../../../formats/errors.ts";
import { splitFolder } from "../../../formats/paths.ts";
import type { VersionIds } from "../../../online/catalog.ts";
import { NOT_FOUND } from "../../../online/metadata/metadata.ts";
import { repoPage } from "../../../sources/huggingface.ts";
import { type Api, success } from "../../api.ts";
import { OneModel, required } from "../../params.ts";
import { ModelItem, modelItem } from "../../wire/model_item.ts";
import { isSelection, select, Selection } from "../organize/bulk.ts";
import { blankable, remoteId } from "./params.ts";

export const FetchReply = success({
  message: z.string(),
  status: z.enum(["completed", "cancelled"]),
  total: z.number(),
  processed: z.number(),
  updated: z.number(),
  not_found: z.array(z.string()).describe("The paths of the models that no source knows"),
  failures: z.array(z.object({ name: z.string(), file_path: z.string(), error: z.string() })),
  failure_count: z.number(),
  skipped_count: z.number(),
  elapsed_seconds: z.number(),
});
export type FetchReply = z.output<typeof FetchReply>;

export function metadataRoutes(api: Api, app: App): void {
  const { library: { models }, organizer: { editor }, online, settings } = app;

  api.post("/{kind}/fetch-civitai", {
    summary: "Fetch a model's metadata by its hash. A model that is not found gives `success: false`",
    body: OneModel,
    reply: success({ metadata: ModelItem, error: z.string().optional(), warning: z.string().optional() }),
  }, async ({ kind, body }) => {
    const { model, found, previewProblem } = await online.metadata.fetch(await models.at(body.file_path, kind));
    return {
      success: found,
      metadata: modelItem(model),
      error: found ? undefined : NOT_FOUND,
      warning: previewProblem,
    };
  });

  api.post("/{kind}/fetch-all-civitai", {
    summary: "Fetch the metadata of all models, or of the chosen ones. It answers when the job has ended",
    body: Selection.extend({
      refresh: z.boolean().default(false).describe("Also ask about those that have metadata, or were not found before"),
    }),
    reply: FetchReply,
  }, async ({ kind, body }) => {
    const started = performance.now();
    const chosen = isSelection(body) ? await select(app, kind, body) : undefined;
    const unlisted = (chosen?.failures ?? [])
      .map(({ path }) => ({ item: path, reason: `There is no ${kind.singular} at this path.` }));
    const job = await online.bulkFetch.add(kind, { ids: chosen?.ids, refresh: body.refresh });
    await job.finished;
    const { state: { status, total, done, counts }, results } = job;
    const not_found = results.filter(({ reason }) => reason === NOT_FOUND).map(({ item }) => item);
    return {
      success: true,
      message: `Updated ${counts.done} of ${total ?? done} models.`,
      status: status === "cancelled" ? status : "completed",
      total: total ?? done,
      processed: done,
      updated: counts.done,
      not_found,
      failures: [...results.filter(({ outcome }) => outcome === "failed"), ...unlisted]
        .map(({ item, reason = "" }) => ({ name: splitFolder(item).file, file_path: item, error: reason })),
      failure_count: counts.failed + unlisted.length,
      skipped_count: counts.skipped - not_found.length,
      elapsed_seconds: Math.round(performance.now() - started) / 1000,
    };
  });

  const tieToRepo = async (path: string, address: string): Promise<ModelItem> => {
    const link = online.parseLink(address);
    if (link.site !== "huggingface") throw new AppError("invalid", `${address} is not a Hugging Face repository.`);
    return modelItem(await editor.edit(await models.at(path), { set: { hf_url: repoPage(link.repo) } }));
  };
  const Relinked = success({ message: z.string(), hash: z.string(), item: ModelItem });

  api.post("/{kind}/relink-civitai", {
    summary: "Tie a file to a Civitai version, by ids or by an address. A Hugging Face address ties it to a repository",
    body: OneModel.extend({
      model_id: blankable(remoteId),
      model_version_id: blankable(remoteId),
      url: blankable(z.string()),
    }).refine((body) => body.model_id ?? body.model_version_id ?? body.url, "needs model_id or url"),
    reply: Relinked,
  }, async ({ kind, body }) => {
    const link = body.url ? online.parseLink(body.url) : undefined;
    const relink = async (ids: VersionIds): Promise<ModelItem> =>
      modelItem((await online.metadata.relink(await models.at(body.file_path, kind), ids)).model);
    const item = link?.site === "huggingface"
      ? await tieToRepo(body.file_path, body.url!)
      : await relink(link ?? { modelId: body.model_id, versionId: body.model_version_id });
    return { success: true, message: `${item.file_name} is linked.`, hash: item.sha256, item };
  });

  api.post("/set-hf-url", {
    summary: "Tie a file to a Hugging Face repository",
    body: OneModel.extend({ hf_url: required }),
    reply: success({ hf_url: z.string(), item: ModelItem }),
  }, async ({ body }) => {
    const item = await tieToRepo(body.file_path, body.hf_url);
    return { success: true, hf_url: item.hf_url, item };
  });

  api.get("/metadata-archive-status", {
    summary: "Whether the offline archive of Civitai's records is there",
    reply: success({
      isAvailable: z.boolean(),
      isEnabled: z.boolean(),
      databaseSize: z.number(),
      databasePath: z.string().nullable(),
    }),
  }, async () => {
    const path = await online.catalog.archivePath();
    return {
      success: true,
      isAvailable: path !== undefined,
      isEnabled: settings.values.enable_metadata_archive_db,
      databaseSize: path && (await tryStat(path))?.size || 0,
      databasePath: path ?? null,
    };
  });
}
