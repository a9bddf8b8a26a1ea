import { AppError } from "../../formats/errors.ts";
import { absolute, isInside } from "../../formats/paths.ts";
import type { ApiClient } from "../../http/client.ts";
import { FetchReply } from "../../http/routes/online/metadata.ts";
import { UpdatesReply } from "../../http/routes/online/updates.ts";
import { chosenKinds, jsonOption, kindOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand, GlobalOptions, Terminal } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";
import { scanRequired } from "../scanning.ts";

interface FetchOptions extends GlobalOptions {
  kind?: string;
  refresh?: boolean;
  updates?: boolean;
  json?: boolean;
}

interface FetchReport {
  kinds: { kind: string; total: number; updated: number; not_found: number; skipped: number; failed: number }[];
  not_found: string[];
  problems: { path: string; message: string }[];
  updates?: { kind: string; model_id: number; version_id: number; name: string; files: string[] }[];
}

async function updatesOf(client: ApiClient, kind: string, request: object): Promise<Required<FetchReport>["updates"]> {
  const { records } = await client.post(`/${kind}/updates/refresh`, UpdatesReply, request);
  return records.flatMap(({ modelId: model_id, versions }) => {
    const files = versions.flatMap(({ filePath }) => filePath ?? []);
    return versions.filter(({ isUpdate }) => isUpdate)
      .map(({ versionId: version_id, name }) => ({ kind, model_id, version_id, name, files }));
  });
}

async function fetchAll(client: ApiClient, files: string[], options: FetchOptions): Promise<FetchReport> {
  const kinds = await scanRequired(client, chosenKinds(options));
  const holds = (roots: string[], file: string): boolean => roots.some((root) => isInside(root, file));
  const outside = files.find((file) => !holds(kinds.flatMap(({ roots }) => roots), file));
  if (outside) throw new AppError("invalid", `${outside} is outside the library's folders.`);

  const report: FetchReport = { kinds: [], not_found: [], problems: [], updates: options.updates ? [] : undefined };
  for (const { kind: { id: kind }, roots } of kinds) {
    const file_paths = files.length > 0 ? files.filter((file) => holds(roots, file)) : undefined;
    if (file_paths?.length === 0) continue;
    const refresh = options.refresh || files.length > 0;
    const { total, updated, not_found, skipped_count, failures } = await client
      .post(`/${kind}/fetch-all-civitai`, FetchReply, { file_paths, refresh });
    report.kinds.push({
      kind,
      total,
      updated,
      not_found: not_found.length,
      skipped: skipped_count,
      failed: failures.length,
    });
    report.not_found = report.not_found.concat(not_found);
    report.problems = report.problems.concat(
      failures.map(({ file_path, error }) => ({ path: file_path, message: error })),
    );
    report.updates &&= report.updates.concat(await updatesOf(client, kind, { file_paths }));
  }
  return report;
}

function print(terminal: Terminal, { kinds, problems, updates }: FetchReport): void {
  const rows = kinds.map((row) => [row.kind, row.total, row.updated, row.not_found, row.skipped, row.failed]);
  printTable(terminal, ["Kind", "Models", "Updated", "Not found", "Skipped", "Failed"], rows);
  for (const { path, message } of problems) printLines(terminal, `${path}: ${message}`);
  if (updates?.length === 0) terminal.out("There are no updates.\n");
  if (!updates?.length) return;
  terminal.out("\n");
  const newer = updates.map((
    { files, name, model_id, version_id },
  ) => [files.at(-1) ?? "", name, `${model_id}@${version_id}`]);
  printTable(terminal, ["Model", "Update", "To download"], newer);
}

export const fetchCommand: DefineCommand = (program, context) => {
  program.command("fetch")
    .description("fetch metadata and previews from Civitai, for the models that lack them or for the given files")
    .argument("[file...]", "model files in the library")
    .addOption(kindOption())
    .option("--refresh", "also ask about models that have metadata, or were not found before")
    .option("--updates", "also list newer versions")
    .addOption(jsonOption())
    .action(async (files: string[], _own, command) => {
      const options: FetchOptions = command.optsWithGlobals(), paths = files.map((file) => absolute(file));
      const report = await withLibrary(context, options, (client) => fetchAll(client, paths, options));
      (options.json ? printJson : print)(context.terminal, report);
      if (report.problems.length > 0) context.foundProblems();
    });
};
