import { listOf } from "../db/lists.ts";
import { TRASHED } from "../db/tables/organize.ts";
import { type Kind, kindById, KINDS } from "../formats/kinds.ts";
import type { OnlineServices } from "./services.ts";

/** Each combination of the bits of `models.hidden`. */
const EVERY_STATE = Array.from({ length: 8 }, (_, bits) => [bits, bits | TRASHED]).flat();

export interface DownloadedVersion {
  versionId: number;
  kind: Kind | undefined;
}

/** Which versions the user has had, whether or not their files are still there. */
export class DownloadedVersions {
  constructor(private readonly services: Pick<OnlineServices, "db">) {}

  /** What was said of a version counts before what a scan once saw. */
  async among(versionIds: readonly number[]): Promise<Set<number>> {
    const { db } = this.services;
    const seen = await db.selectFrom("models").select("version_id").where("version_id", "in", listOf(versionIds))
      .execute();
    const said = await db.selectFrom("downloaded_versions").selectAll().where("version_id", "in", listOf(versionIds))
      .execute();
    const downloaded = new Set(seen.map(({ version_id }) => version_id!));
    for (const row of said) downloaded[row.downloaded ? "add" : "delete"](row.version_id);
    return downloaded;
  }

  /** Undefined if the version does not count as downloaded. */
  async kindOf(versionId: number): Promise<Kind | undefined> {
    const { db } = this.services;
    const said = await db.selectFrom("downloaded_versions").selectAll().where("version_id", "=", versionId)
      .executeTakeFirst();
    if (said) return said.downloaded ? kindById(said.kind) : undefined;
    const seen = await db.selectFrom("models").select("kind").where("version_id", "=", versionId).executeTakeFirst();
    return seen && kindById(seen.kind);
  }

  async ofModel(modelId: number): Promise<DownloadedVersion[]> {
    const { db } = this.services;
    const rows = await db.selectFrom("downloaded_versions").select(["version_id", "kind"])
      .where("model_id", "=", modelId)
      .union(
        db.selectFrom("models").select(["version_id", "kind"]).where("group_key", "=", String(modelId))
          // Both are listed so that the index of groups serves.
          .where("kind", "in", listOf(KINDS.map(({ id }) => id))).where("hidden", "in", listOf(EVERY_STATE))
          .where("version_id", "is not", null).$narrowType<{ version_id: number }>(),
      ).orderBy("version_id").execute();
    const downloaded = await this.among(rows.map(({ version_id }) => version_id));
    return rows.filter(({ version_id }) => downloaded.delete(version_id))
      .map(({ version_id, kind }) => ({ versionId: version_id, kind: kindById(kind) }));
  }

  async mark(kind: Kind, ids: { versionId: number; modelId?: number }, isDownloaded: boolean): Promise<void> {
    const values = { model_id: ids.modelId, kind: kind.id, downloaded: Number(isDownloaded) };
    await this.services.db.insertInto("downloaded_versions").values({ version_id: ids.versionId, ...values })
      .onConflict((conflict) => conflict.column("version_id").doUpdateSet(values)).execute();
  }
}
