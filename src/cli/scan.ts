import type { Kind } from "../formats/kinds.ts";
import type { ApiClient } from "../http/client.ts";
import { KindStatus } from "../http/routes/scan.ts";
import { ModelPage } from "../http/wire/model_item.ts";
import { chosenKinds, folderArgument, jsonOption, kindOption } from "./arguments.ts";
import { withLibrary } from "./attach.ts";
import type { DefineCommand, GlobalOptions, Terminal } from "./context.ts";
import { printJson, printLines, printTable } from "./output.ts";
import { openFolders, scanRequired, unhashedCount } from "./scanning.ts";

interface ScanOptions extends GlobalOptions {
  kind?: string;
  full?: boolean;
  hash: boolean;
  json?: boolean;
}

interface ScanReport {
  kinds: { kind: string; found: number; added: number; changed: number; missing: number }[];
  problems: { path: string; message: string }[];
  unhashed: number;
}

async function problemsOf(client: ApiClient, kind: Kind): Promise<ScanReport["problems"]> {
  const { roots, obstacles } = await client.get(`/${kind.id}/status`, KindStatus);
  const models = await client.items(`/${kind.id}/list`, ModelPage, { problems_only: true });
  return [
    ...roots.filter(({ online }) => !online).map(({ path }) => ({ path, message: "The folder is offline." })),
    ...obstacles,
    ...models.flatMap(({ file_path, problems }) => problems.map(({ message }) => ({ path: file_path, message }))),
  ];
}

async function scan(client: ApiClient, folders: string[], options: ScanOptions): Promise<ScanReport> {
  await openFolders(client, folders);
  const scanned = await scanRequired(client, chosenKinds(options), options);
  const unhashed = await unhashedCount(client, options);
  const problems = await Promise.all(scanned.map(({ kind }) => problemsOf(client, kind)));
  const kinds = scanned.map(({ kind, summary }) => ({ kind: kind.id, ...summary }));
  return { kinds, problems: problems.flat(), unhashed };
}

function print(terminal: Terminal, { kinds, problems, unhashed }: ScanReport): void {
  const rows = kinds.map(({ kind, found, added, changed, missing }) => [kind, found, added, changed, missing]);
  printTable(terminal, ["Kind", "Found", "New", "Changed", "Gone"], rows);
  if (unhashed > 0) terminal.out(`Not hashed yet: ${unhashed}\n`);
  for (const { path, message } of problems) printLines(terminal, `${path}: ${message}`);
}

export const scanCommand: DefineCommand = (program, context) => {
  program.command("scan")
    .description("bring the index up to date, hash what is new, and report what could not be read")
    .addArgument(folderArgument())
    .addOption(kindOption())
    .option("--full", "read every side file and header again (hashes are kept)")
    .option("--no-hash", "leave hashing for later")
    .addOption(jsonOption())
    .action(async (folders: string[], _own, command) => {
      const options: ScanOptions = command.optsWithGlobals();
      const report = await withLibrary(context, options, (client) => scan(client, folders, options));
      (options.json ? printJson : print)(context.terminal, report);
      if (report.problems.length > 0) context.foundProblems();
    });
};
