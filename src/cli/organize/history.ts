import { AppError } from "../../formats/errors.ts";
import { LIMITS } from "../../formats/limits.ts";
import type { ApiClient } from "../../http/client.ts";
import { BulkReply } from "../../http/routes/organize/bulk.ts";
import { HistoryPage, type OperationItem, OperationPage } from "../../http/routes/organize/history.ts";
import { jsonOption, positiveInteger } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";
import { type ChangeOptions, dryRunOption, report, shortId, timeOf } from "./changes.ts";

/** The newest whose id begins so. Without an id, the newest that the user made and that can still be undone. */
async function findOperation(client: ApiClient, id: string | undefined): Promise<OperationItem> {
  const isWanted = (operation: OperationItem): boolean =>
    id === undefined ? operation.can_undo && operation.type !== "reunite" : operation.id.startsWith(id);
  if (id !== undefined && id.length < 8) throw new AppError("invalid", "Give at least eight characters of the id.");
  for (let page = 1;; page++) {
    const { items, total_pages } = await client.get("/history", HistoryPage, { page, page_size: 100 });
    const found = items.find(isWanted);
    if (found) return found;
    if (page < total_pages) continue;
    throw new AppError("not_found", id ? `There is no operation ${id} in the history.` : "There is nothing to undo.");
  }
}

export const historyCommand: DefineCommand = (program, context) => {
  program.command("history")
    .description("list the changes to the library, newest first")
    .option("--limit <count>", `at most this many, up to ${LIMITS.pageSize}`, positiveInteger, 20)
    .addOption(jsonOption())
    .action(async (_own, command) => {
      const options: ChangeOptions & { limit: number } = command.optsWithGlobals();
      const query = { page_size: options.limit };
      const { items } = await withLibrary(context, options, (client) => client.get("/history", HistoryPage, query));
      if (options.json) return printJson(context.terminal, items);
      const rows = items.map(({ id, time, type, count, name, status }) => [
        shortId(id),
        timeOf(time),
        type,
        count > 1 ? `${name} and ${count - 1} more` : name,
        status.replace("_", " "),
      ]);
      printTable(context.terminal, ["Id", "Time", "Change", "Of", "State"], rows);
    });
};

export const undoCommand: DefineCommand = (program, context) => {
  program.command("undo")
    .description("take back the last change, or one from the history")
    .argument("[id]", "as `lora-manager history` shows it")
    .addOption(dryRunOption())
    .addOption(jsonOption())
    .action(async (id: string | undefined, _own, command) => {
      const options: ChangeOptions = command.optsWithGlobals();
      const { terminal } = context;
      await withLibrary(context, options, async (client) => {
        const operation = await findOperation(client, id);
        const address = `/history/${operation.id}`;
        if (!options.json) printLines(terminal, `The ${operation.type} of ${timeOf(operation.time)}:`);
        if (!options.dryRun) return report(context, options, await client.post(`${address}/undo`, BulkReply), "undone");

        const items = (await client.items(address, OperationPage)).filter(({ state }) => state === "done");
        if (options.json) return printJson(terminal, { dry_run: true, operation, items });
        for (const { path, new_path, fields } of items.toReversed()) {
          printLines(terminal, new_path ? `${new_path} → ${path}` : `${path} ${fields.join(", ")}`.trim());
        }
        printLines(terminal, `${items.length} would be undone.`);
      });
    });
};
