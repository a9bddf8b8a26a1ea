import type { Command } from "commander";
import type { Host } from "../config/host.ts";

/** The process as commands see it. Tests pass their own. */
export interface Terminal {
  out(text: string): void;
  err(text: string): void;
  /** The width of standard error if it is a terminal, where progress can be drawn. */
  columns: number | undefined;
}

export interface CliContext {
  host: Host;
  terminal: Terminal;
  /** Puts off giving free memory back to the system. */
  keepMemoryWhile?(condition: () => boolean): void;
  /** Aborted by Ctrl-C. */
  interrupted: AbortSignal;
  /** Makes the program exit with 1 once the command has printed its result. */
  foundProblems(): void;
}

/** The options that are accepted before or after any command. */
export interface GlobalOptions {
  dataDir?: string;
  portable?: boolean;
}

export type DefineCommand = (program: Command, context: CliContext) => void;
