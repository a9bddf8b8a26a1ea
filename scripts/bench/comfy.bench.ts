/** What the plugin adds to ComfyUI's start (with COMFYUI_DIR), and what resolving a name costs as the library grows. */
import { inCheckout } from "../checkout.ts";
import {
  type BenchContext,
  type Benchmark,
  BenchServer,
  configFolder,
  type Figure,
  median,
  medianMilliseconds,
  milliseconds,
} from "./harness.ts";

const NAMES = 300;
const STARTS = 3;

type Timing = Record<"wall" | "processor" | "before" | "whole", number>;

async function timedStart(comfyui: string, base: string): Promise<Timing> {
  const flags = ["--cpu", "--disable-api-nodes", "--base-directory", base, "--database-url", `sqlite:///${base}/c.db`];
  const whole = await milliseconds(() =>
    new Deno.Command(Deno.env.get("COMFYUI_PYTHON") ?? "python", {
      args: [`${comfyui}/main.py`, "--quick-test-for-ci", ...flags],
      cwd: base,
      env: { LORA_MANAGER_DATA_DIR: `${base}/manager`, LM_REMOTE_URL: "", XDG_CONFIG_HOME: base, LOCALAPPDATA: base },
    }).output()
  );
  const { wall, processor, before }: Timing = JSON.parse(await Deno.readTextFile(`${base}/timed.json`));
  return { wall: 1000 * wall, processor: 1000 * processor, before: 1000 * before, whole };
}

export async function startFigures(base: string): Promise<Figure[]> {
  const comfyui = Deno.env.get("COMFYUI_DIR");
  if (!comfyui) return [];
  await Deno.mkdir(`${base}/custom_nodes`);
  await Deno.symlink(inCheckout("scripts/bench/comfy_start.py"), `${base}/custom_nodes/comfy_start.py`);
  const timings: Timing[] = [];
  for (let run = 0; run < STARTS; run++) timings.push(await timedStart(comfyui, base));
  const usual = (key: keyof Timing): number => median(timings.map((timing) => timing[key]));
  return [
    {
      name: "Added to ComfyUI's start",
      value: usual("wall"),
      unit: "ms",
      against: { name: "its start", value: usual("whole") },
    },
    {
      name: "The same in processor time",
      value: usual("processor"),
      unit: "ms",
      against: { name: "its start", value: usual("before") },
    },
  ];
}

async function serve({ command, scratch, library }: BenchContext, size: number): Promise<BenchServer> {
  const server = new BenchServer(
    command,
    await configFolder(scratch, { folder_paths: { loras: [await library(size)] } }),
  );
  await server.secondsUntil<{ total: number }>("loras/list?page_size=1", ({ total }) => total === size);
  return server;
}

const benchmark: Benchmark = async (context) => {
  const { small, large } = context.sizes;
  await using few = await serve(context, small);
  await using many = await serve(context, large);
  const times: number[][] = [[], []];
  const samples = await Promise.all(
    [few, many].map((server) =>
      server.call<{ items: { file_name: string }[] }>(`loras/list?sort_by=random:1&page_size=${NAMES}`)
    ),
  );
  // In turns, so that whatever else the machine does weighs on both alike.
  for (let run = 0; run < NAMES; run++) {
    for (const [i, server] of [few, many].entries()) {
      times[i]!.push(
        await milliseconds(() => server.call("comfy/resolve", { names: [samples[i]!.items[run]!.file_name] })),
      );
    }
  }
  const missing = (server: BenchServer): Promise<number> =>
    medianMilliseconds(9, (run) => server.call("comfy/resolve", { names: [`no_such_lora_v${run}`] }));
  const against = (value: number): Figure["against"] => ({ name: `${small} models`, value });
  return [
    {
      name: `Resolving a name among ${large}`,
      value: median(times[1]!),
      unit: "ms",
      against: against(median(times[0]!)),
    },
    {
      name: "A missing name, with similar ones",
      value: await missing(many),
      unit: "ms",
      against: against(await missing(few)),
    },
    ...await startFigures(context.scratch),
  ];
};
export default benchmark;
