/** What Save Image asks about the images that it saves. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import type { ImageRun } from "../../../comfy/generation_settings.ts";
import { parametersText, tagsOf } from "../../../comfy/generation_text.ts";
import { type Api, success } from "../../api.ts";
import { RunReport } from "./runs.ts";

const ImageReport = RunReport.extend({
  node_id: z.string().describe("The node that the image has reached"),
  markers: z.record(z.string(), z.string()).default({}).describe("Each marked node's `lm_marker_role`"),
});

const Metadata = z.object({
  prompt: z.string(),
  negative_prompt: z.string(),
  seed: z.string().nullable(),
  steps: z.number().nullable(),
  cfg_scale: z.number().nullable(),
  sampler: z.string().nullable(),
  scheduler: z.string().nullable(),
  checkpoint: z.string().nullable(),
  loras: z.string(),
  size: z.string().nullable(),
  clip_skip: z.number(),
  additional_data: z.string(),
});

const imageRun = (report: z.output<typeof ImageReport>): ImageRun => ({ ...report, nodeId: report.node_id });

export function imageRoutes(api: Api, { comfy: { generations }, recipes }: App): void {
  api.post("/comfy/images/describe", {
    summary: "How an image of a run was made, as values and as the text to store in it",
    body: ImageReport.extend({
      add_loras_to_prompt: z.boolean().default(false),
      list_lora_hashes: z.boolean().default(false),
    }),
    reply: success({ metadata: Metadata, parameters: z.string() }),
  }, async ({ body }) => {
    const described = await generations.describe(imageRun(body));
    const style = { addLorasToPrompt: body.add_loras_to_prompt, listLoraHashes: body.list_lora_hashes };
    const metadata = {
      prompt: described.prompt ?? "",
      negative_prompt: described.negativePrompt ?? "",
      seed: described.seed ?? null,
      steps: described.steps ?? null,
      cfg_scale: described.cfgScale ?? null,
      sampler: described.sampler ?? null,
      scheduler: described.scheduler ?? null,
      checkpoint: described.checkpoint?.name ?? null,
      loras: tagsOf(described.loras),
      size: described.size ?? null,
      clip_skip: described.clipSkip ?? 1,
      additional_data: described.additionalData ?? "",
    };
    return { success: true, metadata, parameters: parametersText(described, style) };
  });

  api.post("/comfy/images/recipe", {
    summary: "Keep an image of a run as a recipe",
    body: ImageReport.extend({ image_base64: z.base64() }),
    reply: success({ recipe_id: z.string() }),
  }, async ({ body }) => {
    const generation = await generations.describe(imageRun(body));
    const { id } = await recipes.importer.saveGenerated({
      bytes: Uint8Array.fromBase64(body.image_base64),
      generation,
    });
    return { success: true, recipe_id: id };
  });
}
