/** Templates such as `{base_model}/{first_tag}`, which say where a model goes and what it is called. */
import { AppError } from "./errors.ts";
import { safeFileName } from "./file_names.ts";
import { fold } from "./text.ts";

export const DEFAULT_FOLDER_TEMPLATE = "{base_model}/{first_tag}";

export const PLACEHOLDERS = [
  "base_model",
  "first_tag",
  "author",
  "model_name",
  "version_name",
  "file_name",
  "sub_type",
  "hash",
] as const;

export type TemplateValues = Record<typeof PLACEHOLDERS[number], string>;

/** These leave room for a deep tree, and for the ending that tells two equal names apart. */
const MAX_FOLDER_BYTES = 100;
const MAX_NAME_BYTES = 180;

const PLACEHOLDER = /\{([^{}]*)\}/g;
const SEPARATOR = /[/\\]/;

export function checkTemplate(template: string): void {
  const known: readonly string[] = PLACEHOLDERS;
  const [unknown] = [...template.matchAll(PLACEHOLDER)].find(([, name]) => !known.includes(name!)) ?? [];
  if (unknown) {
    const choices = PLACEHOLDERS.map((name) => `{${name}}`).join(", ");
    throw new AppError("invalid", `The template has the unknown placeholder ${unknown}. There are: ${choices}.`);
  }
  if (/[{}]/.test(template.replace(PLACEHOLDER, ""))) {
    throw new AppError("invalid", `The template ${template} has a brace without its partner.`);
  }
}

function fill(template: string, values: TemplateValues): string {
  return template.replace(PLACEHOLDER, (_, name: keyof TemplateValues) => values[name]);
}

/** Always inside the root: only the template's own slashes, and those of `baseModelFolder`, make folders. */
export function folderFrom(template: string, values: TemplateValues, baseModelFolder?: string): string {
  checkTemplate(template);
  const literal = baseModelFolder?.replace(/[{}]/g, "_");
  return (literal ? template.replaceAll("{base_model}", () => literal) : template).split(SEPARATOR)
    .map((segment) => fill(segment, values)).filter((segment) => segment.trim())
    .map((segment) => safeFileName(segment, MAX_FOLDER_BYTES)).join("/");
}

/** Without an extension. Where a value is empty, the separators and brackets around it go too. */
export function nameFrom(template: string, values: TemplateValues): string {
  checkTemplate(template);
  if (SEPARATOR.test(template)) throw new AppError("invalid", "A name template cannot hold a slash.");
  const needed = template.replace(
    /[ _.-]*[([]?\{(\w+)\}[)\]]?/g,
    (part, name: keyof TemplateValues) => values[name] ? part : "",
  );
  const name = fill(template.startsWith("{") ? needed.replace(/^[ _.-]+/, "") : needed, values);
  return name.trim() ? safeFileName(name, MAX_NAME_BYTES) : values.file_name;
}

export interface PriorityTag {
  name: string;
  aliases: string[];
}

/** Entries `name` or `name(alias|alias)`, between commas or on lines. */
export function parsePriorityTags(text: string): PriorityTag[] {
  return text.split(/[,\r\n]/).map((entry) => {
    const [name = "", ...aliases] = entry.split(/[(|)]/).map((part) => part.trim());
    return { name, aliases: aliases.filter(Boolean) };
  }).filter(({ name }) => name);
}

export function firstTag(tags: readonly string[], priorities: readonly PriorityTag[]): string {
  const own = new Set(tags.map((tag) => fold(tag.trim())));
  const preferred = priorities.find(({ name, aliases }) => [name, ...aliases].some((tag) => own.has(fold(tag))));
  return preferred?.name ?? tags[0] ?? "no tags";
}
