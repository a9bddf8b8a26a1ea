/** What the items of a folder share: the options, the index and the search root. */
import { isFolder } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { below, relativeInside } from "../formats/paths.ts";
import { Findings } from "./findings.ts";
import { findItems, findSettingsFiles, type ItemFiles, resolveTyped } from "./folder.ts";
import { IndexFile } from "./index_file.ts";
import { readSettings } from "./levels.ts";
import { BATCH_LIMITS } from "./limits.ts";
import type { BatchOptions } from "./options.ts";
import type { Prober } from "./probes/prober.ts";
import { Results } from "./results.ts";

export interface Batch {
  folder: string;
  options: BatchOptions;
  prober: Prober;
  items: ItemFiles[];
  index?: IndexFile;
  /** Settings files below the search root, by folded stem. */
  foundSettings?: Map<string, string>;
  results?: Results;
  /** Every item has these problems too, since each may have lost settings by them. */
  findings: Findings;
}

/** How messages name a file: from the folder, if it is inside. */
export function nameIn(folder: string, path: string): string {
  return relativeInside(folder, path) || path;
}

async function openIndex(folder: string, path: string, findings: Findings): Promise<IndexFile | undefined> {
  const name = nameIn(folder, path);
  const entries = await findings.attempt(name, () => readSettings(path, name, BATCH_LIMITS.indexBytes));
  return entries && new IndexFile(name, entries);
}

export async function openBatch(options: BatchOptions, prober: Prober): Promise<Batch> {
  const folder = resolveTyped(".", options.folder);
  if (!await isFolder(folder)) throw new AppError("not_found", `${folder} is not a folder, or cannot be reached.`);
  const { items, warnings, index: ownIndex } = await findItems(folder);
  const stems = items.map(({ stem }) => stem);
  const findings = new Findings();

  const indexPath = options.index_file ? resolveTyped(folder, options.index_file) : ownIndex && below(folder, ownIndex);
  const index = indexPath ? await openIndex(folder, indexPath, findings) : undefined;
  const root = options.search_root && resolveTyped(folder, options.search_root);
  const foundSettings = root
    ? await findings.attempt(`The search root ${root}`, () => findSettingsFiles(root))
    : undefined;
  const output = options.output_folder && resolveTyped(folder, options.output_folder);
  const results = output
    ? await findings.attempt(`The output folder ${output}`, () => Results.open(prober, output, stems))
    : undefined;

  findings.warnings.push(...warnings.slice(0, 1000), ...index?.unused(stems, options.fallback_key) ?? []);
  return { folder, options, prober, items, index, foundSettings, results, findings };
}
