/** Civitai's records, passed on with what the library has of them. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { sanitizeHtml } from "../../../formats/html.ts";
import { isJsonObject, type JsonObject } from "../../../formats/json.ts";
import { kindOfType, localVersions } from "../../../online/local_versions.ts";
import { type RemoteModel, type RemoteVersion, weightFiles } from "../../../sources/civitai_records.ts";
import { type Api, check, success } from "../../api.ts";
import { required } from "../../params.ts";
import { blankable, remoteId, RemoteRecord } from "./params.ts";
import { downloadedFiles } from "./presence.ts";

const Presence = { thumbnailUrl: z.string().nullable(), inLibrary: z.boolean(), hasBeenDownloaded: z.boolean() };

/** Clients put descriptions into their pages. */
function sanitised(record: JsonObject): JsonObject {
  const { description, model } = record;
  return {
    ...record,
    description: typeof description === "string" ? sanitizeHtml(description) : description,
    model: isJsonObject(model) ? sanitised(model) : model,
  };
}

function found(version: RemoteVersion | undefined, what: string): JsonObject {
  if (!version) throw new AppError("not_found", `Civitai has no version with ${what}.`);
  return sanitised(version.raw);
}

export function civitaiRoutes(api: Api, app: App): void {
  const { civitai, catalog, downloaded } = app.online;
  const modelWith = async (id: number): Promise<RemoteModel> => {
    const model = await civitai.model(id);
    if (!model) throw new AppError("not_found", `Civitai has no model ${id}.`);
    return model;
  };
  const presenceIn = async (
    models: RemoteModel[],
  ): Promise<(one: RemoteVersion) => z.output<z.ZodObject<typeof Presence>>> => {
    const local = [...(await localVersions(app, models.map(({ id }) => id))).values()].flat();
    const present = new Set(local.map(({ civitai }) => civitai.id));
    const had = await downloaded.among(models.flatMap(({ modelVersions }) => modelVersions.map(({ id }) => id)));
    return ({ id, images }) => ({
      thumbnailUrl: images[0]?.url ?? null,
      inLibrary: present.has(id),
      hasBeenDownloaded: !present.has(id) && had.has(id),
    });
  };

  api.get("/{kind}/civitai/versions/{model_id}", {
    summary: "The versions of a Civitai model",
    reply: z.array(RemoteRecord),
  }, async ({ kind, params }) => {
    const model = await modelWith(check(z.object({ model_id: remoteId }), params).model_id);
    if (kindOfType(model.type) !== kind) {
      throw new AppError("invalid", `${model.name} is of the type ${model.type}, and not among the ${kind.title}.`);
    }
    const local = (await localVersions(app, [model.id])).get(model.id) ?? [];
    const had = await downloaded.among(model.modelVersions.map(({ id }) => id));
    return await Promise.all(model.modelVersions.map(async (version) => {
      const files = local.filter(({ civitai }) => civitai.id === version.id);
      return {
        ...sanitised(version.raw),
        existsLocally: files.length > 0,
        hasBeenDownloaded: had.has(version.id),
        localPath: files[0]?.path,
        downloadedFiles: await downloadedFiles(files),
        modelSizeKB: weightFiles(version)[0]?.sizeKB,
      };
    }));
  });

  api.get(
    "/{kind}/civitai/model/version/{id}",
    { summary: "A Civitai version", reply: RemoteRecord },
    async (input) => {
      const { id } = check(z.object({ id: remoteId }), input.params);
      return found(await catalog.version({ versionId: id }), `the id ${id}`);
    },
  );

  api.get(
    "/{kind}/civitai/model/hash/{hash}",
    { summary: "The Civitai version with a hash", reply: RemoteRecord },
    async ({ params: { hash } }) => found(await catalog.byHash(hash), `the hash ${hash}`),
  );

  api.get("/model-versions-status", {
    summary: "The versions of a Civitai model, and which of them the library has",
    query: z.object({ modelId: remoteId }),
    reply: success({
      modelId: z.number(),
      modelName: z.string(),
      modelType: z.string(),
      versions: z.array(z.object({ id: z.number(), name: z.string(), ...Presence })),
    }),
  }, async ({ query }) => {
    const model = await modelWith(query.modelId), presenceOf = await presenceIn([model]);
    return {
      success: true,
      modelId: model.id,
      modelName: model.name ?? "",
      modelType: model.type?.toLowerCase() ?? "",
      versions: model.modelVersions.map((one) => ({ id: one.id, name: one.name ?? "", ...presenceOf(one) })),
    };
  });

  api.post(
    "/civitai/check-key",
    { summary: "Whether Civitai accepts the API key, and whose it is", reply: success({ username: z.string() }) },
    async () => ({ success: true, username: await civitai.username() }),
  );

  api.get("/civitai/user-models", {
    summary: "The versions that a creator has published, and which of them the library has",
    query: z.object({ username: required.max(200), cursor: blankable(z.string().max(1000)) }),
    reply: success({
      username: z.string(),
      versions: z.array(z.object({
        modelId: z.number(),
        versionId: z.number(),
        modelName: z.string(),
        versionName: z.string(),
        type: z.string(),
        tags: z.array(z.string()),
        baseModel: z.string().nullable(),
        ...Presence,
      })),
      modelCount: z.number(),
      nextCursor: z.string().nullable(),
      hasMore: z.boolean(),
      estimatedTotal: z.number().nullable(),
    }),
  }, async ({ query: { username, cursor } }) => {
    const { items, nextCursor, total } = await civitai.modelsOf(username, cursor);
    const models = items.filter(({ type }) => kindOfType(type)), presenceOf = await presenceIn(models);
    const versions = models.flatMap(({ id: modelId, name: modelName = "", type = "", tags = [], modelVersions }) =>
      modelVersions.map((one) => {
        const { id: versionId, name: versionName = "", baseModel = null } = one;
        return { modelId, versionId, modelName, versionName, type, tags, baseModel, ...presenceOf(one) };
      })
    );
    const paging = { nextCursor: nextCursor ?? null, hasMore: Boolean(nextCursor), estimatedTotal: total ?? null };
    return { success: true, username, versions, modelCount: models.length, ...paging };
  });
}
