import { AppError } from "../../formats/errors.ts";
import type { Model } from "../model.ts";
import type { Models } from "../models.ts";

/** How the history names a model. The id follows it through moves, but is another's once the index is rebuilt. */
export type Subject = Pick<Model, "id" | "size" | "mtime" | "sha256">;

export function subjectOf({ id, size, mtime, sha256 }: Model): Subject {
  return { id, size, mtime, sha256 };
}

function isSubject(model: Model, { size, mtime, sha256 }: Subject): boolean {
  return model.size === size && (model.mtime === mtime || (sha256 !== "" && model.sha256 === sha256));
}

/** The model that was at `path`, wherever it is now. */
export async function findSubject(models: Models, subject: Subject, path: string): Promise<Model> {
  const known = await models.byId(subject.id);
  if (known && (known.path === path || isSubject(known, subject))) {
    if (!known.missing) return known;
    throw new AppError("not_found", `${path} has been deleted or is missing. Bring it back first.`);
  }
  const model = await models.at(path);
  if (isSubject(model, subject)) return model;
  throw new AppError("conflict", `${path} is another file now.`);
}
