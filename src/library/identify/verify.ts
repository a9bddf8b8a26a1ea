/** Checks the library against the disk: always by a scan, which reads changed headers, and if deep, by every byte. */
import { sql } from "kysely";
import { listOf } from "../../db/lists.ts";
import { AppError, causeOf } from "../../formats/errors.ts";
import { KINDS } from "../../formats/kinds.ts";
import { MIB } from "../../formats/limits.ts";
import type { Foundation } from "../../foundation.ts";
import type { ItemResult, JobControl } from "../../jobs/job.ts";
import type { Library } from "../library.ts";
import type { Model } from "../model.ts";
import { readRequest } from "../scan/pipeline.ts";

type Services = Foundation & { library: Library };

export interface Verification {
  cancelled: boolean;
  /** How many files were compared with a stored hash. */
  compared: number;
  /** The files whose bytes could not be read. */
  unread: ItemResult[];
}

const JOB_TYPE = "verify";
const STEP_BYTES = 64 * MIB;

/** False if a scan was cancelled. */
async function scanAll({ roots, scanner }: Library): Promise<boolean> {
  for (const kind of KINDS) if (roots.of(kind).length > 0 && !await scanner.scan(kind)) return false;
  return true;
}

class DeepCheck {
  compared = 0;
  readonly #seen = new Set<number>();
  #bytesRead = 0;

  constructor(private readonly services: Services, private readonly job: JobControl) {}

  /** Checks the indexed models that it has not checked yet. */
  async run(): Promise<void> {
    const { db, library, checkpoints } = this.services;
    const online = library.roots.all().filter((root) => root.online).map(({ id }) => id);
    const rows = (await db.selectFrom("models").select(["id", "size"])
      .where(sql<boolean>`+hidden = 0 AND +root_id IN ${listOf(online)}`).execute())
      .filter(({ id }) => !this.#seen.has(id));
    this.job.progress({ total: rows.reduce((bytes, { size }) => bytes + size, this.#bytesRead) });
    for (const { id } of rows) {
      this.job.signal.throwIfAborted();
      this.#seen.add(id);
      const model = await library.models.byId(id);
      if (!model) continue;
      this.job.progress({ current: model.file });
      await this.#check(model).catch((error: unknown) => {
        this.job.signal.throwIfAborted();
        this.job.record({ item: model.path, outcome: "failed", reason: causeOf(error) });
      });
      await checkpoints.keepUp();
    }
  }

  #advance(bytes: number): void {
    this.job.progress({ done: this.#bytesRead += bytes });
  }

  async #check(model: Model): Promise<void> {
    const { db, workers, library } = this.services;
    const { root, folder, file, path } = model;
    const place = { rootId: root.id, rootPath: root.path, folder, file };
    const entry = await workers.quick.run("probeModel", { ...place, knownSideFiles: model.sideFiles });
    if (!entry) return this.job.record({ item: path, outcome: "skipped", reason: "The file is gone." });

    // The index may have hashed bytes that were already damaged, so the hash in the side files counts as well.
    const [reading] = await workers.quick.run("readModels", [readRequest(root, entry)]);
    const stored = [reading!.claimedHash, model.sha256].filter((hash): hash is string => Boolean(hash));
    if (stored.length === 0) {
      await library.hasher.compute(model, this.job.signal, (bytes) => this.#advance(bytes));
      return this.job.record({ item: path, outcome: "skipped", reason: "It had no hash yet, and has one now." });
    }

    const { size, mtime } = entry;
    const actual = await this.#hash(path, size, mtime);
    const expected = stored.find((hash) => hash !== actual);
    const earlier = await db.selectFrom("hash_mismatches").selectAll().where("model_id", "=", model.id)
      .executeTakeFirst();
    if (earlier?.actual === actual) {
      // The index has taken the new hash since, which does not make the bytes right.
      await db.updateTable("hash_mismatches").set({ size, mtime }).where("model_id", "=", model.id).execute();
    } else if (expected && earlier?.expected !== actual) {
      await db.replaceInto("hash_mismatches").values({ model_id: model.id, size, mtime, expected, actual, accepted: 0 })
        .execute();
    } else if (earlier) await db.deleteFrom("hash_mismatches").where("model_id", "=", model.id).execute();
    this.compared++;
    this.job.record({ item: path, outcome: "done" });
  }

  /** Not through the hasher, which would store the result and so hide the damage from the next check. */
  async #hash(path: string, size: number, mtime: number): Promise<string> {
    for await (
      const step of this.services.workers.hash.stream("hashFile", { path, size, mtime, stepBytes: STEP_BYTES })
    ) {
      this.job.signal.throwIfAborted();
      this.#advance(step.bytes);
      if (step.type === "done") return step.sha256;
    }
    throw new AppError("conflict", "The file changed while it was being read");
  }
}

export async function verifyLibrary(services: Services, { deep }: { deep: boolean }): Promise<Verification> {
  const { jobs, library } = services;
  if (!deep) return { cancelled: !await scanAll(library), compared: 0, unread: [] };
  if (jobs.running().some(({ state }) => state.type === JOB_TYPE)) {
    throw new AppError("conflict", "A deep check is already running.");
  }
  const job = jobs.start({ type: JOB_TYPE, unit: "bytes" }, async (control) => {
    const check = new DeepCheck(services, control);
    // A scan forgets the hash of a file that changed, so the known files are compared before it.
    await check.run();
    if (!await scanAll(library)) return undefined;
    await check.run();
    return check.compared;
  });
  const compared = await job.finished;
  for (const kind of KINDS) if (library.roots.of(kind).length > 0) library.scanner.announce(kind);
  const unread = job.results.filter(({ outcome }) => outcome === "failed");
  return { cancelled: compared === undefined, compared: compared ?? job.state.counts.done, unread };
}

/** Takes a file's present bytes as the right ones, as after a deliberate change. */
export async function acceptBytes({ db, library }: Services, model: Model): Promise<void> {
  await library.hasher.compute(model);
  await db.updateTable("hash_mismatches").set({ accepted: 1 }).where("model_id", "=", model.id).execute();
  library.scanner.announce(model.kind);
}
