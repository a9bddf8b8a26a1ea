/** `<stem>.metadata.json`, in upstream's format. Every field may be absent. */
import * as z from "zod";
import { CivitaiVersion } from "./civitai.ts";
import * as lenient from "./lenient.ts";

export const Sidecar = z.object({
  model_name: lenient.text,
  size: lenient.number,
  modified: lenient.number,
  sha256: lenient.sha256,
  hash_unconfirmed: lenient.boolean,
  autov3: lenient.text,
  base_model: lenient.text,
  sub_type: lenient.text,
  preview_url: lenient.text,
  preview_nsfw_level: lenient.number,
  notes: lenient.text,
  modelDescription: lenient.text,
  tags: lenient.labels,
  usage_tips: lenient.maybe(z.union([z.string(), z.looseObject({}).transform((tips) => JSON.stringify(tips))])),
  civitai: lenient.maybe(CivitaiVersion),
  from_civitai: lenient.boolean,
  favorite: lenient.boolean,
  exclude: lenient.boolean,
  skip_metadata_refresh: lenient.boolean,
  hf_url: lenient.text,
  user_edited: lenient.labels,
});
export type Sidecar = z.output<typeof Sidecar>;
