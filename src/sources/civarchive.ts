/** CivArchive remembers what was deleted from Civitai. Its records are turned into Civitai's shape. */
import * as z from "zod";
import type { Host } from "../config/host.ts";
import { isJsonObject } from "../formats/json.ts";
import * as lenient from "../formats/lenient.ts";
import { RemoteVersion } from "./civitai_records.ts";
import { originOf } from "./origins.ts";
import { unlessMissing } from "./remote_error.ts";
import type { CallOptions, Web } from "./web.ts";

const ArchivedFile = z.looseObject({ sha256: lenient.sha256, is_primary: lenient.boolean });

const ArchivedModel = z.object({
  id: lenient.number,
  name: lenient.text,
  type: lenient.text,
  description: lenient.text,
  tags: lenient.labels,
  is_nsfw: lenient.boolean,
  username: lenient.text,
  creator_username: lenient.text,
  platform: lenient.text,
  version: lenient.maybe(z.looseObject({ trigger: lenient.labels, files: lenient.listOf(ArchivedFile) })),
});

const Answer = z.preprocess(
  (json) => isJsonObject(json) && isJsonObject(json.data) ? json.data : json,
  ArchivedModel.extend({
    model: lenient.maybe(ArchivedModel),
    files: lenient.listOf(
      z.object({ model_id: lenient.number, model_version_id: lenient.number, source: lenient.text }),
    ),
  }),
);
type Answer = z.output<typeof Answer>;

function versionIn(answer: Answer | undefined): RemoteVersion | undefined {
  const model = answer?.model ?? answer;
  const archived = model?.version ?? answer?.version;
  // The ids of other sites would be taken for Civitai's.
  if (!model || !archived || (model.platform ?? "civitai") !== "civitai") return undefined;
  const { trigger = [], files = [], mirrors: _, ...version } = archived;
  const { name, type, description, tags, is_nsfw: nsfw } = model;
  return RemoteVersion.safeParse({
    modelId: model.id,
    ...version,
    trainedWords: trigger,
    files: files.map(({ sha256, is_primary, ...file }) => ({
      ...file,
      primary: is_primary,
      hashes: { SHA256: sha256?.toUpperCase() },
    })),
    model: { name, type, description, tags, nsfw },
    creator: { username: model.creator_username ?? model.username },
    source: "civarchive",
  }).data;
}

export class CivArchive {
  constructor(private readonly web: Web, private readonly host: Host) {}

  async versionByHash(sha256: string, options?: CallOptions): Promise<RemoteVersion | undefined> {
    const answer = await this.#call(`/sha256/${sha256}`, options);
    const named = answer?.files?.find((file) => file.model_id && (file.source ?? "civitai") === "civitai");
    return versionIn(answer) ?? (named && await this.version(named.model_id!, named.model_version_id, options));
  }

  /** Without a version id, the newest. */
  async version(modelId: number, versionId?: number, options?: CallOptions): Promise<RemoteVersion | undefined> {
    const query = versionId ? `?modelVersionId=${versionId}` : "";
    const version = versionIn(await this.#call(`/models/${modelId}${query}`, options));
    return !versionId || version?.id === versionId ? version : undefined;
  }

  #call(path: string, options?: CallOptions): Promise<Answer | undefined> {
    const url = `${originOf(this.host, "civarchive")}/api${path}`;
    return unlessMissing(this.web.json(url, (json) => Answer.safeParse(json).data, options));
  }
}
