import { Downloads } from "../downloads/downloads.ts";
import { Planner } from "../downloads/plan.ts";
import { ExampleDownloads } from "../examples/example_downloads.ts";
import { Examples } from "../examples/examples.ts";
import type { Feature } from "../foundation.ts";
import { createSources, type Sources } from "../sources/mod.ts";
import { Web } from "../sources/web.ts";
import { Catalog } from "./catalog.ts";
import { DownloadedVersions } from "./downloaded_versions.ts";
import { BulkFetch } from "./metadata/bulk_fetch.ts";
import { Metadata } from "./metadata/metadata.ts";
import type { OnlineServices } from "./services.ts";
import { Updates } from "./updates/updates.ts";
import { importUpstreamHistory, importUpstreamHistoryOnce } from "./upstream_history.ts";

/** Everything that comes from Civitai, CivArchive and Hugging Face. */
export interface Online extends Feature, Sources {
  catalog: Catalog;
  metadata: Metadata;
  bulkFetch: BulkFetch;
  updates: Updates;
  downloaded: DownloadedVersions;
  downloads: Downloads;
  examples: Examples;
  exampleDownloads: ExampleDownloads;
  planner: Planner;
}

export async function openOnline(base: Omit<OnlineServices, "sources">): Promise<Online> {
  const { host, settings, jobs, cleanup } = base;
  const sources = createSources(cleanup.use(new Web(host, settings, jobs.stopping)), host, settings);
  const services = { ...base, sources };
  await importUpstreamHistoryOnce(base);

  const catalog = new Catalog(services);
  const parts = {
    catalog,
    metadata: new Metadata(services, catalog),
    updates: new Updates(services),
    downloaded: new DownloadedVersions(services),
    examples: new Examples(services),
  };
  const all = { ...services, ...parts };
  const queues = {
    bulkFetch: new BulkFetch(all),
    downloads: new Downloads(all),
    exampleDownloads: new ExampleDownloads(all),
  };
  base.organizer.backups.onUpstreamData(async (folder) => {
    await importUpstreamHistory(base, folder);
    await parts.updates.reconsider();
  });
  return {
    ...sources,
    ...parts,
    ...queues,
    planner: new Planner(all),
    start(): void {
      for (const feature of [parts.updates, ...Object.values(queues)]) feature.start();
    },
  };
}
