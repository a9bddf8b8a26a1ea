/** Indexing, restarting and browsing, against the peer if there is one, and at two sizes of library. */
import type { ModelPage } from "../../src/http/wire/model_item.ts";
import {
  type BenchContext,
  type Benchmark,
  BenchServer,
  configFolder,
  type Figure,
  medianMilliseconds,
} from "./harness.ts";
import { PLANTED_WORD } from "./synthetic.ts";

const LIST = "loras/list?page_size=100";
const SORTS = ["date:desc", "size:asc", "name:asc"];
const RUNS = 15;

// Each run asks for something else where it can, as a person would.
const QUERIES: Record<string, (run: number) => string> = {
  "page": (run) => `&sort_by=name&page=${1 + run % 9}`,
  "re-sort": (run) => `&sort_by=${SORTS[run % SORTS.length]}`,
  "filter": () => "&tag_include=style&base_model=Pony",
  "one folder": (run) => `&folder=group${run % 10}/set${run}`,
  "search": (run) => `&search=${PLANTED_WORD.slice(0, 5 + run % 6)}&search_tags=true`,
  "fuzzy search": () => "&search=watercolr&fuzzy_search=true",
};

async function measure(command: string[], context: BenchContext, models: number): Promise<Figure[]> {
  const config = await configFolder(context.scratch, { folder_paths: { loras: [await context.library(models)] } });
  const isComplete = (page: ModelPage): boolean => page.total === models;
  const figures: Figure[] = [];
  const note = (name: string, value: number, unit: string): number => figures.push({ name, value, unit });
  {
    await using server = new BenchServer(command, config);
    note("first index", await server.secondsUntil(LIST, isComplete), "s");
    note("slowest reply while indexing", server.slowestMs, "ms");
    await server.call("loras/scan");
    note("peak memory while indexing", await server.megabytes("VmHWM"), "MB");
  }
  await using server = new BenchServer(command, config);
  note("restart", await server.secondsUntil(LIST, isComplete), "s");
  await server.call("loras/scan");
  note("rescan", await medianMilliseconds(3, () => server.call("loras/scan")) / 1000, "s");
  for (const [name, query] of Object.entries(QUERIES)) {
    note(name, await medianMilliseconds(RUNS, (run) => server.call(LIST + query(run))), "ms");
  }
  note("resident memory", await server.megabytes("VmRSS"), "MB");
  return figures;
}

function compared(figures: Figure[], models: number, name: string, others: Figure[] | undefined): Figure[] {
  return figures.map((figure, index) => ({
    ...figure,
    name: `${figure.name}, ${models.toLocaleString("en")} models`,
    against: others && { name, value: others[index]!.value },
  }));
}

const benchmark: Benchmark = async (context) => {
  const { command, peer, sizes: { small, large } } = context;
  const ours = await measure(command, context, small);
  const theirs = peer && await measure(peer, context, small);
  return [
    ...compared(ours, small, "peer", theirs),
    ...compared(await measure(command, context, large), large, `at ${small.toLocaleString("en")}`, ours),
  ];
};
export default benchmark;
