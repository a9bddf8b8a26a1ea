import { basename } from "node:path";
import type * as z from "zod";
import { writeNewFile } from "../../files/atomic_write.ts";
import { exists } from "../../files/folders.ts";
import { readBytesSync, tryStat } from "../../files/read.ts";
import { AppError } from "../../formats/errors.ts";
import { IMAGE_LIMITS } from "../../formats/images/embedded.ts";
import { KINDS } from "../../formats/kinds.ts";
import type { ApiClient } from "../../http/client.ts";
import { Downloading, LocalCopy, type NeededModel, NeedsReply } from "../../http/routes/recipes/needs.ts";
import { jsonOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand, GlobalOptions, Terminal } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";
import { scanAny } from "../scanning.ts";

interface NeedsOptions extends GlobalOptions {
  lookUp?: boolean;
  download?: boolean;
  save?: string;
  json?: boolean;
}

interface Report extends Pick<NeedsReply, "format" | "models" | "problems"> {
  file: string;
  saved?: { path: string; renamed: LocalCopy["renamed"] };
}

async function formWith(file: string): Promise<FormData> {
  if (!(await tryStat(file))?.isFile) throw new AppError("not_found", `${file} is not a file.`);
  const form = new FormData();
  form.set("file", new Blob([readBytesSync(file, IMAGE_LIMITS.fileBytes)]), basename(file));
  return form;
}

async function check(
  client: ApiClient,
  file: string,
  body: FormData,
  options: NeedsOptions,
  terminal: Terminal,
): Promise<Report> {
  const ask = async <Reply>(path: string, reply: z.ZodType<Reply>): Promise<Reply> =>
    reply.parse(
      await (await client.fetch(`${path}?look_up=${Boolean(options.lookUp || options.download)}`, {
        method: "POST",
        body,
      })).json(),
    );
  const scanned = await scanAny(client, KINDS);
  if (scanned.length === 0) terminal.err("There is no library yet. Name one: lora-manager scan FOLDER\n");
  let reply = await ask("/needs", NeedsReply);
  const failures: string[] = [];
  if (options.download) {
    const models = reply.models.filter(({ active, can_download }) => active && can_download);
    const { results } = await client.post("/needs/download", Downloading, {
      models,
      as_named: !!reply.format,
      wait: true,
    });
    failures.push(...results.flatMap(({ name, error }) => error ? `${name}: ${error}` : []));
    reply = await ask("/needs", NeedsReply);
  }
  const report: Report = {
    file,
    format: reply.format,
    models: reply.models,
    problems: [...reply.problems, ...failures],
  };
  if (options.save) {
    const { text, renamed } = await ask("/needs/local-copy", LocalCopy);
    await writeNewFile(options.save, new TextEncoder().encode(text));
    report.saved = { path: options.save, renamed };
  }
  return report;
}

function remark({ status, local_name, path, url, folder, has_folder }: NeededModel): string {
  if (status === "elsewhere") return local_name ? `here it is ${local_name}` : `it is in the wrong folder: ${path}`;
  if (status === "present") return "";
  return url ?? (folder && !has_folder ? `the library has no ${folder} folder` : "");
}

function print(terminal: Terminal, { file, format, models, problems, saved }: Report): void {
  const rows = models.toSorted((a, b) => Number(b.active) - Number(a.active)).map((model) => [
    model.active ? model.status : `${model.status} (not in use)`,
    model.folder ?? "",
    model.name,
    remark(model),
  ]);
  if (rows.length > 0) printTable(terminal, ["Status", "Folder", "Name", ""], rows);
  else printLines(terminal, `${file} ${format ? "names no model" : "has no workflow, and names no model"}.`);
  for (const problem of problems) printLines(terminal, `Problem: ${problem}`);
  if (saved) printLines(terminal, `Saved ${saved.path}. Names changed: ${saved.renamed.length}.`);
}

export const needsCommand: DefineCommand = (program, context) => {
  program.command("needs")
    .description("list the models that a ComfyUI workflow uses, and whether the library has them")
    .argument("<workflow>", "a workflow in either format, or a generated image")
    .option("--look-up", "ask the sources of missing models for their hashes, to find files that were renamed")
    .option("--download", "download the missing models that it uses, where a source is known (implies --look-up)")
    .option("--save <file>", "write a copy of the workflow with the names that the models have here")
    .addOption(jsonOption())
    .action(async (file: string, _own, command) => {
      const options: NeedsOptions = command.optsWithGlobals();
      const form = await formWith(file);
      if (options.save && await exists(options.save)) {
        throw new AppError("conflict", `${options.save} already exists. Choose another name.`);
      }
      const report = await withLibrary(
        context,
        options,
        (client) => check(client, file, form, options, context.terminal),
      );
      (options.json ? printJson : print)(context.terminal, report);
      const isLacking = ({ active, status }: NeededModel): boolean => active && status !== "present";
      if (report.problems.length > 0 || report.models.some(isLacking)) context.foundProblems();
    });
};
