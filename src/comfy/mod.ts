import type { Feature, Foundation } from "../foundation.ts";
import type { Library } from "../library/library.ts";
import type { Organizer } from "../library/organize/mod.ts";
import { Generations } from "./generations.ts";
import { Graphs } from "./graphs.ts";
import { Resolver } from "./resolver.ts";
import { TagList } from "./tag_list.ts";
import { Usage } from "./usage.ts";
import { Wildcards } from "./wildcards.ts";

/** What ComfyUI's nodes and widgets ask of the library. */
export interface Comfy extends Feature {
  resolver: Resolver;
  wildcards: Wildcards;
  tags: TagList;
  graphs: Graphs;
  usage: Usage;
  generations: Generations;
}

export function openComfy(services: Foundation & { library: Library; organizer: Organizer }): Promise<Comfy> {
  const { library, settings, cleanup } = services;
  const usage = new Usage(services, library.roots);
  services.organizer.backups.onUpstreamData((restored) => usage.importUpstream(restored));
  const resolver = new Resolver(library, settings);
  return Promise.resolve({
    resolver,
    generations: new Generations(library, resolver, settings),
    wildcards: new Wildcards(services),
    tags: new TagList(services),
    graphs: new Graphs(),
    usage,
    start(): void {
      const importing = usage.importUpstream();
      cleanup.defer(() => importing);
    },
  });
}
