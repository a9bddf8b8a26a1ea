import { writeNewFile } from "../../files/atomic_write.ts";
import { exists } from "../../files/folders.ts";
import { tryStat } from "../../files/read.ts";
import { AppError } from "../../formats/errors.ts";
import { formatBytes, LIMITS } from "../../formats/limits.ts";
import { absolute, below } from "../../formats/paths.ts";
import type { ApiClient } from "../../http/client.ts";
import { BackupStatus, RestoreReply, SnapshotReply } from "../../http/routes/organize/backups.ts";
import { jsonOption } from "../arguments.ts";
import { withLibrary } from "../attach.ts";
import type { DefineCommand } from "../context.ts";
import { printJson, printLines, printTable } from "../output.ts";
import { type ChangeOptions, timeOf } from "./changes.ts";

async function create(client: ApiClient, file: string | undefined): Promise<{ path: string; size: number }> {
  if (file === undefined) {
    const { snapshot: { name, size } } = await client.post("/backup/snapshot", SnapshotReply);
    return { path: below((await client.get("/backup/status", BackupStatus)).status.folder, name), size };
  }
  const path = absolute(file);
  if (await exists(path)) throw new AppError("conflict", `${path} already exists. Name a new file.`);
  const zip = await (await client.fetch("/backup/export", { method: "POST" })).bytes();
  await writeNewFile(path, zip);
  return { path, size: zip.length };
}

async function restore(client: ApiClient, source: string): Promise<RestoreReply> {
  const info = await tryStat(source);
  if (!info?.isFile) {
    const { snapshots } = await client.get("/backup/status", BackupStatus);
    if (snapshots.some(({ name }) => name === source)) {
      return client.post("/backup/restore", RestoreReply, { name: source });
    }
    throw new AppError("not_found", `${source} is neither a file nor the name of a snapshot.`);
  }
  if (info.size > LIMITS.uploadBytes) {
    throw new AppError("too_large", `${source} is larger than the limit of ${formatBytes(LIMITS.uploadBytes)}.`);
  }
  const response = await client.fetch("/backup/import", { method: "POST", body: await Deno.readFile(source) });
  return RestoreReply.parse(await response.json());
}

export const backupCommand: DefineCommand = (program, context) => {
  const { terminal } = context;
  const backup = program.command("backup").description("save or restore the settings, usage, history and notes");

  backup.command("list", { isDefault: true })
    .description("list the snapshots in the data folder")
    .addOption(jsonOption())
    .action(async (_own, command) => {
      const options: ChangeOptions = command.optsWithGlobals();
      const { snapshots } = await withLibrary(context, options, (client) => client.get("/backup/status", BackupStatus));
      if (options.json) return printJson(terminal, snapshots);
      const rows = snapshots.map(({ created_at, size, name }) => [timeOf(created_at), formatBytes(size), name]);
      printTable(terminal, ["Time", "Size", "Name"], rows);
    });

  backup.command("create")
    .description("make a backup, without keys or passwords")
    .argument("[file]", "a new zip file (default: a snapshot in the data folder)")
    .addOption(jsonOption())
    .action(async (file: string | undefined, _own, command) => {
      const options: ChangeOptions = command.optsWithGlobals();
      const made = await withLibrary(context, options, (client) => create(client, file));
      if (options.json) printJson(terminal, made);
      else printLines(terminal, `Saved ${made.path} (${formatBytes(made.size)})`);
    });

  backup.command("restore")
    .description("restore a backup, after a snapshot of how things are now")
    .argument("<backup>", "a zip of ours or of ComfyUI LoRA Manager's, or the name of a snapshot")
    .addOption(jsonOption())
    .action(async (source: string, _own, command) => {
      const options: ChangeOptions = command.optsWithGlobals();
      const reply = await withLibrary(context, options, (client) => restore(client, source));
      if (options.json) return printJson(terminal, reply);
      printLines(
        terminal,
        `Files restored: ${reply.restored_files}. Models that got notes back: ${reply.restored_notes}.`,
      );
    });
};
