import { formatBytes } from "../formats/limits.ts";
import type { JobState } from "../jobs/job.ts";
import type { Terminal } from "./context.ts";

const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\x1b[2K";

function describe({ type, scope, unit, done, total, secondsLeft }: JobState): string {
  const amount = (value: number): string => unit === "bytes" ? formatBytes(value) : value.toLocaleString("en");
  const filled = total ? Math.round(BAR_WIDTH * Math.min(done / total, 1)) : 0;
  const left = secondsLeft === null
    ? ""
    : secondsLeft < 120
    ? `, ${secondsLeft} s left`
    : `, ${Math.round(secondsLeft / 60)} min left`;
  const bar = "█".repeat(filled).padEnd(BAR_WIDTH, "░");
  return `${`${type} ${scope}`.trim()} ${bar} ${amount(done)}${total ? ` of ${amount(total)}` : ""}${left}`;
}

/** One line on a terminal for the oldest running job. It draws nothing when the output is redirected. */
export class ProgressBar implements Disposable {
  readonly #running = new Map<string, JobState>();

  constructor(private readonly terminal: Terminal) {}

  show(job: JobState): void {
    if (job.status === "running") this.#running.set(job.id, job);
    else this.#running.delete(job.id);
    const [first] = this.#running.values();
    this.#draw(first ? describe(first) : "");
  }

  #draw(line: string): void {
    const { columns } = this.terminal;
    if (columns) this.terminal.err(CLEAR_LINE + line.slice(0, columns - 1));
  }

  [Symbol.dispose](): void {
    this.#draw("");
  }
}
