import { isAbsent, mtimeOf } from "../../../files/read.ts";
import { causeOf } from "../../../formats/errors.ts";
import { SKIPPED_FOLDERS } from "../../../formats/file_names.ts";
import { below } from "../../../formats/paths.ts";
import { compareText, naturalKey } from "../../../formats/text.ts";

export interface ListRequest {
  top: string;
  recursive: boolean;
  /** The names that are wanted. */
  pattern: RegExp;
  /** Those of them whose size and time are wanted too. */
  stamped?: RegExp;
}

/** Paths are relative to `top`. One with a problem is a folder or a link that could not be read. */
export interface ListedFile {
  place: string;
  stamp?: string;
  problem?: string;
}

const STEP_FILES = 1000;

export function stampOf(info: Deno.FileInfo): string {
  return `${info.size}:${mtimeOf(info)}`;
}

function* filesIn(request: ListRequest, folder: string, visited: Set<string>): Generator<ListedFile> {
  const { top, recursive, pattern, stamped } = request;
  const { dev, ino } = Deno.statSync(below(top, folder));
  // Links may lead in a circle. Not every drive numbers its folders.
  const identity = ino ? `${dev}:${ino}` : folder;
  if (visited.has(identity)) return;
  visited.add(identity);
  const entries = [...Deno.readDirSync(below(top, folder))].map((entry) => ({ ...entry, key: naturalKey(entry.name) }));
  for (const entry of entries.sort((a, b) => compareText(a.key, b.key))) {
    const place = below(folder, entry.name);
    if (SKIPPED_FOLDERS.test(entry.name) || entry.name.startsWith("._")) continue;
    try {
      const info = entry.isSymlink || stamped?.test(entry.name) ? Deno.statSync(below(top, place)) : undefined;
      const { isFile, isDirectory } = info ?? entry;
      if (isDirectory && recursive) yield* filesIn(request, place, visited);
      else if (isFile && pattern.test(entry.name)) yield { place, stamp: info && stampOf(info) };
    } catch (error) {
      if (!isAbsent(error)) yield { place, problem: `It cannot be read: ${causeOf(error)}.` };
    }
  }
}

export function* listFiles(request: ListRequest): Generator<ListedFile[]> {
  let step: ListedFile[] = [];
  for (const file of filesIn(request, "", new Set())) {
    if (step.push(file) < STEP_FILES) continue;
    yield step;
    step = [];
  }
  yield step;
}
