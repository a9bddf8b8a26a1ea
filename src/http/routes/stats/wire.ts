/** Upstream's statistics cover its three kinds, and spell the kind into their keys. */
import * as z from "zod";
import { type Kind, MAIN_KINDS } from "../../../formats/kinds.ts";
import type { Model } from "../../../library/model.ts";
import { previewUrl } from "../../wire/model_item.ts";

export function keysOfKinds<Value>(key: (kind: Kind) => string, value: Value): Record<string, Value> {
  return Object.fromEntries(MAIN_KINDS.map((kind) => [key(kind), value]));
}

export async function byKind<Value>(
  key: (kind: Kind) => string,
  valueOf: (kind: Kind) => Promise<Value>,
): Promise<Record<string, Value>> {
  return Object.fromEntries(await Promise.all(MAIN_KINDS.map(async (kind) => [key(kind), await valueOf(kind)])));
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export const ModelLine = z.object({
  id: z.number(),
  name: z.string(),
  size: z.number(),
  usage_count: z.number(),
  base_model: z.string(),
  preview_url: z.string(),
  folder: z.string(),
});

export function modelLine(model: Model): z.output<typeof ModelLine> {
  const { id, name, size, usageCount, baseModel, folder } = model;
  return { id, name, size, usage_count: usageCount, base_model: baseModel, preview_url: previewUrl(model), folder };
}
