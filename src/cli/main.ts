import { Command, CommanderError } from "commander";
import { VERSION } from "../config/version.ts";
import { AppError } from "../formats/errors.ts";
import type { CliContext, DefineCommand } from "./context.ts";
import { listCommand } from "./list.ts";
import { printable } from "./output.ts";
import { scanCommand } from "./scan.ts";
import { serveCommand } from "./serve.ts";
import { ORGANIZE_COMMANDS } from "./organize/mod.ts";
import { IDENTIFY_COMMANDS } from "./identify/mod.ts";
import { ONLINE_COMMANDS } from "./online/mod.ts";
import { RECIPE_COMMANDS } from "./recipes/mod.ts";
import { BATCH_COMMANDS } from "./batches/mod.ts";
import { tokenCommand } from "./token.ts";

const COMMANDS: readonly DefineCommand[] = [
  serveCommand,
  scanCommand,
  listCommand,
  ...ORGANIZE_COMMANDS,
  ...IDENTIFY_COMMANDS,
  ...ONLINE_COMMANDS,
  ...RECIPE_COMMANDS,
  ...BATCH_COMMANDS,
  tokenCommand,
];

const EXIT = { ok: 0, problems: 1, usage: 2, interrupted: 130 } as const;

/** Runs a command line and returns its exit code. */
export async function runCli(args: string[], process: Omit<CliContext, "foundProblems">): Promise<number> {
  const { terminal } = process;
  let exitCode: number = EXIT.ok;
  const program = new Command("lora-manager")
    .description("Keeps your diffusion models in order. `lora-manager FOLDER` opens a folder in the browser.")
    .version(VERSION)
    .option("--data-dir <folder>", "where settings, the index, thumbnails and logs are kept")
    .option("--portable", "keep them beside the program, and store folders on its drive relative to it")
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.err })
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Run it with --help to see how it is used.")
    .exitOverride();
  for (const define of COMMANDS) define(program, { ...process, foundProblems: () => exitCode = EXIT.problems });
  program.addHelpText(
    "after",
    "\nServing takes --host, --port, --open, --no-open and --demo: see `lora-manager serve --help`.",
  );

  try {
    await program.parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    if (process.interrupted.aborted) return EXIT.interrupted;
    // An error of the system, such as a full disk, says all there is to say in its message.
    const isExplained = error instanceof AppError || (error instanceof Error && "code" in error);
    terminal.err(`error: ${isExplained ? printable(error.message) : Deno.inspect(error)}\n`);
    return EXIT.problems;
  }
}
