import { dirname } from "node:path";
import { readSettingsFile } from "../../config/settings.ts";
import { databaseFile } from "../../db/database.ts";
import { writeAtomically } from "../../files/atomic_write.ts";
import { exists, filesBelow, namesIn } from "../../files/folders.ts";
import { Locks } from "../../files/locks.ts";
import { scratchFolder } from "../../files/scratch.ts";
import { AppError, messageOf } from "../../formats/errors.ts";
import { parseExactJson, requireObject } from "../../formats/json.ts";
import { KINDS } from "../../formats/kinds.ts";
import { below, splitFolder } from "../../formats/paths.ts";
import { METADATA_SUFFIXES } from "../../formats/side_files.ts";
import { decodeText } from "../../formats/text.ts";
import type { Editor } from "../edit/editor.ts";
import type { ChangeServices } from "../organize/services.ts";
import { DAY_SECONDS } from "../organize/trash.ts";
import { SIDECARS_FOLDER } from "../roots.ts";
import { jsonBytes, type Member, readArchive, writeArchive } from "./archive.ts";
import { KeptTables } from "./kept_tables.ts";
import { restoreLostNotes } from "./lost_notes.ts";
import { restoredSettings, withoutSecrets } from "./settings_copy.ts";
import { type Snapshot, Snapshots, type SnapshotType } from "./snapshots.ts";

declare module "../../jobs/events.ts" {
  interface EventMap {
    /** Rows were added to the kept tables. */
    backupRestored: undefined;
  }
}

const TABLES = "tables/kept.sqlite";

/** An undo moves and removes the files that these name, so they are taken only from this data folder's own backups. */
const HISTORY_TABLES = ["operations", "operation_items"];

/** Where upstream keeps each kind of member, below its settings folder. */
const UPSTREAM_FOLDERS = new Map([
  ["download_history", "cache/download_history"],
  ["model_update", "cache/model_update"],
  ["usage_stats", "stats"],
]);

export interface Restored {
  type: string;
  /** The members that were used. */
  restored: string[];
  /** How many models got their notes back. */
  notes: number;
}

async function writeNew(path: string, bytes: Uint8Array): Promise<void> {
  await Deno.mkdir(dirname(path), { recursive: true });
  if (!await exists(path)) await writeAtomically(path, bytes);
}

/** Saves and restores what does not lie beside the models. */
export class Backups {
  readonly snapshots: Snapshots;
  readonly #tables: KeptTables;
  readonly #importers: ((folder: string) => unknown)[] = [];
  readonly #locks = new Locks();

  constructor(private readonly services: ChangeServices, private readonly editor: Editor) {
    this.snapshots = new Snapshots(services.data.path);
    this.#tables = new KeptTables(services);
  }

  /** When a zip of upstream's is restored, the importer gets a temporary folder laid out like upstream's own. */
  onUpstreamData(importer: (folder: string) => unknown): void {
    this.#importers.push(importer);
  }

  /** A zip without keys or passwords. */
  async export(type: SnapshotType = "manual"): Promise<Uint8Array<ArrayBuffer>> {
    const { data, settings, workers } = this.services;
    await using scratch = await scratchFolder(data.path, "backup");
    const to = below(scratch.path, "kept.sqlite");
    await workers.quick.run("copyKeptTables", { from: databaseFile(data.path), to });
    const document = withoutSecrets(await readSettingsFile(settings.file) ?? {});
    const members: Member[] = [
      { kind: "settings", path: "settings/settings.json", bytes: jsonBytes(document) },
      { kind: "tables", path: TABLES, bytes: await Deno.readFile(to) },
    ];
    for (const file of await filesBelow(below(data.path, SIDECARS_FOLDER))) {
      const path = below(SIDECARS_FOLDER, file);
      if (file.endsWith(METADATA_SUFFIXES.sidecar)) {
        members.push({ kind: "sidecar", path, bytes: await Deno.readFile(below(data.path, path)) });
      }
    }
    return await writeArchive(workers.quick, members, {
      snapshot_type: type,
      active_library: settings.view.activeLibrary,
    });
  }

  async snapshot(type: SnapshotType): Promise<Snapshot> {
    return await this.snapshots.add(
      type,
      await this.export(type),
      this.services.settings.values.backup_retention_count,
    );
  }

  async snapshotIfDue(): Promise<void> {
    const last = (await this.snapshots.list()).find(({ type }) => type === "auto");
    const isDue = !last || Math.abs(Date.now() / 1000 - last.time) > DAY_SECONDS;
    if (isDue && this.services.settings.values.backup_auto_enabled) await this.snapshot("auto");
  }

