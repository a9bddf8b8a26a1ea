import type { Build } from "../../formats/identify/architectures.ts";
import type { Kind } from "../../formats/kinds.ts";

export interface IncludeExclude {
  include?: string[];
  exclude?: string[];
}

export type SearchField = "file" | "name" | "tags" | "creator";

export interface Search {
  text: string;
  fields: SearchField[];
  fuzzy: boolean;
}

/** Stands for "has no tags" in either list of tags. */
export const NO_TAGS = "__no_tags__";

/** Stands for "not known" in the list of architectures. */
export const NO_ARCHITECTURE = "unknown";

/** Which models to take. Every part that is given must hold. */
export interface ModelFilter {
  kind: Kind;
  /** Default: `listed`. */
  shelf?: "listed" | "excluded" | "missing";
  rootIds?: number[];
  folder?: string;
  /** Whether `folder` and `folders.include` take in their descendants. Default: true. */
  recursive?: boolean;
  folders?: IncludeExclude;
  /** Plain string prefixes, as the pools of the nodes have them. */
  folderPrefixes?: IncludeExclude;
  baseModels?: string[];
  architectures?: string[];
  /** Only the add-ons that are known to load on a model of this build. */
  worksWith?: Build;
  /** The reverse: only the models on which an add-on of this build is known to load. */
  loads?: Build;
  misplacedOnly?: boolean;
  subTypes?: string[];
  tags?: IncludeExclude & { all?: boolean };
  autoTags?: IncludeExclude;
  favoritesOnly?: boolean;
  updatesOnly?: boolean;
  problemsOnly?: boolean;
  neverUsed?: boolean;
  /** A day as `YYYY-MM-DD`, or a month as `YYYY-MM`. */
  usedOn?: string;
  creditRequired?: boolean;
  allowSelling?: boolean;
  search?: Search;
  /** Full SHA-256 or AutoV3 hashes. */
  hashes?: string[];
  namePatterns?: IncludeExclude & { regex?: boolean };
  initial?: string;
  /** The versions of one model: its Civitai id, or `hf:owner/repo`. */
  group?: string;
  /** Only the newest version of each model. */
  newestOnly?: boolean;
  /** Sorts the groups among the other models. Upstream lists them first. */
  groupsInPlace?: boolean;
  /** Take mature models even when the setting `show_only_sfw` hides them. */
  withMature?: boolean;
}

export const SORT_KEYS = ["name", "date", "size", "usage", "versions_count", "random"] as const;

export interface ModelSort {
  /** Without one, models come in the order in which they were found. */
  key?: typeof SORT_KEYS[number];
  descending?: boolean;
  seed?: string;
}
