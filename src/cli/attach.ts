/** Commands never compete for a data folder: they talk to its owner, and become the owner if there is none. */
import { setTimeout as delay } from "node:timers/promises";
import { createApp } from "../app.ts";
import { type DataFolder, findDataFolder } from "../config/data_folder.ts";
import { DataFolderLock, type Instance, readInstance } from "../config/instance.ts";
import { AppError } from "../formats/errors.ts";
import { ApiClient } from "../http/client.ts";
import { startServer } from "../http/server.ts";
import type { CliContext, GlobalOptions } from "./context.ts";
import { ProgressBar } from "./progress_bar.ts";

const RETRY_MS = 100;
const NOTICE_AFTER_MS = 1500;
const STARTUP_PATIENCE_MS = 120_000;

async function isAnswering(instance: Instance): Promise<boolean> {
  using client = new ApiClient(instance, AbortSignal.timeout(5000));
  const reply = await client.fetch("/health-check").catch(() => undefined);
  await reply?.body?.cancel();
  return reply !== undefined;
}

/** The folder's lock, or the server that holds it. Another command is waited for, since it will stop serving. */
export async function claim(
  data: DataFolder,
  { terminal, interrupted }: CliContext,
): Promise<DataFolderLock | Instance> {
  for (let waited = 0;; waited += RETRY_MS) {
    const lock = await DataFolderLock.tryAcquire(data.path);
    if (lock) return lock;
    const owner = await readInstance(data.path);
    if (owner && !owner.temporary && await isAnswering(owner)) return owner;
    if (waited === NOTICE_AFTER_MS) terminal.err(`Waiting for another lora-manager that is using ${data.path}\n`);
    if (waited > STARTUP_PATIENCE_MS && !owner?.temporary) {
      throw new AppError("unavailable", `Another lora-manager holds ${data.path} and does not answer.`);
    }
    await delay(RETRY_MS, undefined, { signal: interrupted });
  }
}

/** Runs a command against the library, with a progress bar for whatever jobs it causes. */
export async function withLibrary<T>(
  context: CliContext,
  options: GlobalOptions,
  work: (client: ApiClient) => Promise<T>,
): Promise<T> {
  const { host, terminal, interrupted } = context;
  const data = await findDataFolder(host, options);
  await using held = new AsyncDisposableStack();
  let owner = await claim(data, context);
  if (owner instanceof DataFolderLock) {
    const lock = held.use(owner);
    const app = held.use(await createApp(host, data, { echo: (line) => terminal.err(line + "\n") }));
    const { url, secret } = held.use(await startServer(app, { port: 0 }));
    owner = { url, secret, pid: Deno.pid, temporary: true };
    await lock.publish(owner);
  }
  const client = held.use(new ApiClient(owner, interrupted));
  if (terminal.columns) {
    const bar = held.use(new ProgressBar(terminal));
    held.use(client.watchJobs((job) => bar.show(job)));
  }
  return await work(client);
}
