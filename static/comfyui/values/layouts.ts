/** Upstream has saved the values of its nodes in several orders over the years. */
import type { SavedNode } from "../host.ts";
import { isRecord } from "./saved.ts";

type Named = Record<string, unknown>;

export const TEXT_MARKER = { name: "__lm_autocomplete_meta_text", value: { version: 1, textWidgetName: "text" } };

const CONTROLS = ["fixed", "increment", "increment-wrap", "decrement", "randomize"];
const SAVE_IMAGE_FIRST = ["filename_prefix", "file_format", "lossless_webp", "quality"];
/** By the number of values. */
const SAVE_IMAGE_REST: Record<number, string[]> = {
  6: ["embed_workflow", "add_counter_to_filename"],
  7: ["embed_workflow", "save_with_metadata", "add_counter_to_filename"],
  8: ["embed_workflow", "save_with_metadata", "add_counter_to_filename", "save_as_recipe"],
  10: [
    "webp_method",
    "jpeg_subsampling",
    "embed_workflow",
    "save_with_metadata",
    "add_counter_to_filename",
    "save_as_recipe",
  ],
};

const isText = (value: unknown): value is string => typeof value === "string";
const zip = (names: string[], values: unknown[]): Named =>
  Object.fromEntries(names.map((name, i) => [name, values[i]]));

function loraList(values: unknown[]): Named {
  const flags = zip(["low_mem_load", "merge_loras"], values.filter((value) => typeof value === "boolean"));
  return { ...flags, text: values.find(isText), loras: values.find(Array.isArray) };
}

/** Some files hold an old list of words where a flag belongs. */
function toggle(values: unknown[]): Named {
  const list = values.findLastIndex(Array.isArray);
  const flags = values.slice(0, list < 0 ? 3 : list).map(Boolean);
  return {
    ...zip(["group_mode", "default_active", "allow_strength_adjustment"], flags),
    toggle_trigger_words: values[list],
    orinalMessage: values.findLast(isText),
  };
}

/** Front ends put none, one or two values of their own after the model's name. */
function modelLoader([name, ...rest]: unknown[], first: string, following: string[]): Named {
  const control = CONTROLS.includes(String(rest[0])) ? rest.shift() : "fixed";
  const filter = rest.length > following.length || rest[0] === "" ? rest.shift() : undefined;
  return { [first]: name, control_after_generate: control, control_filter_list: filter, ...zip(following, rest) };
}

/** Newer files list their widgets among their inputs. */
function saveImage(values: unknown[], { inputs = [] }: SavedNode): Named | undefined {
  const listed = inputs.filter(({ widget }) => widget).map(({ name }) => name);
  const rest = SAVE_IMAGE_REST[values.length];
  return listed.length === values.length ? zip(listed, values) : rest && zip([...SAVE_IMAGE_FIRST, ...rest], values);
}

const LAYOUTS: Record<string, (values: unknown[], saved: SavedNode) => Named | undefined> = {
  "Lora Loader": loraList,
  "Lora Stacker": loraList,
  "WanVideo Lora Select": loraList,
  "Create Hook LoRA": loraList,
  "Prompt": (values) => ({ text: values.find(isText) }),
  "Text": (values) => ({ text: values.find(isText) }),
  "TriggerWord Toggle": toggle,
  "Checkpoint Loader": (values) => modelLoader(values, "ckpt_name", ["base_model"]),
  "Unet Loader": (values) => modelLoader(values, "unet_name", ["weight_dtype", "base_model"]),
  "Save Image": saveImage,
};

/** A node's saved values by the names of its widgets. Undefined if their order has never changed. */
export function namedValues(nodeName: string, saved: SavedNode): Named | undefined {
  if (!Array.isArray(saved.widgets_values)) return undefined;
  const values = saved.widgets_values.filter((value) => !(isRecord(value) && "textWidgetName" in value));
  return LAYOUTS[nodeName]?.(values, saved);
}
