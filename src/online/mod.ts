import { Downloads } from "../downloads/downloads.ts";
import { type Plan, planDownload } from "../downloads/plan.ts";
import type { DownloadRequest } from "../downloads/request.ts";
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
  planDownload(request: DownloadRequest, path?: string): Promise<Plan>;
  /** Reads the download history and ignored updates in a settings folder of upstream, or in an unpacked backup. */
  importUpstream(folder: string): Promise<void>;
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
  };
  const all = { ...services, ...parts };
  const [bulkFetch, downloads] = [new BulkFetch(all), new Downloads(all)];
  return {
    ...sources,
    ...parts,
    bulkFetch,
    downloads,
    planDownload: (request, path) => planDownload(all, request, path),
    async importUpstream(folder): Promise<void> {
      await importUpstreamHistory(base, folder);
      await parts.updates.reconsider();
    },
    start(): void {
      for (const feature of [parts.updates, bulkFetch, downloads]) feature.start();
    },
  };
}