  /** Replaces the settings, and adds to everything else. Nothing changes unless the whole zip is sound. */
  async restore(zip: Uint8Array): Promise<Restored> {
    const { data, settings, workers, events } = this.services;
    using _ = await this.#locks.acquire("restore");
    const { type, members } = await readArchive(workers.quick, zip);
    await using scratch = await scratchFolder(data.path, "backup");
    const ofKind = (wanted: string): Member[] => members.filter(({ kind }) => kind === wanted);
    const [saved] = ofKind("settings").map(({ bytes, path }) =>
      requireObject(parseExactJson(decodeText(bytes, path), path), path)
    );
    const tables = await this.#unpackTables(members, scratch.path);
    const sidecars = ofKind("sidecar")
      .filter(({ path }) => path.startsWith(`${SIDECARS_FOLDER}/`) && path.endsWith(METADATA_SUFFIXES.sidecar));
    const upstream = members.filter(({ kind }) => UPSTREAM_FOLDERS.has(kind));

    await this.snapshot("before-restore");
    for (const { path, bytes } of sidecars) await writeNew(below(data.path, path), bytes);
    if (saved) await settings.edit((current) => restoredSettings(current, saved));
    for (const { kind, path, bytes } of upstream) {
      await writeNew(below(scratch.path, UPSTREAM_FOLDERS.get(kind)!, splitFolder(path).file), bytes);
    }
    if (upstream.length > 0) { for (const importer of this.#importers) await importer(scratch.path); }
    const notes = tables ? await this.#restoreTables(tables) : 0;
    events.emit("backupRestored", undefined);
    const used = [...ofKind("settings"), ...ofKind("tables"), ...sidecars, ...upstream];
    return { type, restored: used.map(({ path }) => path), notes };
  }

  /** Fills a new database: from the damaged one that it replaces, as far as that can be read, and then from snapshots. */
  async refill(): Promise<void> {
    const { data } = this.services;
    const wanted = await this.#tables.names({ unfilledOnly: true });
    if (wanted.length === 0) return;
    await using scratches = new AsyncDisposableStack();
    const snapshots = await this.snapshots.list();
    const sources = snapshots.map(({ name }) => {
      let file: Promise<string | undefined> | undefined;
      return () => file ??= this.#tablesOfSnapshot(name, scratches);
    });
    const damaged = (await namesIn(data.path)).filter((name) => /^library\.db\.damaged-\d+$/.test(name)).sort().at(-1);
    const setAsideAt = Number(damaged?.split("-").at(-1));
    if (damaged && setAsideAt / 1000 > (snapshots[0]?.time ?? 0)) {
      sources.unshift(() => Promise.resolve(below(data.path, damaged)));
      // Only the last run's journal is true of the disk. An older one would take back changes that were finished.
      if (setAsideAt >= performance.timeOrigin) await this.#tables.addFrom(below(data.path, damaged), "journal");
    }
    // Table by table, because a row is refused until the one that it refers to is there.
    for (const table of wanted) {
      for (const source of sources) {
        const file = await source();
        if (file && await this.#tables.addFrom(file, table)) break;
      }
    }
    await this.#tables.markFilled();
  }

  async #tablesOfSnapshot(name: string, scratches: AsyncDisposableStack): Promise<string | undefined> {
    const { data, log, workers } = this.services;
    try {
      const { members } = await readArchive(workers.quick, await this.snapshots.read(name));
      const scratch = scratches.use(await scratchFolder(data.path, "backup"));
      const file = await this.#unpackTables(members, scratch.path);
      log.info(`What the index cannot rebuild from files is taken from ${name}`);
      return file;
    } catch (error) {
      log.warn(`The snapshot ${name} cannot be used. ${messageOf(error)}`);
    }
  }

  async #restoreTables(file: string): Promise<number> {
    const { roots, scanner } = this.services.library;
    for (const table of await this.#tables.names()) {
      if (!HISTORY_TABLES.includes(table)) await this.#tables.addFrom(file, table);
    }
    for (const kind of KINDS) if (roots.of(kind).length > 0) await scanner.scan(kind);
    return await restoreLostNotes(this.services, this.editor, file);
  }

  async #unpackTables(members: Member[], folder: string): Promise<string | undefined> {
    const member = members.find(({ kind }) => kind === "tables");
    if (!member) return undefined;
    const file = below(folder, TABLES);
    await writeNew(file, member.bytes);
    const [damage] = await this.services.workers.quick.run("databaseDamage", file);
    if (damage) throw new AppError("invalid", `The backup is damaged: ${member.path}: ${damage}`);
    return file;
  }
}
