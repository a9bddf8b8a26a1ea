/** Schemas for fields that other programs and people write: a value of the wrong type reads as absent. */
import * as z from "zod";
import { parseJson } from "./json.ts";

type Maybe<T extends z.ZodType> = z.ZodCatch<z.ZodOptional<T>>;

export function maybe<T extends z.ZodType>(schema: T): Maybe<T> {
  return schema.optional().catch(undefined);
}

/** Keeps the entries that fit and drops the rest. */
export function listOf<T extends z.ZodType>(entry: T): Maybe<z.ZodType<z.output<T>[]>> {
  return maybe(z.array(maybe(entry)).transform((entries) => entries.filter((value) => value !== undefined)));
}

export const text = maybe(z.union([z.string(), z.number().transform(String)]));
export const number = maybe(z.union([z.number(), z.string().trim().min(1).transform(Number).pipe(z.number())]));
export const boolean = maybe(z.union([z.boolean(), z.number().transform(Boolean), z.stringbool()]));
export const sha256 = maybe(z.string().trim().toLowerCase().regex(/^[0-9a-f]{64}$/));

const label = z.union([
  z.string(),
  z.number().transform(String),
  z.object({ name: z.string() }).transform((o) => o.name),
]);

/** Tags or words: an array of strings or of `{name}` objects, or one comma-separated string. */
export const labels = maybe(
  z.union([z.string().transform((joined) => joined.split(",").map((part) => part.trim())), listOf(label)])
    .transform((values) => values?.filter((value) => value.trim())),
);

/** JSON that is stored inside a string. */
export function jsonText<T extends z.ZodType>(schema: T): Maybe<z.ZodType<z.output<T>>> {
  return maybe(
    z.string().transform((json): unknown => {
      try {
        return parseJson(json, "");
      } catch {
        return undefined;
      }
    }).pipe(schema),
  );
}
