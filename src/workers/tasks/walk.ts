/** The first step of a scan: lists the model files below some folders, each real file once. */
import { isAbsent, mtimeOf } from "../../files/read.ts";
import { causeOf } from "../../formats/errors.ts";
import { headOf, SKIPPED_FOLDERS } from "../../formats/file_names.ts";
import { below, extensionOf, isInside, slashed, stemOf } from "../../formats/paths.ts";
import { fold } from "../../formats/text.ts";
import { type ModelEntry, modelEntry, type NameLookup, type Place, statUnlessAbsent } from "./model_entry.ts";

export interface WalkRequest {
  starts: Place[];
  extensions: readonly string[];
  /** Real paths whose models are listed under another name: the kind's roots. Links into them are not followed. */
  listedElsewhere: string[];
  /** Real paths of the roots of other kinds and folder keys, which keep their own models. */
  foreign: string[];
  /** Stay in the start folders. For some of them, by folder, take only the models whose names have these heads. */
  shallow?: { heads: Map<string, string[]> };
  /** Report folders and the names in them, in place of models. */
  outline?: boolean;
}

export interface FolderOutline {
  folder: string;
  /** From before it was listed. */
  mtime: number;
  isLink: boolean;
  /** With the links, which may lead to folders. */
  subfolders: string[];
  links: string[];
  /** The names of its model files, in a shallow walk. Left out if it cannot be read. */
  models?: string[];
}

/** A folder, file or link that could not be read. */
export interface Obstacle {
  rootId: number;
  path: string;
  message: string;
  /** Whether models may still be there, as in a folder that is only unreadable. */
  mayHideModels: boolean;
}

export interface WalkStep {
  models: ModelEntry[];
  obstacles: Obstacle[];
  folders: FolderOutline[];
  /** An estimate of how much of the walk is done, from 0 to 1. */
  fraction: number;
}

const STEP_MODELS = 250;
const STEP_MS = 200;

interface Visit extends Place {
  realPath: string;
  /** This folder's share of the whole walk. */
  share: number;
}

/** Exact names come first. A name in another case or accent form counts unless another model owns it exactly. */
function nameLookups(names: string[], models: string[]): (file: string) => NameLookup {
  const exact = new Set(names);
  let stems: Set<string> | undefined, folded: Map<string, string> | undefined;
  const occurring = new Map<string, boolean>();
  const allNames = `${fold(names.join("/"))}/`;
  const occurs = (suffix: string): boolean => allNames.includes(`${suffix}/`);
  return (file) => {
    const stem = stemOf(file);
    return (suffix) => {
      if (!occurring.getOrInsertComputed(suffix, occurs)) return undefined;
      const wanted = stem + suffix;
      if (exact.has(wanted)) return wanted;
      folded ??= new Map(names.map((name) => [fold(name), name]));
      const similar = folded.get(fold(stem) + suffix);
      if (similar === undefined) return undefined;
      stems ??= new Set(models.map(stemOf));
      const owner = similar.slice(0, -suffix.length);
      return owner === stem || !stems.has(owner) ? similar : undefined;
    };
  };
}

class Walk {
  #step: WalkStep = { models: [], obstacles: [], folders: [], fraction: 0 };
  #stepStarted = performance.now();
  /** Links wait until the real folders are done, so that a file is listed where it really is. */
  readonly #folderLinks: Visit[] = [];
  readonly #covered: string[];
  readonly #linkedFiles = new Set<string>();

  constructor(private readonly request: WalkRequest) {
    this.#covered = [...request.listedElsewhere];
  }

  *run(): Generator<WalkStep> {
    const { starts } = this.request;
    for (const start of starts) {
      const realPath = this.#realPath(start, "");
      if (realPath) yield* this.#visit({ ...start, realPath, share: 1 / starts.length });
    }
    for (const link of this.request.shallow ? [] : this.#folderLinks) {
      // A link to a folder above the root is a loop, however much else that folder holds.
      const isLoop = isInside(link.realPath, realPathOrSelf(link.rootPath));
      if (isLoop || this.#isCovered(link.realPath)) continue;
      yield* this.#visit(link);
      this.#covered.push(link.realPath);
    }
    yield { ...this.#step, fraction: 1 };
  }

  #isCovered(realPath: string): boolean {
    return this.#covered.some((folder) => isInside(folder, realPath));
  }

  #isModel(name: string): boolean {
    // macOS leaves "._name" companions on drives that are not its own.
    return this.request.extensions.includes(extensionOf(name)) && !name.startsWith("._");
  }

