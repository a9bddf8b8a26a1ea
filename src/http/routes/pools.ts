/** The selections that nodes and their widgets ask for. */
import { sep } from "node:path";
import * as z from "zod";
import type { App } from "../../app.ts";
import { CHECKPOINTS } from "../../formats/kinds.ts";
import { below } from "../../formats/paths.ts";
import { seededRandom } from "../../formats/random.ts";
import { workflowName } from "../../library/query/pools.ts";
import { type Api, success } from "../api.ts";
import { integer } from "../params.ts";
import { filterOf, FilterQuery } from "../wire/list_query.ts";
import { PoolConfig, poolFilter } from "../wire/pool_config.ts";

const MAX_SUGGESTIONS = 100;

const strength = z.number().min(-10).max(10);
const count = z.number().int().min(0).max(100);
const StackEntry = z.looseObject({ name: z.string() });

const SampleRequest = z.object({
  count: count.min(1).default(5),
  count_min: count.nullish(),
  count_max: count.min(1).nullish(),
  count_mode: z.string().optional().describe('"fixed" makes `count` win over the two bounds'),
  seed: z.unknown().optional().describe("Any number or text. The same seed repeats the draw"),
  model_strength_min: strength.default(0),
  model_strength_max: strength.default(1),
  use_same_clip_strength: z.boolean().default(true),
  clip_strength_min: strength.default(0),
  clip_strength_max: strength.default(1),
  use_recommended_strength: z.boolean().default(false),
  recommended_strength_scale_min: strength.default(0.5),
  recommended_strength_scale_max: strength.default(1),
  pool_config: PoolConfig,
  locked_loras: z.array(StackEntry).max(100).default([]),
});

function wantedCount(request: z.output<typeof SampleRequest>, random: () => number): number {
  const { count_min: min, count_max: max } = request;
  if (request.count_mode === "fixed" || typeof min !== "number" || typeof max !== "number") return request.count;
  return Math.min(min, max) + Math.floor(random() * (Math.abs(max - min) + 1));
}

/** ComfyUI names a model with the separators of the system. */
function comfyPath(path: string): string {
  return path.replaceAll("/", sep);
}

export function poolRoutes(api: Api, { library: { pools } }: App): void {
  api.get("/{kind}/relative-paths", {
    summary: "Relative paths for autocompletion",
    query: FilterQuery.extend({ limit: integer(15, 1), offset: integer(0, 0) }),
    reply: success({ relative_paths: z.array(z.string()) }),
  }, async ({ kind, query: { search = "", limit, offset, ...query } }) => {
    const paths = await pools.paths(filterOf(kind, query), search, { offset, limit: Math.min(limit, MAX_SUGGESTIONS) });
    return { success: true, relative_paths: paths.map(comfyPath) };
  });

  api.post("/loras/cycler-list", {
    summary: "Every LoRA of a pool, in order",
    body: z.object({ pool_config: PoolConfig, sort_by: z.string().default("filename") }),
    reply: success({
      count: z.number(),
      loras: z.array(z.object({ file_name: z.string(), model_name: z.string(), folder: z.string() })),
    }),
  }, async ({ body }) => {
    const entries = await pools.entries(
      poolFilter(body.pool_config),
      body.sort_by === "model_name" ? "name_key" : "stem_key",
    );
    const loras = entries.map((entry) => ({
      file_name: workflowName(entry),
      model_name: entry.name,
      folder: entry.folder,
    }));
    return { success: true, count: loras.length, loras };
  });

  api.post("/loras/random-sample", {
    summary: "Random LoRAs from a pool, with random strengths",
    body: SampleRequest,
    reply: success({ count: z.number(), loras: z.array(StackEntry) }),
  }, async ({ body }) => {
    const random = seededRandom(JSON.stringify(body.seed ?? crypto.randomUUID()));
    const drawn = await pools.sample(poolFilter(body.pool_config), {
      random,
      count: wantedCount(body, random) - body.locked_loras.length,
      taken: body.locked_loras.map(({ name }) => name),
      modelStrength: { min: body.model_strength_min, max: body.model_strength_max },
      clipStrength: body.use_same_clip_strength
        ? undefined
        : { min: body.clip_strength_min, max: body.clip_strength_max },
      recommendedScale: body.use_recommended_strength
        ? { min: body.recommended_strength_scale_min, max: body.recommended_strength_scale_max }
        : undefined,
    });
    const loras = [
      ...drawn.map(({ model, strength, clipStrength }) => (
        {
          name: workflowName(model),
          strength,
          clipStrength,
          active: true,
          expanded: strength !== clipStrength,
          locked: false,
        }
      )),
      ...body.locked_loras,
    ];
    return { success: true, count: loras.length, loras };
  });

  api.get("/checkpoints/loader-pool", {
    summary: "The files that a loader node can choose from",
    query: z.object({ sub_type: z.enum(["checkpoint", "diffusion_model"]).default("checkpoint") }),
    reply: z.object({ items: z.array(z.object({ name: z.string(), base_model: z.string() })) }),
  }, async ({ query }) => {
    const entries = await pools.entries(
      { kind: CHECKPOINTS, subTypes: [query.sub_type], withMature: true },
      "path_key",
    );
    return {
      items: entries.map(({ folder, file, baseModel }) => ({
        name: comfyPath(below(folder, file)),
        base_model: baseModel,
      })),
    };
  });
}
