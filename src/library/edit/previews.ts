import { AppError } from "../../formats/errors.ts";
import type { JsonObject } from "../../formats/json.ts";
import { below, splitFolder } from "../../formats/paths.ts";
import { previewExtensionOf } from "../../formats/preview_formats.ts";
import { changesBetween, isUserEdited, withoutChanges, withUserValues } from "../../formats/sidecar_edits.ts";
import { exists } from "../../files/folders.ts";
import { fold } from "../../formats/text.ts";
import type { Model } from "../model.ts";
import type { FilesRecord, FileStep } from "../organize/file_changes.ts";
import type { Item, Operation } from "../organize/history.ts";
import type { ChangeServices } from "../organize/services.ts";
import { findSubject, subjectOf } from "../organize/subject.ts";
import type { EditRecord } from "./editor.ts";
import { firstSidecar, previewPath } from "./sidecar_defaults.ts";

export interface NewPreview {
  bytes: Uint8Array;
  matureLevel?: number;
}

interface PreviewRecord extends FilesRecord, EditRecord {
  modelPath: string;
  /** The preview that was shown before, or empty. */
  shown: string;
}

function targetOf(model: Model, bytes: Uint8Array): string {
  const extension = previewExtensionOf(bytes);
  if (extension) return below(model.root.path, model.folder, model.stem + extension);
  throw new AppError("invalid", "A preview must be a PNG, JPEG, WebP, GIF, AVIF, JPEG XL, MP4 or WebM file.");
}

/** Gives models new previews. The bytes are kept as they are, with any workflow inside them. */
export class Previews {
  constructor(private readonly services: ChangeServices) {
    services.history.define<PreviewRecord>("preview", (item, { signal }) => this.#undo(item, signal));
  }

  /** The user's choice. */
  async replace(
    wanted: Model,
    { bytes, matureLevel }: NewPreview,
    operation = this.services.history.begin("preview", wanted.kind.id),
  ): Promise<Model> {
    using held = await this.services.locks.model(wanted);
    const values = { preview_url: targetOf(held.model, bytes), preview_nsfw_level: matureLevel };
    return await this.#swap(held.model, bytes, operation, (sidecar) => withUserValues(sidecar, values));
  }

  /** A fetched preview. It does not displace one that the user chose. */
  async saveFetched(wanted: Model, { bytes, matureLevel }: NewPreview): Promise<Model> {
    const { locks, sidecars, history, journal } = this.services;
    using held = await locks.model(wanted);
    const { model } = held;
    if (model.preview && isUserEdited(await sidecars.read(model) ?? {}, "preview_url")) return model;
    const to = targetOf(model, bytes);
    const change = (sidecar: JsonObject): JsonObject => {
      const keepsLevel = matureLevel === undefined || isUserEdited(sidecar, "preview_nsfw_level");
      return { ...sidecar, preview_url: to, ...keepsLevel ? {} : { preview_nsfw_level: matureLevel } };
    };
    if (model.preview || await exists(to)) {
      return await this.#swap(model, bytes, history.begin("preview", model.kind.id), change);
    }
    await journal.apply([{ write: bytes, to }]);
    return (await sidecars.rewrite(model, change)).model;
  }

  async #swap(
    model: Model,
    bytes: Uint8Array,
    operation: Operation,
    change: (sidecar: JsonObject) => JsonObject,
  ): Promise<Model> {
    const { sidecars, files } = this.services;
    const [to, shown] = [targetOf(model, bytes), previewPath(model)];
    const sidecar = await sidecars.read(model) ?? firstSidecar(model);
    // A picture that the sidecar names in another place may be another model's.
    const isOwn = (name: string): boolean =>
      below(model.root.path, model.folder, name) === shown || fold(name) === fold(splitFolder(to).file);
    const displaced = new Set(model.sideFiles.filter(isOwn).map((name) => below(model.root.path, model.folder, name)));
    if (![...displaced].some((path) => fold(path) === fold(to))) displaced.add(to);
    const steps: FileStep[] = [];
    for (const trash of displaced) if (await exists(trash)) steps.push({ trash, within: model.root.path });

    const changes = changesBetween(sidecar, change(sidecar)).filter(({ field }) => field !== "preview_url");
    const extra = { subject: subjectOf(model), changes, modelPath: model.path, shown };
    const name = `${model.name} (preview)`;
    await files.change(operation, { name, steps: [...steps, { write: bytes, to }], action: "preview", extra });
    return (await sidecars.rewrite(model, change)).model;
  }

  async #undo(item: Item<PreviewRecord>, signal: AbortSignal): Promise<void> {
    const { library: { models }, locks, sidecars, files } = this.services;
    const { subject, changes, modelPath, shown } = item.data;
    using held = await locks.model(await findSubject(models, subject, item.locate(modelPath)));
    if (held.model.path !== item.locate(modelPath)) {
      throw new AppError("conflict", `${held.model.name} has been moved or renamed since. Undo that first.`);
    }
    await files.takeBack(item, signal);
    await sidecars.rewrite(held.model, (sidecar) => ({
      ...withoutChanges(sidecar, changes).reverted,
      preview_url: shown && item.locate(shown),
    }));
  }
}
