import * as z from "zod";
import type { App } from "../../../app.ts";
import { chunks } from "../../../db/lists.ts";
import { AppError } from "../../../formats/errors.ts";
import type { Kind } from "../../../formats/kinds.ts";
import type { Model } from "../../../library/model.ts";
import { PREVIEW_WIDTH } from "../../../online/metadata/preview_choice.ts";
import { isInEarlyAccess, type Release } from "../../../online/updates/releases.ts";
import { hasUpdate, type UpdateRecord } from "../../../online/updates/updates.ts";
import { scaledUrl } from "../../../sources/media.ts";
import { type Api, check, success } from "../../api.ts";
import { flag } from "../../params.ts";
import { modelItem } from "../../wire/model_item.ts";
import { isSelection, MAX_SELECTED, select, Selection } from "../organize/bulk.ts";
import { blankable, remoteId, remoteMediaUrl, yesOrNo } from "./params.ts";

const RECORDS_AT_ONCE = 200;

export const ReleaseItem = z.object({
  versionId: z.number(),
  name: z.string(),
  baseModel: z.string(),
  releasedAt: z.string().nullable(),
  sizeBytes: z.number().nullable(),
  previewUrl: z.string(),
  previewIsVideo: z.boolean(),
  previewNsfwLevel: z.number(),
  isEarlyAccess: z.boolean(),
  earlyAccessEndsAt: z.string().nullable(),
  isPaid: z.boolean(),
  usageControl: z.string().nullable(),
  isDownloadable: z.boolean(),
  isInLibrary: z.boolean(),
});
export type ReleaseItem = z.output<typeof ReleaseItem>;

const VersionItem = ReleaseItem.extend({
  hasBeenDownloaded: z.boolean(),
  shouldIgnore: z.boolean(),
  isUpdate: z.boolean(),
  localId: z.number().nullable(),
  filePath: z.string().nullable(),
  fileName: z.string().nullable(),
});
export type VersionItem = z.output<typeof VersionItem>;

const RecordItem = z.object({
  modelType: z.string(),
  modelId: z.number(),
  largestVersionId: z.number().nullable(),
  versionIds: z.array(z.number()),
  inLibraryVersionIds: z.array(z.number()),
  lastCheckedAt: z.number().nullable(),
  shouldIgnore: z.boolean(),
  hasUpdate: z.boolean(),
  versions: z.array(VersionItem),
});

export const UpdatesReply = success({
  records: z.array(RecordItem),
  checked: z.number(),
  status: z.enum(["completed", "cancelled"]),
});
export type UpdatesReply = z.output<typeof UpdatesReply>;

const RecordReply = success({
  record: RecordItem,
  warning: z.string().optional().describe("Why Civitai could not be asked, so that this is what was known before"),
});
export type RecordReply = z.output<typeof RecordReply>;

export function releaseItem(release: Release, isInLibrary: boolean): ReleaseItem {
  const { id, name, baseModel, releasedAt, sizeBytes, image = {}, usageControl } = release;
  return {
    versionId: id,
    name,
    baseModel,
    releasedAt,
    sizeBytes,
    previewUrl: remoteMediaUrl(scaledUrl(image, PREVIEW_WIDTH)),
    previewIsVideo: image.type === "video",
    previewNsfwLevel: image.nsfwLevel ?? 0,
    isEarlyAccess: isInEarlyAccess(release),
    earlyAccessEndsAt: release.endsAt,
    isPaid: release.paid,
    usageControl,
    isDownloadable: release.downloadable,
    isInLibrary,
  };
}

/** For a version in the library that Civitai does not list. */
function releaseOfLocal({ civitai: { id = 0, name = "" }, baseModel, size: sizeBytes }: Model): Release {
  const access = { earlyAccess: false, endsAt: null, paid: false, usageControl: null, downloadable: false };
  return { id, name, baseModel, releasedAt: null, sizeBytes, ...access };
}

