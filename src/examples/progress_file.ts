/** Upstream's `.download_progress.json`. The files show what is saved; this remembers what cannot be had. */
import * as z from "zod";
import { writeAtomically } from "../files/atomic_write.ts";
import { explaining } from "../files/failures.ts";
import { readText } from "../files/read.ts";
import * as lenient from "../formats/lenient.ts";
import { LIMITS } from "../formats/limits.ts";
import { below } from "../formats/paths.ts";

const NAME = ".download_progress.json";

const hashes = lenient.listOf(z.string()).transform((list) => new Set(list));
const Progress = z.looseObject({ processed_models: hashes, failed_models: hashes });
export type ProgressFile = z.output<typeof Progress>;

/** One that cannot be read counts as empty, which only costs some requests. */
export async function readProgress(folder: string): Promise<ProgressFile> {
  const text = await readText(below(folder, NAME), LIMITS.sideFileBytes).catch(() => undefined);
  return lenient.jsonText(Progress).parse(text) ?? Progress.parse({});
}

export async function writeProgress(folder: string, progress: ProgressFile): Promise<void> {
  const lists = { processed_models: [...progress.processed_models], failed_models: [...progress.failed_models] };
  // Without the version, upstream would take the files for ones that are numbered from 1, and rename them.
  const text = JSON.stringify({ naming_version: 2, ...progress, ...lists }, null, 2);
  await explaining(
    folder,
    Deno.mkdir(folder, { recursive: true }).then(() => writeAtomically(below(folder, NAME), text)),
  );
}
