import { Option } from "commander";
import * as z from "zod";
import { AppError } from "../../formats/errors.ts";
import { FOLDER_KEYS, KINDS } from "../../formats/kinds.ts";
import { formatBytes } from "../../formats/limits.ts";
import { absolute } from "../../formats/paths.ts";
import type { ApiClient } from "../../http/client.ts";
import { DownloadItem } from "../../http/routes/online/download_item.ts";
import { type Pasted, PlanReply } from "../../http/routes/online/downloads.ts";
import { jsonOption, positiveInteger } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand, GlobalOptions, Terminal } from "../context.ts";
import { printJson, printTable } from "../output.ts";
import { scanRequired } from "../scanning.ts";

interface DownloadOptions extends GlobalOptions {
  versionId?: number;
  file?: string;
  type?: string;
  root?: string;
  folder?: string;
  name?: string;
  dryRun?: boolean;
  json?: boolean;
}

interface Outcome {
  link: string;
  status: "planned" | "present" | "completed" | "failed" | "canceled";
  file: string | null;
  size: number | null;
  error: string | null;
  free_bytes?: number | null;
}

async function plan(client: ApiClient, request: Pasted): Promise<Omit<Outcome, "link">> {
  const { existing, target, size, problem, files } = await client.post("/downloads/plan", PlanReply, request);
  if (existing) return { status: "present", file: existing.file_path, size, error: null };
  if (target) return { status: "planned", file: target.file_path, size, error: null, free_bytes: target.free_bytes };
  throw new AppError("invalid", problem ?? `Choose a file with --file: ${files.map(({ key }) => key).join(", ")}`);
}

async function download(client: ApiClient, request: Pasted): Promise<Omit<Outcome, "link">> {
  const { item } = await client.post("/downloads/add", z.object({ item: DownloadItem }), { ...request, wait: true });
  const status = item.is_already_exists ? "present" : item.status as Outcome["status"];
  return {
    status,
    file: item.status === "completed" ? item.file_path : null,
    size: item.total_bytes,
    error: item.error,
  };
}

async function downloadAll(client: ApiClient, links: string[], options: DownloadOptions): Promise<Outcome[]> {
  await scanRequired(client, KINDS);
  const { versionId: version_id, file, type: folder_key, root, folder, name: file_name } = options;
  return await Promise.all(links.map(async (link): Promise<Outcome> => {
    const request = { link, version_id, file, folder_key, root: root && absolute(root), folder, file_name };
    try {
      return { link, ...await (options.dryRun ? plan : download)(client, request) };
    } catch (error) {
      if (!(error instanceof AppError)) throw error;
      return { link, status: "failed", file: null, size: null, error: error.message };
    }
  }));
}

function print(terminal: Terminal, outcomes: Outcome[]): void {
  const rows = outcomes.map(({ link, status, file, size, error }) => [
    status,
    size === null ? "" : formatBytes(size),
    [file ?? link, error].filter(Boolean).join(": "),
  ]);
  printTable(terminal, ["Status", "Size", "File"], rows);
}

export const downloadCommand: DefineCommand = (program, context) => {
  const folderKeys = FOLDER_KEYS.flatMap(({ key, aliases }) => [key, ...aliases]);
  program.command("download")
    .description("download models into the library, with their metadata; run it again to resume")
    .argument("<link...>", "a Civitai or Hugging Face address, an AIR, a Civitai model id, or MODEL@VERSION")
    .option("--version-id <id>", "this Civitai version instead of the newest", positiveInteger)
    .option("--file <file>", "Civitai's id of a file, or its path in the repository")
    .addOption(new Option("--type <folder>", "the kind of folder that it goes into").choices(folderKeys))
    .option("--root <folder>", "this folder of the library instead of the default one")
    .option("--folder <path>", "this folder below the root instead of the template's")
    .option("--name <name>", "this file name")
    .option("--dry-run", "show where each would go, and download nothing")
    .addOption(jsonOption())
    .action(async (links: string[], _own, command) => {
      const options: DownloadOptions = command.optsWithGlobals();
      const outcomes = await withLibrary(context, options, (client) => downloadAll(client, links, options));
      context.interrupted.throwIfAborted();
      (options.json ? printJson : print)(context.terminal, outcomes);
      if (outcomes.some(({ status }) => status === "failed" || status === "canceled")) context.foundProblems();
    });
};
