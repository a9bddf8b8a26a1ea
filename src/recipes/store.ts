import { basename } from "node:path";
import { writeAtomically } from "../files/atomic_write.ts";
import { explaining } from "../files/failures.ts";
import { exists, removeEmptyFolders } from "../files/folders.ts";
import { Locks } from "../files/locks.ts";
import { readText } from "../files/read.ts";
import { AppError, causeOf } from "../formats/errors.ts";
import { type JsonObject, requireWritable } from "../formats/json.ts";
import { LIMITS } from "../formats/limits.ts";
import { isVideo } from "../formats/media.ts";
import { below, relativeInside } from "../formats/paths.ts";
import {
  documentOf,
  type Draft,
  fingerprintIn,
  sharedCopyOf,
  withoutUndefined,
} from "../formats/recipes/recipe_document.ts";
import { encodeRecipe, parseRecipe, RECIPE_SUFFIX } from "../formats/recipes/recipe_file.ts";
import type { FileStep } from "../library/organize/file_changes.ts";
import type { Item, Operation } from "../library/organize/history.ts";
import { type Picture, withEmbeddedRecipe } from "./pictures.ts";
import { type Recipe, RECIPES } from "./recipe.ts";
import type { RecipeServices } from "./services.ts";

/** Gives the keys that are to change, from the file as it is now. An undefined value removes its key. */
export type Edit = (document: JsonObject) => JsonObject | Promise<JsonObject>;

interface EditRecord {
  id: string;
  fields: string[];
  before: JsonObject;
  after: JsonObject;
}

const EDIT = "edit_recipe";

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

function pick(document: JsonObject, keys: string[]): JsonObject {
  return Object.fromEntries(keys.map((key) => [key, document[key]]));
}

/** Every change to the files of recipes. Each is in the history, and can be undone. */
export class RecipeStore {
  readonly #locks = new Locks();

