import { dirname } from "node:path";
import { absolute } from "../src/formats/paths.ts";

/** A path below the root of the checkout. */
export function inCheckout(...parts: string[]): string {
  return absolute(dirname(import.meta.dirname!), ...parts);
}

/** Runs the Deno that runs this script, in the checkout, and fails with its output. */
export async function deno(args: string[], env: Record<string, string> = {}): Promise<void> {
  const command = new Deno.Command(Deno.execPath(), { args, cwd: inCheckout(), env: { NO_COLOR: "1", ...env } });
  const { success, stderr } = await command.output();
  if (!success) throw new Error(`deno ${args[0]} failed:\n${new TextDecoder().decode(stderr)}`);
}

export async function temporaryFolder(): Promise<{ path: string } & AsyncDisposable> {
  const path = absolute(await Deno.realPath(await Deno.makeTempDir({ prefix: "lora-manager-" })));
  return { path, [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }) };
}

/** The files below a folder, as paths relative to it. */
export async function filesBelow(folder: string): Promise<string[]> {
  const files: string[] = [];
  for await (const { name, isDirectory } of Deno.readDir(folder)) {
    files.push(...isDirectory ? (await filesBelow(`${folder}/${name}`)).map((file) => `${name}/${file}`) : [name]);
  }
  return files.sort();
}
