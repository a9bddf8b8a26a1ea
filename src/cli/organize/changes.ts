/** What the commands that change the library share. */
import { Option } from "commander";

import type { BulkReply } from "../../http/routes/organize/bulk.ts";
import type { CliContext, GlobalOptions, Terminal } from "../context.ts";
import { printJson, printLines } from "../output.ts";

export interface ChangeOptions extends GlobalOptions {
  dryRun?: boolean;
  json?: boolean;
}

export function dryRunOption(): Option {
  return new Option("--dry-run", "say what would be done, and change nothing");
}

/** The local time, to the minute. */
export function timeOf(seconds: number): string {
  return new Date(seconds * 1000).toLocaleString("sv", { dateStyle: "short", timeStyle: "short" });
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
