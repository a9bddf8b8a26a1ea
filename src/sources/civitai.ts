import * as z from "zod";
import type { Host } from "../config/host.ts";
import type { Settings } from "../config/settings.ts";
import { chunks } from "../db/lists.ts";
import * as lenient from "../formats/lenient.ts";
import { webUrl } from "./addresses.ts";
import { PostedImage, type RemoteFile, RemoteModel, RemoteVersion, withModel } from "./civitai_records.ts";
import type { FileSource } from "./file_source.ts";
import { isCivitaiHost } from "./links.ts";
import { mirrorOf, originOf } from "./origins.ts";
import { RemoteError, unlessMissing } from "./remote_error.ts";
import type { CallOptions, Web, WebRequest } from "./web.ts";

/** The most hashes or ids that one request takes. */
export const CIVITAI_BATCH = 100;
const EVERY_LEVEL = 31;
const WHERE_THE_KEY_GOES = "Create an API key at civitai.com/user/account and enter it in Settings, " +
  "or set CIVITAI_API_KEY.";

function pageOf<T>(item: z.ZodType<T>): z.ZodType<{ items: T[]; nextCursor?: string; total?: number }> {
  const metadata = lenient.maybe(z.object({ nextCursor: lenient.text, totalItems: lenient.number }));
  return z.object({ items: z.array(lenient.maybe(item)), metadata }).transform(({ items, metadata }) => ({
    items: items.filter((entry) => entry !== undefined),
    nextCursor: metadata?.nextCursor,
    total: metadata?.totalItems,
  }));
}

const ModelPage = pageOf(RemoteModel);
const ImagePage = pageOf(PostedImage);
const Versions = z.array(lenient.maybe(RemoteVersion));

/** Look-ups resolve to undefined on a true 404, and throw a `RemoteError` for anything else that goes wrong. */
export class Civitai {
  constructor(private readonly web: Web, private readonly host: Host, private readonly settings: Settings) {}

