/** The entry point of every worker. It is bundled on its own, so it must import only what the tasks need. */
import { AppError, messageOf } from "../formats/errors.ts";
import { heapTrimmer } from "./heap.ts";
import { BACKGROUND, type FromWorker, type ToWorker } from "./protocol.ts";
import { TASKS } from "./tasks/mod.ts";

type Steps = Generator<unknown, unknown, unknown>;

function isSteps(value: unknown): value is Steps {
  return value instanceof Iterator;
}

/** Only Linux keeps a priority for each thread; elsewhere the same call would slow the whole program. */
function giveWay(): void {
  if (Deno.build.os !== "linux") return;
  const { getPriority, setPriority } = process.getBuiltinModule("node:os");
  setPriority(Math.min(getPriority() + 10, 19));
}

function serve(scope: Pick<Worker, "onmessage" | "postMessage"> & { name: string }): void {
  const isBackground = scope.name === BACKGROUND;
  if (isBackground) giveWay();
  // A forced collection throws optimised code away, and these workers end with their work in any case.
  const trimHeap = isBackground ? undefined : heapTrimmer();
  const open = new Map<number, Steps>();

  async function advance(message: ToWorker): Promise<FromWorker> {
    const { call } = message;
    if (message.type === "start") {
      const task = TASKS[message.task as keyof typeof TASKS] as (input: unknown) => unknown;
      const result = await task(message.input);
      if (!isSteps(result)) return { call, type: "return", value: result };
      open.set(call, result);
    }
    const steps = open.get(call)!;
    const { done, value } = message.type === "stop" ? steps.return(undefined) : steps.next(message.input);
    return { call, type: done ? "return" : "yield", value };
  }

  scope.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
    const reply = await advance(data).catch((error: unknown): FromWorker => ({
      call: data.call,
      type: "throw",
      message: messageOf(error),
      fault: error instanceof AppError ? error.fault : undefined,
    }));
    if (reply.type !== "yield") open.delete(data.call);
    scope.postMessage(reply);
    trimHeap?.();
  };
}

serve(self as unknown as Worker & { name: string });
