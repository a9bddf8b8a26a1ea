/** The offline copy of Civitai's records that ComfyUI LoRA Manager offers. It is only read. */
import { DatabaseSync } from "node:sqlite";
import * as z from "zod";
import { AppError, messageOf } from "../formats/errors.ts";
import * as lenient from "../formats/lenient.ts";
import { RemoteModel, RemoteVersion, withModel } from "./civitai_records.ts";

const data = lenient.jsonText(z.looseObject({}));
const FileRow = z.object({ data, sha256: lenient.text });
const VersionRow = z.object({
  id: z.number(),
  modelId: z.number(),
  name: lenient.text,
  baseModel: lenient.text,
  data,
  modelName: lenient.text,
  type: lenient.text,
  username: lenient.text,
  modelData: data,
});

const VERSIONS = `SELECT v.id, v.model_id AS modelId, v.name, v.base_model AS baseModel, v.data,
  m.name AS modelName, m.type, m.username, m.data AS modelData
  FROM model_versions v JOIN models m ON m.id = v.model_id`;

export class ArchiveDatabase {
  constructor(readonly path: string) {}

  versionByHash(sha256: string): RemoteVersion | undefined {
    return this.#version("v.id = (SELECT min(version_id) FROM model_files WHERE sha256 = ?)", sha256.toUpperCase());
  }

  /** Without a version id, the model's newest. */
  version(modelId?: number, versionId?: number): RemoteVersion | undefined {
    return versionId ? this.#version("v.id = ?", versionId) : this.#version("v.model_id = ?", modelId ?? 0);
  }

  #version(condition: string, value: string | number): RemoteVersion | undefined {
    try {
      using db = new DatabaseSync(this.path, { readOnly: true });
      const found = db.prepare(`${VERSIONS} WHERE ${condition} ORDER BY v.position LIMIT 1`).get(value);
      if (!found) return undefined;
      const { data, modelData, modelName, type, username, ...columns } = VersionRow.parse(found);
      const files = db.prepare(
        "SELECT data, sha256 FROM model_files WHERE version_id = ? AND type = 'Model' ORDER BY id",
      )
        .all(columns.id).map((row) => FileRow.parse(row))
        .map(({ data, sha256 }) => ({ hashes: { SHA256: sha256 }, ...data }));
      return withModel(
        RemoteVersion.parse({ ...data, ...columns, files, source: "archive_db" }),
        RemoteModel.parse({ creator: { username }, ...modelData, id: columns.modelId, name: modelName, type }),
      );
    } catch (error) {
      throw new AppError("invalid", `The metadata archive ${this.path} cannot be read: ${messageOf(error)}.`);
    }
  }
}
