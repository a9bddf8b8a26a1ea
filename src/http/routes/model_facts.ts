/** Questions about one model, which is named as in a workflow or by its path. */
import * as z from "zod";
import type { App } from "../../app.ts";
import { AppError } from "../../formats/errors.ts";
import { type Kind, LORAS } from "../../formats/kinds.ts";
import { extensionOf } from "../../formats/paths.ts";
import type { Model } from "../../library/model.ts";
import { exampleFilesBeside, readMetadata } from "../../library/model_metadata.ts";
import { type Api, success } from "../api.ts";
import { OneModel, required } from "../params.ts";
import { mediaUrl, ModelItem, modelItem, NO_PREVIEW, previewUrl } from "../wire/model_item.ts";

const SHOWN_CIVITAI_KEYS =
  ("id modelId name createdAt updatedAt publishedAt trainedWords baseModel description model " +
    "images customImages creator").split(" ");

const ByName = z.object({ name: required });

export function modelFactRoutes(api: Api, { library, settings, workers }: App): void {
  const { models } = library;
  const named = async (kind: Kind, name: string): Promise<Model> => {
    const [model] = await models.named(kind, name);
    if (!model) throw new AppError("not_found", `There is no ${kind.singular} called ${name}.`);
    return model;
  };

  api.get("/{kind}/get-notes", {
    summary: "A model's notes",
    query: ByName,
    reply: success({ notes: z.string(), file_path: z.string() }),
  }, async ({ kind, query }) => {
    const { notes, path } = await named(kind, query.name);
    return { success: true, notes, file_path: path };
  });

  api.get("/{kind}/preview-url", {
    summary: "The address of a model's preview, or of the placeholder",
    query: ByName.extend({ license_flags: z.string().optional() }),
    reply: success({
      preview_url: z.string(),
      license_flags: z.number().optional(),
      use_new_license_icons: z.boolean().optional(),
    }),
  }, async ({ kind, query }) => {
    const [model] = await models.named(kind, query.name);
    const license = /^(1|true|yes|on)$/i.test(query.license_flags ?? "") &&
      { license_flags: model?.license, use_new_license_icons: settings.values.use_new_license_icons };
    return { success: true, preview_url: (model && previewUrl(model)) || NO_PREVIEW, ...license };
  });

  api.get("/{kind}/civitai-url", {
    summary: "A model's page on Civitai",
    query: ByName,
    reply: success({ civitai_url: z.string(), model_id: z.string(), version_id: z.string().nullable() }),
  }, async ({ kind, query }) => {
    const { id, modelId } = (await named(kind, query.name)).civitai;
    if (!modelId) throw new AppError("not_found", `${query.name} is not linked to a Civitai model.`);
    const civitai_url = `https://${settings.values.civitai_host}/models/${modelId}${id ? `?modelVersionId=${id}` : ""}`;
    return { success: true, civitai_url, model_id: String(modelId), version_id: id ? String(id) : null };
  });

  api.get("/{kind}/metadata", {
    summary: "A model's Civitai data",
    query: OneModel,
    reply: success({ metadata: z.record(z.string(), z.unknown()) }),
  }, async ({ kind, query }) => {
    const { civitai } = await readMetadata(await models.at(query.file_path, kind));
    return { success: true, metadata: Object.fromEntries(SHOWN_CIVITAI_KEYS.map((key) => [key, civitai[key]])) };
  });

  api.get("/{kind}/model-description", {
    summary: "A model's description, as sanitised HTML",
    query: OneModel,
    reply: success({ description: z.string() }),
  }, async ({ kind, query }) => {
    const { description } = await readMetadata(await models.at(query.file_path, kind));
    return { success: true, description };
  });

  api.get(
    "/{kind}/info/{name}",
    { summary: "One model, by name", reply: ModelItem },
    async ({ kind, params }) => modelItem(await named(kind, params.name)),
  );

  api.get("/loras/get-trigger-words", {
    summary: "A LoRA's trigger words",
    query: ByName,
    reply: success({ trigger_words: z.array(z.string()) }),
  }, async ({ query }) => {
    const [model] = await models.named(LORAS, query.name);
    return { success: true, trigger_words: model?.civitai.trainedWords ?? [] };
  });

  api.get("/loras/usage-tips-by-path", {
    summary: "A LoRA's usage tips, as JSON text",
    query: z.object({ relative_path: required }),
    reply: success({ usage_tips: z.string() }),
  }, async ({ query }) => {
    const model = await library.pools.withPathPart({ kind: LORAS, withMature: true }, query.relative_path);
    return { success: true, usage_tips: model?.usageTips ?? "" };
  });

  api.get("/trained-words", {
    summary: "The caption tags that the trainer recorded in a model's header",
    query: OneModel,
    reply: success({ trained_words: z.array(z.tuple([z.string(), z.number()])), class_tokens: z.string().nullable() }),
  }, async ({ query }) => {
    const { frequencies, classTokens } = await workers.quick.run(
      "readTrainedWords",
      (await models.at(query.file_path)).path,
    );
    return { success: true, trained_words: frequencies, class_tokens: classTokens };
  });

  api.get("/model-example-files", {
    summary: "The example files that lie beside a model",
    query: z.object({ model_path: required }),
    reply: success({
      files: z.array(z.object({ name: z.string(), path: z.string(), extension: z.string(), is_video: z.boolean() })),
    }),
  }, async ({ query }) => {
    const files = (await exampleFilesBeside(await models.at(query.model_path)))
      .map(({ name, path, isVideo }) => ({
        name,
        path: mediaUrl(path),
        extension: extensionOf(name),
        is_video: isVideo,
      }));
    return { success: true, files };
  });
}
