import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { createAssets } from "#assets";
import { runCli } from "./src/cli/main.ts";
import { interruption, prepareProcess, realTerminal } from "./src/cli/process.ts";

const program = Deno.build.standalone ? Deno.execPath() : fileURLToPath(Deno.mainModule);

Deno.exit(
  await runCli(Deno.args, {
    ...prepareProcess(),
    host: { env: Deno.env.toObject(), appFolder: dirname(program), assets: createAssets() },
    terminal: realTerminal(),
    interrupted: interruption(),
  }),
);
