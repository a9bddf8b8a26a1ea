/** Writes `docs/sidecar.schema.json` from the schema that reads sidecars. */
import * as z from "zod";
import { Sidecar } from "../src/formats/sidecar.ts";
import { inCheckout } from "./checkout.ts";

export const SCHEMA_FILE = inCheckout("docs", "sidecar.schema.json");

/** Written for ComfyUI LoRA Manager, and never read. */
const WRITTEN_ONLY = { file_name: z.string(), file_path: z.string(), hash_status: z.string() };

const DESCRIPTIONS: Record<keyof Sidecar | keyof typeof WRITTEN_ONLY, string> = {
  file_name: "The model's file name without its extension",
  file_path: "The model's absolute path, with forward slashes",
  hash_status: "completed, or pending while there is no hash",
  model_name: "The name that is shown",
  size: "The size of the model in bytes",
  modified: "When the model was added, in Unix seconds",
  sha256: "The SHA-256 of the model, or empty",
  hash_unconfirmed: "True if the file may no longer be the one that sha256 and civitai describe",
  autov3: "Civitai's AutoV3 hash",
  base_model: "A label such as Pony or SDXL 1.0",
  sub_type: "Such as checkpoint or diffusion_model",
  preview_url: "The absolute path of the preview, or empty",
  preview_nsfw_level: "0 unrated, 1 PG, 2 PG-13, 4 R, 8 X, 16 XXX, 32 blocked",
  notes: "The user's notes, as plain text",
  modelDescription: "The description, as HTML",
  tags: "The tags",
  usage_tips: "A JSON object inside a string, with keys such as strength and clip_skip",
  civitai: "A model version as Civitai's API gives it. Its trainedWords are the trigger words",
  from_civitai: "Whether the model may be on Civitai",
  favorite: "Whether it is a favourite",
  exclude: "Whether it is left out of the list",
  skip_metadata_refresh: "Whether bulk look-ups pass over it",
  hf_url: "The model's page on Hugging Face",
  user_edited: "The fields that the user set and that no look-up replaces, such as tags or civitai.trainedWords",
};

export function sidecarJsonSchema(): object {
  const sha256 = z.union([Sidecar.shape.sha256, z.literal("")]);
  const fields = Object.entries({ ...WRITTEN_ONLY, ...Sidecar.shape, sha256 })
    .map(([name, field]) => [name, z.nullish(field).describe(DESCRIPTIONS[name as keyof typeof DESCRIPTIONS])]);
  const document = z.looseObject(Object.fromEntries(fields)).meta({
    title: "<name>.metadata.json",
    description: "What lora-manager reads. A value of another type counts as absent, and other keys are kept.",
  });
  return z.toJSONSchema(document, { io: "input" });
}

if (import.meta.main) await Deno.writeTextFile(SCHEMA_FILE, JSON.stringify(sidecarJsonSchema(), null, 2) + "\n");
