/** Hashing against the system's SHA-256 on as many threads, and its memory on one very large file. */
import { MIB } from "../../src/formats/limits.ts";
import type { ModelPage } from "../../src/http/wire/model_item.ts";
import { type BenchContext, type Benchmark, BenchServer, configFolder, milliseconds } from "./harness.ts";

const FILES = 40;
const LIST = "loras/list?page_size=100";
const AN_HOUR_AGO = new Date(Date.now() - 3_600_000);

/** Without `filled`, the files are sparse: they take no space, and reading them costs as much memory. */
async function writeModels(folder: string, count: number, megabytes: number, filled: boolean): Promise<string[]> {
  await Deno.mkdir(folder);
  const paths = Array.from({ length: count }, (_, index) => `${folder}/model_${index}.safetensors`);
  for (const [index, path] of paths.entries()) {
    using file = await Deno.create(path);
    const block = new Uint8Array(MIB).fill(index + 1);
    for (let written = 0; filled && written < megabytes; written++) file.writeSync(block);
    await file.truncate(megabytes * MIB);
    await file.sync();
    await file.utime(AN_HOUR_AGO, AN_HOUR_AGO);
  }
  return paths;
}

/** The time runs from the listing of the files to the last hash. */
async function hashAll(
  { command, scratch }: BenchContext,
  folder: string,
): Promise<Record<"seconds" | "slowestMs" | "peak", number>> {
  await using server = new BenchServer(command, await configFolder(scratch, { folder_paths: { loras: [folder] } }));
  const listed = await server.secondsUntil<ModelPage>(LIST, ({ total }) => total > 0);
  server.slowestMs = 0;
  const hashed = await server.secondsUntil<ModelPage>(LIST, ({ items }) => items.every(({ sha256 }) => sha256));
  return { seconds: hashed - listed, slowestMs: server.slowestMs, peak: await server.megabytes("VmHWM") };
}

async function systemSeconds(paths: string[]): Promise<number> {
  const threads = Math.min(navigator.hardwareConcurrency, paths.length);
  const hash = async (_: unknown, thread: number): Promise<void> => {
    const args = ["dgst", "-sha256", ...paths.filter((_, index) => index % threads === thread)];
    if (!(await new Deno.Command("openssl", { args }).output()).success) throw new Error("openssl failed.");
  };
  return await milliseconds(() => Promise.all(Array.from({ length: threads }, hash))) / 1000;
}

const benchmark: Benchmark = async (context) => {
  const { scratch, quick } = context;
  const [each, largest] = quick ? [20, 2048] : [205, 20_480];
  const paths = await writeModels(`${scratch}/many`, FILES, each, true);
  const system = await systemSeconds(paths);
  const many = await hashAll(context, `${scratch}/many`);
  await Deno.remove(`${scratch}/many`, { recursive: true });

  const peakFor = async (megabytes: number): Promise<number> => {
    await writeModels(`${scratch}/one-${megabytes}`, 1, megabytes, false);
    return (await hashAll(context, `${scratch}/one-${megabytes}`)).peak;
  };
  return [
    {
      name: `speed on ${FILES} files of ${each} MiB`,
      value: FILES * each / many.seconds,
      unit: "MiB/s",
      against: { name: `openssl × ${navigator.hardwareConcurrency}`, value: FILES * each / system },
    },
    { name: "slowest list reply meanwhile", value: many.slowestMs, unit: "ms" },
    {
      name: `peak memory on one file of ${largest / 1024} GiB`,
      value: await peakFor(largest),
      unit: "MB",
      against: { name: "a tenth of the size", value: await peakFor(Math.round(largest / 10)) },
    },
  ];
};
export default benchmark;
