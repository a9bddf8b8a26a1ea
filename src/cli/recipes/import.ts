import { setTimeout as delay } from "node:timers/promises";
import { Option } from "commander";
import { isFolder } from "../../files/read.ts";
import { CHECKPOINTS, LORAS } from "../../formats/kinds.ts";
import { absolute } from "../../formats/paths.ts";
import type { ApiClient } from "../../http/client.ts";
import { type ImportProgress, ImportStarted, ProgressReply } from "../../http/routes/recipes/batch_import.ts";
import { collect, jsonOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand, GlobalOptions, Terminal } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";
import { scanAny } from "../scanning.ts";

const POLL_MS = 100;
const CANCEL_MS = 5000;

interface ImportOptions extends GlobalOptions {
  tag?: string[];
  folder?: string;
  recursive: boolean;
  skipNoMetadata?: boolean;
  keepNoMetadata?: boolean;
  concurrency: string;
  lookUp?: boolean;
  json?: boolean;
}

async function itemOf(source: string): Promise<{ source: string; type?: string }> {
  if (/^[a-z]{2,10}:\/\//i.test(source)) return { source };
  // cmd.exe turns the end of "D:\pictures\" into a quote.
  const path = absolute(source.replace(/"$/, ""));
  return { source: path, type: await isFolder(path) ? "directory" : "local_path" };
}

async function importAll(client: ApiClient, sources: string[], options: ImportOptions): Promise<ImportProgress> {
  const items = await Promise.all(sources.map(itemOf));
  await scanAny(client, [LORAS, CHECKPOINTS]);
  const { operation_id } = await client.post("/recipes/batch-import/start", ImportStarted, {
    items,
    tags: options.tag,
    folder: options.folder,
    recursive: options.recursive,
    skip_no_metadata: options.skipNoMetadata ??
      (!options.keepNoMetadata && items.some(({ type }) => type === "directory")),
    concurrency: Number(options.concurrency),
    look_up: options.lookUp,
  });
  const progress = async (items: string): Promise<ImportProgress> =>
    (await client.get("/recipes/batch-import/progress", ProgressReply, { operation_id, items })).progress;
  try {
    while ((await progress("none")).status === "running") await delay(POLL_MS);
  } catch (error) {
    // After Ctrl-C, a server that is running on its own would go on importing.
    const cancel = { method: "POST", body: JSON.stringify({ operation_id }), signal: AbortSignal.timeout(CANCEL_MS) };
    await client.fetch("/recipes/batch-import/cancel", cancel).then((reply) => reply.body?.cancel(), () => {});
    throw error;
  }
  return await progress("all");
}

function print(terminal: Terminal, { total, success, skipped, failed, items, status }: ImportProgress): void {
  for (const { source, status, error_message } of items) {
    if (error_message) {
      printLines(terminal, `${status === "failed" ? "Failed" : "Skipped"}: ${source}: ${error_message}`);
    }
  }
  printTable(terminal, ["Total", "Imported", "Skipped", "Failed"], [[total, success, skipped, failed]]);
  if (status === "cancelled") terminal.out("The import was cancelled. Run it again to import the rest.\n");
}

export const importCommand: DefineCommand = (program, context) => {
  const choices = Array.from({ length: 10 }, (_, index) => String(index + 1));
  program.command("import")
    .description("make recipes of generated images; one that was imported before is skipped")
    .argument("<source...>", "images, folders of images, or addresses such as a Civitai image's page")
    .option("--tag <tag>", "add this tag to each recipe (may be repeated)", collect)
    .option("--folder <folder>", "put the recipes into this folder, inside the folder of recipes")
    .option("--no-recursive", "leave out the folders inside a folder")
    .addOption(
      new Option("--skip-no-metadata", "skip images that name no LoRA (the default if a source is a folder)")
        .conflicts("keepNoMetadata"),
    )
    .option("--keep-no-metadata", "import those too")
    .addOption(new Option("--concurrency <count>", "how many at a time").choices(choices).default("3"))
    .option("--look-up", "ask Civitai about the models that the library lacks")
    .addOption(jsonOption())
    .action(async (sources: string[], _own, command) => {
      const options: ImportOptions = command.optsWithGlobals();
      const report = await withLibrary(context, options, (client) => importAll(client, sources, options));
      (options.json ? printJson : print)(context.terminal, report);
      if (report.failed > 0 || report.status !== "completed") context.foundProblems();
    });
};
