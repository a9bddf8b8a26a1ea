/** What the commands that change the library share. */
import { Option } from "commander";
import type * as z from "zod";
import { AppError } from "../../formats/errors.ts";
import type { Kind } from "../../formats/kinds.ts";
import { LIMITS } from "../../formats/limits.ts";
import type { ApiClient } from "../../http/client.ts";
import { Libraries } from "../../http/routes/libraries.ts";
import type { BulkReply } from "../../http/routes/organize/bulk.ts";
import { KindStatus, ScanReply } from "../../http/routes/scan.ts";
import type { CliContext, GlobalOptions, Terminal } from "../context.ts";
import { printable, printJson } from "../output.ts";

export interface ChangeOptions extends GlobalOptions {
  dryRun?: boolean;
  json?: boolean;
}

export function dryRunOption(): Option {
  return new Option("--dry-run", "say what would be done, and change nothing");
}

export function printLines(terminal: Terminal, ...lines: string[]): void {
  terminal.out(lines.map((line) => printable(line) + "\n").join(""));
}

/** The local time, to the minute. */
export function timeOf(seconds: number): string {
  return new Date(seconds * 1000).toLocaleString("sv", { dateStyle: "short", timeStyle: "short" });
}

/** Those of the kinds that have folders, once their index is current. */
export async function scanned(client: ApiClient, kinds: readonly Kind[], folders: string[]): Promise<Kind[]> {
  if (folders.length > 0) await client.post("/folders/open", Libraries, { paths: folders });
  const inUse: Kind[] = [];
  for (const kind of kinds) {
    if ((await client.get(`/${kind.id}/status`, KindStatus)).roots.length === 0) continue;
    const { summary, message } = await client.get(`/${kind.id}/scan`, ScanReply);
    if (!summary) throw new AppError("unavailable", message);
    inUse.push(kind);
  }
  if (inUse.length > 0) return inUse;
  throw new AppError("invalid", "There are no such folders yet. Name one: lora-manager scan FOLDER");
}

export async function allPages<Item>(
  client: ApiClient,
  path: string,
  reply: z.ZodType<{ items: Item[]; total_pages: number }>,
): Promise<Item[]> {
  let all: Item[] = [];
  for (let page = 1;; page++) {
    const { items, total_pages } = await client.get(path, reply, { page, page_size: LIMITS.pageSize });
    all = all.concat(items);
    if (page >= total_pages) return all;
  }
}

export function isComplete({ failure_count, status }: BulkReply): boolean {
  return failure_count === 0 && status === "success";
}

/** `done` is the past tense of what was asked for. */
export function printOutcome(terminal: Terminal, reply: BulkReply, done: string): void {
  for (const { file_path, new_file_path, error } of reply.results) {
    const line = error ? `Failed: ${file_path}: ${error}` : [file_path, new_file_path].filter(Boolean).join(" → ");
    printLines(terminal, line);
  }
  const cancelled = reply.status === "cancelled" ? ", and the rest was cancelled" : "";
  printLines(terminal, `${reply.success_count} ${done}, ${reply.failure_count} failed${cancelled}.`);
  if (reply.operation_id) printLines(terminal, `To take it back: lora-manager undo ${shortId(reply.operation_id)}`);
}

export function report(context: CliContext, { json }: ChangeOptions, reply: BulkReply, done: string): void {
  if (json) printJson(context.terminal, reply);
  else printOutcome(context.terminal, reply, done);
  if (!isComplete(reply)) context.foundProblems();
}

/** The start of an operation's id stands for it. An item's id adds its position. */
export function shortId(id: string): string {
  return id.replace(/^(\w{8})\w*/, "$1");
}
