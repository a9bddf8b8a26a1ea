import { basename, dirname } from "node:path";
import PQueue from "p-queue";
import { writeAtomically } from "../files/atomic_write.ts";
import { mtimeOf, tryStat } from "../files/read.ts";
import { mediaTypeOf } from "../formats/media.ts";
import { below } from "../formats/paths.ts";
import type { Foundation } from "../foundation.ts";

/** Twice the width of a card, for dense screens. */
const SIDE = 448;
/** A picture of this size is as quick to send as its thumbnail. */
const SMALL_BYTES = 48 * 1024;
const DECODABLE = ["image/png", "image/jpeg", "image/webp", "image/gif", "image/bmp"];

/** Small copies of pictures, made on first use and kept in the data folder. */
export class Thumbnails {
  readonly #queue: PQueue;
  readonly #making = new Map<string, Promise<boolean>>();
  #requests = 0;

  constructor(private readonly base: Pick<Foundation, "data" | "workers">) {
    this.#queue = new PQueue({ concurrency: base.workers.pictures.size });
  }

  /** The file to show on a card for a picture: its thumbnail, or itself if it is small or cannot be decoded here. */
  async fileFor(picture: string): Promise<string> {
    const info = await tryStat(picture);
    if (!info || info.size <= SMALL_BYTES || !DECODABLE.includes(mediaTypeOf(picture) ?? "")) return picture;

    // The folder is left out of the key, so that moving a model or a whole drive keeps its thumbnail.
    const key = new TextEncoder().encode([basename(picture), info.size, mtimeOf(info), SIDE].join("/"));
    const name = new Uint8Array(await crypto.subtle.digest("SHA-256", key)).toHex().slice(0, 32);
    const file = below(this.base.data.path, "thumbnails", name.slice(0, 2), `${name}.jpg`);
    if (await tryStat(file)) return file;

    const making = this.#making.getOrInsertComputed(file, () =>
      // The newest request goes first: it is for what the user has scrolled to.
      this.#queue.add(() => this.#make(picture, file), { priority: ++this.#requests })
        .finally(() => this.#making.delete(file)));
    return await making ? file : picture;
  }

  async #make(picture: string, file: string): Promise<boolean> {
    try {
      const bytes = await this.base.workers.pictures.run("thumbnail", { path: picture, side: SIDE });
      await Deno.mkdir(dirname(file), { recursive: true });
      await writeAtomically(file, bytes, { disposable: true });
      return true;
    } catch {
      // The browser knows more formats, and is more patient with damage.
      return false;
    }
  }
}
