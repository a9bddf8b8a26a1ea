/** Checking a folder of 1,000 video items, and what the node spends on painting one. */
import * as z from "zod";
import { BatchReport } from "../../src/batches/report.ts";
import { holed, jpeg, png, psd, video } from "../../tests/batches/assets.ts";
import { inCheckout } from "../checkout.ts";
import { developmentPython } from "../test/python.ts";
import { type BenchContext, type Benchmark, BenchServer, configFolder, medianMilliseconds } from "./harness.ts";

const [WIDTH, HEIGHT] = [832, 480];
const Painted = z.object({ seconds: z.number(), megabytes: z.number() });

/** Five kinds of item in turn. Equal files are hard links, so the folder takes little room. */
async function writeItems(folder: string, count: number, packetBytes: number): Promise<string> {
  const size = { width: WIDTH, height: HEIGHT, packetBytes };
  const kinds: Record<string, Uint8Array | string>[] = [
    { "src.png": png(WIDTH, HEIGHT), txt: '{"frames": [80]}' },
    { "src/1.jpg": jpeg(WIDTH, HEIGHT), "src/2.png": png(WIDTH, HEIGHT), txt: '{"frames": [79, 0]}' },
    { "src.mp4": await video(81, size), "mask.png": holed(WIDTH, HEIGHT) },
    { "src.webm": await video(81, { ...size, container: "webm" }), txt: '{"cnet": 1}' },
    { "src.psd": psd([{ name: "79" }, { name: "0" }], WIDTH, HEIGHT) },
  ];
  for (let item = 0; item < count; item++) {
    const first = item % kinds.length;
    for (const [suffix, content] of Object.entries(kinds[first]!)) {
      const path = `${folder}/${item}.${suffix}`;
      await Deno.mkdir(path.slice(0, path.lastIndexOf("/")), { recursive: true });
      if (typeof content === "string") await Deno.writeTextFile(path, content);
      else await (item === first ? Deno.writeFile(path, content) : Deno.link(`${folder}/${first}.${suffix}`, path));
    }
  }
  return folder;
}

async function output([program, ...args]: string[]): Promise<unknown> {
  const { success, stdout } = await new Deno.Command(program!, { args, cwd: inCheckout(), stderr: "inherit" }).output();
  if (!success) throw new Error(`${args.join(" ")} failed.`);
  return JSON.parse(new TextDecoder().decode(stdout));
}

async function checkSeconds({ command, scratch }: BenchContext, count: number, packetBytes: number): Promise<number> {
  const folder = await writeItems(`${scratch}/${count}-${packetBytes}`, count, packetBytes);
  return await medianMilliseconds(3, async () => {
    const { items } = BatchReport.parse(await output([...command, "batch", "check", folder, "--json"]));
    if (items.filter(({ frames }) => frames === 81).length !== count) throw new Error("The check is wrong.");
  }) / 1000;
}

const benchmark: Benchmark = async (context) => {
  const { command, scratch, quick } = context;
  const [count, frames, inTurn] = quick ? [200, 400, 3] : [1000, 2000, 10];
  const seconds = await checkSeconds(context, count, 10_000);
  const [fewer, heavier] = [
    await checkSeconds(context, count / 10, 10_000),
    await checkSeconds(context, count, 100_000),
  ];

  await using server = new BenchServer(command, await configFolder(scratch, {}));
  await server.secondsUntil("health-check", () => true);
  const python = await developmentPython();
  const node = async (work: string, amount: number): Promise<z.output<typeof Painted>> =>
    Painted.parse(await output([python, "-m", "scripts.bench.batches_node", server.url, scratch, work, `${amount}`]));
  await node("prepare", frames);
  const [one, several, first] = [await node("last", 1), await node("last", inTurn), await node("first", 1)];
  return [
    { name: `check ${count} items`, value: seconds, unit: "s", against: { name: "a tenth of them", value: fewer } },
    {
      name: "the same, videos 10 times as heavy",
      value: heavier,
      unit: "s",
      against: { name: "above", value: seconds },
    },
    {
      name: `paint the last 81 of ${frames} frames`,
      value: one.seconds,
      unit: "s",
      against: { name: "the first 81", value: first.seconds },
    },
    {
      name: `peak memory, ${inTurn} items in turn`,
      value: several.megabytes,
      unit: "MB",
      against: { name: "one item", value: one.megabytes },
    },
    {
      name: "peak memory, one item",
      value: one.megabytes,
      unit: "MB",
      against: { name: "its video and mask", value: 81 * WIDTH * HEIGHT * 16 / 2 ** 20 },
    },
  ];
};
export default benchmark;
