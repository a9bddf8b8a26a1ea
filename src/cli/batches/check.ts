import { InvalidArgumentError } from "commander";
import type * as z from "zod";
import { counted } from "../../batches/findings.ts";
import { resolveTyped } from "../../batches/folder.ts";
import { BatchOptions } from "../../batches/options.ts";
import { Planner } from "../../batches/planner.ts";
import type { BatchReport, ItemReport } from "../../batches/report.ts";
import { greyLevel, presetNumber, rate } from "../../batches/settings.ts";
import { folderArgument, jsonOption } from "../arguments.ts";
import type { DefineCommand, Terminal } from "../context.ts";
import { printable, printJson, printTable } from "../output.ts";

interface CheckOptions {
  indexFile?: string;
  fallbackKey?: string;
  searchRoot?: string;
  outputFolder?: string;
  fps?: number;
  cnet?: number;
  maskColor?: number;
  json?: boolean;
}

function valueOf(schema: z.ZodType<number>): (text: string) => number {
  return (text) => {
    const { data, error } = schema.safeParse(text);
    if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`);
    return data;
  };
}

/** On a command line, a relative path starts at the working folder. */
function fromHere(typed: string): string {
  return resolveTyped(".", typed);
}

function row(
  { stem, mode, width, height, frames, problems, finished }: ItemReport,
  index: number,
): (string | number)[] {
  const state = problems.length > 0 ? counted(problems.length, "problem") : finished ? "finished" : "ready";
  return [index, stem, mode ?? "?", width === null ? "?" : `${width}x${height}`, frames ?? "?", state];
}

function print(terminal: Terminal, report: BatchReport): void {
  const { items } = report;
  if (items.length > 0) printTable(terminal, ["Index", "Item", "Mode", "Size", "Frames", "State"], items.map(row));
  for (const [title, key] of [["Problems", "problems"], ["Warnings", "warnings"]] as const) {
    const shared = new Set(report[key]);
    const own = items.flatMap((item) =>
      item[key].filter((text) => !shared.has(text)).map((text) => `${item.stem}: ${text}`)
    );
    const lines = [...shared, ...own].map((line) => `  ${printable(line)}\n`);
    if (lines.length > 0) terminal.out(`\n${title}:\n${lines.join("")}`);
  }
  const sound = items.filter(({ problems }) => problems.length === 0);
  terminal.out(`\n${sound.length} of ${counted(items.length, "item")} can run.\n`);
}

export const batchCommand: DefineCommand = (program, context) => {
  const folder = folderArgument();
  program.command("batch").description("work with a folder of video assets for WAN VACE")
    .command("check")
    .description("show each item's mode, size, frame count and problems; needs no library")
    .argument(
      "<folder>",
      "the folder that holds the {stem}.src files",
      (given) => folder.parseArg!<string[]>(given, [])[0],
    )
    .option("--index-file <file>", "the index of settings (default: index.json in the folder)", fromHere)
    .option("--fallback-key <key>", 'the entry of the index that holds the fallback settings (default: "default")')
    .option("--search-root <folder>", "also look for {stem}.txt anywhere below this folder", fromHere)
    .option("--output-folder <folder>", "mark the items that have a result in this folder as finished", fromHere)
    .option("--fps <rate>", "the frame rate of items that set none (default: 16)", valueOf(rate))
    .option("--cnet <number>", "what fills the mask of items that set none (default: 0)", valueOf(presetNumber))
    .option("--mask-color <grey>", "the flat colour of items that set none (default: 255)", valueOf(greyLevel))
    .addOption(jsonOption())
    .action(async (path: string, given: CheckOptions) => {
      const options = BatchOptions.parse({
        folder: path,
        index_file: given.indexFile,
        fallback_key: given.fallbackKey,
        search_root: given.searchRoot,
        output_folder: given.outputFolder,
        fps: given.fps,
        cnet: given.cnet,
        mask_color: given.maskColor,
      });
      const report = await new Planner().check(options, context.interrupted);
      (given.json ? printJson : print)(context.terminal, report);
      if ([report, ...report.items].some(({ problems }) => problems.length > 0)) context.foundProblems();
    });
};
