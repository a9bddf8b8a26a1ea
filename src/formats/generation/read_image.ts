/** From the bytes of an image to how it was made. */
import { AppError, messageOf } from "../errors.ts";
import { containerOf, textsOf } from "../images/container.ts";
import type { EmbeddedTexts } from "../images/embedded.ts";
import { decodePixels, type Size, sizeOf } from "../images/pixels.ts";
import { readStealth } from "../images/stealth.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { MAX_LORAS } from "../workflows/names.ts";
import { formatOf, graphOf } from "../workflows/workflow.ts";
import { readA1111 } from "./a1111.ts";
import { readCivitaiMeta } from "./civitai_meta.ts";
import { readGraph } from "./comfyui.ts";
import { filledFrom, type Generation, objectIn, type Texts } from "./generation.ts";
import { JSON_DIALECTS } from "./json_dialects.ts";
import { readSharedRecipe, withoutRecipe } from "./shared_recipe.ts";

/** The texts that are worth carrying over to a copy of the image. */
export interface SourceTexts {
  parameters?: string;
  /** A ComfyUI graph as the editor saves it. */
  workflow?: string;
  /** A ComfyUI graph as it was run. */
  prompt?: string;
}

export interface ImageReading {
  /** By content, with its dot. */
  extension: string;
  isVideo: boolean;
  size?: Size;
  /** Undefined if the image says nothing of how it was made. */
  generation?: Generation;
  texts: SourceTexts;
  /** Why something in the file could not be read. */
  problems: string[];
}

const PARAMETER_KEYS = ["parameters", "usercomment", "stealth", "comment", "description", "xpcomment"];

/** Formats with one text field hold the named texts of a PNG as a JSON object. */
function unwrap(embedded: EmbeddedTexts): void {
  for (const key of PARAMETER_KEYS) {
    const json = objectIn(embedded.byKey.get(key)) ?? {};
    for (const name of ["prompt", "workflow", "parameters", "Comment", "Description"]) {
      const inner = json[name];
      const text = typeof inner === "string" ? inner : isJsonObject(inner) ? JSON.stringify(inner) : "";
      if (name !== "prompt" || formatOf(objectIn(text))) embedded.add(name, text);
    }
  }
}

function readSettings(texts: Texts, objects: JsonObject[], parameters: string[]): Generation | undefined {
  // Easy Diffusion gives each setting a text of its own.
  for (const json of [...objects, Object.fromEntries(texts)]) {
    const found = JSON_DIALECTS.values().map((dialect) => dialect(json, texts)).find(Boolean);
    if (found) return found;
  }
  const named = texts.get("parameters");
  return parameters.values().filter((text) => !objectIn(text))
    .map((text) => readA1111(text, named !== undefined && text === withoutRecipe(named))).find(Boolean);
}

function interpret(embedded: EmbeddedTexts): Pick<ImageReading, "generation" | "texts"> {
  unwrap(embedded);
  const texts = embedded.byKey;
  const parsed = [...texts.values()].map(withoutRecipe).map((text) => ({ text, json: objectIn(text) }));
  const [run, saved] = (["api", "ui"] as const).map((format) => parsed.find(({ json }) => formatOf(json) === format));
  const written = PARAMETER_KEYS.flatMap((key) => texts.get(key) ?? []);
  const parameters = written.map(withoutRecipe).filter((text) => text && text !== run?.text && text !== saved?.text);
  for (const key of ["prompt", "workflow"]) {
    const text = texts.get(key);
    if (text?.startsWith('{"') && !objectIn(text)) embedded.problems.add(`The text "${key}" is not valid JSON.`);
  }

  let fromGraph: Generation | undefined;
  try {
    const document = (run ?? saved)?.json;
    fromGraph = document && readGraph(graphOf(document));
    // What Civitai's generator has upscaled has no sampler, and keeps the settings of its original beside the graph.
    const original = typeof document?.extraMetadata === "string" && objectIn(document.extraMetadata);
    if (fromGraph && original && !fromGraph.steps) fromGraph = filledFrom(fromGraph, readCivitaiMeta(original));
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    embedded.problems.add(error.message);
  }
  const stated = readSettings(texts, parsed.flatMap(({ json }) => json && !formatOf(json) ? [json] : []), parameters);
  let generation = stated ? filledFrom(stated, fromGraph) : fromGraph;
  if (generation?.tool === "a1111" && fromGraph) generation.tool = fromGraph.tool;
  if (generation && texts.has("smproj")) generation.tool = "stability-matrix";

  const recipe = written.values().map(readSharedRecipe).find(Boolean);
  // Its owner may have taken LoRAs out of a recipe, so an empty list counts.
  if (recipe) generation = { ...filledFrom(recipe, generation), loras: recipe.loras };
  generation?.loras.splice(MAX_LORAS);
  return { generation, texts: { parameters: stated && parameters[0], workflow: saved?.text, prompt: run?.text } };
}

/** Pixels are decoded only to look in the alpha channel of an image whose text says nothing. */
export async function readImage(bytes: Uint8Array<ArrayBuffer>, name: string): Promise<ImageReading> {
  const container = containerOf(bytes);
  if (!container) {
    const cause = bytes.length === 0 ? "is empty" : "is not a PNG, JPEG, WebP, GIF or BMP image";
    throw new AppError("invalid", `${name} ${cause}.`);
  }
  const embedded = textsOf(bytes);
  let meaning = interpret(embedded);
  if (!meaning.generation && embedded.problems.size === 0 && container.hasAlpha?.(bytes)) {
    await decodePixels(bytes, "The image").then(
      (pixels) => readStealth(pixels, embedded),
      (error: unknown) => embedded.problems.add(messageOf(error)),
    );
    meaning = interpret(embedded);
  }
  const { extension, isVideo = false } = container;
  return {
    extension,
    isVideo,
    size: isVideo ? undefined : sizeOf(bytes),
    ...meaning,
    problems: [...embedded.problems],
  };
}
