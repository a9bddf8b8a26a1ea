import { LRUCache } from "lru-cache";
import { resolveStored } from "../config/stored_paths.ts";
import { realPathOrSelf } from "../files/folders.ts";
import { isFolder, mtimeOf, readText, tryStat } from "../files/read.ts";
import { messageOf } from "../formats/errors.ts";
import { parseJson } from "../formats/json.ts";
import { MIB } from "../formats/limits.ts";
import { below, extensionOf, stemOf } from "../formats/paths.ts";
import { PythonRandom } from "../formats/prompts/python_random.ts";
import { expandPrompt, nestedLists, wildcardKey, type WildcardLists } from "../formats/prompts/wildcards.ts";
import { seedFrom } from "../formats/random.ts";
import { compareText } from "../formats/text.ts";
import { parseYaml } from "../formats/yaml.ts";
import type { Foundation } from "../foundation.ts";

export const WILDCARD_EXTENSIONS = [".txt", ".yaml", ".yml", ".json"];
const MAX_FILE_BYTES = 16 * MIB;

interface WildcardFile {
  path: string;
  /** Relative to its wildcards folder. */
  name: string;
}

type Lists = [key: string, values: string[]][];

/** Links are followed, and each real folder is read once. */
async function filesBelow(root: string, folder = "", seen = new Set<string>()): Promise<WildcardFile[]> {
  const real = await realPathOrSelf(below(root, folder));
  if (seen.has(real)) return [];
  seen.add(real);
  const entries = await Array.fromAsync(Deno.readDir(real)).catch(() => []);
  let files: WildcardFile[] = [];
  for (const entry of entries.filter(({ name }) => !name.startsWith(".")).sort((a, b) => compareText(a.name, b.name))) {
    const name = below(folder, entry.name), path = below(root, name);
    if (entry.isDirectory || (entry.isSymlink && await isFolder(path))) {
      files = files.concat(await filesBelow(root, name, seen));
    } else if (WILDCARD_EXTENSIONS.includes(extensionOf(name))) files.push({ path, name });
  }
  return files;
}

async function versionOf({ path }: WildcardFile): Promise<string> {
  const info = await tryStat(path);
  return `${path} ${info && mtimeOf(info)} ${info?.size}`;
}

async function parseFile({ path, name }: WildcardFile): Promise<Lists> {
  const text = await readText(path, MAX_FILE_BYTES) ?? "";
  if (extensionOf(name) === ".txt") return nestedLists(text.split(/[\r\n]+/), stemOf(name));
  return nestedLists(extensionOf(name) === ".json" ? parseJson(text, path) : parseYaml(text, path, "text"));
}

/** The user's wildcard files. They are looked at on each use, so an edit counts at once. */
export class Wildcards {
  readonly folder: string;
  readonly #parsed = new LRUCache<string, Lists>({
    maxSize: 2 * MAX_FILE_BYTES,
    sizeCalculation: (lists) => lists.flatMap(([, values]) => values).reduce((size, { length }) => size + length, 100),
  });

  constructor(private readonly base: Pick<Foundation, "data" | "settings">) {
    this.folder = below(base.data.path, "wildcards");
  }

  /** `problems` names the files that could not be read. */
  async expand(prompt: string, seed: bigint): Promise<{ text: string; problems: string[] }> {
    const { lists, problems } = prompt.includes("__") ? await this.#index() : { lists: new Map(), problems: [] };
    return { text: await expandPrompt(prompt, lists, new PythonRandom(seed)), problems };
  }

  /** The keys that hold the text: the exact one, then those that begin with it, then the rest. */
  async search(text: string): Promise<{ keys: string[]; total: number; problems: string[] }> {
    const { lists, problems } = await this.#index();
    const wanted = wildcardKey(text);
    const rank = (key: string): number => key.startsWith(wanted) ? 0 : key.includes(`/${wanted}`) ? 1 : 2;
    const keys = [...lists.keys()].filter((key) => key.includes(wanted));
    return { keys: keys.sort((a, b) => rank(a) - rank(b) || compareText(a, b)), total: lists.size, problems };
  }

  /** Changes whenever a file does. */
  async version(): Promise<string> {
    return String(seedFrom((await Promise.all((await this.#files()).map(versionOf))).join("\n")));
  }

  /** Later folders win. */
  async #files(): Promise<WildcardFile[]> {
    const { upstream_folder, wildcards_path } = this.base.settings.values;
    const folders = new Set([
      upstream_folder && below(upstream_folder, "wildcards"),
      wildcards_path && resolveStored(this.base.data, wildcards_path),
      this.folder,
    ]);
    return (await Promise.all([...folders].filter(Boolean).map((folder) => filesBelow(folder)))).flat();
  }

  async #read(file: WildcardFile): Promise<Lists> {
    const version = await versionOf(file);
    const lists = this.#parsed.get(version) ?? await parseFile(file);
    this.#parsed.set(version, lists);
    return lists;
  }

  async #index(): Promise<{ lists: WildcardLists; problems: string[] }> {
    const lists = new Map<string, () => Promise<string[]>>();
    const problems: string[] = [];
    for (const file of await this.#files()) {
      if (extensionOf(file.name) === ".txt") {
        lists.set(wildcardKey(stemOf(file.name)), async () => (await this.#read(file))[0]?.[1] ?? []);
        continue;
      }
      const found = await this.#read(file).catch((error: unknown) => void problems.push(messageOf(error)));
      for (const [key, values] of found ?? []) lists.set(key, () => Promise.resolve(values));
    }
    return { lists, problems };
  }
}
