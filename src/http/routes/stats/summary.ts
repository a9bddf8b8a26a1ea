/** What the statistics page draws, for every kind of model. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { KINDS } from "../../../formats/kinds.ts";
import { type Api, success } from "../../api.ts";
import { integer } from "../../params.ts";
import { ModelItem, modelItem } from "../../wire/model_item.ts";

const Amount = z.object({ count: z.number(), bytes: z.number() });
const Shares = z.array(Amount.extend({ value: z.string() }));

const Summary = success({
  runs: z.number().describe("How many workflows have been counted"),
  kinds: z.array(Amount.extend({ kind: z.string() })).describe("The kinds that have models"),
});
export type Summary = z.output<typeof Summary>;

const KindStats = success({
  kind: z.string(),
  all: Amount,
  never_used: Amount,
  base_models: Shares,
  folders: Shares.describe("By size. Each top folder with all below it; the empty name is for files in no folder"),
  tags: z.array(z.object({ value: z.string(), count: z.number() })),
  largest: z.array(ModelItem),
  largest_never_used: z.array(ModelItem),
  most_used: z.array(ModelItem.extend({ usage_count: z.number() })),
});
export type KindStats = z.output<typeof KindStats>;

const Timeline = success({ periods: z.array(z.object({ period: z.string(), uses: z.number() })) });
export type Timeline = z.output<typeof Timeline>;

export function summaryRoutes(api: Api, { stats: { collection, activity }, library: { roots } }: App): void {
  api.get("/stats/summary", { summary: "The number and size of the models of each kind", reply: Summary }, async () => {
    const kinds = await Promise.all(
      KINDS.filter((kind) => roots.of(kind).length > 0)
        .map(async (kind) => ({ kind: kind.id, ...await collection.amount({ kind }) })),
    );
    return { success: true, runs: await activity.runs(), kinds: kinds.filter(({ count }) => count > 0) };
  });

  api.get("/{kind}/stats", {
    summary: "The leading base models, folders, tags and models of one kind",
    query: z.object({ limit: integer(10, 1, 100).describe("The length of each list") }),
    reply: KindStats,
  }, async ({ kind, query: { limit } }) => ({
    success: true,
    kind: kind.id,
    all: await collection.amount({ kind }),
    never_used: await collection.amount({ kind, neverUsed: true }),
    base_models: (await collection.shares({ kind }, "baseModel", "count")).slice(0, limit),
    folders: (await collection.shares({ kind }, "topFolder", "bytes")).slice(0, limit),
    tags: (await collection.tags([kind])).slice(0, limit),
    largest: (await collection.largest({ kind }, limit)).map(modelItem),
    largest_never_used: (await collection.largest({ kind, neverUsed: true }, limit)).map(modelItem),
    most_used: (await collection.mostUsed(kind, limit))
      .map((model) => ({ ...modelItem(model), usage_count: model.usageCount })),
  }));

  api.get("/{kind}/usage-timeline", {
    summary: "How often models of one kind were used in each of the last days or months",
    query: z.object({ unit: z.enum(["days", "months"]).default("days"), length: integer(30, 1, 1000) }),
    reply: Timeline,
  }, async ({ kind, query }) => ({ success: true, periods: await activity.timeline(kind, query) }));
}
