/** Reads what people paste to name a model: a page or download address, an AIR, an id or a repository. */
import * as z from "zod";
import { AppError } from "../formats/errors.ts";

const id = z.number().int().positive();

/** Chooses among the files of a version. Every part that is given must match. */
export const FileChoice = z.object({
  id: z.coerce.number().nullish(),
  type: z.string().nullish(),
  format: z.string().nullish(),
  size: z.string().nullish(),
  fp: z.string().nullish(),
  isPrimary: z.boolean().nullish(),
});
export type FileChoice = z.output<typeof FileChoice>;

export const CivitaiLink = z.object({
  site: z.literal("civitai"),
  modelId: id.optional(),
  versionId: id.optional(),
  file: FileChoice.optional(),
});
export type CivitaiLink = z.output<typeof CivitaiLink>;

const hasNoDotSteps = (path: string): boolean => !/(^|[/\\])\.\.?([/\\]|$)/.test(path) && path.isWellFormed();

export const RepoLink = z.object({
  site: z.literal("huggingface"),
  repo: z.string().regex(/^\w[\w.-]{0,95}\/\w[\w.-]{0,95}$/, "must look like owner/name"),
  revision: z.string().min(1).max(200).refine(hasNoDotSteps, "is not a branch or commit"),
  /** A file, a folder, or empty for the whole repository. */
  path: z.string().max(1000).refine(hasNoDotSteps, "is not a path in a repository"),
});
export type RepoLink = z.output<typeof RepoLink>;

export const Link = z.discriminatedUnion("site", [CivitaiLink, RepoLink]);
export type Link = z.output<typeof Link>;

export function isCivitaiHost(name: string): boolean {
  return /^(www\.)?civitai\.(com|red|green)$/.test(name);
}

function numberIn(text: string | null | undefined): number | undefined {
  return text ? Number(text) : undefined;
}

function civitaiLink({ pathname, searchParams: query }: URL): object | undefined {
  const [, modelId] = /^\/(?:api\/v1\/|api\/)?models\/(\d+)(?:\/|$)/.exec(pathname) ?? [];
  const [, versionId] = /^\/(?:api\/download\/models|(?:api\/v1\/)?model-versions)\/(\d+)(?:\/|$)/.exec(pathname) ?? [];
  if (modelId) return { site: "civitai", modelId: Number(modelId), versionId: numberIn(query.get("modelVersionId")) };
  if (!versionId) return undefined;
  const file = Object.fromEntries(["type", "format", "size", "fp"].map((key) => [key, query.get(key) || undefined]));
  return { site: "civitai", versionId: Number(versionId), file: { ...file, id: numberIn(query.get("fileId")) } };
}

function repoLink({ pathname }: URL): object | undefined {
  const [, repo, revision = "main", path = ""] =
    /^\/([^/]+\/[^/]+)(?:\/(?:blob|resolve|tree|raw)\/(refs\/pr\/\d+|[^/]+)(?:\/(.*?))?)?\/?$/.exec(pathname) ?? [];
  if (!repo || /^(datasets|spaces|api|docs|collections|models)\//.test(repo)) return undefined;
  try {
    return { site: "huggingface", repo, revision: decodeURIComponent(revision), path: decodeURIComponent(path) };
  } catch {
    return undefined;
  }
}

function readLink(text: string, mirrors: readonly URL[]): object | undefined {
  const [, modelId, versionId, fileId] =
    /^(?:(?:(?:urn:)?(?:air:)?[\w.-]+:[\w.-]+:)?civitai:)?(\d+)(?:@(\d+))?(?:\+(\d+))?(?:\.[a-z]+)?$/i.exec(text) ?? [];
  if (modelId) {
    const file = fileId ? { id: Number(fileId) } : undefined;
    return { site: "civitai", modelId: Number(modelId), versionId: numberIn(versionId), file };
  }
  const isBareRepo = /^[\w-]+\/[\w.-]+$/.test(text);
  const url = URL.parse(isBareRepo ? `https://hf.co/${text}` : text.includes("://") ? text : `https://${text}`);
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  if (isCivitaiHost(url.hostname) || /^(www\.)?civ(itai)?archive\.com$/.test(url.hostname)) return civitaiLink(url);
  if (/^(www\.)?(huggingface|hf)\.co$/.test(url.hostname)) return repoLink(url);
  return mirrors.some(({ origin }) => origin === url.origin) ? civitaiLink(url) ?? repoLink(url) : undefined;
}

/** A bare number is a Civitai model id. Addresses on `mirrors` are read like those of the services. */
export function parseLink(pasted: string, mirrors: readonly URL[] = []): Link {
  const text = pasted.length > 4000 ? "" : pasted.replace(/^[\s"'<\u200b]+|[\s"'>\u200b]+$/g, "");
  const { data } = Link.safeParse(readLink(text, mirrors));
  if (data) return data;
  throw new AppError(
    "invalid",
    `"${
      pasted.trim().slice(0, 80)
    }" does not name a model. Give a Civitai or Hugging Face address, an AIR or a model id.`,
  );
}

/** The id in the address of an image's page on Civitai. */
export function civitaiImageId(address: string, mirrors: readonly URL[] = []): number | undefined {
  const url = URL.parse(address.trim());
  if (!url || !(isCivitaiHost(url.hostname) || mirrors.some(({ origin }) => origin === url.origin))) return undefined;
  return numberIn(/^\/images\/(\d{1,15})\/?$/.exec(url.pathname)?.[1]);
}
