import { mtimeOf, openByteSource, readTextSync } from "../../../files/read.ts";
import { AppError, causeOf } from "../../../formats/errors.ts";
import { sizeOf } from "../../../formats/images/pixels.ts";
import { LIMITS } from "../../../formats/limits.ts";
import { isVideo, mediaTypeOf } from "../../../formats/media.ts";
import { absolute, below, relativeInside, splitFolder } from "../../../formats/paths.ts";
import { parseRecipe, RECIPE_SUFFIX, RecipeFacts } from "../../../formats/recipes/recipe_file.ts";
import { statUnlessAbsent } from "../model_entry.ts";
import { stampOf } from "./list_files.ts";

export interface PictureFacts {
  mtime: number;
  width?: number;
  height?: number;
}

export interface RecipeReading {
  place: string;
  stamp: string;
  mtime: number;
  /** The file's JSON on one line. */
  document: string;
  facts: RecipeFacts;
  image?: string;
  picture?: PictureFacts;
}

/** With neither a recipe nor a problem, the file is gone. */
export interface PlaceReading {
  place: string;
  recipe?: RecipeReading;
  problem?: string;
}

const PICTURE_EXTENSIONS = [".webp", ".jpg", ".jpeg", ".png", ".mp4", ".webm", ".gif"];
/** Most formats state their size at once. A JPEG may have its metadata first. */
const HEADER_BYTES = [1024, 512 * 1024];

function pictureFacts(path: string, info: Deno.FileInfo): PictureFacts {
  try {
    using source = openByteSource(path);
    const lengths = isVideo(path) ? [] : HEADER_BYTES;
    return { mtime: mtimeOf(info), ...lengths.values().map((length) => sizeOf(source.read(0, length))).find(Boolean) };
  } catch {
    return { mtime: mtimeOf(info) };
  }
}

/** A file from elsewhere may name any path, so only pictures inside the folder of recipes count. */
function findPicture(top: string, place: string, written = ""): Pick<RecipeReading, "image" | "picture"> {
  const named = written.replaceAll("\\", "/").replaceAll("\0", "");
  const candidates = [
    below(splitFolder(place).folder, splitFolder(named).file),
    ...PICTURE_EXTENSIONS.map((extension) => place.slice(0, -RECIPE_SUFFIX.length) + extension),
    relativeInside(top, absolute(top, named)),
  ];
  for (const image of candidates) {
    const info = image && image.length < 1024 && mediaTypeOf(image) && statQuietly(below(top, image));
    if (info && info.isFile) return { image, picture: pictureFacts(below(top, image), info) };
  }
  return {};
}

function statQuietly(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}

function readRecipe(top: string, place: string): RecipeReading | undefined {
  const path = below(top, place), info = statUnlessAbsent(path);
  if (!info?.isFile) return undefined;
  const document = parseRecipe(readTextSync(path, LIMITS.sideFileBytes, place), place);
  const facts = RecipeFacts.parse(document);
  return {
    place,
    stamp: stampOf(info),
    mtime: mtimeOf(info),
    document: JSON.stringify(document),
    facts,
    ...findPicture(top, place, facts.file_path),
  };
}

export function readRecipes({ top, places }: { top: string; places: string[] }): PlaceReading[] {
  return places.map((place) => {
    try {
      return { place, recipe: readRecipe(top, place) };
    } catch (error) {
      return { place, problem: error instanceof AppError ? error.message : `${place}: ${causeOf(error)}.` };
    }
  });
}
