import * as z from "zod";
import type { App } from "../../../app.ts";
import { type Kind, MAIN_KINDS } from "../../../formats/kinds.ts";
import type { Facet } from "../../../library/query/facets.ts";
import { type Api, success } from "../../api.ts";
import { byKind, keysOfKinds, ModelLine, modelLine, sum } from "./wire.ts";

const TOP_TAGS = 50;
const LARGEST = 20;

const Counts = z.record(z.string(), z.number());

const idKey = ({ id }: Kind): string => id;
const countKey = ({ singular }: Kind): string => `${singular}_count`;
const sizeKey = ({ singular }: Kind): string => `${singular}_size`;
const unusedKey = ({ id }: Kind): string => `unused_${id}`;

function counts(facets: readonly Facet[]): Record<string, number> {
  return Object.fromEntries(facets.map(({ value, count }) => [value, count]));
}

export function collectionRoutes(api: Api, { stats: { collection, activity }, library: { facets } }: App): void {
  api.get("/stats/collection-overview", {
    summary: "How many LoRAs, checkpoints and embeddings there are, their size, and how many were never used",
    reply: success({
      data: z.object({
        total_models: z.number(),
        total_size: z.number(),
        total_generations: z.number(),
        model_types_distribution: Counts,
        ...keysOfKinds(countKey, z.number()),
        ...keysOfKinds(sizeKey, z.number()),
        ...keysOfKinds(unusedKey, z.number()),
      }),
    }),
  }, async () => {
    const numbers = await byKind(countKey, async (kind) => (await collection.amount({ kind })).count);
    const sizes = await byKind(sizeKey, async (kind) => (await collection.amount({ kind })).bytes);
    const types = (await Promise.all(MAIN_KINDS.map((kind) => facets.of("sub_type", { kind })))).flat();
    const data = {
      total_models: sum(Object.values(numbers)),
      total_size: sum(Object.values(sizes)),
      total_generations: await activity.runs(),
      model_types_distribution: { embedding: 0, ...counts(types) },
      ...numbers,
      ...sizes,
      ...await byKind(unusedKey, async (kind) => (await collection.amount({ kind, neverUsed: true })).count),
    };
    return { success: true, data };
  });

  api.get("/stats/base-model-distribution", {
    summary: "How many models each base model has",
    reply: success({ data: z.object(keysOfKinds(idKey, Counts)) }),
  }, async () => ({
    success: true,
    data: await byKind(idKey, async (kind) => counts(await facets.of("base_model", { kind }))),
  }));

  api.get("/stats/tag-analytics", {
    summary: "The most used tags",
    reply: success({
      data: z.object({
        top_tags: z.array(z.object({ tag: z.string(), count: z.number() })),
        total_unique_tags: z.number(),
      }),
    }),
  }, async () => {
    const tags = await collection.tags(MAIN_KINDS);
    const top_tags = tags.slice(0, TOP_TAGS).map(({ value, count }) => ({ tag: value, count }));
    return { success: true, data: { top_tags, total_unique_tags: tags.length } };
  });

  api.get("/stats/storage-analytics", {
    summary: "The largest models",
    reply: success({ data: z.object(keysOfKinds(idKey, z.array(ModelLine))) }),
  }, async () => ({
    success: true,
    data: await byKind(idKey, async (kind) => (await collection.largest({ kind }, LARGEST)).map(modelLine)),
  }));
}
