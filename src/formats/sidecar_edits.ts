/** Changes to a sidecar's document. A field is a key, or `key.inner` for one inside an object such as `civitai`. */
import { isJsonObject, type JsonObject } from "./json.ts";
import * as lenient from "./lenient.ts";
import { fold } from "./text.ts";

/** A value that is left out was absent. */
export interface FieldChange {
  field: string;
  before?: unknown;
  after?: unknown;
}

export function isSameJson(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** `tags.x` is a key of its own: only `civitai` is edited in parts. */
function innerKey(field: string): string | undefined {
  return /^civitai\.(.+)$/s.exec(field)?.[1];
}

function civitaiOf(sidecar: JsonObject): JsonObject {
  return isJsonObject(sidecar.civitai) ? sidecar.civitai : {};
}

export function fieldOf(sidecar: JsonObject, field: string): unknown {
  const [holder, key] = innerKey(field) ? [civitaiOf(sidecar), innerKey(field)!] : [sidecar, field];
  return Object.hasOwn(holder, key) ? holder[key] : undefined;
}

/** Undefined removes the field when the document is written. */
export function withField(sidecar: JsonObject, field: string, value: unknown): JsonObject {
  const inner = innerKey(field);
  return inner ? { ...sidecar, civitai: { ...civitaiOf(sidecar), [inner]: value } } : { ...sidecar, [field]: value };
}

export function userEdited(sidecar: JsonObject): string[] {
  return lenient.labels.parse(sidecar.user_edited) ?? [];
}

export function isUserEdited(sidecar: JsonObject, field: string): boolean {
  return userEdited(sidecar).includes(field);
}

/** Sets fields as the user's own. An object is merged into the one that is there. */
export function withUserValues(sidecar: JsonObject, values: JsonObject): JsonObject {
  const fields = Object.entries(values).flatMap(([key, value]): [string, unknown][] => {
    if (!isJsonObject(value)) return value === undefined ? [] : [[key, value]];
    if (key === "civitai") return Object.entries(value).map(([inner, part]) => [`civitai.${inner}`, part]);
    const old = fieldOf(sidecar, key);
    return [[key, { ...isJsonObject(old) ? old : {}, ...value }]];
  });
  if (fields.length === 0) return sidecar;
  const edited = [...new Set([...userEdited(sidecar), ...fields.map(([field]) => field)])];
  return { ...fields.reduce((next, [field, value]) => withField(next, field, value), sidecar), user_edited: edited };
}

/** `target` with the fields that the user set in `source`. */
export function withUserFieldsOf(source: JsonObject, target: JsonObject): JsonObject {
  const fields = userEdited(source);
  if (fields.length === 0) return target;
  const kept = fields.reduce((next, field) => withField(next, field, fieldOf(source, field)), target);
  return { ...kept, user_edited: [...new Set([...userEdited(target), ...fields])] };
}

export function changesBetween(before: JsonObject, after: JsonObject): FieldChange[] {
  const fieldsOf = (sidecar: JsonObject): string[] => [
    ...Object.keys(sidecar).filter((key) => key !== "civitai"),
    ...Object.keys(civitaiOf(sidecar)).map((key) => `civitai.${key}`),
  ];
  return [...new Set([...fieldsOf(before), ...fieldsOf(after)])]
    .map((field) => ({ field, before: fieldOf(before, field), after: fieldOf(after, field) }))
    .filter((change) => !isSameJson(change.before, change.after));
}

/** The first of each group of texts that differ only in case. */
export function distinct(texts: string[]): string[] {
  return [...Map.groupBy(texts, fold).values()].map(([first]) => first!);
}

export function without(texts: string[], unwanted: string[]): string[] {
  const keys = new Set(unwanted.map(fold));
  return texts.filter((text) => !keys.has(fold(text)));
}

export function cleanTags(tags: string[]): string[] {
  return distinct(tags.map((tag) => tag.trim().toLowerCase()).filter(Boolean));
}

/**
 * Takes changes back. Lists lose what was added and regain what was removed, so later changes to them stay.
 * Any other field that was changed again is left alone, and named in `conflicts`.
 */
export function withoutChanges(
  sidecar: JsonObject,
  changes: FieldChange[],
): { reverted: JsonObject; conflicts: string[] } {
  const conflicts: string[] = [];
  const list = (value: unknown): string[] => lenient.labels.parse(value) ?? [];
  let reverted = sidecar;
  for (const { field, before, after } of changes) {
    const now = fieldOf(sidecar, field);
    if (isSameJson(now, after)) reverted = withField(reverted, field, before);
    else if (field === "tags" || field === "user_edited") {
      const kept = without(list(now), without(list(after), list(before)));
      reverted = withField(reverted, field, distinct([...kept, ...without(list(before), list(after))]));
    } else if (!isSameJson(now, before)) conflicts.push(field);
  }
  return { reverted, conflicts };
}
