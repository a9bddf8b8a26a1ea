/** What a browser extension asks about the models on the page that it is showing. Civitai is not asked. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { CivitaiVersion } from "../../../formats/civitai.ts";
import { AppError } from "../../../formats/errors.ts";
import type { Model } from "../../../library/model.ts";
import { readMetadata } from "../../../library/model_metadata.ts";
import { kindOfType, localVersions } from "../../../online/local_versions.ts";
import { type Api, success } from "../../api.ts";
import { commaList, required } from "../../params.ts";
import { idOf, operationId } from "../organize/bulk.ts";
import { blankable, remoteId, yesOrNo } from "./params.ts";

const DownloadedFile = z.object({ fileId: z.number().nullable(), fileName: z.string(), filePath: z.string() });

const ModelPresence = z.object({
  modelType: z.string().nullable(),
  versions: z.array(
    z.object({ versionId: z.number(), name: z.string(), fileName: z.string(), hasBeenDownloaded: z.boolean() }),
  ),
  downloadedVersionIds: z.array(z.number()),
});

export const modelType = required.transform((type, context) => {
  const kind = kindOfType(type);
  if (!kind) context.addIssue("must be a type of model, such as lora, checkpoint or embedding");
  return kind ?? z.NEVER;
});

const OneVersion = z.object({ modelType, modelVersionId: remoteId });
const Mark = OneVersion.extend({ downloaded: yesOrNo, modelId: blankable(remoteId) });
const Status = success({ modelType: z.string(), modelVersionId: z.number(), hasBeenDownloaded: z.boolean() });

export function downloadedFiles(models: Model[]): Promise<z.output<typeof DownloadedFile>[]> {
  return Promise.all(models.map(async (model) => {
    const saved = await readMetadata(model).then(({ civitai }) => CivitaiVersion.parse(civitai), () => undefined);
    const file = saved?.files?.find(({ hashes }) => hashes?.SHA256 === model.sha256);
    return { fileId: file?.id ?? null, fileName: model.stem, filePath: model.path };
  }));
}

function presenceOf(models: Model[] = []): z.output<typeof ModelPresence> {
  const versions = [...Map.groupBy(models, ({ civitai }) => civitai.id!)].map(([versionId, [model]]) => ({
    versionId,
    name: model!.civitai.name ?? "",
    fileName: model!.stem,
    hasBeenDownloaded: true,
  }));
  return { modelType: models[0]?.kind.singular ?? null, versions, downloadedVersionIds: [] };
}

export function presenceRoutes(api: Api, app: App): void {
  const { library: { models }, organizer: { trash, history }, online: { downloaded } } = app;

  api.get("/check-model-exists", {
    summary: "The versions of a Civitai model that the library has, or whether it has one version",
    query: z.object({ modelId: remoteId, modelVersionId: blankable(remoteId) }),
    reply: z.union([
      success(ModelPresence.shape),
      success({
        exists: z.boolean(),
        modelType: z.string().nullable(),
        hasBeenDownloaded: z.boolean(),
        downloadedFiles: z.array(DownloadedFile),
      }),
    ]),
  }, async ({ query: { modelId, modelVersionId } }) => {
    if (modelVersionId) {
      const files = await models.withVersionId(modelVersionId), exists = files.length > 0;
      const kind = exists ? undefined : await downloaded.kindOf(modelVersionId);
      return {
        success: true,
        exists,
        modelType: (files[0]?.kind ?? kind)?.singular ?? null,
        hasBeenDownloaded: kind !== undefined,
        downloadedFiles: await downloadedFiles(files),
      };
    }
    const local = (await localVersions(app, [modelId])).get(modelId);
    if (local) return { success: true, ...presenceOf(local) };
    const had = await downloaded.ofModel(modelId);
    const downloadedVersionIds = had.map(({ versionId }) => versionId);
    return { success: true, ...presenceOf(), modelType: had[0]?.kind?.singular ?? null, downloadedVersionIds };
  });

  api.get("/check-models-exist", {
    summary: "The versions that the library has of each of several Civitai models",
    query: z.object({ modelIds: required.pipe(commaList as z.ZodType<string[], string>) }),
    reply: success({ results: z.array(ModelPresence.extend({ modelId: z.number() })) }),
  }, async ({ query }) => {
    const ids = [...new Set(query.modelIds.flatMap((id) => remoteId.safeParse(id).data ?? []))];
    const local = await localVersions(app, ids);
    return { success: true, results: ids.map((modelId) => ({ modelId, ...presenceOf(local.get(modelId)) })) };
  });

  const status = async (
    { modelType, modelVersionId }: z.output<typeof OneVersion>,
  ): Promise<z.output<typeof Status>> => {
    const hasBeenDownloaded = (await downloaded.among([modelVersionId])).size > 0;
    return { success: true, modelType: modelType.singular, modelVersionId, hasBeenDownloaded };
  };
  const mark = async (given: z.output<typeof Mark>): Promise<z.output<typeof Status>> => {
    await downloaded.mark(
      given.modelType,
      { versionId: given.modelVersionId, modelId: given.modelId },
      given.downloaded,
    );
    return await status(given);
  };
  const summary = "Say whether a version has been downloaded";
  api.get(
    "/model-version-download-status",
    { summary: "Whether a version has ever been in the library", query: OneVersion, reply: Status },
    ({ query }) => status(query),
  );
  api.post("/model-version-download-status", { summary, body: Mark, reply: Status }, ({ body }) => mark(body));
  api.get(
    "/set-model-version-download-status",
    { summary, query: Mark, reply: Status, changesState: true },
    ({ query }) => mark(query),
  );

  api.get("/delete-model-version", {
    summary: "Move the files of a version to the trash",
    query: z.object({ modelVersionId: remoteId }),
    reply: success({
      modelType: z.string(),
      modelVersionId: z.number(),
      deletedFiles: z.number(),
      operation_id: operationId,
    }),
    changesState: true,
  }, async ({ query: { modelVersionId } }) => {
    const copies = await models.withVersionId(modelVersionId), [first] = copies;
    if (!first) throw new AppError("not_found", `The library has no version ${modelVersionId}.`);
    const operation = history.begin("delete", first.kind.id);
    const ofItsKind = copies.filter(({ kind }) => kind === first.kind);
    for (const model of ofItsKind) await trash.deleteModel(model, operation);
    await downloaded.mark(first.kind, { versionId: modelVersionId, modelId: first.civitai.modelId }, false);
    const deletedFiles = ofItsKind.reduce((count, { sideFiles }) => count + 1 + sideFiles.length, 0);
    return {
      success: true,
      modelType: first.kind.singular,
      modelVersionId,
      deletedFiles,
      operation_id: idOf(operation),
    };
  });
}
