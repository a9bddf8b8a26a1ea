import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { CHECKPOINTS, EMBEDDINGS, type Kind, KINDS, LORAS, MAIN_KINDS } from "../../../formats/kinds.ts";
import { formatBytes, LIMITS } from "../../../formats/limits.ts";
import type { Stats } from "../../../stats/mod.ts";
import { type Api, success } from "../../api.ts";
import { integer } from "../../params.ts";
import { byKind, keysOfKinds, ModelLine, modelLine, sum } from "./wire.ts";

const TOP_MODELS = 10;
const TIMELINE_DAYS = 30;

const topKey = ({ id }: Kind): string => `top_${id}`;
const usageKey = ({ singular }: Kind): string => `${singular}_usage`;

const Insight = z.object({ type: z.string(), key: z.string(), params: z.record(z.string(), z.string()) });
type Insight = z.output<typeof Insight>;

/** The keys are those that upstream's clients translate, with the figures above which they expect them. */
const UNUSED_WARNINGS = [
  { kind: LORAS, key: "insights.unusedLoras.high", abovePercent: 50 },
  { kind: CHECKPOINTS, key: "insights.unusedCheckpoints.detected", abovePercent: 30 },
  { kind: EMBEDDINGS, key: "insights.unusedEmbeddings.high", abovePercent: 50 },
];
const LARGE_BYTES = 100 * 2 ** 30;
const MANY_RUNS = 100;

async function insightsOf({ collection, activity }: Stats): Promise<Insight[]> {
  const insights: Insight[] = [];
  let bytes = 0;
  for (const { kind, key, abovePercent } of UNUSED_WARNINGS) {
    const all = await collection.amount({ kind }), unused = await collection.amount({ kind, neverUsed: true });
    const percent = 100 * unused.count / all.count;
    const params = { percent: percent.toFixed(1), count: String(unused.count), total: String(all.count) };
    if (percent > abovePercent) insights.push({ type: "warning", key, params });
    bytes += all.bytes;
  }
  const runs = await activity.runs();
  if (bytes > LARGE_BYTES) {
    insights.push({ type: "info", key: "insights.collection.large", params: { size: formatBytes(bytes) } });
  }
  if (runs > MANY_RUNS) {
    insights.push({ type: "success", key: "insights.activity.active", params: { count: String(runs) } });
  }
  return insights;
}

export function usageRoutes(api: Api, { stats }: App): void {
  const { collection, activity } = stats;

  api.get("/stats/usage-analytics", {
    summary: "The most used models, and the uses of each of the last 30 days",
    reply: success({
      data: z.object({
        total_executions: z.number(),
        usage_timeline: z.array(
          z.object({ date: z.string(), total_usage: z.number(), ...keysOfKinds(usageKey, z.number()) }),
        ),
        ...keysOfKinds(topKey, z.array(ModelLine)),
      }),
    }),
  }, async () => {
    const today = Temporal.Now.plainDateISO();
    const timelines = await Promise.all(
      MAIN_KINDS.map((kind) => activity.timeline(kind, { unit: "days", length: TIMELINE_DAYS }, today)),
    );
    const usage_timeline = timelines[0]!.map(({ period }, day) => {
      const uses = Object.fromEntries(MAIN_KINDS.map((kind, index) => [usageKey(kind), timelines[index]![day]!.uses]));
      return { date: period, total_usage: sum(Object.values(uses)), ...uses };
    });
    const top = await byKind(topKey, async (kind) => (await collection.mostUsed(kind, TOP_MODELS)).map(modelLine));
    return { success: true, data: { total_executions: await activity.runs(), usage_timeline, ...top } };
  });

  api.get("/stats/model-usage-list", {
    summary: "Models in the order of their use",
    query: z.object({
      type: z.string().default(LORAS.singular),
      sort: z.enum(["asc", "desc"]).default("desc"),
      limit: integer(50, 0).transform((limit) => Math.min(limit, LIMITS.pageSize)),
      offset: integer(0, 0),
    }),
    reply: success({ data: z.object({ items: z.array(ModelLine), total: z.number(), type: z.string() }) }),
  }, async ({ query: { type, sort, ...range } }) => {
    const kind = KINDS.find(({ singular }) => singular === type);
    if (!kind) throw new AppError("invalid", "type: must be a kind of model, such as lora, checkpoint or embedding");
    const items = (await collection.byUsage({ kind }, sort, range)).map(modelLine);
    return { success: true, data: { items, total: (await collection.amount({ kind })).count, type } };
  });

  api.get("/stats/insights", {
    summary: "Remarks on the size and the use of the library",
    reply: success({ data: z.object({ insights: z.array(Insight) }) }),
  }, async () => ({ success: true, data: { insights: await insightsOf(stats) } }));
}
