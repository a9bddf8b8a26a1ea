import { path } from "./types.ts";

/** The link to ComfyUI. */
export const COMFY_KEYS = {
  /** A further folder of wildcard files, besides `wildcards` in the data folder. */
  wildcards_path: path.default(""),
  /** The list from which prompts are completed. Default: `tags.csv` in the data folder. */
  tag_list_path: path.default(""),
};
