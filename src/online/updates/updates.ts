import { sql } from "kysely";
import { chunks, listOf } from "../../db/lists.ts";
import { EVERY_VERSION } from "../../db/tables/online.ts";
import { Locks } from "../../files/locks.ts";
import { AppError } from "../../formats/errors.ts";
import type { Kind } from "../../formats/kinds.ts";
import type { Job } from "../../jobs/job.ts";
import type { Model } from "../../library/model.ts";
import { CIVITAI_BATCH } from "../../sources/civitai.ts";
import { accessOf, type RemoteModel, type RemoteVersion } from "../../sources/civitai_records.ts";
import { PATIENCE } from "../../sources/pacing.ts";
import type { CallOptions } from "../../sources/web.ts";
import { localVersions } from "../local_versions.ts";
import type { OnlineServices } from "../services.ts";
import { isInEarlyAccess, type Release, releaseOf, updatesFor } from "./releases.ts";

const FRESH_SECONDS = 86_400;
const EXPIRY_POLL_MS = 60_000;

/** What is known of a Civitai model's versions, beside what the library has of it. */
export interface UpdateRecord {
  modelId: number;
  /** Null if Civitai was never asked. */
  checkedAt: number | null;
  releases: Release[];
  local: Model[];
  isIgnored: boolean;
  ignored: ReadonlySet<number>;
  /** The versions that are updates, by the id of the local model that they succeed. */
  updates: Map<number, Release[]>;
}

export function hasUpdate({ updates }: UpdateRecord): boolean {
  return updates.values().some((releases) => releases.length > 0);
}

/** Remembers the versions that Civitai has, and keeps the badges of the models in step with them. */
export class Updates {
  readonly #locks = new Locks();

  constructor(private readonly services: OnlineServices) {
    const { settings } = services;
    const rulesNow = (): string => `${settings.values.hide_early_access_updates} ${settings.values.hide_paid_updates}`;
    let rules = rulesNow();
    settings.onChange(async () => {
      if (rules === rulesNow()) return;
      rules = rulesNow();
      await this.reconsider();
    });
  }

  start(): void {
    const { events, cleanup, log, jobs } = this.services;
    const follow = (work: Promise<void>): void =>
      void work.catch((error: unknown) => {
        // On a full drive the marks stay, and the next change takes them up.
        if (!jobs.stopping.aborted && !(error instanceof AppError)) {
          log.error("The update badges could not be set", error);
        }
      });
    cleanup.use(events.on("modelsChanged", () => follow(this.updateBadges())));
    cleanup.use(events.on("backupRestored", () => follow(this.reconsider())));
    cleanup.adopt(setInterval(() => follow(this.updateBadges()), EXPIRY_POLL_MS), clearInterval);
    follow(this.updateBadges());
  }

  /** The Civitai models of which these local ones are versions. Without ids, of all that are listed. */
  async modelIdsOf(kind: Kind, ids?: number[]): Promise<number[]> {
    const rows = await this.services.db.selectFrom("models").select("group_key").distinct()
      .where("kind", "=", kind.id).where("hidden", "=", 0).where("group_key", "is not", null)
      .$if(ids !== undefined, (query) => query.where("id", "in", listOf(ids!))).execute();
    return rows.map(({ group_key }) => Number(group_key)).filter((id) => Number.isSafeInteger(id) && id > 0).sort((
      a,
      b,
    ) => a - b);
  }

  /** Those of these Civitai models of which a local version has an update. */
  async withBadge(kind: Kind, modelIds: number[]): Promise<number[]> {
    await this.updateBadges();
    const rows = await this.services.db.selectFrom("models").select("group_key").distinct().where("kind", "=", kind.id)
      .where("update_available", "=", 1).execute();
    const badged = new Set(rows.map(({ group_key }) => Number(group_key)));
    return [...new Set(modelIds)].filter((id) => badged.has(id));
  }

  /** Asks Civitai about many models. Without `force`, those that were checked within a day are left out. */
  check(kind: Kind, modelIds: number[], force: boolean): Job<void> {
    return this.services.jobs.start({ type: "check_updates", scope: kind.id }, async (job) => {
      const due = force ? modelIds : await this.#due(modelIds);
      let done = 0;
      job.progress({ total: due.length });
      for (const batch of chunks(due, CIVITAI_BATCH)) {
        await this.#ask(batch, { signal: job.signal, patience: PATIENCE.long });
        job.progress({ done: done += batch.length });
      }
    });
  }

  async checkOne(modelId: number, force: boolean): Promise<void> {
    await this.#ask(force ? [modelId] : await this.#due([modelId]));
  }

  /** Keeps the versions of models that were fetched, for whatever reason. */
  async remember(models: RemoteModel[]): Promise<void> {
    const { db, settings } = this.services;
    const rows = models.map(({ id, modelVersions }) => {
      const releases = modelVersions.map((version) => releaseOf(version, settings.values));
      return { model_id: id, checked_at: Date.now() / 1000, stale: 1, versions: JSON.stringify(releases) };
    });
    if (rows.length > 0) await db.replaceInto("remote_models").values(rows).execute();
    await this.updateBadges();
  }

