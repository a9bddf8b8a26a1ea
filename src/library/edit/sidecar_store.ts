import { dirname, isAbsolute } from "node:path";
import { writeAtomically } from "../../files/atomic_write.ts";
import { explained, isReadOnly } from "../../files/failures.ts";
import { mtimeOf, readText, tryStat, unlessAbsent } from "../../files/read.ts";
import { AppError } from "../../formats/errors.ts";
import { type JsonObject, parseExactJson, requireObject } from "../../formats/json.ts";
import { formatBytes, LIMITS } from "../../formats/limits.ts";
import { below, extensionOf, stemOf } from "../../formats/paths.ts";
import { METADATA_SUFFIXES } from "../../formats/side_files.ts";
import { isSameJson, withUserFieldsOf } from "../../formats/sidecar_edits.ts";
import { relocated } from "../../formats/sidecar_merge.ts";
import type { Library } from "../library.ts";
import type { Model, ModelPlace } from "../model.ts";
import { pathOf } from "./model_locks.ts";
import { completed, firstSidecar, withHonestHash } from "./sidecar_defaults.ts";

const ATTEMPTS = 5;

class ChangedMeanwhile extends Error {}

export interface Rewritten {
  model: Model;
  before: JsonObject;
  after: JsonObject;
}

/** Where the sidecar is kept while it cannot be written beside the model. */
export function keptSidecarPath({ root, folder, file }: ModelPlace): string {
  return below(root.sidecarFolder, folder, stemOf(file) + METADATA_SUFFIXES.sidecar);
}

function besideSidecarPath(model: Model): string {
  const name = model.metadataFiles.sidecar;
  return below(
    model.root.path,
    model.folder,
    name && !isAbsolute(name) ? name : model.stem + METADATA_SUFFIXES.sidecar,
  );
}

function parse(text: string | undefined, path: string): JsonObject | undefined {
  return text?.trim() ? requireObject(parseExactJson(text, path), path) : undefined;
}

/** Undefined if the file is absent or empty. */
export async function readSidecarFile(path: string): Promise<JsonObject | undefined> {
  return parse(await readText(path, LIMITS.sideFileBytes), path);
}

/** Reads and replaces sidecars. Whoever changes one holds the model's lock. */
export class SidecarStore {
  constructor(private readonly library: Pick<Library, "scanner" | "models">) {}

  /** Undefined if the model has none. */
  async read(model: Model): Promise<JsonObject | undefined> {
    const [besidePath, keptPath] = [besideSidecarPath(model), keptSidecarPath(model)];
    const [beside, kept] = await Promise.all([besidePath, keptPath].map(readSidecarFile));
    if (!beside || !kept) return kept ?? beside;
    const [besideInfo, keptInfo] = await Promise.all([besidePath, keptPath].map(tryStat));
    return besideInfo && keptInfo && mtimeOf(besideInfo) > mtimeOf(keptInfo) ? withUserFieldsOf(kept, beside) : kept;
  }

  /** Changes the sidecar as it is on disk now, and starts again if another program writes it meanwhile. */
  async rewrite(place: Model, change: (sidecar: JsonObject, model: Model) => JsonObject): Promise<Rewritten> {
    for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
      const text = await readText(besideSidecarPath(place), LIMITS.sideFileBytes);
      const model = await this.refresh(place);
      const stored = await this.read(model);
      const before = completed(stored ?? firstSidecar(model), model);
      const after = change(before, model);
      const written = withHonestHash(after, model);
      if (isSameJson(written, stored) && !isAbsolute(model.metadataFiles.sidecar ?? "")) {
        return { model, before, after };
      }
      try {
        await this.#write(model, written, text);
        await this.refreshSharers(model);
        return { model: await this.refresh(model), before, after };
      } catch (error) {
        if (!(error instanceof ChangedMeanwhile)) throw explained(error, besideSidecarPath(model));
        place = model;
      }
    }
    throw new AppError("conflict", `Another program keeps writing ${besideSidecarPath(place)}. Try again.`);
  }

  /**
   * Indexes a model in its new place, and corrects the paths in its sidecar. A sidecar that is broken or cannot be
   * written stays as it is: every reader copes with old paths.
   */
  async followMove(to: ModelPlace, renamed: ReadonlyMap<string, string>): Promise<Model> {
    const model = await this.refresh(to);
    try {
      const text = await readText(besideSidecarPath(model), LIMITS.sideFileBytes);
      const stored = await this.read(model);
      const moved = stored && relocated(stored, model.path, renamed);
      if (!moved || isSameJson(moved, stored)) return model;
      await this.#write(model, { ...moved, hash_unconfirmed: withHonestHash(moved, model).hash_unconfirmed }, text);
    } catch {
      return model;
    }
    await this.refreshSharers(model);
    return await this.refresh(model);
  }

  /** Indexes the models that differ from this one only in their extension, and so have the same side files. */
  async refreshSharers({ root, folder, file }: ModelPlace): Promise<void> {
    for (const extension of root.kind.extensions.filter((other) => other !== extensionOf(file))) {
      const sharer = await this.library.models.atPlace({ root, folder, file: stemOf(file) + extension });
      if (sharer && !sharer.missing) await this.library.scanner.refresh(sharer);
    }
  }

  async refresh(place: ModelPlace): Promise<Model> {
    const model = await this.library.scanner.refresh(place);
    if (!model) throw new AppError("not_found", `${pathOf(place)} is not there.`);
    return model;
  }

  async #write(model: Model, sidecar: JsonObject, textAsRead: string | undefined): Promise<void> {
    const [beside, kept] = [besideSidecarPath(model), keptSidecarPath(model)];
    const bytes = new TextEncoder().encode(JSON.stringify(sidecar, null, 2));
    if (bytes.length > LIMITS.sideFileBytes) {
      throw new AppError("too_large", `${beside} would pass the limit of ${formatBytes(LIMITS.sideFileBytes)}.`);
    }
    const confirm = async (): Promise<void> => {
      if (await readText(beside, LIMITS.sideFileBytes) !== textAsRead) throw new ChangedMeanwhile();
    };
    try {
      // A sidecar that is a link stays one.
      const isLink = (await unlessAbsent(Deno.lstat(beside)))?.isSymlink && textAsRead !== undefined;
      await writeAtomically(isLink ? await Deno.realPath(beside) : beside, bytes, { confirm });
      await unlessAbsent(Deno.remove(kept));
    } catch (error) {
      if (!isReadOnly(error)) throw error;
      await Deno.mkdir(dirname(kept), { recursive: true });
      await writeAtomically(kept, bytes);
    }
  }
}
