import * as z from "zod";
import { greyLevel, presetNumber, rate } from "./settings.ts";

const pathText = z.string().trim().max(32_768).refine((text) => !text.includes("\0"), "is not a path");

/** What the original workflow keeps in its own widgets. Paths may be relative to `folder`. */
export const BatchOptions = z.object({
  folder: pathText.min(1, "is required"),
  index_file: pathText.default("").describe("Empty for index.json in the folder"),
  fallback_key: z.string().trim().default("default").describe("The entry of the index that holds fallback settings"),
  search_root: pathText.default("").describe("A folder in which {stem}.txt is also looked for, at any depth"),
  output_folder: pathText.default("").describe("Where results are saved, to tell which items are finished"),
  fps: rate.default(16).describe("For items that set none"),
  cnet: presetNumber.default(0).describe("What fills the control mask of items that set none"),
  mask_color: greyLevel.default(255).describe("The flat colour of items that set none"),
});
export type BatchOptions = z.output<typeof BatchOptions>;
