import type { Host } from "../config/host.ts";
import type { Settings } from "../config/settings.ts";
import { CivArchive } from "./civarchive.ts";
import { Civitai } from "./civitai.ts";
import { HuggingFace } from "./huggingface.ts";
import { civitaiImageId, type Link, parseLink } from "./links.ts";
import { mirrorsOf } from "./origins.ts";
import type { Web } from "./web.ts";

/** The clients of the outside services. They know nothing of the library. */
export interface Sources {
  web: Web;
  civitai: Civitai;
  civarchive: CivArchive;
  huggingface: HuggingFace;
  parseLink(pasted: string): Link;
  civitaiImageId(address: string): number | undefined;
}

export function createSources(web: Web, host: Host, settings: Settings): Sources {
  return {
    web,
    civitai: new Civitai(web, host, settings),
    civarchive: new CivArchive(web, host),
    huggingface: new HuggingFace(web, host, settings),
    parseLink: (pasted) => parseLink(pasted, mirrorsOf(host)),
    civitaiImageId: (address) => civitaiImageId(address, mirrorsOf(host)),
  };
}
