import type { Feature, Foundation } from "../foundation.ts";
import { createSources, type Sources } from "../sources/mod.ts";
import { Web } from "../sources/web.ts";

export interface Online extends Feature, Sources {}

export function openOnline({ host, settings, jobs, cleanup }: Foundation): Promise<Online> {
  const web = cleanup.use(new Web(host, settings, jobs.stopping));
  return Promise.resolve(createSources(web, host, settings));
}