  /** Without a version, the whole model. */
  async setIgnored(modelId: number, versionId: number | undefined, isIgnored: boolean): Promise<void> {
    const { db } = this.services;
    const row = { model_id: modelId, version_id: versionId ?? EVERY_VERSION };
    if (isIgnored) await db.insertInto("ignored_updates").orIgnore().values(row).execute();
    else await db.deleteFrom("ignored_updates").where((eb) => eb.and(row)).execute();
    await db.updateTable("remote_models").set({ stale: 1 }).where("model_id", "=", modelId).execute();
    await this.updateBadges();
  }

  async records(modelIds: number[]): Promise<UpdateRecord[]> {
    const { db, settings: { values } } = this.services;
    const ids = listOf(modelIds);
    const rows = await db.selectFrom("remote_models").selectAll().where("model_id", "in", ids).execute();
    const ignores = await db.selectFrom("ignored_updates").selectAll().where("model_id", "in", ids).execute();
    const [remoteOf, ignoresOf] = [
      Map.groupBy(rows, (row) => row.model_id),
      Map.groupBy(ignores, (row) => row.model_id),
    ];
    const localOf = await localVersions(this.services, modelIds);
    return modelIds.map((modelId) => {
      const [row] = remoteOf.get(modelId) ?? [];
      const releases = row ? JSON.parse(row.versions) as Release[] : [], local = localOf.get(modelId) ?? [];
      const ignored = new Set(ignoresOf.get(modelId)?.map(({ version_id }) => version_id));
      const isIgnored = ignored.has(EVERY_VERSION);
      const rules = { ignored, hideEarlyAccess: values.hide_early_access_updates, hidePaid: values.hide_paid_updates };
      const updates = new Map(local.map((one) => [one.id, isIgnored ? [] : updatesFor(one, local, releases, rules)]));
      return { modelId, checkedAt: row?.checked_at ?? null, releases, local, isIgnored, ignored, updates };
    });
  }

  /** Works out every badge again, after the rules have changed. */
  async reconsider(): Promise<void> {
    await this.services.db.updateTable("remote_models").set({ stale: 1 }).execute();
    await this.updateBadges();
  }

  /** The database marks the Civitai models whose local files have changed, so only those are looked at. */
  async updateBadges(): Promise<void> {
    const { db, library: { scanner }, jobs } = this.services;
    using _ = await this.#locks.acquire("badges");
    const all = db.selectFrom("remote_models").select("model_id"), now = Date.now() / 1000;
    const stale = all.where(sql<boolean>`stale`).limit(CIVITAI_BATCH);
    // Every change of the library leads here, and even a write of nothing would interrupt a scan.
    if (!await stale.executeTakeFirst() && !await all.where("changes_at", "<=", now).executeTakeFirst()) return;
    await db.updateTable("remote_models").set({ stale: 1 }).where("changes_at", "<=", now).execute();
    while (!jobs.stopping.aborted) {
      const taken = await db.updateTable("remote_models").set({ stale: 0, changes_at: null })
        .where("model_id", "in", stale).returning("model_id").execute();
      if (taken.length === 0) return;
      for (const { modelId, local, updates, releases } of await this.records(taken.map((row) => row.model_id))) {
        const ends = releases.filter(isInEarlyAccess).flatMap(({ endsAt }) => endsAt ? Date.parse(endsAt) / 1000 : []);
        if (ends.length > 0) {
          await db.updateTable("remote_models").set({ changes_at: Math.min(...ends) }).where("model_id", "=", modelId)
            .execute();
        }
        for (const model of local.filter((one) => one.updateAvailable !== updates.get(one.id)!.length > 0)) {
          await db.updateTable("models").set({ update_available: Number(!model.updateAvailable) })
            .where("id", "=", model.id).execute();
          scanner.announce(model.kind);
        }
      }
      // The queries do not yield, and requests are waiting.
      if (taken.length === CIVITAI_BATCH) await new Promise((resolve) => setTimeout(resolve));
    }
  }

  async #due(modelIds: number[]): Promise<number[]> {
    const fresh = await this.services.db.selectFrom("remote_models").select("model_id")
      .where("model_id", "in", listOf(modelIds)).where("checked_at", ">", Date.now() / 1000 - FRESH_SECONDS).execute();
    return [...new Set(modelIds).difference(new Set(fresh.map(({ model_id }) => model_id)))];
  }

  async #ask(modelIds: number[], options?: CallOptions): Promise<void> {
    const found = await this.services.sources.civitai.models(modelIds, options);
    const models: RemoteModel[] = [];
    for (const id of modelIds) {
      // A model that is gone offers no versions.
      const model = found.get(id) ?? { id, raw: {}, modelVersions: [] };
      const modelVersions = await Promise.all(model.modelVersions.map((one) => this.#withEnd(one, options)));
      models.push({ ...model, modelVersions });
    }
    await this.remember(models);
  }

  /** A list may say that a version is in early access, and not until when. */
  async #withEnd(listed: RemoteVersion, options?: CallOptions): Promise<RemoteVersion> {
    const { earlyAccess, endsAt } = accessOf(listed);
    const alone = earlyAccess && !endsAt ? await this.services.sources.civitai.version(listed.id, options) : undefined;
    return { ...listed, earlyAccessEndsAt: alone?.earlyAccessEndsAt ?? listed.earlyAccessEndsAt };
  }
}
