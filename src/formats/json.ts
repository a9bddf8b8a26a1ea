import { parse as parseWithPositions } from "lossless-json";
import { AppError, messageOf } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { lineAt } from "./text.ts";

export type JsonObject = Record<string, unknown>;

interface SourceTextJson {
  rawJSON(text: string): unknown;
  isRawJSON(value: unknown): boolean;
}
const sourceText = JSON as JSON & SourceTextJson;

type Reviver = (key: string, value: unknown, context?: { source?: string }) => unknown;

const MAX_DEPTH = 200;
const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN/g;

function syntaxError(text: string, fileName: string, error: unknown): AppError {
  if (!text.trim()) return new AppError("invalid", `${fileName}, line 1: the file is empty.`);
  try {
    // The built-in parser leaves the position out of some of its messages.
    parseWithPositions(text, null, { onDuplicateKey: ({ newValue }) => newValue });
  } catch (located) {
    const [, reason, position] = /^(.*) at position (\d+)$/s.exec(messageOf(located)) ?? [];
    if (reason) {
      const line = lineAt(text, Number(position));
      return new AppError("invalid", `${fileName}, line ${line}: not valid JSON. ${reason.slice(0, 120)}.`);
    }
  }
  const reason = error instanceof RangeError ? "It is nested too deeply." : "";
  return new AppError("invalid", `${fileName}: not valid JSON. ${reason}`.trim());
}

/** A value of two or three characters takes up to a hundred bytes once parsed, so a limit on size is not enough. */
function checkValueCount(text: string, fileName: string): void {
  if (text.length <= LIMITS.jsonValues) return;
  let count = 0, isInString = false;
  for (let index = 0; index < text.length && count <= LIMITS.jsonValues; index++) {
    const character = text[index];
    if (character === '"') isInString = !isInString;
    else if (character === "\\") index++;
    else if (!isInString && (character === "," || character === "[" || character === "{")) count++;
  }
  if (count <= LIMITS.jsonValues) return;
  throw new AppError("too_large", `${fileName} holds more than the limit of ${LIMITS.jsonValues} JSON values.`);
}

function parse(text: string, fileName: string, reviver?: Reviver): unknown {
  checkValueCount(text, fileName);
  try {
    return JSON.parse(text, reviver);
  } catch {
    // Python writes NaN and Infinity into JSON, and reads them back.
    const finite = text.replace(STRING_OR_NON_FINITE, (token) => token.startsWith('"') ? token : "null");
    try {
      return JSON.parse(finite, reviver);
    } catch (error) {
      throw syntaxError(finite, fileName, error);
    }
  }
}

/** Parses JSON that is only read. An error names the file and the line. */
export function parseJson(text: string, fileName: string): unknown {
  return parse(text, fileName);
}

/** Parses JSON that will be written again: integers past 2^53 stay opaque, and `JSON.stringify` restores them. */
export function parseExactJson(text: string, fileName: string): unknown {
  if (!/\d{16}/.test(text)) return parse(text, fileName);
  return parse(
    text,
    fileName,
    (_key, value, { source = "" } = {}) =>
      typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(source)
        ? sourceText.rawJSON(source)
        : value,
  );
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !sourceText.isRawJSON(value);
}

/** `JSON.parse` takes any depth, but `JSON.stringify` runs out of stack. */
export function requireWritable<Value>(value: Value, fileName: string): Value {
  let level: unknown[] = [value];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > MAX_DEPTH) throw new AppError("invalid", `${fileName} is nested more than ${MAX_DEPTH} deep.`);
    level = level.flatMap((inner) => typeof inner === "object" && inner !== null ? Object.values(inner) : []);
  }
  return value;
}

export function requireObject(value: unknown, fileName: string): JsonObject {
  if (!isJsonObject(value)) throw new AppError("invalid", `${fileName}, line 1: expected a JSON object, in { }.`);
  return value;
}
