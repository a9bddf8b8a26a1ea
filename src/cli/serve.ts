import { once } from "node:events";
import { InvalidArgumentError } from "commander";
import { type App, createApp } from "../app.ts";
import { withComfyFolders } from "../comfy/folders.ts";
import { type DataFolder, findDataFolder } from "../config/data_folder.ts";
import { openOnDesktop } from "../config/desktop.ts";
import { modeOf } from "../config/host.ts";
import { DataFolderLock, type Instance } from "../config/instance.ts";
import type { FolderPaths } from "../config/settings_schema.ts";
import { VERSION } from "../config/version.ts";
import { writeDemoLibrary } from "../demo/demo_library.ts";
import { isFolder } from "../files/read.ts";
import { absolute, below } from "../formats/paths.ts";
import { success } from "../http/api.ts";
import { ApiClient } from "../http/client.ts";
import { isLoopback } from "../http/guards/addresses.ts";
import { DEFAULT_HOST, DEFAULT_PORT, type Server, startServer } from "../http/server.ts";
import { claim } from "./attach.ts";
import { folderArgument } from "./arguments.ts";
import { comfyFolders, handshake, parentEnded } from "./comfy/plugin_mode.ts";
import type { CliContext, DefineCommand, GlobalOptions } from "./context.ts";
import { printable } from "./output.ts";
import { openFolders } from "./scanning.ts";

interface ServeOptions extends GlobalOptions {
  host: string;
  port?: number;
  open?: boolean;
  demo?: boolean;
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) {
    throw new InvalidArgumentError("A port is a number from 0 to 65535.");
  }
  return Number(text);
}

async function greeting(app: App, server: Server, options: ServeOptions): Promise<string> {
  const lines = [`lora-manager ${VERSION} is at ${server.url}/loras`];
  if (options.port === undefined && server.port !== DEFAULT_PORT) {
    lines.push(`Port ${DEFAULT_PORT} is in use, so it took ${server.port}.`);
  }
  if (!isLoopback(options.host)) {
    const source = app.token.isFromEnvironment ? "from LORA_MANAGER_TOKEN" : `in ${app.token.file}`;
    lines.push(`It listens on ${options.host}. Other machines need the access token ${source}`);
  }
  lines.push(`Data folder: ${app.data.path}${app.data.portable ? " (portable)" : ""}`);
  const roots = app.library.roots.all();
  const width = Math.max(...roots.map(({ folderKey }) => folderKey.key.length));
  lines.push(
    roots.length ? `Library "${app.settings.view.activeLibrary}":` : "No model folders yet: choose them on the page.",
  );
  for (const { folderKey, path } of roots) {
    lines.push(`  ${folderKey.key.padEnd(width)}  ${path}${await isFolder(path) ? "" : " (offline)"}`);
  }
  return [...lines, "Press Ctrl-C to stop."].map(printable).join("\n") + "\n";
}

/** Someone at a terminal, or who double-clicked the program, wants the page. A service or ComfyUI does not. */
function wantsBrowser({ host, terminal }: CliContext, options: ServeOptions): boolean {
  return options.open ?? (modeOf(host) === "standalone" && terminal.columns !== undefined && !host.env.SSH_CONNECTION);
}

async function joinRunning(
  context: CliContext,
  running: Instance,
  folders: string[],
  options: ServeOptions,
): Promise<void> {
  using client = new ApiClient(running, context.interrupted);
  await openFolders(client, folders);
  context.terminal.out(`lora-manager is already running at ${running.url}/loras\n`);
  if (options.open ?? modeOf(context.host) === "standalone") openOnDesktop(`${running.url}/loras`);
}

function startWork(app: App, { keepMemoryWhile }: CliContext): void {
  // While workers take every core, a full collection would hold up replies for a quarter of a second.
  keepMemoryWhile?.(() => app.jobs.running().length > 0);
  app.start();
}

async function serve(context: CliContext, data: DataFolder, folders: string[], options: ServeOptions): Promise<void> {
  const { host, terminal, interrupted } = context;
  const owner = await claim(data, context);
  if (!(owner instanceof DataFolderLock)) return await joinRunning(context, owner, folders, options);

  await using lock = owner;
  const echo = (line: string): void => terminal.err(line + "\n");
  await using app = await createApp(host, data, { folders, importUpstream: !options.demo, echo });
  if (!isLoopback(options.host)) await app.token.value();
  await using server = await startServer(app, options);
  startWork(app, context);
  await lock.publish({ url: server.url, secret: server.secret, pid: Deno.pid, temporary: false });
  terminal.out(await greeting(app, server, options));
  if (wantsBrowser(context, options)) openOnDesktop(`${server.url}/loras`);
  if (!interrupted.aborted) await once(interrupted, "abort");
}

/** ComfyUI's plugin reads the address from standard output, and passes standard error on to its log. */
async function serveComfyUI(context: CliContext, data: DataFolder, folders: FolderPaths): Promise<void> {
  const { host, terminal } = context;
  const interrupted = AbortSignal.any([context.interrupted, parentEnded()]);
  const owner = await claim(data, { ...context, interrupted });
  if (!(owner instanceof DataFolderLock)) {
    using client = new ApiClient(owner, interrupted);
    await client.post("/comfy/folders", success({}), { folder_paths: folders });
    return terminal.out(handshake(owner, true));
  }

  await using lock = owner;
  const installations = [...new Set(Object.values(folders).flat().map((folder) => absolute(folder, "../..")))];
  await using app = await createApp(host, data, { installations, echo: (line) => terminal.err(line + "\n") });
  await app.settings.edit((document) => withComfyFolders(document, folders));
  await using server = await startServer(app, { port: 0 });
  startWork(app, context);
  await lock.publish({ url: server.url, secret: server.secret, pid: Deno.pid, temporary: false });
  terminal.out(handshake(server, false));
  if (!interrupted.aborted) await once(interrupted, "abort");
}

async function serveDemo(context: CliContext, options: ServeOptions): Promise<void> {
  const home = absolute(await Deno.makeTempDir({ prefix: "lora-manager-demo-" }));
  try {
    await writeDemoLibrary(below(home, "models"));
    await serve(context, { path: below(home, "data"), portable: false }, [below(home, "models")], options);
  } finally {
    await Deno.remove(home, { recursive: true });
  }
}

export const serveCommand: DefineCommand = (program, context) => {
  program.command("serve", { isDefault: true })
    .description("serve the library in the browser (the default command)")
    .addArgument(folderArgument())
    .option("--host <address>", "the address to listen on; any but loopback needs the access token", DEFAULT_HOST)
    .option("--port <number>", `the port (default: ${DEFAULT_PORT}, or the next free one)`, parsePort)
    .option("--open", "open the page in the browser (the default at a terminal)")
    .option("--no-open", "do not open the browser")
    .option("--demo", "serve a small generated library from a temporary folder")
    .action(async (folders: string[], _own, command) => {
      const options: ServeOptions = command.optsWithGlobals();
      if (options.demo && folders.length > 0) command.error("error: --demo takes no folder");
      if (options.demo) return await serveDemo(context, options);
      const data = await findDataFolder(context.host, options);
      const ofComfyUI = comfyFolders(context.host);
      await (ofComfyUI ? serveComfyUI(context, data, ofComfyUI) : serve(context, data, folders, options));
    });
};
