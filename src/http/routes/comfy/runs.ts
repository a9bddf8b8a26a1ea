/** What ComfyUI has run. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { KINDS } from "../../../formats/kinds.ts";
import { type Api, success } from "../../api.ts";
import { required } from "../../params.ts";
import { MAX_NAMES, modelName } from "./nodes.ts";

const Tally = z.object({ total: z.number(), history: z.record(z.string(), z.number()) });

const several = <T extends z.ZodType>(item: T): z.ZodArray<T> => z.array(item).max(MAX_NAMES);

export const RunReport = z.object({
  prompt: z.record(z.string(), z.unknown()).describe("The graph in ComfyUI's API format"),
  results: z.record(
    z.string(),
    z.object({
      loras: several(z.tuple([modelName, z.number(), z.number()])).default([]),
      models: several(modelName).default([]),
      texts: several(z.string()).default([]),
    }),
  ).default({}).describe("What each of the plugin's nodes loaded or put out"),
  wired: z.record(z.string(), z.record(z.string(), several(z.unknown()))).default({})
    .describe("By node and input, the values that came by wire"),
});

export function runRoutes(api: Api, { comfy: { usage, generations } }: App): void {
  api.post("/comfy/runs", {
    summary: "Count the models that a successful run has used",
    body: RunReport.extend({ prompt_id: required, outputs: several(z.string()).describe("The output nodes that ran") }),
    reply: success({ models: z.number() }),
  }, async ({ body }) => {
    const used = await generations.modelsUsed(body, body.outputs);
    await usage.countRun(body.prompt_id, used);
    return { success: true, models: used.length };
  });

  api.post("/update-usage-stats", {
    summary: "Does nothing: the plugin reports every run by itself",
    body: z.object({ prompt_id: required }),
    reply: success({}),
  }, () => ({ success: true }));

  api.get("/get-usage-stats", {
    summary: "How often each model was used, by kind, hash and day",
    reply: success({
      format_version: z.number(),
      data: z.record(z.string(), z.union([z.number(), z.record(z.string(), Tally)])),
    }),
  }, async () => {
    const { counts, runs } = await usage.all();
    const byKind: Record<string, Record<string, z.output<typeof Tally>>> = {};
    for (const { id } of KINDS) byKind[id] = {};
    for (const { kind, sha256, day, count } of counts) {
      const tally = (byKind[kind] ??= {})[sha256] ??= { total: 0, history: {} };
      tally.total += count;
      if (day) tally.history[day] = count;
    }
    return { success: true, format_version: 2, data: { ...byKind, total_executions: runs } };
  });
}
