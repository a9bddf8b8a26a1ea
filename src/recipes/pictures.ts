import { AppError } from "../formats/errors.ts";
import type { ImageReading, SourceTexts } from "../formats/generation/read_image.ts";
import { withRecipe } from "../formats/generation/shared_recipe.ts";
import { withTexts } from "../formats/images/write_texts.ts";
import type { JsonObject } from "../formats/json.ts";
import { sharedCopyOf } from "../formats/recipes/recipe_document.ts";
import type { Foundation } from "../foundation.ts";
import type { PictureSource } from "../workers/tasks/recipes/pictures.ts";

export interface Picture extends ImageReading {
  source: PictureSource;
  sha256: string;
}

export interface PictureFile {
  bytes: Uint8Array<ArrayBuffer>;
  /** With its dot. */
  extension: string;
}

/** Undefined if the format has no room for it. */
export function withEmbeddedRecipe(
  bytes: Uint8Array,
  texts: SourceTexts,
  document: JsonObject,
): Uint8Array<ArrayBuffer> | undefined {
  return withTexts(bytes, { ...texts, parameters: withRecipe(texts.parameters ?? "", sharedCopyOf(document)) });
}

/** Reads and shrinks pictures off the request thread. */
export class Pictures {
  #encoder?: Promise<WebAssembly.Module>;

  constructor(private readonly base: Pick<Foundation, "workers" | "host">) {}

  async examine(source: PictureSource): Promise<Picture> {
    if (source.name.includes("\0")) throw new AppError("invalid", "A path cannot hold a zero character.");
    return { ...await this.base.workers.pictures.run("examinePicture", source), source };
  }

  /** What is kept beside a recipe: a small WebP that carries it and the original's metadata, or the video itself. */
  async previewOf({ source, isVideo, extension, texts }: Picture, document: JsonObject): Promise<PictureFile> {
    if (isVideo) return { bytes: source.bytes ?? await Deno.readFile(source.name), extension };
    const { host, workers } = this.base;
    const encoder = await (this.#encoder ??= host.assets.webpEncoder().then((bytes) => WebAssembly.compile(bytes)));
    const small = await workers.pictures.run("shrinkPicture", { picture: source, encoder });
    return { bytes: withEmbeddedRecipe(small, texts, document)!, extension: ".webp" };
  }
}
