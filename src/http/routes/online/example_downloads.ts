/** Saving example images for use offline. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { DEFAULT_DELAY_SECONDS } from "../../../examples/example_downloads.ts";
import { ExampleStatus } from "../../../examples/example_run.ts";
import { STATUS_OF } from "../../errors.ts";
import { type Api, success } from "../../api.ts";
import { MAX_SELECTED, paths } from "../organize/bulk.ts";
import { sha256, yesOrNo } from "./params.ts";
import { modelType } from "./presence.ts";

const Types = z.object({ model_types: z.array(modelType).prefault(["lora", "checkpoint"]) });
const hashes = z.array(sha256).max(MAX_SELECTED);
const Run = Types.extend({
  model_hashes: hashes.optional(),
  file_paths: paths.optional(),
  optimize: yesOrNo.optional().describe("Default: optimize_example_images"),
  delay: z.coerce.number().min(0).max(60).default(DEFAULT_DELAY_SECONDS),
  force: yesOrNo.default(false),
});

const neverFilled = z.array(z.string()).describe("Always empty");
const Status = ExampleStatus.extend({ refreshed_models: neverFilled, reprocessed_models: neverFilled });
export const ExampleStatusReply = success({ is_downloading: z.boolean(), status: Status });
export type ExampleStatusReply = z.output<typeof ExampleStatusReply>;

export function exampleDownloadRoutes(api: Api, { online: { exampleDownloads }, library, settings }: App): void {
  const status = (): z.output<typeof Status> => (
    { ...exampleDownloads.status, refreshed_models: [], reprocessed_models: [] }
  );
  const begin = async (run: z.output<typeof Run>): Promise<ReturnType<typeof exampleDownloads.begin> | Response> => {
    const { model_types: kinds, optimize = settings.values.optimize_example_images, delay, force } = run;
    const chosen = run.file_paths &&
      await Array.fromAsync(run.file_paths.values().map((path) => library.models.at(path)));
    const hashes = run.model_hashes?.length ? run.model_hashes : undefined;
    const ids = await exampleDownloads.idsOf({ kinds, hashes, ids: chosen?.map(({ id }) => id) });
    if (!exampleDownloads.isRunning) return exampleDownloads.begin(ids, { optimize, delay, force });
    const error = "Example images are being saved already. Wait until that ends, or stop it.";
    return Response.json({ success: false, error, status: status() }, { status: STATUS_OF.invalid });
  };

  api.post("/download-example-images", {
    summary: "Start saving the example images of all models, or of the chosen ones",
    body: Run,
    reply: success({ message: z.string(), status: Status }),
  }, async ({ body }) => {
    const begun = await begin(body);
    return begun instanceof Response ? begun : { success: true, message: "Saving has started.", status: status() };
  });

  const count = z.number();
  api.post("/force-download-example-images", {
    summary: "Save the example images of some models, also those that failed before. It answers when that has ended",
    body: Run.extend({ model_hashes: hashes.min(1, "needs a hash") }),
    reply: success({
      message: z.string(),
      result: z.object({ total: count, processed: count, successful: count, errors: z.array(z.string()) }),
    }),
  }, async ({ body }) => {
    const begun = await begin({ ...body, force: true });
    if (begun instanceof Response) return begun;
    await begun.job.finished;
    const { total, completed: processed, errors } = begun.status,
      successful = processed - begun.job.state.counts.failed;
    const message = `The examples of ${successful} of ${total} models are saved.`;
    return { success: true, message, result: { total, processed, successful, errors } };
  });

  api.get(
    "/example-images-status",
    { summary: "How far saving example images is", reply: ExampleStatusReply },
    () => ({ success: true, is_downloading: exampleDownloads.isRunning, status: status() }),
  );

  for (const [action, verb] of [["pause", "Pause"], ["resume", "Resume"], ["stop", "Stop"]] as const) {
    api.post(`/${action}-example-images`, {
      summary: `${verb} saving example images`,
      reply: success({ message: z.string() }),
    }, async () => {
      await (action === "stop" ? exampleDownloads.stop() : exampleDownloads.setPaused(action === "pause"));
      return { success: true, message: `Saving is ${exampleDownloads.status.status}.` };
    });
  }

  api.post("/check-example-images-needed", {
    summary: "How many models lack example images",
    body: Types,
    reply: success({
      is_downloading: z.boolean(),
      needs_download: z.boolean(),
      total_models: count,
      pending_count: count,
      processed_count: count,
      failed_count: count,
    }),
  }, async ({ body }) => {
    const { complete, pending, failed } = await exampleDownloads.survey(body.model_types);
    const { isRunning: is_downloading } = exampleDownloads;
    const counts = { total_models: complete + pending + failed, pending_count: pending, processed_count: complete };
    return {
      success: true,
      is_downloading,
      needs_download: pending > 0 && !is_downloading,
      ...counts,
      failed_count: failed,
    };
  });
}
