import { AppError } from "../formats/errors.ts";
import type { Kind } from "../formats/kinds.ts";
import type { ApiClient } from "../http/client.ts";
import { Libraries } from "../http/routes/libraries.ts";
import { HashingStatus, KindStatus, ScanReply } from "../http/routes/scan.ts";
import { chosenKinds, folderArgument, jsonOption, kindOption } from "./arguments.ts";
import { withLibrary } from "./attach.ts";
import type { DefineCommand, GlobalOptions, Terminal } from "./context.ts";
import { fetchModels } from "./list.ts";
import { printable, printJson, printTable } from "./output.ts";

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
  const models = await fetchModels(client, kind, { problems_only: true });
  return [
    ...roots.filter(({ online }) => !online).map(({ path }) => ({ path, message: "The folder is offline." })),
    ...obstacles,
    ...models.flatMap(({ file_path, problems }) => problems.map(({ message }) => ({ path: file_path, message }))),
  ];
}

async function scan(client: ApiClient, folders: string[], options: ScanOptions): Promise<ScanReport> {
  if (folders.length > 0) await client.post("/folders/open", Libraries, { paths: folders });
  const report: ScanReport = { kinds: [], problems: [], unhashed: 0 };
  const scanned: Kind[] = [];
  for (const kind of chosenKinds(options)) {
    if ((await client.get(`/${kind.id}/status`, KindStatus)).roots.length === 0) continue;
    const { summary, message } = await client.get(`/${kind.id}/scan`, ScanReply, { full_rebuild: options.full });
    if (!summary) throw new AppError("unavailable", message);
    report.kinds.push({ kind: kind.id, ...summary });
    scanned.push(kind);
  }
  if (scanned.length === 0) {
    throw new AppError("invalid", "There are no such folders yet. Name one: lora-manager scan FOLDER");
  }
  const hashing =
    await (options.hash ? client.post("/hashing/finish", HashingStatus) : client.get("/hashing", HashingStatus));
  for (const kind of scanned) report.problems.push(...await problemsOf(client, kind));
  return { ...report, unhashed: hashing.pending_files };
}

function print(terminal: Terminal, { kinds, problems, unhashed }: ScanReport): void {
  const rows = kinds.map(({ kind, found, added, changed, missing }) => [kind, found, added, changed, missing]);
  printTable(terminal, ["Kind", "Found", "New", "Changed", "Gone"], rows);
  if (unhashed > 0) terminal.out(`Not hashed yet: ${unhashed}\n`);
  for (const { path, message } of problems) terminal.out(printable(`${path}: ${message}`) + "\n");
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
