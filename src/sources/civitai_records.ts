/** What Civitai's API sends. Only an id is required; `raw` keeps each record whole, with fields that are not known. */
import * as z from "zod";
import { isJsonObject, type JsonObject } from "../formats/json.ts";
import * as lenient from "../formats/lenient.ts";

const id = z.number().int().positive();

function withRaw<T extends z.ZodObject>(schema: T): z.ZodType<z.output<T> & { raw: JsonObject }> {
  return z.custom<JsonObject>(isJsonObject).transform((raw, context) => {
    const { data } = schema.safeParse(raw);
    if (data) return { ...data, raw };
    context.addIssue("is not a record of Civitai");
    return z.NEVER;
  });
}

const LEVEL_OF_WORD: Readonly<Record<string, number>> = { none: 1, soft: 2, mature: 4, x: 8 };
const level = lenient.maybe(z.union([z.number(), z.string().transform((word) => LEVEL_OF_WORD[word.toLowerCase()])]));

export const RemoteImage = z.object({ url: lenient.text, type: lenient.text, nsfwLevel: level });
export type RemoteImage = z.output<typeof RemoteImage>;

/** Entries keep their places, because example files are numbered by them. */
export const RemoteImages = z.array(RemoteImage.catch({})).catch([]);

export const RemoteFile = z.object({
  id: lenient.number,
  name: lenient.text,
  type: lenient.text,
  primary: lenient.boolean,
  sizeKB: lenient.number,
  downloadUrl: lenient.text,
  metadata: lenient.maybe(z.object({ format: lenient.text, size: lenient.text, fp: lenient.text })),
  hashes: lenient.maybe(z.object({ SHA256: lenient.sha256 })),
  mirrors: lenient.listOf(z.object({
    url: z.string(),
    deletedAt: lenient.text,
    is_gated: lenient.boolean,
    is_paid: lenient.boolean,
  })),
});
export type RemoteFile = z.output<typeof RemoteFile>;

const About = z.object({
  name: lenient.text,
  type: lenient.text,
  description: lenient.text,
  tags: lenient.labels,
});
const Creator = lenient.maybe(z.object({ username: lenient.text }));

export const RemoteVersion = withRaw(z.object({
  id,
  modelId: lenient.maybe(id),
  name: lenient.text,
  baseModel: lenient.text,
  publishedAt: lenient.text,
  createdAt: lenient.text,
  availability: lenient.text,
  earlyAccessEndsAt: lenient.text,
  paidAccess: lenient.maybe(z.object({ permanent: lenient.boolean, endsAt: lenient.text })),
  usageControl: lenient.text,
  trainedWords: lenient.listOf(z.string()),
  model: lenient.maybe(About),
  creator: Creator,
  files: lenient.listOf(RemoteFile).transform((files) => files ?? []),
  images: RemoteImages,
}));
export type RemoteVersion = z.output<typeof RemoteVersion>;

export const RemoteModel = withRaw(About.extend({
  id,
  creator: Creator,
  modelVersions: lenient.listOf(RemoteVersion).transform((versions) => versions ?? []),
}));
export type RemoteModel = z.output<typeof RemoteModel>;

export const PostedImage = withRaw(RemoteImage.extend({
  id,
  browsingLevel: lenient.number,
  baseModel: lenient.text,
  username: lenient.text,
  modelVersionIds: lenient.listOf(id),
  /** The generation parameters, which Civitai sometimes nests as `{id, meta}`. */
  meta: lenient.maybe(
    z.custom<JsonObject>(isJsonObject).transform((meta) => isJsonObject(meta.meta) ? meta.meta : meta),
  ),
}));
export type PostedImage = z.output<typeof PostedImage>;

const KEPT_OF_MODEL = ("name type nsfw poi description tags allowNoCredit allowCommercialUse allowDerivatives " +
  "allowDifferentLicense").split(" ");

/** A version with the description, tags, licence and creator of its model, as a sidecar keeps it. */
export function withModel(version: RemoteVersion, model: RemoteModel | undefined): RemoteVersion {
  if (!model) return version;
  const about = KEPT_OF_MODEL.filter((key) => key in model.raw).map((key) => [key, model.raw[key]]);
  return RemoteVersion.parse({
    ...model.modelVersions.find((listed) => listed.id === version.id)?.raw,
    ...version.raw,
    modelId: model.id,
    model: { ...isJsonObject(version.raw.model) && version.raw.model, ...Object.fromEntries(about) },
    creator: model.raw.creator ?? version.raw.creator,
  });
}

export interface Access {
  earlyAccess: boolean;
  /** ISO time. Null also for early access whose end is not stated. */
  endsAt: string | null;
  /** For good. */
  paid: boolean;
}

export function accessOf({ availability, earlyAccessEndsAt, paidAccess }: RemoteVersion): Access {
  const end = Date.parse(earlyAccessEndsAt ?? paidAccess?.endsAt ?? "");
  const paid = paidAccess?.permanent ?? false;
  return Number.isNaN(end)
    ? { earlyAccess: availability === "EarlyAccess" && !paid, endsAt: null, paid }
    : { earlyAccess: end > Date.now(), endsAt: new Date(end).toISOString(), paid };
}

export function sizeOf(file: RemoteFile | undefined): number | undefined {
  return file?.sizeKB && file.sizeKB > 0 ? Math.round(file.sizeKB * 1024) : undefined;
}

/** The weights, without training data and configuration; the one to take by default is first. */
export function weightFiles({ files }: RemoteVersion): RemoteFile[] {
  const rank = (file: RemoteFile): number =>
    (file.primary ? 0 : 4) + (/model/i.test(file.type ?? "") ? 0 : 2) +
    Number(!/\.safetensors$/i.test(file.name ?? ""));
  return files.filter(({ type }) => !/^(training data|config|archive)$/i.test(type ?? ""))
    .sort((a, b) => rank(a) - rank(b));
}
