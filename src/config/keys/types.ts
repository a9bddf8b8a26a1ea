/** The shapes that settings have, each with its default. */
import * as z from "zod";

export const text = (fallback = ""): z.ZodDefault<z.ZodString> => z.string().default(fallback);
export const flag = (fallback: boolean): z.ZodDefault<z.ZodBoolean> => z.boolean().default(fallback);
export const count = (fallback: number, min: number, max: number): z.ZodDefault<z.ZodNumber> =>
  z.number().min(min).max(max).default(fallback);

export function choice<const T extends readonly [string, ...string[]]>(
  ...values: T
): z.ZodDefault<z.ZodType<T[number]>> {
  const schema: z.ZodType<T[number]> = z.enum(values);
  return schema.default(values[0] as z.core.util.NoUndefined<T[number]>);
}

export const path = z.string().refine((value) => !value.includes("\0"), "a path cannot hold a zero byte");
export const list = z.union([
  z.array(z.string()),
  z.string().transform((joined) => joined.split(/[,;\n]/).map((part) => part.trim()).filter(Boolean)),
]).default([]);
export const textMap = z.record(z.string(), z.string());
