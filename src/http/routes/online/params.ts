/** What the routes for the outside services share. */
import * as z from "zod";
import { API_PREFIX } from "../../api.ts";

/** One of Civitai's ids, as a number or as text. */
export const remoteId = z.union([z.number(), z.string().trim().regex(/^\d+$/).transform(Number)], {
  error: ({ input }) => input === undefined ? "is required" : "must be a whole number",
}).pipe(z.number().int("must be a whole number").positive());

/** Clients send null or empty text for what they leave out. */
export function blankable<T extends z.ZodType>(schema: T): z.ZodOptional<z.ZodType<z.output<T> | undefined, unknown>> {
  return z.preprocess((value) => value === "" || value === null ? undefined : value, schema.optional()).optional();
}

/** A boolean in JSON or in a query. */
export const yesOrNo = z.union([z.boolean(), z.stringbool(), z.literal([0, 1]).transform(Boolean)], {
  error: ({ input }) => input === undefined ? "is required" : "must be true or false",
});

export const RemoteRecord = z.record(z.string(), z.unknown());

/** The address under which a page gets a picture or video from elsewhere. */
export function remoteMediaUrl(url: string): string {
  return url && `${API_PREFIX}/remote-media?${new URLSearchParams({ url })}`;
}

export const matureLevel = z.coerce.number().int().min(0).max(63);

export const sha256 = z.string().trim().toLowerCase().regex(/^[0-9a-f]{64}$/, "must be a SHA-256");
