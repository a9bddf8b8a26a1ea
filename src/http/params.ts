/** Schemas for query parameters, which all arrive as text. */
import * as z from "zod";
import { LIMITS } from "../formats/limits.ts";

type Param<Output> = z.ZodType<Output, unknown>;

/** True only when it spells `true`, in any case. */
export function flag(fallback = false): Param<boolean> {
  return z.string().optional().transform((value) => value === undefined ? fallback : value.toLowerCase() === "true");
}

export function integer(fallback: number, min: number, max = 1_000_000_000): Param<number> {
  return z.coerce.number({ error: "must be a number" }).int("must be a whole number").min(min).max(max).default(
    fallback,
  );
}

export const required = z.string().min(1, "is required");

export const OneModel = z.object({ file_path: required });

export const searchText = z.string().max(LIMITS.searchLength);

/** A parameter that may be repeated. */
export const many: Param<string[]> = z.union([z.string(), z.array(z.string())]).optional()
  .transform((value) => [value ?? []].flat())
  .refine((values) => values.length <= LIMITS.filterValues, `takes at most ${LIMITS.filterValues} values`);

export const commaList: Param<string[]> = z.string().optional()
  .transform((value) => value?.split(",").map((part) => part.trim()).filter(Boolean) ?? []);
