import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import type { JsonObject } from "../../../formats/json.ts";
import type { Kind } from "../../../formats/kinds.ts";
import * as lenient from "../../../formats/lenient.ts";
import type { Edit } from "../../../library/edit/editor.ts";
import type { NewPreview } from "../../../library/edit/previews.ts";
import { continuing } from "../../../library/edit/typing.ts";
import type { Model } from "../../../library/model.ts";
import { type Api, check, success } from "../../api.ts";
import { readForm } from "../../body.ts";
import { OneModel, required } from "../../params.ts";
import { ModelItem, modelItem, previewUrl } from "../../wire/model_item.ts";
import { BulkReply, changeEach, idOf, operationId, Selection } from "./bulk.ts";

const name = z.string().max(1000);
const prose = z.string().max(1_000_000);
const tags = z.array(name).max(10_000);
const matureLevel = z.number().int().min(0).max(63);
const jsonObjectText = lenient.jsonText(z.looseObject({}));

/** These describe the file or the sidecar itself. A client that sends a whole sidecar back does not change them. */
const NOT_EDITABLE = ["file_path", "file_name", "size", "sha256", "hash_status", "hash_unconfirmed", "user_edited"];

const Fields = z.looseObject({
  model_name: name.trim().min(1, "cannot be empty"),
  base_model: name.trim(),
  notes: prose,
  modelDescription: prose,
  tags,
  usage_tips: z.union([prose, z.looseObject({}).transform((tips) => JSON.stringify(tips))])
    .refine((tips) => !tips || jsonObjectText.parse(tips), "must be a JSON object").transform((tips) => tips || "{}"),
  favorite: z.boolean(),
  exclude: z.boolean(),
  skip_metadata_refresh: z.boolean(),
  from_civitai: z.boolean(),
  modified: z.number(),
  sub_type: name,
  hf_url: name,
  preview_url: z.string().max(32_768),
  preview_nsfw_level: matureLevel,
  civitai: z.looseObject({ trainedWords: z.array(prose).max(10_000).optional() }),
}).partial();

function editable(fields: z.output<typeof Fields>): Edit["set"] {
  const entries = Object.entries(fields).filter(([key]) => !NOT_EDITABLE.includes(key));
  return Object.fromEntries(entries) as JsonObject;
}

export const Changed = success({ item: ModelItem, operation_id: operationId });
const Edited = Changed.extend({ tags: z.array(z.string()), auto_tags: z.array(z.string()) });

const PreviewForm = z.object({
  preview_file: z.instanceof(Blob, { error: "must be a file" }),
  model_path: required,
  nsfw_level: z.coerce.number().pipe(matureLevel).optional(),
});

export const PreviewReply = Changed.extend({ preview_url: z.string(), preview_nsfw_level: z.number() });

export async function replacePreview(
  { history, previews }: App["organizer"],
  wanted: Model,
  preview: NewPreview,
): Promise<z.output<typeof PreviewReply>> {
  const operation = history.begin("preview", wanted.kind.id);
  const model = await previews.replace(wanted, preview, operation);
  return {
    success: true,
    preview_url: previewUrl(model),
    preview_nsfw_level: model.matureLevel,
    item: modelItem(model),
    operation_id: idOf(operation),
  };
}

export function editRoutes(api: Api, app: App): void {
  const { library: { models }, organizer: { editor, history } } = app;
  const edit = async (kind: Kind, path: string, change: Edit, continues?: string): Promise<z.output<typeof Edited>> => {
    const fresh = history.begin("edit", kind.id);
    const operation = continues ? continuing(app.db, continues, fresh) : fresh;
    const item = modelItem(await editor.edit(await models.at(path, kind), change, operation));
    return { success: true, tags: item.tags, auto_tags: item.auto_tags, item, operation_id: idOf(operation) };
  };

  api.post("/{kind}/save-metadata", {
    summary: "Set fields of a model's sidecar",
    query: z.object({
      continues: z.string().optional().describe("The operation_id of the last save of a text that is being typed"),
    }),
    body: Fields.extend(OneModel.shape),
    reply: Edited,
  }, ({ kind, query, body }) => edit(kind, body.file_path, { set: editable(body) }, query.continues));

  api.post("/{kind}/add-tags", {
    summary: "Add tags to a model",
    body: OneModel.extend({ tags }),
    reply: Edited,
  }, ({ kind, body }) => edit(kind, body.file_path, { addTags: body.tags }));

  for (const [action, exclude, outcome] of [["exclude", true, "excluded"], ["unexclude", false, "restored"]] as const) {
    api.post(`/{kind}/${action}`, {
      summary: exclude ? "Hide a model from the list" : "List an excluded model again",
      body: OneModel,
      reply: Edited.extend({ message: z.string() }),
    }, async ({ kind, body }) => {
      const reply = await edit(kind, body.file_path, { set: { exclude } });
      return { ...reply, message: `Model ${reply.item.file_name} ${outcome}` };
    });
  }

  api.post("/{kind}/bulk-edit", {
    summary: "Set fields, and add or remove tags, on many models",
    body: Selection.extend({ set: Fields.default({}), add_tags: tags.default([]), remove_tags: tags.default([]) }),
    reply: BulkReply,
  }, ({ kind, body }) => {
    const change = { set: editable(body.set), addTags: body.add_tags, removeTags: body.remove_tags };
    if (Object.values(change).every((part) => Object.keys(part ?? {}).length === 0)) {
      throw new AppError("invalid", "Say what to change, with set, add_tags or remove_tags.");
    }
    return changeEach(app, { kind, type: "edit", selection: body }, async (model, operation) => {
      await editor.edit(model, change, operation);
    });
  });

  api.post("/{kind}/replace-preview", {
    summary: "Give a model a new preview, from a form with preview_file, model_path and nsfw_level",
    reply: PreviewReply,
  }, async ({ c, kind }) => {
    const form = check(PreviewForm, Object.fromEntries(await readForm(c.req.raw)));
    const preview = { bytes: await form.preview_file.bytes(), matureLevel: form.nsfw_level };
    return await replacePreview(app.organizer, await models.at(form.model_path, kind), preview);
  });
}
