/** Which of the files in a folder belong to a model. */
import { KINDS } from "./kinds.ts";
import { mediaTypeOf } from "./media.ts";
import { extensionOf, stemOf } from "./paths.ts";
import { COMPANION_SUFFIXES, METADATA_SUFFIXES, PREVIEW_SUFFIXES } from "./side_files.ts";
import { fold } from "./text.ts";

export interface Belonging {
  name: string;
  /** What follows the model's stem. */
  suffix: string;
  /** Whether a model with the same stem and another extension has it too. */
  shared: boolean;
}

const MODEL_EXTENSIONS = new Set(KINDS.flatMap((kind) => kind.extensions));
const SIDE_SUFFIXES = new Set([...Object.values(METADATA_SUFFIXES), ...PREVIEW_SUFFIXES, ...COMPANION_SUFFIXES]);
const DOCUMENT = /^\.(md|yml|toml|url|pdf)$/;
const MEDIA = /^(\.(preview|example)(\.\d+)?)?\.[^.]+$/;
const UNFINISHED = /\.(part|tmp|aria2|crdownload)$/;

/** Of any kind: ComfyUI lists a `.ckpt` among the LoRAs even though this program does not. */
export function isModelFile(name: string): boolean {
  return MODEL_EXTENSIONS.has(extensionOf(name));
}

function isSideSuffix(suffix: string): boolean {
  return SIDE_SUFFIXES.has(suffix) || DOCUMENT.test(suffix) || (MEDIA.test(suffix) && !!mediaTypeOf(`x${suffix}`));
}

/** What follows the stem in a name that begins with it, in any case or accent form. */
function suffixAfter(stem: string, name: string): string | undefined {
  const start = name.split(".", stem.split(".").length).join(".");
  return start !== name && fold(start) === fold(stem) ? name.slice(start.length) : undefined;
}

/** `names` are the folder's files, or at least those that begin as the model's name does. */
export function belongingsOf(file: string, names: readonly string[]): Belonging[] {
  const stem = stemOf(file);
  const otherStems = names.filter((name) => name !== file && isModelFile(name)).map(stemOf);
  return names.flatMap((name) => {
    const suffix = isModelFile(name) ? undefined : suffixAfter(stem, name);
    if (suffix === undefined) return [];
    const start = name.slice(0, -suffix.length);
    // Some tools add to the whole name, as in `ink.safetensors.sha256`.
    const extendsFile = name.startsWith(`${file}.`) && !UNFINISHED.test(fold(suffix));
    if (!extendsFile && !isSideSuffix(fold(suffix))) return [];

    const rivals = otherStems.filter((other) => suffixAfter(other, name) !== undefined);
    // `m.preview.png` is the picture of a model `m.preview`, and `Ink.png` that of `Ink`, if there are such.
    if (rivals.some((other) => fold(other).length > fold(stem).length)) return [];
    if (start !== stem && (rivals.includes(start) || names.includes(stem + suffix))) return [];
    return [{ name, suffix, shared: !extendsFile && (start === stem ? rivals.includes(stem) : rivals.length > 0) }];
  });
}
