import { Option } from "commander";
import { LORAS } from "../../formats/kinds.ts";
import { formatBytes } from "../../formats/limits.ts";
import type { ApiClient } from "../../http/client.ts";
import { DuplicatesReply, NameConflictsReply } from "../../http/routes/duplicates.ts";
import type { BulkReply } from "../../http/routes/organize/bulk.ts";
import { ResolveReply } from "../../http/routes/organize/duplicates.ts";
import { chosenKinds, folderArgument, jsonOption, kindOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand, Terminal } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";
import { openFolders, scanRequired, unhashedCount } from "../scanning.ts";
import { type ChangeOptions, dryRunOption, isComplete, printOutcome } from "./changes.ts";

interface DuplicatesOptions extends ChangeOptions {
  kind?: string;
  resolve?: "trash" | "hardlink";
  hash: boolean;
}

interface Report {
  groups: { kind: string; hash: string; size: number; keep: string; copies: string[] }[];
  reclaimable_bytes: number;
  name_conflicts: { name: string; paths: string[] }[];
  unhashed: number;
  resolved: (BulkReply & { kind: string; reclaimed_bytes: number })[];
}

async function findAndResolve(client: ApiClient, folders: string[], options: DuplicatesOptions): Promise<Report> {
  await openFolders(client, folders);
  const kinds = (await scanRequired(client, chosenKinds(options))).map(({ kind }) => kind);
  const unhashed = await unhashedCount(client, options);
  const report: Report = { groups: [], reclaimable_bytes: 0, name_conflicts: [], unhashed, resolved: [] };
  for (const { id: kind } of kinds) {
    const { duplicates, reclaimable_bytes } = await client.get(`/${kind}/find-duplicates`, DuplicatesReply);
    const groups = duplicates.map(({ hash, models: [keeper, ...copies] }) => (
      { kind, hash, size: keeper!.file_size, keep: keeper!.file_path, copies: copies.map((copy) => copy.file_path) }
    ));
    report.groups = report.groups.concat(groups);
    report.reclaimable_bytes += reclaimable_bytes;
    if (!options.resolve || options.dryRun || groups.length === 0) continue;
    const request = { mode: options.resolve, groups: groups.map(({ keep, copies }) => ({ keep, remove: copies })) };
    report.resolved.push({ kind, ...await client.post(`/${kind}/resolve-duplicates`, ResolveReply, request) });
  }
  if (kinds.includes(LORAS)) {
    const { conflicts } = await client.get("/loras/find-filename-conflicts", NameConflictsReply);
    report.name_conflicts = conflicts.map(({ filename, models }) => (
      { name: filename, paths: models.map(({ file_path }) => file_path) }
    ));
  }
  return report;
}

function print(terminal: Terminal, report: Report, { resolve }: DuplicatesOptions): void {
  const { groups, resolved, unhashed } = report;
  const done = resolve === "hardlink" ? "replaced by hard links" : "moved to the trash";
  for (const reply of resolved) printOutcome(terminal, reply, done);
  if (groups.length === 0) printLines(terminal, "No two models have the same content.");
  else if (resolved.length === 0) {
    const rows = groups.flatMap(({ size, keep, copies }) => [
      ["keep", formatBytes(size), keep],
      ...copies.map((path) => [`  ${resolve ?? "copy"}`, "", path]),
    ]);
    printTable(terminal, ["Role", "Size", "Path"], rows);
    const how = resolve ? "" : ", with --resolve trash or --resolve hardlink";
    printLines(terminal, `${formatBytes(report.reclaimable_bytes)} can be freed${how}.`);
  }
  for (const { name, paths } of report.name_conflicts) {
    printLines(terminal, `These LoRAs share the name ${name}:`, ...paths.map((path) => `  ${path}`));
  }
  if (unhashed > 0) printLines(terminal, `Not hashed yet, and so not compared: ${unhashed}`);
}

export const duplicatesCommand: DefineCommand = (program, context) => {
  program.command("duplicates")
    .description("find models with the same content, and LoRAs with the same name")
    .addArgument(folderArgument())
    .addOption(kindOption())
    .addOption(
      new Option("--resolve <how>", "check the bytes, keep one of each, and trash or link its copies")
        .choices(["trash", "hardlink"]),
    )
    .option("--no-hash", "compare only the models that have a hash already")
    .addOption(dryRunOption())
    .addOption(jsonOption())
    .action(async (folders: string[], _own, command) => {
      const options: DuplicatesOptions = command.optsWithGlobals();
      const report = await withLibrary(context, options, (client) => findAndResolve(client, folders, options));
      if (options.json) printJson(context.terminal, report);
      else print(context.terminal, report, options);
      const { groups, resolved } = report;
      if (resolved.length > 0 ? !resolved.every(isComplete) : groups.length > 0) context.foundProblems();
    });
};
