/** `deno task bench [NAME…] [--quick] [--peer "COMMAND"]`: runs the `*.bench.ts` of this folder on the built bundle. */
import { parseArgs } from "node:util";
import { printTable } from "../../src/cli/output.ts";
import { realTerminal } from "../../src/cli/process.ts";
import { words } from "../../src/formats/text.ts";
import { build } from "../build.ts";
import { filesBelow, temporaryFolder } from "../checkout.ts";
import type { Benchmark, Figure } from "./harness.ts";
import { writeSyntheticLibrary } from "./synthetic.ts";

const SUFFIX = ".bench.ts";

function row({ name, value, unit, against }: Figure): string[] {
  const shown = (amount: number): string => `${Number(amount.toPrecision(3))} ${unit}`.trim();
  const comparison = against
    ? [`${against.name}: ${shown(against.value)}`, (value / against.value).toPrecision(2)]
    : ["", ""];
  return [name, shown(value), ...comparison];
}

const { values: { quick = false, peer }, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: { quick: { type: "boolean" }, peer: { type: "string" } },
});
const available = (await filesBelow(import.meta.dirname!)).filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const unknown = positionals.find((name) => !available.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". There are: ${available.join(", ")}.`);

await using home = await temporaryFolder();
const bundle = await build(`${home.path}/lora-manager.js`);
const libraries = new Map<number, Promise<string>>();
const library = (models: number): Promise<string> =>
  libraries.getOrInsertComputed(models, async () => {
    await writeSyntheticLibrary(`${home.path}/loras-${models}`, models);
    return `${home.path}/loras-${models}`;
  });

for (const name of positionals.length > 0 ? positionals : available) {
  const { default: run } = await import(`./${name}${SUFFIX}`) as { default: Benchmark };
  await using scratch = await temporaryFolder();
  const figures = await run({
    command: [Deno.execPath(), "run", "-A", "--no-config", "--no-npm", "--no-remote", bundle],
    scratch: scratch.path,
    library,
    sizes: quick ? { small: 1000, large: 10_000 } : { small: 10_000, large: 100_000 },
    quick,
    peer: peer ? words(peer) : undefined,
  });
  printTable(realTerminal(), [name, "Measured", "Against", "Ratio"], figures.map(row));
  console.log();
}
