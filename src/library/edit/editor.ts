import { AppError } from "../../formats/errors.ts";
import { type JsonObject, parseExactJson } from "../../formats/json.ts";
import {
  changesBetween,
  cleanTags,
  distinct,
  type FieldChange,
  without,
  withoutChanges,
  withUserFieldsOf,
  withUserValues,
} from "../../formats/sidecar_edits.ts";
import type { Model } from "../model.ts";
import type { Item, Operation } from "../organize/history.ts";
import type { ChangeServices } from "../organize/services.ts";
import { findSubject, type Subject, subjectOf } from "../organize/subject.ts";
import { completed, firstSidecar } from "./sidecar_defaults.ts";

export interface Edit {
  /** Sidecar keys. An object is merged into the one that is there; any other value replaces. */
  set?: JsonObject & { tags?: string[] };
  addTags?: string[];
  removeTags?: string[];
}

export interface EditRecord {
  subject: Subject;
  changes: FieldChange[];
}

function valuesOf({ set = {}, addTags = [], removeTags = [] }: Edit, model: Model): JsonObject {
  if (!set.tags && addTags.length + removeTags.length === 0) return set;
  // The index's tags, because the sidecar's may be those of a file that has been replaced, or may lie in another file.
  const tags = distinct([...set.tags ? cleanTags(set.tags) : model.tags, ...cleanTags(addTags)]);
  return { ...set, tags: without(tags, cleanTags(removeTags)) };
}

/** Every change to a sidecar. Changes to one model take turns, and each starts from what is on disk. */
export class Editor {
  constructor(private readonly services: ChangeServices) {
    services.history.define<EditRecord>("edit", (item) => this.#undo(item));
  }

  /** The sidecar, or what the first one would hold. */
  async read(model: Model): Promise<JsonObject> {
    return completed(await this.services.sidecars.read(model) ?? firstSidecar(model), model);
  }

  /** A user's edit: it is listed in `user_edited` and in the history. */
  async edit(
    wanted: Model,
    edit: Edit,
    operation = this.services.history.begin("edit", wanted.kind.id),
  ): Promise<Model> {
    using held = await this.services.locks.model(wanted);
    return await this.editHeld(
      held.model,
      (sidecar, model) => withUserValues(sidecar, valuesOf(edit, model)),
      operation,
    );
  }

  /** For a caller that holds the model's lock. */
  async editHeld(
    held: Model,
    change: (sidecar: JsonObject, model: Model) => JsonObject,
    operation: Operation,
  ): Promise<Model> {
    const { model, before, after } = await this.services.sidecars.rewrite(held, change);
    const data: EditRecord = { subject: subjectOf(model), changes: changesBetween(before, after) };
    if (data.changes.length > 0) await operation.record({ action: "edit", name: model.name, path: model.path, data });
    return model;
  }

  /** Stores fetched data. `change` alters the document in place; the fields that the user set are put back. */
  async update(wanted: Model, change: (sidecar: JsonObject, model: Model) => void): Promise<Model> {
    using held = await this.services.locks.model(wanted);
    const { model } = await this.services.sidecars.rewrite(held.model, (sidecar, current) => {
      const draft = parseExactJson(JSON.stringify(sidecar), current.path) as JsonObject;
      change(draft, current);
      return withUserFieldsOf(sidecar, draft);
    });
    return model;
  }

  async #undo(item: Item<EditRecord>): Promise<void> {
    using held = await this.services.locks.model(
      await findSubject(this.services.library.models, item.data.subject, item.path),
    );
    await this.services.sidecars.rewrite(held.model, (sidecar) => {
      const { reverted, conflicts } = withoutChanges(sidecar, item.data.changes);
      if (conflicts.length === 0) return reverted;
      throw new AppError("conflict", `${conflicts.join(", ")} of ${item.name} changed again since. Undo that first.`);
    });
    await item.markUndone();
  }
}
