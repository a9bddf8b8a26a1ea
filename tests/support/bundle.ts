// The built bundle, run as a separate process from outside the checkout.
import { build } from "../../scripts/build.ts";
import { temporaryFolder } from "../../scripts/checkout.ts";
import { eventually } from "./testing.ts";

let built: Promise<string> | undefined;

/** The test command builds it once for all files; a single test file builds its own. */
export function bundle(): Promise<string> {
  const given = Deno.env.get("LORA_MANAGER_TEST_BUNDLE");
  return built ??= given ? Promise.resolve(given) : temporaryFolder().then(({ path }) => {
    addEventListener("unload", () => Deno.removeSync(path, { recursive: true }));
    return build(`${path}/lora-manager.js`);
  });
}

export async function bundleCommand(): Promise<string[]> {
  return [Deno.execPath(), "run", "-A", "--no-config", "--no-npm", "--no-remote", await bundle()];
}

/** A child process that is killed, if it still runs, when the test ends. */
export class Program implements AsyncDisposable {
  /** Standard output and error so far. */
  output = "";
  /** The exit code. */
  readonly ended: Promise<number>;
  readonly #child: Deno.ChildProcess;
  #running = true;

  constructor([command, ...args]: string[], options: Pick<Deno.CommandOptions, "cwd" | "env" | "uid" | "gid"> = {}) {
    const env = { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", ...options.env };
    this.#child = new Deno.Command(command!, { ...options, args, env, stdin: "null", stdout: "piped", stderr: "piped" })
      .spawn();
    const collect = async (stream: ReadableStream<BufferSource>) => {
      for await (const text of stream.pipeThrough(new TextDecoderStream())) this.output += text;
    };
    this.ended = Promise.all([this.#child.status, collect(this.#child.stdout), collect(this.#child.stderr)])
      .then(([{ code }]) => (this.#running = false, code));
  }

  /** The origin that a server prints when it is up. */
  async url(): Promise<string> {
    const printed = () => /is at (http:\/\/[^/]+)\/loras/.exec(this.output)?.[1];
    await eventually(() => {
      if (!printed() && this.#running) throw new Error(`No address yet in: ${this.output}`);
    }, 180_000);
    if (!printed()) throw new Error(`It ended without an address: ${this.output}`);
    return printed()!;
  }

  stop(signal: Deno.Signal = "SIGINT"): Promise<number> {
    try {
      if (this.#running) this.#child.kill(signal);
    } catch {
      // It has just ended by itself.
    }
    return this.ended;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop("SIGKILL");
  }
}
