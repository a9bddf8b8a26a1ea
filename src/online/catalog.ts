import { dirname } from "node:path";
import { upstreamPacksIn } from "../config/upstream.ts";
import { tryStat } from "../files/read.ts";
import { below } from "../formats/paths.ts";
import { ArchiveDatabase } from "../sources/archive_database.ts";
import type { RemoteVersion } from "../sources/civitai_records.ts";
import type { CallOptions } from "../sources/web.ts";
import type { OnlineServices } from "./services.ts";

const ARCHIVE_FILE = "civitai/civitai.sqlite";

export interface VersionIds {
  modelId?: number;
  /** Without it, the model's newest version. */
  versionId?: number;
}

/** What is known of a version that Civitai does not have. */
export interface Trace extends VersionIds {
  sha256?: string;
}

/**
 * Finds versions on Civitai, and else in its archives. Each comes with its model's description, tags and creator.
 * Undefined means that every source answered and none knows it.
 */
export class Catalog {
  constructor(private readonly services: OnlineServices) {}

  /** Takes any kind of hash. The archives know only SHA-256. */
  async byHash(hash: string, options?: CallOptions): Promise<RemoteVersion | undefined> {
    const { civitai } = this.services.sources;
    const version = await civitai.versionByHash(hash, options);
    if (version) return await civitai.completed(version, options);
    return /^[0-9a-f]{64}$/i.test(hash) ? await this.archived({ sha256: hash.toLowerCase() }, options) : undefined;
  }

  async version(ids: VersionIds, options?: CallOptions): Promise<RemoteVersion | undefined> {
    const { civitai } = this.services.sources;
    const versionId = ids.versionId ??
      (ids.modelId && (await civitai.model(ids.modelId, options))?.modelVersions[0]?.id);
    const version = versionId ? await civitai.version(versionId, options) : undefined;
    return version ? await civitai.completed(version, options) : await this.archived(ids, options);
  }

  /** Asks the archives that are turned on, in the order of the settings. One that fails does not hide the other. */
  async archived({ sha256, modelId, versionId }: Trace, options?: CallOptions): Promise<RemoteVersion | undefined> {
    const { settings: { values }, sources: { civarchive } } = this.services;
    const inCivArchive = async (): Promise<RemoteVersion | undefined> => {
      if (!values.enable_civarchive_api) return undefined;
      if (sha256) return await civarchive.versionByHash(sha256, options);
      return modelId ? await civarchive.version(modelId, versionId, options) : undefined;
    };
    const inDatabase = async (): Promise<RemoteVersion | undefined> => {
      const path = values.enable_metadata_archive_db && await this.archivePath();
      if (!path) return undefined;
      const database = new ArchiveDatabase(path);
      return sha256 ? database.versionByHash(sha256) : database.version(modelId, versionId);
    };
    const archives = [inCivArchive, inDatabase];
    const failures: unknown[] = [];
    for (const ask of values.metadata_provider_order === "civitai_sqlite_archive" ? archives.reverse() : archives) {
      const version = await ask().catch((error: unknown) => void failures.push(error));
      if (version) return version;
    }
    if (failures.length > 0) throw failures[0];
  }

  /** The offline archive: the one that the settings name, or the one that upstream downloaded into its own folder. */
  async archivePath(): Promise<string | undefined> {
    const { settings: { values }, data, host, library } = this.services;
    const named = values.metadata_archive_path;
    const installations = new Set(named ? [] : library.roots.all().map(({ path }) => dirname(dirname(path))));
    const folders = [values.upstream_folder, data.path, host.appFolder, ...await upstreamPacksIn([...installations])];
    const paths = named
      ? [named, below(named, "civitai.sqlite")]
      : folders.filter(Boolean).map((folder) => below(folder, ARCHIVE_FILE));
    for (const path of paths) if ((await tryStat(path))?.isFile) return path;
  }
}
