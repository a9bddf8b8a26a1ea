import type { Command } from "commander";
import { AppError } from "../../formats/errors.ts";
import { formatBytes } from "../../formats/limits.ts";
import type { ApiClient } from "../../http/client.ts";
import { BulkReply } from "../../http/routes/organize/bulk.ts";
import { Emptied, type TrashItem, TrashPage } from "../../http/routes/organize/history.ts";
import { jsonOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { CliContext, DefineCommand } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";
import { type ChangeOptions, dryRunOption, report, shortId, timeOf } from "./changes.ts";

type Act = (client: ApiClient, ids: string[], options: ChangeOptions) => Promise<void>;

function printItems({ terminal }: CliContext, { json }: ChangeOptions, items: TrashItem[]): void {
  if (json) return printJson(terminal, items);
  const rows = items.map((
    { id, deleted_at, size, path },
  ) => [shortId(id), timeOf(deleted_at), formatBytes(size), path]);
  printTable(terminal, ["Id", "Deleted", "Size", "Path"], rows);
}

function withIds(items: TrashItem[], ids: string[]): TrashItem[] {
  return ids.map((wanted) => {
    const item = items.find(({ id }) => [id, shortId(id)].includes(wanted));
    if (!item) throw new AppError("not_found", `There is no item ${wanted} in the trash.`);
    return item;
  });
}

/** Makes a subcommand act on the items that it is given, or on all. */
function actOnItems(subcommand: Command, context: CliContext, act: Act): void {
  subcommand.argument("[id...]", "as `lora-manager trash` shows them")
    .option("--all", "everything in the trash")
    .addOption(dryRunOption())
    .addOption(jsonOption())
    .action(async (ids: string[], _own, command: Command) => {
      const options: ChangeOptions & { all?: boolean } = command.optsWithGlobals();
      if (Boolean(options.all) === ids.length > 0) command.error("error: give either ids or --all");
      await withLibrary(context, options, async (client) => {
        const all = await client.items("/trash", TrashPage);
        const items = options.all ? all : withIds(all, ids);
        if (options.dryRun) printItems(context, options, items);
        else await act(client, items.map(({ id }) => id), options);
      });
    });
}

export const trashCommand: DefineCommand = (program, context) => {
  const trash = program.command("trash").description("list, restore or destroy what was deleted");
  trash.command("list", { isDefault: true })
    .description("list what is in the trash")
    .addOption(jsonOption())
    .action(async (_own, command) => {
      const options: ChangeOptions = command.optsWithGlobals();
      printItems(
        context,
        options,
        await withLibrary(context, options, (client) => client.items("/trash", TrashPage)),
      );
    });

  const restore: Act = async (client, ids, options) =>
    report(context, options, await client.post("/trash/restore", BulkReply, { ids }), "restored");
  actOnItems(trash.command("restore").description("put items back where they were"), context, restore);

  const empty: Act = async (client, ids, { json }) => {
    const reply = await client.post("/trash/empty", Emptied, { ids });
    if (reply.failures.length > 0) context.foundProblems();
    if (json) return printJson(context.terminal, reply);
    for (const { id, error } of reply.failures) printLines(context.terminal, `Failed: ${shortId(id)}: ${error}`);
    printLines(context.terminal, `${reply.removed_count} destroyed, ${formatBytes(reply.freed_bytes)} freed.`);
  };
  actOnItems(trash.command("empty").description("destroy items, which cannot be undone"), context, empty);
};
