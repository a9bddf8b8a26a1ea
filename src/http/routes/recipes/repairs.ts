import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import type { Job, JobState } from "../../../jobs/job.ts";
import { type Mending, mendingJob } from "../../../recipes/repairs.ts";
import { type Api, success } from "../../api.ts";
import { idOf, operationId } from "../organize/bulk.ts";
import { recipeIds } from "./wire.ts";

export const MENDINGS: readonly Mending[] = ["repair", "rematch"];

const SUMMARY: Record<Mending, string> = {
  repair: "Complete what is known of the models, from the library and from Civitai",
  rematch: "Record which models of the library are meant",
};

const MendingProgress = z.object({
  status: z.enum(["processing", "completed", "cancelled", "error"]),
  current: z.number(),
  total: z.number(),
  recipe_name: z.string(),
  repaired: z.number(),
  skipped: z.number(),
  errors: z.number(),
});

export const Mended = success({
  total: z.number(),
  repaired: z.number(),
  rematched: z.number(),
  skipped: z.number(),
  errors: z.number(),
  failed: z.array(z.object({ id: z.string(), reason: z.string() })),
  operation_id: operationId,
});
export type Mended = z.output<typeof Mended>;

export function mendingProgress({ status, done, total, current, counts }: JobState): z.output<typeof MendingProgress> {
  return {
    status: status === "running" ? "processing" : status === "failed" ? "error" : status,
    current: done,
    total: total ?? 0,
    recipe_name: current,
    repaired: counts.done,
    skipped: counts.skipped,
    errors: counts.failed,
  };
}

function mendingRoutes(api: Api, { recipes: { repairs, store, listing, index }, jobs }: App, mending: Mending): void {
  const summary = SUMMARY[mending], Message = success({ message: z.string() });
  const latest = (): Job | undefined => jobs.all().findLast(({ state }) => state.type === mendingJob(mending));
  const mend = async (ids: string[]): Promise<z.input<typeof Mended>> => {
    const operation = store.begin("edit");
    const { results } = await repairs.mend(mending, ids, operation);
    const { done = [], skipped = [], failed = [] } = Object.groupBy(results, ({ outcome }) => outcome);
    return {
      success: true,
      total: ids.length,
      repaired: done.length,
      rematched: done.length,
      skipped: skipped.length,
      errors: failed.length,
      failed: failed.map(({ path, reason = "" }) => ({ id: path, reason })),
      operation_id: idOf(operation),
    };
  };

  api.post(`/recipes/${mending}`, { summary: `${summary}, for every recipe`, reply: Message }, async () => {
    // Its outcome is in the job.
    repairs.mend(mending, await listing.ids({}), store.begin("edit")).catch(() => undefined);
    return { success: true, message: `The ${mending} has started.` };
  });

  api.post(
    `/recipes/${mending}-bulk`,
    { summary: `${summary}, for some recipes`, body: z.object({ recipe_ids: recipeIds }), reply: Mended },
    ({ body }) => mend(body.recipe_ids),
  );

  api.post(
    `/recipe/{id}/${mending}`,
    { summary: `${summary}, for one recipe`, reply: Mended },
    async ({ params }) => mend([(await index.get(params.id)).id]),
  );

  api.post(`/recipes/cancel-${mending}`, { summary: `Cancel the ${mending}`, reply: Message }, () => {
    latest()?.cancel();
    return { success: true, message: `The ${mending} will stop.` };
  });

  api.get(`/recipes/${mending}-progress`, {
    summary: `How far the latest ${mending} is`,
    reply: success({ progress: MendingProgress }),
  }, () => {
    const job = latest();
    if (!job) throw new AppError("not_found", `No ${mending} is running.`);
    return { success: true, progress: mendingProgress(job.state) };
  });
}

export function repairRoutes(api: Api, app: App): void {
  for (const mending of MENDINGS) mendingRoutes(api, app, mending);

  api.post("/recipe/{id}/reimport", {
    summary: "Read the source of a recipe again",
    reply: success({ old_recipe_id: z.string(), recipe_id: z.string(), operation_id: operationId }),
  }, async ({ params }) => {
    const operation = app.recipes.store.begin("edit");
    const { id } = await app.recipes.repairs.reimport(params.id, operation);
    return { success: true, old_recipe_id: id, recipe_id: id, operation_id: idOf(operation) };
  });
}
