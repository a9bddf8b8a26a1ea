/** The parts of a model's metadata that are too large for the index, read from its side files on demand. */
import { readText } from "../files/read.ts";
import { sanitizeHtml } from "../formats/html.ts";
import { isJsonObject, type JsonObject, parseExactJson, requireObject } from "../formats/json.ts";
import * as lenient from "../formats/lenient.ts";
import { LIMITS } from "../formats/limits.ts";
import { isVideo, mediaTypeOf } from "../formats/media.ts";
import { mergeImported, OTHER_TOOL_ROLES, OTHER_TOOLS } from "../formats/other_tools.ts";
import { absolute, below } from "../formats/paths.ts";
import type { MetadataRole } from "../formats/side_files.ts";
import { isUserEdited } from "../formats/sidecar_edits.ts";
import { compareText, fold, naturalKey } from "../formats/text.ts";
import type { Model } from "./model.ts";

export interface ModelMetadata {
  /** The Civitai version, whole. Its descriptions are sanitised. */
  civitai: JsonObject;
  /** Sanitised HTML. */
  description: string;
}

async function readSideFile(model: Model, role: MetadataRole): Promise<JsonObject> {
  const name = model.metadataFiles[role];
  // A broken file is already among the model's problems, and must not hide what the others say.
  if (!name || model.problems.some(({ code, message }) => code === "bad_side_file" && message.startsWith(name))) {
    return {};
  }
  const text = await readText(absolute(model.root.path, model.folder, name), LIMITS.sideFileBytes);
  return text === undefined ? {} : requireObject(parseExactJson(text, name), name);
}

function withSafeDescription(block: JsonObject): JsonObject {
  return typeof block.description === "string" ? { ...block, description: sanitizeHtml(block.description) } : block;
}

async function importedDescription(model: Model): Promise<string | undefined> {
  const found = OTHER_TOOL_ROLES.map(async (role) =>
    OTHER_TOOLS[role].parse(await readSideFile(model, role).catch(() => ({})))
  );
  return mergeImported(await Promise.all(found)).description;
}

export async function readMetadata(model: Model): Promise<ModelMetadata> {
  const sidecar = await readSideFile(model, "sidecar");
  const own = isJsonObject(sidecar.civitai) ? sidecar.civitai : {};
  const version = own.id ? own : { ...await readSideFile(model, "civitaiInfo"), ...own };
  const about = isJsonObject(version.model) ? version.model : undefined;
  const isReplaced = model.problems.some(({ code }) => code === "replaced");

  const written = lenient.text.parse(sidecar.modelDescription);
  const fetched = lenient.text.parse(about?.description);
  const description = isUserEdited(sidecar, "modelDescription")
    ? written
    : isReplaced
    ? (written === fetched ? "" : written)
    : written || fetched || await importedDescription(model);
  const { trainedWords } = model.civitai;
  return {
    civitai: isReplaced
      ? { trainedWords, customImages: version.customImages }
      : withSafeDescription({ ...version, trainedWords, model: about && withSafeDescription(about) }),
    description: sanitizeHtml(description ?? ""),
  };
}

/** The `<stem>.example.<n>.<ext>` files beside a model, in order. */
export async function exampleFilesBeside(model: Model): Promise<{ name: string; path: string; isVideo: boolean }[]> {
  const folder = below(model.root.path, model.folder);
  const prefix = fold(`${model.stem}.example.`);
  const names: string[] = [];
  for await (const { name } of Deno.readDir(folder)) {
    if (fold(name).startsWith(prefix) && mediaTypeOf(name)) names.push(name);
  }
  return names.sort((a, b) => compareText(naturalKey(a), naturalKey(b)))
    .map((name) => ({ name, path: below(folder, name), isVideo: isVideo(name) }));
}
