/** What ComfyUI has run. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { KINDS } from "../../../formats/kinds.ts";
import { type Api, success } from "../../api.ts";
import { required } from "../../params.ts";

const Tally = z.object({ total: z.number(), history: z.record(z.string(), z.number()) });

export function runRoutes(api: Api, { comfy: { usage } }: App): void {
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
