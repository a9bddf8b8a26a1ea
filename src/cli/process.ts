/** The real process, as commands see it. */
import { allocatorTrimmer, heapTrimmer } from "../workers/heap.ts";
import type { CliContext, Terminal } from "./context.ts";

const HEAP_CHECK_MS = 100;

export function prepareProcess(): Pick<CliContext, "keepMemoryWhile"> {
  // A fault in background work must not end the server, and with it a move or a download.
  addEventListener("unhandledrejection", (event) => {
    event.preventDefault();
    console.error("Unexpected error:", event.reason);
  });
  const [trimHeap, trimAllocator] = [heapTrimmer(), allocatorTrimmer()];
  let isBusy = (): boolean => false;
  setInterval(() => {
    // One at a time, so that no reply waits for both.
    if (!isBusy() && !trimHeap()) trimAllocator?.();
  }, HEAP_CHECK_MS);
  return { keepMemoryWhile: (condition) => isBusy = condition };
}

function writer(stream: typeof Deno.stdout): (text: string) => void {
  return (text) => {
    const bytes = new TextEncoder().encode(text);
    try {
      for (let written = 0; written < bytes.length;) written += stream.writeSync(bytes.subarray(written));
    } catch (error) {
      // The reader has gone, as with `| head`.
      if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
    }
  };
}

export function realTerminal(): Terminal {
  const columns = Deno.stderr.isTerminal() ? Deno.consoleSize().columns || 80 : undefined;
  return { out: writer(Deno.stdout), err: writer(Deno.stderr), columns };
}

/** Aborted by the first Ctrl-C or request to end. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT", "SIGBREAK"] : ["SIGINT", "SIGTERM"];
  let firstAt = Infinity;
  for (const signal of signals) {
    Deno.addSignalListener(signal, () => {
      // A launcher such as `deno task` or `npx` passes on the very signal that this process has just had.
      if (performance.now() - firstAt > 500) Deno.exit(130);
      firstAt = Math.min(firstAt, performance.now());
      controller.abort();
    });
  }
  return controller.signal;
}
