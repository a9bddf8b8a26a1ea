import type { ApiClient } from "../../http/client.ts";
import { Diagnostics, RepairReply } from "../../http/routes/organize/backups.ts";
import { jsonOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand, GlobalOptions, Terminal } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";

type Report = Diagnostics & Partial<RepairReply>;

async function examine(client: ApiClient, repair: boolean | undefined): Promise<Report> {
  const repairs = repair ? await client.post("/doctor/repair-cache", RepairReply) : undefined;
  return { ...await client.get("/doctor/diagnostics", Diagnostics), ...repairs };
}

function print(terminal: Terminal, { diagnostics, repaired, failures = [] }: Report): void {
  printTable(
    terminal,
    ["Check", "Result", "Found"],
    diagnostics.map(({ title, status, count }) => [title, status, count || ""]),
  );
  for (const { title, summary, details, count } of diagnostics.filter(({ status }) => status !== "ok")) {
    printLines(terminal, "", `${title}: ${summary}`, ...details.map((line) => `  ${line}`));
    if (count > details.length) printLines(terminal, `  and ${count - details.length} more`);
  }
  if (repaired?.length) printLines(terminal, "", `Repaired: ${repaired.join(", ")}`);
  for (const { id, error } of failures) printLines(terminal, `Not repaired: ${id}: ${error}`);
  if (!repaired && diagnostics.some(({ repairable }) => repairable)) {
    printLines(terminal, "", "To repair: lora-manager doctor --repair");
  }
}

export const doctorCommand: DefineCommand = (program, context) => {
  program.command("doctor")
    .description("check the database, the index, the folders and the settings")
    .option("--repair", "repair what can be repaired; no model or sidecar is changed")
    .addOption(jsonOption())
    .action(async (_own, command) => {
      const options: GlobalOptions & { repair?: boolean; json?: boolean } = command.optsWithGlobals();
      const report = await withLibrary(context, options, (client) => examine(client, options.repair));
      (options.json ? printJson : print)(context.terminal, report);
      if (report.summary.status !== "ok" || report.failures?.length) context.foundProblems();
    });
};
