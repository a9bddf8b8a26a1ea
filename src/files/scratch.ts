/** Temporary folders. They lie in the data folder, so that a portable installation leaves nothing on the machine. */
import { below } from "../formats/paths.ts";
import { namesIn } from "./folders.ts";

const PURPOSES = ["backup", "import"] as const;

export async function scratchFolder(
  dataFolder: string,
  purpose: typeof PURPOSES[number],
): Promise<{ path: string } & AsyncDisposable> {
  const path = below(dataFolder, `.lm-${purpose}-${crypto.randomUUID().slice(0, 8)}`);
  await Deno.mkdir(path);
  return { path, [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }) };
}

/** Removes those that a killed process left. */
export async function removeScratchFolders(dataFolder: string): Promise<void> {
  for (const name of await namesIn(dataFolder)) {
    if (!PURPOSES.some((purpose) => name.startsWith(`.lm-${purpose}-`))) continue;
    await Deno.remove(below(dataFolder, name), { recursive: true }).catch(() => {});
  }
}
