/** Finds the side files of a model, and sums up their state so that a scan can tell whether to read them again. */
import { isAbsent, mtimeOf } from "../../files/read.ts";
import { below, stemOf } from "../../formats/paths.ts";
import { METADATA_ROLES, METADATA_SUFFIXES, type MetadataRole, PREVIEW_SUFFIXES } from "../../formats/side_files.ts";
import { fold } from "../../formats/text.ts";

/** A folder below a root. */
export interface Place {
  rootId: number;
  /** The absolute path of the root. */
  rootPath: string;
  folder: string;
  /** Where the root's sidecars are kept when they cannot be written beside the models. Left out if there are none. */
  sidecarFolder?: string;
}

export interface SideFile {
  /** Absolute for a sidecar in the data folder. */
  name: string;
  mtime: number;
}

export interface ModelEntry extends Place {
  file: string;
  size: number;
  mtime: number;
  metadata: Partial<Record<MetadataRole, SideFile>>;
  /** In order of priority. */
  previews: SideFile[];
  /** Differs whenever a side file was added, changed or removed. */
  stamp: string;
}

/** Gives the name under which a side file may exist in the model's folder. */
export type NameLookup = (suffix: string) => string | undefined;

export function statUnlessAbsent(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw error;
  }
}

export function modelEntry(place: Place, file: string, lookUp: NameLookup): ModelEntry | undefined {
  const directory = below(place.rootPath, place.folder);
  const info = statUnlessAbsent(below(directory, file));
  if (!info?.isFile) return undefined;

  let stamp = "";
  const sideFile = (suffix: string, name = lookUp(suffix)): SideFile | undefined => {
    if (name === undefined) return undefined;
    try {
      const side = Deno.statSync(name.includes("/") ? name : below(directory, name));
      if (!side.isFile) return undefined;
      stamp += `${suffix}:${side.size}:${mtimeOf(side)}`;
      return { name, mtime: mtimeOf(side) };
    } catch {
      // A side file that cannot even be looked at, such as a looping link, must not hide its model.
      return undefined;
    }
  };
  const metadata: ModelEntry["metadata"] = {};
  for (const role of METADATA_ROLES) {
    const found = sideFile(METADATA_SUFFIXES[role]);
    if (found) metadata[role] = found;
  }
  if (place.sidecarFolder) {
    const kept = below(place.sidecarFolder, place.folder, stemOf(file) + METADATA_SUFFIXES.sidecar);
    metadata.sidecar = sideFile("kept", kept) ?? metadata.sidecar;
  }
  const previews = PREVIEW_SUFFIXES.map((suffix) => sideFile(suffix)).filter((preview) => preview !== undefined);
  const { rootId, rootPath, folder } = place;
  return { rootId, rootPath, folder, file, size: info.size, mtime: mtimeOf(info), metadata, previews, stamp };
}

export interface ProbeRequest extends Place {
  file: string;
  /** The side files that the last scan found, which may differ from the model's name in case. */
  knownSideFiles: string[];
}

/** Looks at one model without listing its folder, which may hold 100,000 others. */
export function probeModel({ file, knownSideFiles, ...place }: ProbeRequest): ModelEntry | undefined {
  const stem = stemOf(file);
  return modelEntry(place, file, (suffix) => {
    const exact = stem + suffix;
    const known = knownSideFiles.find((name) => name !== exact && fold(name) === fold(exact));
    return known && !statUnlessAbsent(below(place.rootPath, place.folder, exact)) ? known : exact;
  });
}
