/** What benchmarks share. Each reports ratios between things that were measured in the same run. */
import { setTimeout as delay } from "node:timers/promises";
import { below } from "../../src/formats/paths.ts";

export interface Figure {
  name: string;
  value: number;
  unit: string;
  /** What it is compared with, such as `{ name: "curl", value: 2.1 }`, in the same unit. */
  against?: { name: string; value: number };
}

export interface BenchContext {
  /** The command line of the built bundle. */
  command: string[];
  /** An empty folder, which is removed afterwards. */
  scratch: string;
  /** A synthetic library of this many LoRAs with sidecars and previews. It is shared: leave it as you found it. */
  library(models: number): Promise<string>;
  /** The two sizes of library to compare: 10,000 and 100,000, or a tenth of each with `--quick`. */
  sizes: { small: number; large: number };
  quick: boolean;
  /** The command line of another server that speaks the API, with `{config}` and `{port}` in it. */
  peer?: string[];
}

/** The default export of each `*.bench.ts` in this folder. */
export type Benchmark = (context: BenchContext) => Promise<Figure[]>;

export async function milliseconds(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]!;
}

export async function medianMilliseconds(runs: number, work: (run: number) => unknown): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < runs; run++) times.push(await milliseconds(() => work(run)));
  return median(times);
}

/** Writes the settings of a server into a new folder, and returns the folder. Upstream finds it there too. */
export async function configFolder(parent: string, settings: object): Promise<string> {
  const folder = below(await Deno.makeTempDir({ dir: parent }), "ComfyUI-LoRA-Manager");
  await Deno.mkdir(folder);
  await Deno.writeTextFile(below(folder, "settings.json"), JSON.stringify(settings));
  return folder;
}

/** A server in a process of its own, measured from outside. */
export class BenchServer implements AsyncDisposable {
  readonly url: string;
  readonly startedAt = performance.now();
  /** The longest that any reply of `call` took. */
  slowestMs = 0;
  readonly #child: Deno.ChildProcess;
  #ended = false;

  /** Without `{config}` in the command, our own flags are added. */
  constructor(command: string[], config: string, env: Record<string, string> = {}) {
    const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const { port } = probe.addr;
    probe.close();
    this.url = `http://127.0.0.1:${port}`;
    const hasFlags = command.some((word) => word.includes("{port}"));
    const [program, ...args] = [...command, ...hasFlags ? [] : ["--data-dir", "{config}", "--port", "{port}"]]
      .map((word) => word.replace("{config}", config).replace("{port}", String(port)));
    const quiet = { stdin: "null", stdout: "null", stderr: "null" } as const;
    this.#child = new Deno.Command(program!, { args, env: { XDG_CONFIG_HOME: below(config, ".."), ...env }, ...quiet })
      .spawn();
    void this.#child.status.then(() => this.#ended = true);
  }

  /** `path` is below `/api/lm/`. With a body it is a POST. */
  async call<Reply = unknown>(path: string, body?: object): Promise<Reply> {
    const started = performance.now();
    const init = body &&
      { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
    const response = await fetch(`${this.url}/api/lm/${path}`, init);
    const text = await response.text();
    this.slowestMs = Math.max(this.slowestMs, performance.now() - started);
    if (!response.ok) throw new Error(`${path}: ${response.status} ${text}`);
    return JSON.parse(text) as Reply;
  }

  /** Asks until the reply is as wanted, and returns the seconds since the process started. */
  async secondsUntil<Reply>(path: string, isDone: (reply: Reply) => boolean): Promise<number> {
    while (!await this.call<Reply>(path).then(isDone, () => false)) {
      if (this.#ended) throw new Error("The server ended.");
      await delay(25);
    }
    return (performance.now() - this.startedAt) / 1000;
  }

  /** Resident memory now, or at its peak. NaN on systems other than Linux. */
  async megabytes(which: "VmRSS" | "VmHWM"): Promise<number> {
    const status = await Deno.readTextFile(`/proc/${this.#child.pid}/status`).catch(() => "");
    return Number(new RegExp(`${which}:\\s*(\\d+)`).exec(status)?.[1]) / 1024;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (!this.#ended) this.#child.kill("SIGTERM");
    await this.#child.status;
  }
}