  #note(place: Place, name: string, message: string, mayHideModels: boolean): void {
    this.#step.obstacles.push({ rootId: place.rootId, path: below(place.folder, name), message, mayHideModels });
  }

  #realPath(place: Place, name: string): string | undefined {
    const path = below(place.rootPath, place.folder, name);
    try {
      Deno.statSync(path);
      return realPathOrSelf(path);
    } catch (error) {
      if (name) this.#note(place, name, `The link leads nowhere: ${causeOf(error)}.`, false);
      else if (!isAbsent(error)) this.#note(place, name, `The folder cannot be read: ${causeOf(error)}.`, true);
    }
  }

  /** Undefined if it cannot be read. */
  #list(visit: Visit): Deno.DirEntry[] | undefined {
    try {
      return [...Deno.readDirSync(below(visit.rootPath, visit.folder))].sort((a, b) => a.name < b.name ? -1 : 1);
    } catch (error) {
      if (isAbsent(error)) return [];
      this.#note(visit, "", `The folder cannot be read: ${causeOf(error)}.`, true);
    }
  }

  /** Reports the folder, and returns the entries that may lead to further folders. */
  #outline(visit: Visit): Deno.DirEntry[] {
    const path = below(visit.rootPath, visit.folder);
    const info = statUnlessAbsent(path);
    if (!info?.isDirectory) return [];
    const entries = this.#list(visit);
    const inner =
      entries?.filter(({ name, isDirectory, isSymlink }) => isDirectory || (isSymlink && !this.#isModel(name))) ?? [];
    const namesOf = (some: Deno.DirEntry[]): string[] => some.map(({ name }) => name);
    this.#step.folders.push({
      folder: visit.folder,
      mtime: mtimeOf(info),
      isLink: Deno.lstatSync(path).isSymlink,
      subfolders: namesOf(inner),
      links: namesOf(inner.filter(({ isSymlink }) => isSymlink)),
      models: this.request.shallow && entries && namesOf(entries).filter((name) => this.#isModel(name)),
    });
    return inner;
  }

  /** Queues a link to a folder. Returns whether it is instead a link to a model that is listed nowhere else. */
  #follow(visit: Visit, name: string): boolean {
    const realPath = this.#realPath(visit, name);
    if (!realPath) return false;
    if (Deno.statSync(realPath).isDirectory) {
      const isWanted = !SKIPPED_FOLDERS.test(name) && !this.request.foreign.includes(realPath);
      if (isWanted) this.#folderLinks.push({ ...visit, folder: below(visit.folder, name), realPath, share: 0 });
      return false;
    }
    if (!this.#isModel(name) || this.#linkedFiles.has(realPath)) return false;
    if (this.#isModel(realPath) && this.#isCovered(realPath)) return false;
    this.#linkedFiles.add(realPath);
    return true;
  }

  *#visit(visit: Visit): Generator<WalkStep> {
    const { shallow, outline } = this.request;
    const entries = (outline ? this.#outline(visit) : this.#list(visit)) ?? [];
    const folders = shallow ? [] : entries.filter((entry) => entry.isDirectory && !SKIPPED_FOLDERS.test(entry.name));
    const models = entries.filter(({ name, isFile, isSymlink }) =>
      isSymlink
        ? this.#follow(visit, name)
        : isFile && this.#isModel(name) && !this.#linkedFiles.has(below(visit.realPath, name))
    ).map(({ name }) => name);
    const share = visit.share / Math.max(folders.length + Math.min(models.length, 1), 1);

    const lookUp = nameLookups(models.length ? entries.map(({ name }) => name) : [], models);
    const hasKeptSidecars = visit.sidecarFolder && statUnlessAbsent(below(visit.sidecarFolder, visit.folder));
    const place = hasKeptSidecars ? visit : { ...visit, sidecarFolder: undefined };
    const heads = shallow?.heads.get(visit.folder);
    for (const file of heads ? models.filter((name) => heads.includes(headOf(name))) : models) {
      try {
        const entry = modelEntry(place, file, lookUp(file));
        if (entry) this.#step.models.push(entry);
        else if (file.includes("\uFFFD")) this.#note(visit, file, "The name is not valid Unicode. Rename it.", false);
      } catch (error) {
        this.#note(visit, file, `The file cannot be read: ${causeOf(error)}.`, true);
      }
      yield* this.#advance(share / models.length);
    }
    if (!models.length && !folders.length) yield* this.#advance(share);

    for (const { name } of folders) {
      const realPath = below(visit.realPath, name);
      if (this.request.foreign.includes(realPath) || this.#covered.includes(realPath)) yield* this.#advance(share);
      else yield* this.#visit({ ...visit, folder: below(visit.folder, name), realPath, share });
    }
  }

  *#advance(share: number): Generator<WalkStep> {
    const step = this.#step;
    step.fraction += share;
    if (step.models.length < STEP_MODELS && performance.now() - this.#stepStarted < STEP_MS) return;
    this.#step = { models: [], obstacles: [], folders: [], fraction: step.fraction };
    yield step;
    this.#stepStarted = performance.now();
  }
}

/** Some Windows volumes, such as RAM disks and cloud drives, cannot report a real path. */
function realPathOrSelf(path: string): string {
  try {
    return slashed(Deno.realPathSync(path));
  } catch {
    return path;
  }
}

export function walk(request: WalkRequest): Generator<WalkStep> {
  return new Walk(request).run();
}
