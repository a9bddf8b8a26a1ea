// `deno task faults [NAME…] [--quick]`: puts the built bundle through what goes wrong, and counts what is lost.
import { parseArgs } from "node:util";
import { crowd } from "./crowd.ts";
import { damagedDatabase, fullDisk, vanishingRoot } from "./disks.ts";
import { kills } from "./kills.ts";
import { limits } from "./limits.ts";
import { Rig, type Scenario } from "./rig.ts";

const SCENARIOS: Record<string, Scenario> = {
  "kills": kills,
  "full-disk": fullDisk,
  "damaged-database": damagedDatabase,
  "vanishing-root": vanishingRoot,
  "crowd": crowd,
  "limits": limits,
};

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: { quick: { type: "boolean", default: false } },
});
for (const name of positionals.length > 0 ? positionals : Object.keys(SCENARIOS)) {
  if (!Object.hasOwn(SCENARIOS, name)) throw new Error(`"${name}" is none of ${Object.keys(SCENARIOS).join(", ")}.`);
  await using rig = await Rig.create();
  const { tried, faults } = await SCENARIOS[name](rig, values.quick);
  console.log(`${name}: ${tried}; ${faults.length} faults`);
  for (const fault of new Set(faults)) console.log(`  ${fault}`);
  if (faults.length > 0) Deno.exitCode = 1;
}
