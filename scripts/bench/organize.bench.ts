/** Changing a model, and seeing a change on disk, in a library of 1,000 and in a large one. */
import { setTimeout as delay } from "node:timers/promises";
import { splitFolder } from "../../src/formats/paths.ts";
import type { ModelPage } from "../../src/http/wire/model_item.ts";
import {
  type BenchContext,
  type Benchmark,
  BenchServer,
  configFolder,
  type Figure,
  median,
  milliseconds,
} from "./harness.ts";

const BASELINE = 1000;
const RUNS = 15;
const PAUSE_MS = 1000;

async function opened(command: string[], context: BenchContext, models: number): Promise<BenchServer> {
  const settings = { folder_paths: { loras: [await context.library(models)] }, hash_paused: true };
  const server = new BenchServer(command, await configFolder(context.scratch, settings));
  await server.secondsUntil<ModelPage>("loras/list?page_size=1", ({ total }) => total === models);
  await server.call("loras/scan");
  return server;
}

async function somePaths(server: BenchServer): Promise<string[]> {
  return (await server.call<ModelPage>(`loras/list?page_size=${RUNS}`)).items.map(({ file_path }) => file_path);
}

/** The servers take turns, so that whatever else the machine does falls on both. */
async function inTurns(
  servers: BenchServer[],
  time: (server: BenchServer, path: string) => Promise<number>,
): Promise<number[]> {
  const paths = await Promise.all(servers.map(somePaths));
  const times = servers.map((): number[] => []);
  for (let run = 0; run < RUNS; run++) {
    for (const [index, server] of servers.entries()) times[index]!.push(await time(server, paths[index]![run]!));
  }
  return times.map(median);
}

async function edit(server: BenchServer, file_path: string): Promise<number> {
  const time = await milliseconds(() => server.call("loras/save-metadata", { file_path, notes: "best at 0.6" }));
  await server.call("loras/save-metadata", { file_path, notes: "" });
  return time;
}

/** As a person edits: long after the last request, when the workers have ended. */
async function editAfterPause(server: BenchServer, file_path: string): Promise<number> {
  await delay(PAUSE_MS);
  return await edit(server, file_path);
}

function renameAndUndo(server: BenchServer, file_path: string): Promise<number> {
  return milliseconds(async () => {
    const reply = await server.call<{ operation_id: string }>("loras/rename", { file_path, new_file_name: "renamed" });
    await server.call(`history/${reply.operation_id}/undo`, {});
  });
}

async function newFileShows(server: BenchServer, beside: string): Promise<number> {
  const name = `dropped-${crypto.randomUUID()}`;
  const path = `${splitFolder(beside).folder}/${name}.safetensors`;
  const until = async (total: number): Promise<void> => {
    while ((await server.call<ModelPage>(`loras/list?search=${name}`)).total !== total) await delay(20);
  };
  await Deno.writeTextFile(path, name);
  const time = await milliseconds(() => until(1));
  await Deno.remove(path);
  await until(0);
  return time;
}

const MEASURES = {
  "edit": edit,
  "edit after a pause": editAfterPause,
  "rename and undo": renameAndUndo,
  "a new file shows": newFileShows,
};

const benchmark: Benchmark = async (context) => {
  const { command, peer, sizes: { small, large } } = context;
  const figure = (name: string, models: number, against: string, [value, other]: number[]): Figure => (
    {
      name: `${name}, ${models.toLocaleString("en")} models`,
      value: value!,
      unit: "ms",
      against: { name: against, value: other! },
    }
  );
  const figures: Figure[] = [];
  {
    await using baseline = await opened(command, context, BASELINE);
    await using server = await opened(command, context, large);
    for (const [name, time] of Object.entries(MEASURES)) {
      figures.push(figure(name, large, `at ${BASELINE.toLocaleString("en")}`, await inTurns([server, baseline], time)));
    }
  }
  if (!peer) return figures;
  // One after the other, because each would see the other's edits as changes on disk.
  const times: number[] = [];
  for (const program of [command, peer]) {
    await using server = await opened(program, context, small);
    times.push(...await inTurns([server], edit));
  }
  return [...figures, figure("edit", small, "peer", times)];
};
export default benchmark;