  version(id: number, options?: CallOptions): Promise<RemoteVersion | undefined> {
    return unlessMissing(this.#call(`/model-versions/${id}`, RemoteVersion, options));
  }

  /** Takes any kind of hash. */
  versionByHash(hash: string, options?: CallOptions): Promise<RemoteVersion | undefined> {
    if (!/^[0-9a-f]{8,64}$/i.test(hash)) return Promise.resolve(undefined);
    return unlessMissing(this.#call(`/model-versions/by-hash/${hash}`, RemoteVersion, options));
  }

  /** By lower-case SHA-256. Of several versions with one file the oldest wins, as in a single look-up. */
  async versionsByHash(hashes: readonly string[], options?: CallOptions): Promise<Map<string, RemoteVersion>> {
    const wanted = new Set(hashes);
    const found = new Map<string, RemoteVersion>();
    for (const batch of chunks([...wanted], CIVITAI_BATCH)) {
      const json = batch.map((hash) => hash.toUpperCase());
      const versions = await this.#call("/model-versions/by-hash", Versions, { ...options, json });
      for (const version of versions.filter((entry) => !!entry).sort((a, b) => a.id - b.id)) {
        for (const { hashes } of version.files) {
          if (hashes?.SHA256 && wanted.has(hashes.SHA256)) found.getOrInsert(hashes.SHA256, version);
        }
      }
    }
    return found;
  }

  model(id: number, options?: CallOptions): Promise<RemoteModel | undefined> {
    return unlessMissing(this.#call(`/models/${id}`, RemoteModel, options));
  }

  /** Those that are left out do not exist. */
  async models(ids: readonly number[], options?: CallOptions): Promise<Map<number, RemoteModel>> {
    const found = new Map<number, RemoteModel>();
    for (const batch of chunks([...new Set(ids)], CIVITAI_BATCH)) {
      const path = `/models?ids=${batch.join(",")}&limit=${CIVITAI_BATCH}&nsfw=true`;
      const page = batch.length > 1 ? await unlessMissing(this.#call(path, ModelPage, options)) : undefined;
      for (const id of batch) {
        // The list is filtered silently, so only asking for the model itself shows that it is gone.
        const model = page?.items.find((item) => item.id === id) ?? await this.model(id, options);
        if (model) found.set(id, model);
      }
    }
    return found;
  }

  /** Adds what only the model knows: description, tags, licence and creator. */
  async completed(version: RemoteVersion, options?: CallOptions): Promise<RemoteVersion> {
    return withModel(version, version.modelId ? await this.model(version.modelId, options) : undefined);
  }

  modelsOf(username: string, cursor?: string): Promise<z.output<typeof ModelPage>> {
    const query = new URLSearchParams({
      username,
      limit: String(CIVITAI_BATCH),
      nsfw: "true",
      ...cursor && { cursor },
    });
    return this.#call(`/models?${query}`, ModelPage);
  }

  async image(id: number, options?: CallOptions): Promise<PostedImage | undefined> {
    const path = `/images?imageId=${id}&withMeta=true&flatMeta=true&browsingLevel=${EVERY_LEVEL}`;
    return (await unlessMissing(this.#call(path, ImagePage, options)))?.items.find((image) => image.id === id);
  }

  /** The name of the account to which the API key belongs. */
  async username(): Promise<string> {
    return (await this.#call("/me", z.object({ username: lenient.text }))).username ?? "";
  }

  /** Where a file is downloaded. The key goes only to Civitai itself, whatever address a reply names. */
  fileSource(versionId: number, file: RemoteFile): FileSource {
    const own = mirrorOf(this.host, "civitai") ?? new URL("https://civitai.com");
    const named = webUrl(file.downloadUrl ?? `/api/download/models/${versionId}?fileId=${file.id ?? ""}`, own);
    const isOwn = named.origin === own.origin || isCivitaiHost(named.hostname);
    return isOwn
      ? { url: own.origin + named.pathname + named.search, token: this.#key, explain: (error) => this.#explain(error) }
      : { url: named.href };
  }

  get #key(): string {
    return this.host.env.CIVITAI_API_KEY?.trim() || this.settings.values.civitai_api_key;
  }

  #call<T>(path: string, schema: z.ZodType<T>, request?: WebRequest): Promise<T> {
    const url = `${originOf(this.host, "civitai")}/api/v1${path}`;
    return this.web.json(url, (json) => schema.safeParse(json).data, { ...request, token: this.#key })
      .catch((error: unknown) => {
        throw error instanceof RemoteError && error.trouble === "login" ? this.#explain(error) : error;
      });
  }

  #explain(error: RemoteError): RemoteError {
    const { trouble, refusal, refusal: { status, body = {} } } = error;
    const said = `${body.error} ${body.message}`;
    const explained = (message: string, as = trouble): RemoteError => new RemoteError(as, message, refusal);
    if (/early access/i.test(said)) {
      const end = Date.parse(String(body.deadline));
      const until = Number.isNaN(end) ? "" : ` until ${new Date(end).toISOString().slice(0, 16).replace("T", " ")} UTC`;
      const advice = "Wait until it ends, or buy access on Civitai and enter that account's API key in Settings.";
      return explained(`This version is in early access${until}. ${advice}`, "early_access");
    }
    if (trouble === "login" && /disabled/i.test(said)) {
      return explained("The creator has disabled downloads of this file. Choose another version.", "refused");
    }
    if (trouble === "login") {
      const cause = this.#key ? "Civitai did not accept your API key." : "Civitai asks for a login.";
      return explained(`${cause} ${WHERE_THE_KEY_GOES}`);
    }
    if (status === 403) {
      return explained(
        "Civitai refuses access to this file (403). Check on its page that your account may download it, " +
          "and that the API key in Settings is that account's.",
      );
    }
    if (status === 429) return explained(`${error.message} Civitai counts downloads for each account or address.`);
    if (status === 410) return explained("The model was archived, and Civitai no longer offers its files.");
    return trouble === "missing" ? explained("Civitai no longer has this file. Choose another version.") : error;
  }
}
