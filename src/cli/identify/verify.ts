import { AppError } from "../../formats/errors.ts";
import { MOST_FILES, Verified } from "../../http/routes/identify/health.ts";
import { folderArgument, jsonOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand, GlobalOptions, Terminal } from "../context.ts";
import { printJson, printTable } from "../output.ts";
import { openFolders } from "../scanning.ts";

interface VerifyOptions extends GlobalOptions {
  deep?: boolean;
  json?: boolean;
}

function print(terminal: Terminal, { checked, compared, faulty, misplaced, findings }: Verified, deep?: boolean): void {
  if (findings.length > 0) {
    printTable(terminal, ["File", "Problem"], findings.map(({ path, message }) => [path, message]));
  }
  const hashes = deep ? ` Compared with their hash: ${compared}.` : "";
  terminal.out(`Models checked: ${checked}.${hashes} With errors: ${faulty}. In the wrong folder: ${misplaced}.\n`);
}

export const verifyCommand: DefineCommand = (program, context) => {
  program.command("verify")
    .description("find incomplete downloads, web pages saved as models, unsafe pickles and misplaced files")
    .addArgument(folderArgument())
    .option("--deep", "also read every byte, and compare it with the stored hash")
    .addOption(jsonOption())
    .action(async (folders: string[], _own, command) => {
      const { deep, json, ...options }: VerifyOptions = command.optsWithGlobals();
      const verified = await withLibrary(context, options, async (client) => {
        await openFolders(client, folders);
        return await client.post("/library-health/verify", Verified, { deep, limit: MOST_FILES });
      });
      const { success: _, cancelled, ...report } = verified;
      if (cancelled) throw new AppError("unavailable", "The check was cancelled.");
      if (report.checked + report.faulty === 0) {
        context.terminal.err("The library has no models. To check a folder, name it: lora-manager verify FOLDER\n");
      }
      if (json) printJson(context.terminal, report);
      else print(context.terminal, verified, deep);
      if (report.faulty > 0) context.foundProblems();
    });
};
