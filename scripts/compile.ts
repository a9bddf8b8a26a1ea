/** `deno task compile [TARGET…]`: turns the bundle into executables in dist/. Without a target, for every system. */
import { build } from "./build.ts";
import { deno, inCheckout } from "./checkout.ts";

const EXECUTABLES: Record<string, string> = {
  "x86_64-pc-windows-msvc": "lora-manager-windows-x64.exe",
  "x86_64-unknown-linux-gnu": "lora-manager-linux-x64",
  "aarch64-unknown-linux-gnu": "lora-manager-linux-arm64",
  "x86_64-apple-darwin": "lora-manager-macos-x64",
  "aarch64-apple-darwin": "lora-manager-macos-arm64",
};

const targets = (Deno.args.length > 0 ? Deno.args : Object.keys(EXECUTABLES))
  .map((target) => target === "host" ? Deno.build.target : target);
const unknown = targets.find((target) => !Object.hasOwn(EXECUTABLES, target));
if (unknown) {
  throw new Error(`There is no target "${unknown}". There are: host, ${Object.keys(EXECUTABLES).join(", ")}.`);
}

const bundle = await build();
for (const target of targets) {
  const output = inCheckout("dist", EXECUTABLES[target]!);
  await deno([
    "compile",
    "-A",
    "--no-config",
    "--no-check",
    "--no-npm",
    `--target=${target}`,
    `--output=${output}`,
    bundle,
  ]);
  console.log(output);
}
