/** How an image was made, in the same terms whichever program made it. */
import * as z from "zod";
import { isJsonObject, type JsonObject, parseExactJson } from "../json.ts";
import * as lenient from "../lenient.ts";
import type { Resource } from "../workflows/names.ts";

export interface Generation {
  tool: string;
  prompt?: string;
  negativePrompt?: string;
  /** Decimal digits, because seeds exceed 2^53. */
  seed?: string;
  steps?: number;
  cfgScale?: number;
  sampler?: string;
  scheduler?: string;
  /** Such as `832x1216`. */
  size?: string;
  clipSkip?: number;
  denoise?: number;
  checkpoint?: Resource;
  loras: Resource[];
  /** Only a shared recipe has these three. */
  baseModel?: string;
  title?: string;
  tags?: string[];
}

/** An image's texts by lower-case key. */
export type Texts = ReadonlyMap<string, string>;

/** A seed from a number, an integer kept exact by `parseExactJson`, or text. Negative ones only ask for a random one. */
export function seedOf(value: unknown): string | undefined {
  if (Array.isArray(value) || isJsonObject(value)) return undefined;
  return /^(\d{1,20})(\.0+)?$/.exec(typeof value === "string" ? value.trim() : JSON.stringify(value) ?? "")?.[1];
}

export const seed = z.unknown().optional().transform(seedOf);

export function sizeText(width: unknown, height: unknown): string | undefined {
  const sides = [width, height].map((side) => lenient.number.parse(side));
  return sides.every(Boolean) ? sides.join("x") : undefined;
}

/** Undefined for any text that is not JSON. */
export function jsonIn(text: string | undefined): unknown {
  try {
    return text && /^\s*[[{"]/.test(text) ? parseExactJson(text, "") : undefined;
  } catch {
    return undefined;
  }
}

export function objectIn(text: string | undefined): JsonObject | undefined {
  const value = jsonIn(text);
  return isJsonObject(value) ? value : undefined;
}

/** `preferred`, with what it leaves unsaid taken from `other`. */
export function filledFrom<T extends object>(preferred: T, other: Partial<T> | undefined): T {
  const said = Object.entries(preferred).filter(([, value]) =>
    value !== undefined && value !== "" && !(Array.isArray(value) && value.length === 0)
  );
  const known = Object.entries(other ?? {}).filter(([, value]) => value !== undefined);
  return { ...preferred, ...Object.fromEntries(known), ...Object.fromEntries(said) };
}