function recordItem(kind: Kind, record: UpdateRecord, downloaded: Set<number>): z.output<typeof RecordItem> {
  const files = new Map(record.local.toReversed().map((model) => [model.civitai.id!, model]));
  const unlisted = [...files.values()].filter(({ civitai }) => !record.releases.some(({ id }) => id === civitai.id));
  const updates = new Set([...record.updates.values()].flat());
  const versions = [...record.releases, ...unlisted.map(releaseOfLocal)].map((release) => {
    const model = files.get(release.id), item = model && modelItem(model);
    return {
      ...releaseItem(release, files.has(release.id)),
      ...item?.preview_url && {
        previewUrl: item.thumbnail_url,
        previewIsVideo: item.preview_is_video,
        previewNsfwLevel: item.preview_nsfw_level,
      },
      hasBeenDownloaded: downloaded.has(release.id),
      shouldIgnore: record.ignored.has(release.id),
      isUpdate: updates.has(release),
      localId: model?.id ?? null,
      filePath: model?.path ?? null,
      fileName: model?.stem ?? null,
    };
  });
  const versionIds = versions.map(({ versionId }) => versionId);
  return {
    modelType: kind.singular,
    modelId: record.modelId,
    largestVersionId: versionIds.length > 0 ? Math.max(...versionIds) : null,
    versionIds,
    inLibraryVersionIds: versionIds.filter((id) => files.has(id)),
    lastCheckedAt: record.checkedAt,
    shouldIgnore: record.isIgnored,
    hasUpdate: hasUpdate(record),
    versions,
  };
}

export function updateRoutes(api: Api, app: App): void {
  const { updates, downloaded } = app.online;
  const itemsOf = async (kind: Kind, records: UpdateRecord[]): Promise<z.output<typeof RecordItem>[]> => {
    const had = await downloaded.among(records.flatMap(({ releases }) => releases.map(({ id }) => id)));
    return records.map((record) => recordItem(kind, record, had));
  };
  const replyFor = async (kind: Kind, modelId: number): Promise<RecordReply> => ({
    success: true,
    record: (await itemsOf(kind, await updates.records([modelId])))[0]!,
  });

  const modelIds = z.array(remoteId).max(MAX_SELECTED).optional();
  api.post("/{kind}/updates/refresh", {
    summary: "Ask Civitai for new versions of all models, or of the chosen ones, and list those that have an update",
    body: Selection.extend({
      force: yesOrNo.default(false),
      modelIds,
      model_ids: modelIds,
      folder_path: blankable(z.string()),
    }),
    reply: UpdatesReply,
  }, async ({ kind, body }) => {
    const selection = body.folder_path ? { filter: { folder: body.folder_path }, except_ids: [] } : body;
    const ids = body.modelIds ?? body.model_ids ??
      await updates.modelIdsOf(kind, isSelection(selection) ? (await select(app, kind, selection)).ids : undefined);
    const job = updates.check(kind, ids, body.force);
    await job.finished;
    const records = [];
    for (const some of chunks(await updates.withBadge(kind, ids), RECORDS_AT_ONCE)) {
      records.push(...await itemsOf(kind, await updates.records(some)));
    }
    const status = job.state.status === "cancelled" ? "cancelled" : "completed";
    return { success: true, records, checked: ids.length, status };
  });

  const Ignore = z.object({ modelId: remoteId, shouldIgnore: yesOrNo.default(false) });
  api.post("/{kind}/updates/ignore", {
    summary: "Ignore every update of a model, or stop doing so",
    body: Ignore,
    reply: RecordReply,
  }, async ({ kind, body }) => {
    await updates.setIgnored(body.modelId, undefined, body.shouldIgnore);
    return await replyFor(kind, body.modelId);
  });

  api.post("/{kind}/updates/ignore-version", {
    summary: "Ignore one version of a model, or stop doing so",
    body: Ignore.extend({ versionId: remoteId }),
    reply: RecordReply,
  }, async ({ kind, body }) => {
    await updates.setIgnored(body.modelId, body.versionId, body.shouldIgnore);
    return await replyFor(kind, body.modelId);
  });

  for (const name of ["status", "versions"] as const) {
    api.get(`/{kind}/updates/${name}/{model_id}`, {
      summary: "A model's versions. `refresh` asks Civitai if the last answer is a day old, and `force` in any case",
      query: z.object({ refresh: flag(), force: flag() }),
      reply: RecordReply,
      changesState: true,
    }, async ({ kind, params, query: { refresh, force } }) => {
      const { model_id: modelId } = check(z.object({ model_id: remoteId }), params);
      const known = await replyFor(kind, modelId);
      const isFirstLook = name === "versions" && known.record.lastCheckedAt === null;
      if (!refresh && !force && !isFirstLook) return known;
      try {
        await updates.checkOne(modelId, force);
        return await replyFor(kind, modelId);
      } catch (error) {
        if (!(error instanceof AppError) || known.record.versions.length === 0) throw error;
        return { ...known, warning: error.message };
      }
    });
  }
}
