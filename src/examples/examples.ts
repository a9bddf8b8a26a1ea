import { Locks } from "../files/locks.ts";
import { AppError } from "../formats/errors.ts";
import type { JsonObject } from "../formats/json.ts";
import * as lenient from "../formats/lenient.ts";
import { isVideo } from "../formats/media.ts";
import { below } from "../formats/paths.ts";
import type { Model } from "../library/model.ts";
import { exampleFilesBeside, readMetadata } from "../library/model_metadata.ts";
import type { Operation } from "../library/organize/history.ts";
import { civitaiOf, entriesOf } from "../online/metadata/merge.ts";
import type { OnlineServices } from "../online/services.ts";
import type { Media } from "../sources/media.ts";
import { type ExampleFile, ExampleFolders } from "./folders.ts";

export const EXAMPLES_SCOPE = "examples";

export interface Example {
  source: "civitai" | "custom" | "beside";
  /** What the sidecar says of it. Empty for a file that it does not name. */
  record: JsonObject;
  index?: number;
  id?: string;
  /** Undefined for one of Civitai's that has not been saved. */
  file?: Pick<ExampleFile, "name" | "path" | "isVideo">;
}

export interface ExampleChange {
  model: Model;
  operation: Operation;
}

export type ExampleName = { index: number } | { id: string };

function newId(): string {
  return crypto.getRandomValues(new Uint8Array(4)).toHex();
}

/** A model's example images, and the user's own among them. They belong to its content, so its copies share them. */
export class Examples {
  readonly folders: ExampleFolders;
  readonly #locks = new Locks();

  constructor(private readonly services: OnlineServices) {
    this.folders = new ExampleFolders(services.settings);
  }

  /** Civitai's, then the user's own, then other pictures in its folder and beside it. */
  async of(model: Model): Promise<Example[]> {
    const [{ civitai }, files] = await Promise.all([readMetadata(model), this.folders.files(model.sha256)]);
    const unnamed = new Set(files);
    const take = (isIt: (file: ExampleFile) => boolean): ExampleFile | undefined => {
      const found = files.filter(isIt);
      for (const file of found) unnamed.delete(file);
      return found[0];
    };
    const fetched = entriesOf(civitai.images).map((record, index): Example => (
      { source: "civitai", record, index, file: take((file) => file.index === index) }
    )).filter(({ record, file }) => file ?? lenient.text.parse(record.url));
    const own = entriesOf(civitai.customImages).map((record): Example => {
      const id = lenient.text.parse(record.id);
      return { source: "custom", record, id, file: take((file) => id !== undefined && file.id === id) };
    }).filter(({ file }) => file);
    const others = [...unnamed, ...await exampleFilesBeside(model)].map((
      file: Example["file"] & { id?: string },
    ): Example => (
      { source: file.id ? "custom" : "beside", record: {}, id: file.id, file }
    ));
    return [...fetched, ...own, ...others];
  }

  /** The models with this content. The first is one whose sidecar can be written, if there is one. */
  async modelsWith(sha256: string): Promise<[Model, ...Model[]]> {
    const [first, ...copies] = (await this.services.library.models.withHash(sha256)).filter(({ root }) => root.online);
    if (!first) throw new AppError("not_found", `The library has no model with the hash ${sha256}.`);
    return [first, ...copies];
  }

