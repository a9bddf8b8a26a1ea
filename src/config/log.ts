import { below } from "../formats/paths.ts";

const ROTATE_BYTES = 2 * 1024 * 1024;

/** Messages for the user. They go to `logs/lora-manager.log` and to `echo`. Never pass a secret. */
export class Log {
  readonly file: string;

  constructor(dataFolder: string, private readonly echo: (line: string) => void) {
    this.file = below(dataFolder, "logs", "lora-manager.log");
    Deno.mkdirSync(below(dataFolder, "logs"), { recursive: true });
  }

  info(message: string): void {
    this.#write("info", message);
    this.echo(message);
  }

  warn(message: string): void {
    this.#write("warn", message);
    this.echo(`Warning: ${message}`);
  }

  /** For faults of the program itself, which are kept with their stack. */
  error(context: string, error: unknown): void {
    this.#write("error", `${context}: ${error instanceof Error ? error.stack : error}`);
    this.echo(`Error: ${context}: ${error} (details in ${this.file})`);
  }

  #write(level: string, message: string): void {
    try {
      Deno.writeTextFileSync(this.file, `${new Date().toISOString()} ${level} ${message}\n`, { append: true });
      if (Deno.statSync(this.file).size > ROTATE_BYTES) Deno.renameSync(this.file, `${this.file}.1`);
    } catch {
      // A full disk must not turn one error into two. The line is still echoed.
    }
  }
}