  constructor(private readonly services: RecipeServices) {
    const { organizer: { history }, index } = services;
    history.define<EditRecord>(EDIT, (item) => this.#undoEdit(item));
    history.onUndone(RECIPES, (paths) => index.refresh(paths));
  }

  begin(type: "import" | "edit" | "move" | "delete"): Operation {
    return this.services.organizer.history.begin(type, RECIPES);
  }

  async create(
    draft: Draft,
    picture: Picture,
    { operation = this.begin("import"), folder = "" } = {},
  ): Promise<Recipe> {
    const { organizer, index, pictures } = this.services;
    const top = this.services.folder.required(), inside = this.services.folder.locate(folder);
    if (await this.services.folder.isOffline()) throw new AppError("unavailable", `${top} cannot be reached.`);
    const id = crypto.randomUUID(), now = Date.now() / 1000, stem = below(top, inside, id);
    const content = documentOf(draft);
    const preview = await pictures.previewOf(picture, content);
    const document = {
      id,
      file_path: stem + preview.extension,
      modified: now,
      created_date: now,
      ...content,
      has_workflow: Boolean(picture.texts.workflow ?? picture.texts.prompt),
      folder: inside,
      source_sha256: picture.sha256,
    };
    const steps = [
      { write: this.#encode(document), to: stem + RECIPE_SUFFIX },
      { write: preview.bytes, to: document.file_path },
    ];
    await organizer.files.change(operation, { name: draft.title, steps });
    await index.refresh([stem + RECIPE_SUFFIX]);
    return await index.get(id);
  }

  /** `changed` is false if the file already said so. */
  async edit(id: string, edit: Edit, operation = this.begin("edit")): Promise<{ recipe: Recipe; changed: boolean }> {
    using _ = await this.#locks.acquire(id);
    const recipe = await this.services.index.get(id);
    const document = await this.#read(recipe);
    const changes = requireWritable(await edit(document), "The change");
    const fields = Object.keys(changes).filter((key) => !isSame(changes[key], document[key]));
    if (fields.length === 0) return { recipe, changed: false };
    const data: EditRecord = { id, fields, before: pick(document, fields), after: pick(changes, fields) };
    await this.#write(recipe, document, data.after);
    await operation.record({ action: EDIT, name: recipe.title, path: recipe.path, data });
    return { recipe: await this.services.index.get(id), changed: true };
  }

  async move(id: string, folder: string, operation = this.begin("move")): Promise<Recipe> {
    const { organizer, index } = this.services;
    const top = this.services.folder.required(), inside = this.services.folder.locate(folder);
    using _ = await this.#locks.acquire(id);
    const recipe = await index.get(id);
    if (recipe.folder === inside) return recipe;
    const there = (path: string): string => below(top, inside, basename(path));
    const steps: FileStep[] = [{ move: recipe.path, to: there(recipe.path) }];
    const { imagePath } = recipe;
    if (imagePath && await exists(imagePath) && imagePath !== there(imagePath)) {
      const to = there(imagePath);
      steps.push(await this.#isShared(imagePath) ? { copy: imagePath, to } : { move: imagePath, to });
    }
    await organizer.files.change(operation, { name: recipe.title, steps });
    await index.refresh([recipe.path, there(recipe.path)]);
    await removeEmptyFolders(below(top, recipe.folder), top);
    const moved = await index.find("place", relativeInside(top, there(recipe.path))!) ?? await index.get(id);
    await this.#write(moved, await this.#read(moved), {});
    return await index.get(moved.id);
  }

  async delete(id: string, operation: Operation): Promise<void> {
    const { organizer, index, folder, library } = this.services;
    using _ = await this.#locks.acquire(id);
    const { title, path, imagePath } = await index.get(id);
    const hasOwnPicture = imagePath && await exists(imagePath) && !await this.#isShared(imagePath);
    const within = library.roots.holding(path)[0]?.root.path ?? folder.required();
    const steps = [path, ...hasOwnPicture ? [imagePath] : []].map((trash) => ({ trash, within }));
    try {
      await organizer.files.change(operation, { name: title, steps });
    } finally {
      await index.refresh([path]);
    }
  }

  async #isShared(imagePath: string): Promise<boolean> {
    const image = relativeInside(this.services.folder.required(), imagePath)!;
    return (await this.services.db.selectFrom("recipes").select("id").where("image", "=", image).execute()).length > 1;
  }

  #encode(document: JsonObject): Uint8Array {
    const bytes = new TextEncoder().encode(encodeRecipe(document));
    if (bytes.length > LIMITS.sideFileBytes) throw new AppError("too_large", "The recipe is too large to be saved.");
    return bytes;
  }

  /** From the disk, because another program may have changed it since it was indexed. */
  async #read({ path }: Recipe): Promise<JsonObject> {
    const text = await readText(path, LIMITS.sideFileBytes);
    if (text !== undefined) return parseRecipe(text, path);
    if (!await this.services.folder.isOffline()) await this.services.index.refresh([path]);
    throw new AppError("not_found", `${path} is not there.`);
  }

  async #write({ path, imagePath, folder }: Recipe, document: JsonObject, changes: JsonObject): Promise<void> {
    const next = withoutUndefined({ ...document, ...changes, file_path: imagePath ?? document.file_path, folder });
    if ("loras" in changes) next.fingerprint = fingerprintIn(next);
    if (Object.keys(changes).length > 0) next.modified = Date.now() / 1000;
    await explaining(path, writeAtomically(path, this.#encode(next)));
    if (imagePath && !isVideo(imagePath) && !isSame(sharedCopyOf(next), sharedCopyOf(document))) {
      // The file is what counts, and a shared picture gets a fresh copy in any case.
      await this.#embed(imagePath, next).catch((error: unknown) =>
        this.services.log.warn(`The recipe inside ${imagePath} was not renewed: ${causeOf(error)}`)
      );
    }
    await this.services.index.refresh([path]);
  }

  async #embed(imagePath: string, document: JsonObject): Promise<void> {
    const { texts, problems } = await this.services.pictures.examine({ name: imagePath });
    const bytes = problems.length === 0 && withEmbeddedRecipe(await Deno.readFile(imagePath), texts, document);
    if (bytes) await writeAtomically(imagePath, bytes);
  }

  async #undoEdit(item: Item<EditRecord>): Promise<string[]> {
    const { id, fields, before, after } = item.data;
    using _ = await this.#locks.acquire(id);
    const recipe = await this.services.index.get(id);
    const document = await this.#read(recipe);
    if (!fields.every((key) => isSame(document[key], after[key]))) {
      throw new AppError("conflict", `${recipe.title} was changed again since. Undo that first.`);
    }
    await this.#write(recipe, document, pick(before, fields));
    await item.markUndone();
    return [];
  }
}
