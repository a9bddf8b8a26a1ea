/** Reads and changes the content of `settings.json`, keeping every key that it does not know. */
import * as z from "zod";
import { AppError } from "../formats/errors.ts";
import { isJsonObject, type JsonObject } from "../formats/json.ts";
import { FOLDER_KEYS } from "../formats/kinds.ts";
import { LibrarySettings, SettingsSchema, type SettingValues } from "./settings_schema.ts";

const DEFAULT_LIBRARY = "default";

const LIBRARY_KEYS = Object.keys(LibrarySettings.shape);
const PATH_KEYS = [
  ...LIBRARY_KEYS,
  "example_images_path",
  "metadata_archive_path",
  "wildcards_path",
  "tag_list_path",
  "opened_from",
];

export interface SettingsView {
  /** With the active library's keys in force. */
  values: SettingValues;
  libraries: ReadonlyMap<string, LibrarySettings>;
  activeLibrary: string;
  /** Keys that this program does not know. */
  others: JsonObject;
  /** One line for each value that was not usable and reads as its default. */
  warnings: string[];
}

function pick(source: JsonObject, keys: string[]): JsonObject {
  return Object.fromEntries(Object.entries(source).filter(([key]) => keys.includes(key)));
}

/** Adds the current names of keys that earlier versions of upstream wrote under other names. */
function withCurrentNames(document: JsonObject): JsonObject {
  const renamed: JsonObject = {};
  for (const [key, value] of Object.entries(document)) {
    const snake = key.replace(/([a-z])([A-Z])/g, "$1_$2").toLowerCase();
    if (snake !== key && Object.hasOwn(SettingsSchema.shape, snake)) renamed[snake] = value;
  }
  const { update_flag_strategy: grouping, download_path_template: template } = document;
  if (grouping) renamed.version_grouping = grouping;
  if (typeof template === "string") {
    renamed.download_path_templates = { lora: template, checkpoint: template, embedding: template };
  }
  return { ...renamed, ...document };
}

function describeIssue({ path, message }: z.core.$ZodIssue): string {
  return `${path.join(".")}: ${message}`;
}

function parseLeniently<T>(schema: z.ZodType<T>, source: JsonObject, warnings: string[]): T {
  const usable = Object.fromEntries(Object.entries(source).filter(([, value]) => value !== null));
  const result = schema.safeParse(usable);
  if (result.success) return result.data;
  for (const issue of result.error.issues) {
    warnings.push(`${describeIssue(issue)}. The default is used.`);
    delete usable[String(issue.path[0])];
  }
  return schema.parse(usable);
}

function hasFolders(library: JsonObject): boolean {
  return isJsonObject(library.folder_paths) && Object.values(library.folder_paths).flat().length > 0;
}

/** The stored libraries and the active one's name. The top-level keys seed an active library that has no folders. */
export function librariesOf(document: JsonObject): { libraries: Map<string, JsonObject>; active: string } {
  const stored = Object.entries(isJsonObject(document.libraries) ? document.libraries : {});
  const libraries = new Map(stored.filter((entry): entry is [string, JsonObject] => isJsonObject(entry[1])));
  const active = [document.active_library, DEFAULT_LIBRARY, ...libraries.keys()]
    .find((name): name is string => typeof name === "string" && libraries.has(name)) ?? DEFAULT_LIBRARY;
  const own = libraries.get(active) ?? {};
  const topLevel = pick(document, LIBRARY_KEYS);
  libraries.set(active, { ...topLevel, ...own, ...hasFolders(own) ? {} : pick(topLevel, ["folder_paths"]) });
  return { libraries, active };
}

/** Writes the libraries back, with the copies of the active one's keys that upstream keeps at the top level. */
export function withLibraries(document: JsonObject, libraries: Map<string, JsonObject>, active: string): JsonObject {
  const rest = Object.fromEntries(Object.entries(document).filter(([key]) => !LIBRARY_KEYS.includes(key)));
  const copies = pick(libraries.get(active) ?? {}, LIBRARY_KEYS);
  return { ...rest, ...copies, libraries: Object.fromEntries(libraries), active_library: active };
}

export function viewOf(document: JsonObject): SettingsView {
  const warnings: string[] = [];
  const { libraries: stored, active } = librariesOf(document);
  const current = withCurrentNames(withLibraries(document, stored, active));
  const values = parseLeniently(SettingsSchema, current, warnings);
  for (const { key, aliases, defaultRootSetting } of FOLDER_KEYS) {
    const first = [key, ...aliases].flatMap((name) => values.folder_paths[name] ?? [])[0];
    const setting = defaultRootSetting as "default_lora_root" | undefined;
    if (setting && !values[setting]) values[setting] = first ?? "";
  }
  const libraries = new Map([...stored].map(([name, library]) => [name, parseLeniently(LibrarySettings, library, [])]));
  const isOther = (key: string): boolean =>
    !Object.hasOwn(SettingsSchema.shape, key) && key !== "libraries" && key !== "active_library";
  const others = pick(document, Object.keys(document).filter(isOther));
  return { values, libraries, activeLibrary: active, others, warnings };
}

/** Sets keys, and removes those whose value is null. A wrong value changes nothing. */
export function withValues(document: JsonObject, changes: JsonObject): JsonObject {
  const set = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== null));
  const { error } = SettingsSchema.safeParse(set);
  if (error) throw new AppError("invalid", error.issues.map(describeIssue).join("; "));

  const merge = (target: JsonObject, patch: JsonObject): JsonObject =>
    Object.fromEntries(Object.entries({ ...target, ...patch }).filter(([key]) => patch[key] !== null));
  const { libraries, active } = librariesOf(document);
  const forLibrary = pick(changes, LIBRARY_KEYS);
  if (Object.keys(forLibrary).length > 0) {
    libraries.set(active, merge(libraries.get(active)!, { ...forLibrary, updated_at: new Date().toISOString() }));
  }
  return withLibraries(merge(document, changes), libraries, active);
}

/** Passes every folder path of the document through `convert`. */
export async function mapPaths(document: JsonObject, convert: (path: string) => Promise<string>): Promise<JsonObject> {
  async function mapped(value: unknown, isPath: boolean): Promise<unknown> {
    if (typeof value === "string") return isPath && value ? await convert(value) : value;
    if (Array.isArray(value)) return await Promise.all(value.map((entry) => mapped(entry, isPath)));
    if (!isJsonObject(value)) return value;
    const entries = Object.entries(value).map(async ([key, entry]) => [
      key,
      await mapped(entry, isPath || PATH_KEYS.includes(key)),
    ]);
    return Object.fromEntries(await Promise.all(entries));
  }
  return await mapped(document, false) as JsonObject;
}
