/** The replies behind the statistics and health pages, just after a change, at two sizes of library. */
import type { ModelPage } from "../../src/http/wire/model_item.ts";
import { type BenchContext, type Benchmark, BenchServer, configFolder, median, milliseconds } from "./harness.ts";

const ROUTES = ["stats/summary", "loras/stats", "loras/list?never_used=true&sort_by=size:desc", "library-health"];
const RUNS = 3;

async function measure({ command, scratch, library }: BenchContext, models: number): Promise<number[]> {
  const config = await configFolder(scratch, { folder_paths: { loras: [await library(models)] }, hash_paused: true });
  await using server = new BenchServer(command, config);
  await server.secondsUntil<ModelPage>("loras/list", ({ total }) => total === models);
  await server.call("loras/scan");
  const times = ROUTES.map((): number[] => []);
  for (let run = 0; run < RUNS; run++) {
    // A new folder is a write to the index, which drops every remembered count.
    await server.call("folders/assign", { path: await Deno.makeTempDir({ dir: scratch }), to: "vae" });
    await server.call("loras/scan");
    for (const [index, route] of ROUTES.entries()) times[index]!.push(await milliseconds(() => server.call(route)));
  }
  return times.map(median);
}

const benchmark: Benchmark = async (context) => {
  const { small, large } = context.sizes;
  const [few, many] = [await measure(context, small), await measure(context, large)];
  return ROUTES.map((route, index) => ({
    name: `${route}, ${large.toLocaleString("en")} models`,
    value: many[index]!,
    unit: "ms",
    against: { name: `at ${small.toLocaleString("en")}`, value: few[index]! },
  }));
};
export default benchmark;
