import { LRUCache } from "lru-cache";
import PQueue from "p-queue";
import { mtimeOf } from "../../files/read.ts";
import { AppError, causeOf } from "../../formats/errors.ts";
import { containerOf } from "../../formats/images/container.ts";
import { FileBytes, Unreadable } from "./file_bytes.ts";
import { probeGif } from "./gif.ts";
import { probeJpeg } from "./jpeg.ts";
import type { Media } from "./media.ts";
import { probePng } from "./png.ts";
import { probeAvi, probeWebp } from "./riff.ts";

/** Counted in frame times, which are what takes room. */
const CACHE_SIZE = 2_000_000;
const ENTRY_SIZE = 40;

const PICTURE_PROBES: Readonly<Record<string, (file: FileBytes) => Promise<Media>>> = {
  ".png": probePng,
  ".jpg": probeJpeg,
  ".gif": probeGif,
  ".webp": probeWebp,
};

/** Sizes and frame counts, read from the structure of files and remembered until a file changes. */
export class Prober {
  readonly #known = new LRUCache<string, Media, { path: string; size: number }>({
    maxSize: CACHE_SIZE,
    sizeCalculation: ({ frameCount }) => ENTRY_SIZE + frameCount,
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context }) => this.#read(context.path, context.size),
  });
  /** A PSD is read whole, so they take turns. */
  readonly #psdTurns = new PQueue({ concurrency: 1 });

  /** The content decides, because pictures from the web often have the wrong extension. */
  async #byContent(file: FileBytes): Promise<Media> {
    if (file.size === 0) throw new Unreadable("it is empty");
    const probePicture = PICTURE_PROBES[containerOf(await file.upTo(0, 12))?.extension ?? ""];
    if (probePicture) return await probePicture(file);
    if (await file.tag(0) === "8BPS") {
      return await this.#psdTurns.add(async () => (await import("./psd.ts")).probePsd(file));
    }
    if (await file.tag(8) === "AVI ") return await probeAvi(file);
    return await (await import("./containers.ts")).probeContainer(file);
  }

  async #read(path: string, size: number): Promise<Media> {
    using file = await FileBytes.open(path, size);
    const media = await this.#byContent(file);
    if (!(media.width > 0 && media.height > 0 && media.frameCount > 0)) throw new Unreadable("it holds no picture");
    if (!Number.isFinite(media.timing?.end ?? 0)) throw new Unreadable("it has no frame rate");
    return media;
  }

  /** `name` is how the file is called in an error. */
  async probe(path: string, name: string): Promise<Media> {
    try {
      const info = await Deno.stat(path);
      if (!info.isFile) throw new Unreadable("it is not a file");
      const version = [info.size, mtimeOf(info), info.ctime?.getTime(), path].join(":");
      return await this.#known.forceFetch(version, { context: { path, size: info.size } });
    } catch (error) {
      const advice = error instanceof Error && "code" in error ? "" : " Save or copy it again.";
      throw new AppError("invalid", `${name} cannot be read: ${causeOf(error).replace(/\.$/, "")}.${advice}`);
    }
  }
}