  /** All of them are added, or none. */
  async add(sha256: string, media: Media[]): Promise<ExampleChange & { added: string[] }> {
    const { files } = this.services.organizer;
    const folder = await this.folders.folderOf(sha256), records: JsonObject[] = [];
    const steps = media.map(({ bytes, extension }) => {
      const id = newId();
      return { id, write: bytes, to: below(folder, `custom_${id}${extension}`) };
    });
    for (const { id, write, to } of steps) {
      const type = isVideo(to) ? "video" : "image";
      records.push({ url: "", id, nsfwLevel: 0, type, ...await this.#describe(write, to) });
    }
    const change = await this.#change(
      sha256,
      (own) => [...own, ...records],
      (name, operation) => files.change(operation, { name, steps: steps.map(({ write, to }) => ({ write, to })) }),
    );
    return { ...change, added: steps.map(({ to }) => to) };
  }

  /** Moves one of the user's own to the trash. */
  async delete(sha256: string, id: string): Promise<ExampleChange> {
    const found = (await this.folders.files(sha256)).filter((file) => file.id === id);
    const [model] = await this.modelsWith(sha256);
    const { customImages } = (await readMetadata(model)).civitai;
    if (found.length === 0 && !entriesOf(customImages).some((record) => record.id === id)) {
      throw new AppError("not_found", `${model.name} has no example with the id ${id}.`);
    }
    const steps = found.map(({ path }) => ({ trash: path, within: this.folders.root }));
    return await this.#change(
      sha256,
      (own) => own.filter((record) => record.id !== id),
      (name, operation) => this.services.organizer.files.change(operation, { name, steps }),
    );
  }

  async setLevel(sha256: string, name: ExampleName, nsfwLevel: number): Promise<Model> {
    const [model] = await this.modelsWith(sha256);
    const isIt = (one: Example): boolean => "id" in name ? one.id === name.id : one.index === name.index;
    if (!(await this.of(model)).some(isIt)) throw new AppError("not_found", `${model.name} has no such example.`);
    if ("id" in name) {
      const { id } = name;
      const rated = (own: JsonObject[]): JsonObject[] =>
        (own.some((record) => record.id === id) ? own : [...own, { url: "", id }])
          .map((record) => record.id === id ? { ...record, nsfwLevel } : record);
      return (await this.#change(sha256, rated)).model;
    }
    // Marked on the image itself: as an edit of the whole list, it would keep new images from arriving.
    for (const copy of await this.modelsWith(sha256)) {
      await this.services.organizer.editor.update(copy, (sidecar) => {
        const { images } = civitaiOf(sidecar);
        Object.assign(entriesOf(images)[name.index] ?? {}, { nsfwLevel, levelByUser: true });
      });
    }
    return model;
  }

  /** The size of a picture and how it was made, under the names that Civitai's records have for them. */
  async #describe(bytes: Media["bytes"], name: string): Promise<JsonObject> {
    // Videos and newer formats are examples too, though nothing is read from them.
    const reading = await this.services.workers.pictures.run("examinePicture", { name, bytes }).catch(() => undefined);
    if (!reading?.generation) return { ...reading?.size, meta: null, hasMeta: false, hasPositivePrompt: false };
    const { prompt, negativePrompt, steps, sampler, cfgScale, seed, clipSkip, size, checkpoint } = reading.generation;
    const meta = {
      prompt,
      negativePrompt,
      steps,
      sampler,
      cfgScale,
      seed,
      clipSkip,
      Size: size,
      Model: checkpoint?.name,
    };
    return { ...reading.size, meta, hasMeta: true, hasPositivePrompt: Boolean(prompt) };
  }

  async #change(
    sha256: string,
    change: (own: JsonObject[]) => JsonObject[],
    changeFiles?: (name: string, operation: Operation) => Promise<void>,
  ): Promise<ExampleChange> {
    const { editor, history } = this.services.organizer;
    using _ = await this.#locks.acquire(sha256);
    const models = await this.modelsWith(sha256);
    // A sidecar that cannot be read refuses here, before any file has changed.
    const sidecars = await Promise.all(models.map((model) => editor.read(model)));
    const operation = history.begin(EXAMPLES_SCOPE, models[0].kind.id), edited: Model[] = [];
    await changeFiles?.(`${models[0].name} (example)`, operation);
    for (const [index, model] of models.entries()) {
      const customImages = change(entriesOf(civitaiOf(sidecars[index]!).customImages));
      edited.push(await editor.edit(model, { set: { civitai: { customImages } } }, operation));
    }
    return { model: edited[0]!, operation };
  }
}
