import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { type Kind, kindById, KINDS } from "../../../formats/kinds.ts";
import { below } from "../../../formats/paths.ts";
import type { Model } from "../../../library/model.ts";
import type { Operation } from "../../../library/organize/history.ts";
import type { Moved } from "../../../library/organize/mover.ts";
import { NameTaken } from "../../../library/organize/placement.ts";
import { factsOf } from "../../../library/organize/templates.ts";
import { type Api, success } from "../../api.ts";
import { OneModel, required } from "../../params.ts";
import { modelItem, previewUrl } from "../../wire/model_item.ts";
import { BulkReply, changeEach, idOf, onConflict, operationId, Selection } from "./bulk.ts";
import { Changed } from "./edits.ts";

const Target = z.object({
  target_path: required.max(4096).describe("An absolute folder. It is made if it is not there"),
  target_kind: z.enum(KINDS.map(({ id }) => id)).optional().describe("To move among the folders of another kind"),
  use_default_paths: z.boolean().default(false).describe("Add the folders that the path template gives"),
  on_conflict: onConflict,
});

type MoveOne = (model: Model, operation: Operation, signal?: AbortSignal) => Promise<Moved>;

async function moveTo({ organizer }: App, kind: Kind, target: z.output<typeof Target>): Promise<MoveOne> {
  const { root, folder } = await organizer.mover.folderAt(target.target_path, kindById(target.target_kind ?? kind.id)!);
  return async (model, operation, signal) => {
    const added = target.use_default_paths ? organizer.templates.folderFor(root.kind, factsOf(model)) : "";
    const to = { root, folder: below(folder, await operation.names.spelling(below(root.path, folder), added)) };
    const options = { keepBoth: target.on_conflict === "keep_both", signal };
    return await organizer.mover.move(model, { ...to, file: model.file }, operation, options);
  };
}

export function moveRoutes(api: Api, app: App): void {
  const { library: { models }, organizer: { mover, trash, history } } = app;

  api.post("/{kind}/rename", {
    summary: "Rename a model and its side files",
    body: OneModel.extend({ new_file_name: required.describe("Without the extension") }),
    reply: Changed.extend({
      new_file_path: z.string(),
      new_preview_path: z.string(),
      renamed_files: z.array(z.string()),
      reload_required: z.boolean(),
    }),
  }, async ({ kind, body }) => {
    const operation = history.begin("rename", kind.id);
    const { model, files } = await mover.rename(await models.at(body.file_path, kind), body.new_file_name, operation)
      // Upstream's clients expect 400.
      .catch((error) => Promise.reject(error instanceof NameTaken ? new AppError("invalid", error.message) : error));
    return {
      success: true,
      new_file_path: model.path,
      new_preview_path: previewUrl(model),
      renamed_files: files,
      reload_required: false,
      item: modelItem(model),
      operation_id: idOf(operation),
    };
  });

  api.post("/{kind}/move_model", {
    summary: "Move a model and its side files to another folder",
    body: OneModel.extend(Target.shape),
    reply: Changed.extend({ original_file_path: z.string(), new_file_path: z.string() }),
  }, async ({ kind, body }) => {
    const [before, move] = [await models.at(body.file_path, kind), await moveTo(app, kind, body)];
    const operation = history.begin("move", kind.id);
    const job = app.jobs.start({ type: "move", scope: kind.id, total: 1 }, (control) => {
      control.progress({ current: before.path });
      return move(before, operation, control.signal);
    });
    const { model } = await job.finished ?? {};
    if (!model) throw new AppError("conflict", `The move was cancelled, and ${before.path} stays where it is.`);
    const paths = { original_file_path: before.path, new_file_path: model.path };
    return { success: true, ...paths, item: modelItem(model), operation_id: idOf(operation) };
  });

  api.post("/{kind}/move_models_bulk", {
    summary: "Move many models to one folder",
    body: Selection.extend(Target.shape),
    reply: BulkReply.extend({ message: z.string() }),
  }, async ({ kind, body }) => {
    const move = await moveTo(app, kind, body);
    const reply = await changeEach(app, { kind, type: "move", selection: body }, async (model, operation, signal) => {
      const moved = await move(model, operation, signal);
      return { outcome: moved.files.length > 0 ? "done" : "skipped", newPath: moved.model.path };
    });
    const results = reply.results.map((result) => ({ ...result, original_file_path: result.file_path }));
    return { ...reply, results, message: `Moved ${reply.success_count} of ${results.length} models` };
  });

  api.post("/{kind}/delete", {
    summary: "Move a model and its side files to the trash",
    body: OneModel,
    reply: success({ deleted_files: z.array(z.string()).readonly(), batch_id: z.string(), operation_id: operationId }),
  }, async ({ kind, body }) => {
    const operation = history.begin("delete", kind.id);
    await trash.deleteModel(await models.at(body.file_path, kind), operation);
    return { success: true, deleted_files: [], batch_id: operation.id, operation_id: operation.id };
  });

  api.post("/{kind}/bulk-delete", {
    summary: "Move many models to the trash",
    body: Selection,
    reply: BulkReply.extend({
      total_deleted: z.number(),
      total_attempted: z.number(),
      cache_updated: z.boolean(),
      batch_id: operationId,
    }),
  }, async ({ kind, body }) => {
    const reply = await changeEach(
      app,
      { kind, type: "delete", selection: body },
      (model, operation) => trash.deleteModel(model, operation),
    );
    const totals = { total_deleted: reply.success_count, total_attempted: reply.results.length };
    const results = reply.results.map((result) => result.success ? { ...result, deleted_files: [] } : result);
    return { ...reply, ...totals, results, cache_updated: true, batch_id: reply.operation_id };
  });
}
