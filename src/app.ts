/** The one place where services are built and wired. */
import type { DataFolder } from "./config/data_folder.ts";
import type { Host } from "./config/host.ts";
import { Log } from "./config/log.ts";
import { AccessToken } from "./config/secrets.ts";
import { Settings } from "./config/settings.ts";
import { importUpstreamSettings } from "./config/upstream.ts";
import { BulkWriter } from "./db/bulk_writer.ts";
import { Checkpoints } from "./db/checkpoints.ts";
import { databaseFile, openDatabase } from "./db/database.ts";
import { QueryMemo } from "./db/memo.ts";
import type { Foundation } from "./foundation.ts";
import { Events } from "./jobs/events.ts";
import { Jobs } from "./jobs/jobs.ts";
import { Library } from "./library/library.ts";
import { openOrganizer, type Organizer } from "./library/organize/mod.ts";
import { type Online, openOnline } from "./online/mod.ts";
import { openRecipes, type Recipes } from "./recipes/mod.ts";
import { openStats, type Stats } from "./stats/mod.ts";
import { type Comfy, openComfy } from "./comfy/mod.ts";
import { type Batches, openBatches } from "./batches/mod.ts";
import { Workers } from "./workers/pool.ts";

export interface App extends Foundation, AsyncDisposable {
  token: AccessToken;
  library: Library;
  organizer: Organizer;
  online: Online;
  recipes: Recipes;
  stats: Stats;
  comfy: Comfy;
  batches: Batches;
  /** Begins the background work of a server. A command that only asks a question does not call it. */
  start(): void;
}

export interface AppOptions {
  /** Installations or folders to serve in place of the library that was last in use. */
  folders?: string[];
  /** Further installations in which a first run looks for a portable upstream. */
  installations?: string[];
  /** Whether a first run may take over upstream's settings. */
  importUpstream?: boolean;
  /** Shows a line of the log to the user. */
  echo(line: string): void;
}

async function openFoundation(
  host: Host,
  data: DataFolder,
  options: AppOptions,
  closing: AsyncDisposableStack,
): Promise<Foundation> {
  const log = new Log(data.path, options.echo);
  // A portable drive must not pick up the folders and keys of whichever machine it first meets.
  const mayImport = (options.importUpstream ?? true) && !data.portable;
  const settings = await Settings.open(
    data,
    () =>
      mayImport
        ? importUpstreamSettings(host, log, [...options.folders ?? [], ...options.installations ?? []])
        : Promise.resolve({}),
  );
  for (const warning of settings.view.warnings) log.warn(`${settings.file}: ${warning}`);

  const connection = closing.adopt(await openDatabase(data.path, log), ({ db }) => db.destroy());
  const { db } = connection;
  const workers = closing.use(new Workers(() => host.assets.workerScript()));
  const cleanup = closing.use(new AsyncDisposableStack());
  const events = new Events();
  const jobs = closing.adopt(new Jobs(events, log), (started) => started.stop());
  const checkpoints = new Checkpoints(databaseFile(data.path), workers.database);
  const bulk = new BulkWriter(connection, data.path, workers.writer);
  const memo = new QueryMemo(db, databaseFile(data.path), workers.database);
  return { host, data, log, settings, db, bulk, memo, checkpoints, events, jobs, workers, cleanup };
}

/** The caller holds the data folder's lock. */
export async function createApp(host: Host, data: DataFolder, options: AppOptions): Promise<App> {
  await using opening = new AsyncDisposableStack();
  const base = await openFoundation(host, data, options, opening);
  const library = await Library.open(base);
  base.settings.onChange(() => base.events.emit("settingsChanged", undefined));
  if (options.folders?.length) await library.openFolders(options.folders);

  // Each feature takes what it needs of those before it.
  const withLibrary = { ...base, library };
  const withOrganizer = { ...withLibrary, organizer: await openOrganizer(withLibrary) };
  const withOnline = { ...withOrganizer, online: await openOnline(withOrganizer) };
  const withRecipes = { ...withOnline, recipes: await openRecipes(withOnline) };
  const withStats = { ...withRecipes, stats: await openStats(withRecipes) };
  const services = { ...withStats, comfy: await openComfy(withStats), batches: await openBatches(withStats) };

  const opened = opening.move();
  return {
    ...services,
    token: new AccessToken(host, data.path),
    start(): void {
      const { organizer, online, recipes, stats, comfy, batches } = services;
      for (const feature of [library, organizer, online, recipes, stats, comfy, batches]) feature.start?.();
    },
    [Symbol.asyncDispose]: () => opened.disposeAsync(),
  };
}
