/** `deno task package`: writes a folder for this system that runs from any drive, with nothing installed. */
import { build } from "./build.ts";
import { inCheckout } from "./checkout.ts";

const FLAGS = "run -A --no-config --no-npm --no-remote --no-lock";

// DENO_DIR keeps the runtime's own cache on the drive too.
const SHELL_LAUNCHER = `#!/bin/sh
here=$(CDPATH= cd -- "$(dirname -- "$0")" && pwd)
export DENO_DIR="$here/runtime/cache" DENO_NO_UPDATE_CHECK=1
exec "$here/runtime/deno" ${FLAGS} "$here/lora-manager.js" "$@"
`;

const WINDOWS_LAUNCHER = `@echo off
setlocal
set "DENO_DIR=%~dp0runtime\\cache"
set "DENO_NO_UPDATE_CHECK=1"
"%~dp0runtime\\deno.exe" ${FLAGS} "%~dp0lora-manager.js" %*
`.replaceAll("\n", "\r\n");

/** Returns the launcher. The settings and index of a folder that is already in use are left alone. */
export async function writePortableFolder(folder: string, bundle: string): Promise<string> {
  const isWindows = Deno.build.os === "windows";
  const launcher = `${folder}/${isWindows ? "lora-manager.cmd" : "lora-manager"}`;
  await Deno.mkdir(`${folder}/runtime`, { recursive: true });
  await Deno.copyFile(Deno.execPath(), `${folder}/runtime/${isWindows ? "deno.exe" : "deno"}`);
  await Deno.copyFile(bundle, `${folder}/lora-manager.js`);
  await Deno.copyFile(inCheckout("LICENSE"), `${folder}/LICENSE`);
  await Deno.writeTextFile(launcher, isWindows ? WINDOWS_LAUNCHER : SHELL_LAUNCHER, { mode: 0o755 });
  await Deno.writeTextFile(`${folder}/settings.json`, `{\n  "use_portable_settings": true\n}\n`, { createNew: true })
    .catch((error: unknown) => {
      if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
    });
  return launcher;
}

if (import.meta.main) console.log(await writePortableFolder(inCheckout("dist/lora-manager-portable"), await build()));
