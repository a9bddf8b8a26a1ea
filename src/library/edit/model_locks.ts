import { Locks } from "../../files/locks.ts";
import { AppError } from "../../formats/errors.ts";
import { below, stemOf } from "../../formats/paths.ts";
import { fold } from "../../formats/text.ts";
import type { Model, ModelPlace } from "../model.ts";
import type { Models } from "../models.ts";
import type { Root } from "../roots.ts";

export interface HeldModel extends Disposable {
  /** As it is now that nothing else can change it. */
  model: Model;
}

export function pathOf({ root, folder, file }: ModelPlace): string {
  return below(root.path, folder, file);
}

/** Equal for the models that share side files, and for names that differ only in case. */
export function stemKey(place: ModelPlace): string {
  return fold(stemOf(pathOf(place)));
}

export function requireOnline(root: Root): void {
  if (!root.online) throw new AppError("conflict", `${root.path} is offline. Connect its drive first.`);
}

/** One change at a time to a model and its side files. */
export class ModelLocks {
  readonly #locks = new Locks();

  constructor(private readonly models: Models) {}

  places(...places: ModelPlace[]): Promise<Disposable> {
    return this.#locks.acquire(...places.map(stemKey));
  }

  /** Follows the model if it moves while this waits. `others` are places to hold as well. */
  async model(wanted: Model, ...others: ModelPlace[]): Promise<HeldModel> {
    using attempt = new DisposableStack();
    attempt.use(await this.places(wanted, ...others));
    const model = await this.models.byId(wanted.id);
    if (!model || model.missing) throw new AppError("not_found", `There is no model at ${wanted.path}.`);
    requireOnline(model.root);
    if (stemKey(model) === stemKey(wanted)) return Object.assign(attempt.move(), { model });
    attempt.dispose();
    return await this.model(model, ...others);
  }
}
