/** Running as the child of ComfyUI's plugin. */
import type { Host } from "../../config/host.ts";
import type { Instance } from "../../config/instance.ts";
import { FolderPaths } from "../../config/settings_schema.ts";
import { AppError } from "../../formats/errors.ts";
import * as lenient from "../../formats/lenient.ts";

/** ComfyUI's model folders, if its plugin started this process. */
export function comfyFolders({ env }: Host): FolderPaths | undefined {
  if (!env.LORA_MANAGER_COMFYUI_FOLDERS) return undefined;
  const folders = lenient.jsonText(FolderPaths).parse(env.LORA_MANAGER_COMFYUI_FOLDERS);
  if (folders) return folders;
  throw new AppError("invalid", "LORA_MANAGER_COMFYUI_FOLDERS must be a JSON object of lists of folders.");
}

/** The line that the plugin waits for. `attached` says that another process serves, and that this one ends. */
export function handshake({ url, secret }: Pick<Instance, "url" | "secret">, attached: boolean): string {
  return JSON.stringify({ url, secret, attached }) + "\n";
}

/** The parent holds our standard input open, and the system closes it however the parent ends. */
export function parentEnded(): AbortSignal {
  const ended = new AbortController();
  Deno.stdin.readable.pipeTo(new WritableStream()).catch(() => undefined).finally(() => ended.abort());
  return ended.signal;
}
