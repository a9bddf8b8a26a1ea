/** YAML as people write it by hand. */
import * as yaml from "js-yaml";
import { AppError } from "./errors.ts";
import { LIMITS } from "./limits.ts";

const MAX_DEPTH = 100;
const NOT_PRINTABLE = /(?![\t\n\r\x85])[\p{Cc}\uFFFE\uFFFF]/gu;

/** A prompt such as `{{best}}` or `!red hair` is a map with a map for a key, or a tag. Neither may spoil its file. */
const ANY_TAG = { tagName: "", matchByTagPrefix: true };
const LENIENT_TAGS = [
  yaml.mergeTag,
  yaml.legacyMapTag,
  ...[yaml.strTag, yaml.seqTag, yaml.legacyMapTag].map((tag) => ({ ...tag, ...ANY_TAG })),
];
const SCHEMAS = {
  typed: yaml.CORE_SCHEMA.withTags(LENIENT_TAGS),
  text: yaml.FAILSAFE_SCHEMA.withTags(LENIENT_TAGS),
};

/** Aliases let a few lines stand for billions of values, or for themselves. */
function refuseIfEndless(document: unknown, fileName: string): void {
  let count = 0;
  const fits = (value: unknown, depth: number): boolean =>
    ++count <= LIMITS.jsonValues && depth <= MAX_DEPTH &&
    (typeof value !== "object" || Object.values(value ?? {}).every((inner) => fits(inner, depth + 1)));
  if (fits(document, 0)) return;
  const limit = `${LIMITS.jsonValues} values or ${MAX_DEPTH} levels`;
  throw new AppError("too_large", `${fileName} holds more than the limit of ${limit}.`);
}

/** With "text", `no` and `1980` stay as they are written. An error names the file and the line. */
export function parseYaml(text: string, fileName: string, values: keyof typeof SCHEMAS): unknown {
  let documents: unknown[];
  try {
    // With `json`, the last of two equal keys counts, as in Python.
    documents = yaml.loadAll(text.replace(NOT_PRINTABLE, ""), { schema: SCHEMAS[values], json: true });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    throw new AppError("invalid", `${fileName}, line ${(error.mark?.line ?? 0) + 1}: ${error.reason}.`);
  }
  if (documents.length > 1) {
    throw new AppError("invalid", `${fileName} holds several YAML documents. Remove the "---".`);
  }
  refuseIfEndless(documents[0], fileName);
  return documents[0];
}
