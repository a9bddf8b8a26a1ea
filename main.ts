import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { createAssets } from "#assets";
import { runCli } from "./src/cli/main.ts";
import { interruption, realTerminal } from "./src/cli/process.ts";

const program = Deno.build.standalone ? Deno.execPath() : fileURLToPath(Deno.mainModule);

// A fault in background work must not end the server, and with it a move or a download.
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  console.error("Unexpected error:", event.reason);
});

Deno.exit(
  await runCli(Deno.args, {
    host: { env: Deno.env.toObject(), appFolder: dirname(program), assets: createAssets() },
    terminal: realTerminal(),
    interrupted: interruption(),
  }),
);
