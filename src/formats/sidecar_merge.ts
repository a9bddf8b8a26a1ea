/** Combines the sidecars of two copies of one model, so that nothing a user typed into either is lost. */
import { isJsonObject, type JsonObject, parseJson } from "./json.ts";
import * as lenient from "./lenient.ts";
import { splitFolder, stemOf } from "./paths.ts";
import { changesBetween, distinct, fieldOf, isSameJson, isUserEdited, userEdited, withField } from "./sidecar_edits.ts";

/** These describe one file in one place. */
const OF_THE_FILE = [
  "file_name",
  "file_path",
  "preview_url",
  "size",
  "sha256",
  "autov3",
  "hash_status",
  "hash_unconfirmed",
];
const NOT_INHERITED = [...OF_THE_FILE, "modified", "exclude", "preview_nsfw_level", "sub_type", "user_edited"];

function hasOwnName(sidecar: JsonObject): boolean {
  return sidecar.model_name !== sidecar.file_name || isUserEdited(sidecar, "model_name");
}

/** Whether two sidecars say the same, apart from which file they describe. */
export function isSameSidecar(a: JsonObject, b: JsonObject): boolean {
  return changesBetween(a, b).every(({ field }) => OF_THE_FILE.includes(field));
}

/** The sidecar after its model moved. `renamed` gives the new path of each side file by its old name. */
export function relocated(sidecar: JsonObject, path: string, renamed: ReadonlyMap<string, string>): JsonObject {
  const preview = lenient.text.parse(sidecar.preview_url)?.split(/[/\\]/).at(-1) ?? "";
  const values = { file_name: stemOf(splitFolder(path).file), file_path: path, preview_url: renamed.get(preview) };
  return {
    ...sidecar,
    ...Object.fromEntries(Object.entries(values).filter(([key, value]) => value && key in sidecar)),
  };
}

function isBlank(value: unknown): boolean {
  return !value || value === "{}" || value === "Unknown" || (Array.isArray(value) && value.length === 0);
}

function joined(own: unknown, other: unknown, separator: string): unknown {
  const [first, second] = [lenient.text.parse(own) ?? "", lenient.text.parse(other) ?? ""];
  return first.includes(second) ? own : second.includes(first) ? other : first + separator + second;
}

function tipsOf(value: unknown): JsonObject {
  try {
    const tips = typeof value === "string" ? parseJson(value, "usage_tips") : value;
    return isJsonObject(tips) ? tips : {};
  } catch {
    return {};
  }
}

function combined(field: string, own: unknown, other: unknown, byUser: { own: boolean; other: boolean }): unknown {
  const list = (value: unknown): string[] => lenient.labels.parse(value) ?? [];
  if (isBlank(own)) return other;
  if (field === "notes") return joined(own, other, "\n\n");
  if (field === "tags" || field === "civitai.trainedWords") return distinct([...list(own), ...list(other)]);
  if (field === "usage_tips") return JSON.stringify({ ...tipsOf(other), ...tipsOf(own) });
  if (field === "modelDescription" && byUser.own && byUser.other) return joined(own, other, "\n<hr>\n");
  if (field === "civitai.customImages" && Array.isArray(own) && Array.isArray(other)) {
    return [...own, ...other.filter((image) => !own.some((known) => isSameJson(known, image)))];
  }
  return byUser.other && !byUser.own ? other : own;
}

/** Notes and lists are joined. Otherwise a value beats none, the user's beats a fetched one, and then `keeper` wins. */
export function mergedSidecar(keeper: JsonObject, other: JsonObject): JsonObject {
  const edited = new Set(userEdited(keeper));
  const isOtherVersion = keeper.civitai && other.civitai && !isBlank(fieldOf(keeper, "civitai.id")) &&
    !isSameJson(fieldOf(keeper, "civitai.id"), fieldOf(other, "civitai.id"));
  let merged = keeper;
  for (const { field, before, after } of changesBetween(keeper, other)) {
    if (NOT_INHERITED.includes(field) || isBlank(after) || (field === "model_name" && !hasOwnName(other))) continue;
    if (isOtherVersion && /^civitai\.(?!trainedWords$|customImages$)/.test(field)) continue;
    const byUser = { own: edited.has(field), other: isUserEdited(other, field) };
    const value = combined(field, field === "model_name" && !hasOwnName(keeper) ? "" : before, after, byUser);
    if (isSameJson(value, before)) continue;
    merged = withField(merged, field, value);
    if (byUser.other || field === "tags") edited.add(field);
  }
  return edited.size > 0 ? { ...merged, user_edited: [...edited] } : merged;
}
