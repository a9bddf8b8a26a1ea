import type { HashState } from "../db/tables/library.ts";
import type { Kind } from "../formats/kinds.ts";
import type { ModelFacts } from "../formats/model_facts.ts";
import type { ModelEntry } from "../workers/tasks/model_entry.ts";
import type { Preview } from "../workers/tasks/read_models.ts";
import type { Root } from "./roots.ts";

/** A model is a root plus a relative path. */
export interface ModelPlace {
  root: Root;
  /** Relative to the root, with forward slashes; empty at its top. */
  folder: string;
  /** With its extension. */
  file: string;
}

/** The JSON of `model_details`. */
export interface ModelDetails extends ModelFacts {
  preview?: Preview;
  /** The names of the metadata files and previews beside the model. */
  sideFiles: string[];
  metadataFiles: Partial<Record<keyof ModelEntry["metadata"], string>>;
}

export interface Model extends ModelPlace, ModelDetails {
  id: number;
  kind: Kind;
  stem: string;
  /** Absolute, with forward slashes. */
  path: string;
  size: number;
  mtime: number;
  /** When it was first imported, in Unix seconds. */
  added: number;
  /** Empty until it is known. */
  sha256: string;
  hashState: HashState;
  missing: boolean;
  usageCount: number;
  updateAvailable: boolean;
}
