import { embeddedAssets } from "../../scripts/assets/embedded.ts";
import { createAssets } from "../../scripts/assets/from_source.ts";
import { type App, createApp } from "../../src/app.ts";
import { runCli } from "../../src/cli/main.ts";
import type { Host } from "../../src/config/host.ts";
import { DataFolderLock } from "../../src/config/instance.ts";
import { FOLDER_KEYS, KINDS } from "../../src/formats/kinds.ts";
import { type Query, searchParams } from "../../src/http/client.ts";
import { type Server, startServer } from "../../src/http/server.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { Disk, type Tree } from "./disk.ts";
import { expect } from "./testing.ts";

// The test command builds the browser's files once for all tests; a single test file builds its own.
const prebuilt = Deno.env.get("LORA_MANAGER_TEST_ASSETS");
const assets = prebuilt ? embeddedAssets(JSON.parse(Deno.readTextFileSync(prebuilt))) : createAssets();

export interface TestOptions {
  /** Added to `data/settings.json`. By default each top folder of the tree that is named like a folder key is a root. */
  settings?: object | ((disk: Disk) => object);
  env?: Record<string, string>;
  /** The address to bind. */
  host?: string;
}

/** A process whose home and program folders are on the test's disk. */
export function testHost(disk: Disk, env: Record<string, string> = {}): Host {
  return {
    env: { HOME: disk.path("home"), USERPROFILE: disk.path("home"), ...env },
    appFolder: disk.path("app"),
    assets,
  };
}

/** Runs a command line in this process. */
export async function cli(disk: Disk, args: string[], { env = {}, columns = undefined as number | undefined } = {}) {
  let out = "", err = "";
  const terminal = { out: (text: string) => void (out += text), err: (text: string) => void (err += text), columns };
  const code = await runCli(args, { host: testHost(disk, env), terminal, interrupted: new AbortController().signal });
  return { code, out, err };
}

/** The whole program on a temporary folder, with a real server on loopback. Its data folder is `data/`. */
export class TestApp implements AsyncDisposable {
  services!: App;
  server!: Server;
  /** What it told the user. */
  readonly said: string[] = [];
  #running = new AsyncDisposableStack();

  constructor(readonly disk: Disk, private readonly options: TestOptions) {}

  get url(): string {
    return this.server.url;
  }

  /** Resolves when the start-up scans are done. Hashing may still be going on. */
  async start(port = 0): Promise<void> {
    const data = { path: this.disk.path("data"), portable: false };
    const running = this.#running = new AsyncDisposableStack();
    const lock = running.use((await DataFolderLock.tryAcquire(data.path))!);
    const host = testHost(this.disk, this.options.env);
    this.services = running.use(await createApp(host, data, { echo: (line) => this.said.push(line) }));
    this.server = running.use(await startServer(this.services, { host: this.options.host, port }));
    this.services.start();
    await lock.publish({ url: this.url, secret: this.server.secret, pid: Deno.pid, temporary: false });
    await this.scansDone();
  }

  async scansDone(): Promise<void> {
    await Promise.all(KINDS.map((kind) => this.services.library.scanner.running(kind)?.finished));
  }

  stop(): Promise<void> {
    return this.#running.disposeAsync();
  }

  async restart(whileOff?: () => Promise<unknown>): Promise<void> {
    await this.stop();
    await whileOff?.();
    await this.start();
  }

  /** A path without a leading slash is below `/api/lm/`. */
  fetch(path: string, init?: RequestInit): Promise<Response> {
    return fetch(this.url + (path.startsWith("/") ? path : `/api/lm/${path}`), init);
  }

  /** The status and JSON of any reply. */
  async request(method: string, path: string, { query = {} as Query, body = undefined as unknown } = {}) {
    const search = searchParams(query).toString();
    const payload = body instanceof FormData ? body : JSON.stringify(body);
    const response = await this.fetch(search ? `${path}?${search}` : path, { method, body: payload });
    return { status: response.status, json: await response.json() };
  }

  /** The JSON of a reply that must be 200. */
  async get(path: string, query: Query = {}) {
    const { status, json } = await this.request("GET", path, { query });
    expect(status, JSON.stringify(json)).toBe(200);
    return json;
  }

  async post(path: string, body: unknown = {}) {
    const { status, json } = await this.request("POST", path, { body });
    expect(status, JSON.stringify(json)).toBe(200);
    return json;
  }

  async list(query: Query = {}, kind = "loras"): Promise<ModelItem[]> {
    return (await this.get(`${kind}/list`, { page_size: 10_000, ...query })).items;
  }

  /** The file names that a list gives, in order. */
  async names(query: Query = {}, kind = "loras"): Promise<string[]> {
    return (await this.list(query, kind)).map((item) => item.file_name);
  }

  /** The one listed model with this file name. */
  async item(name: string, kind = "loras"): Promise<ModelItem> {
    const found = (await this.list({}, kind)).filter((item) => item.file_name === name);
    expect(found, `models called ${name}`).toHaveLength(1);
    return found[0]!;
  }

  async rescan(kind = "loras") {
    return (await this.get(`${kind}/scan`)).summary;
  }

  /** Resolves when nothing is left to hash. */
  hashed() {
    return this.post("hashing/finish");
  }

  /** Runs a command against this app's data folder. */
  cli(...args: string[]) {
    return cli(this.disk, [...args, "--data-dir", this.disk.path("data")], { env: this.options.env });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
    await this.disk[Symbol.asyncDispose]();
    const faults = this.said.filter((line) => line.startsWith("Error:"));
    expect(faults, `faults of the program:\n${faults.join("\n")}`).toEqual([]);
  }
}

/** Writes the files and the settings, and does not start yet. */
export async function stoppedApp(tree: Tree = {}, options: TestOptions = {}): Promise<TestApp> {
  const disk = await Disk.create(tree);
  const keys = FOLDER_KEYS.map(({ key }) => key).filter((key) =>
    Object.keys(tree).some((path) => path.startsWith(`${key}/`))
  );
  const settings = typeof options.settings === "function" ? options.settings(disk) : options.settings;
  const folder_paths = Object.fromEntries(keys.map((key) => [key, [disk.path(key)]]));
  if (!tree["data/settings.json"]) {
    await disk.write({ "data/settings.json": { folder_paths, watch_folders: "off", ...settings } });
  }
  return new TestApp(disk, options);
}

export async function testApp(tree: Tree = {}, options: TestOptions = {}): Promise<TestApp> {
  const app = await stoppedApp(tree, options);
  await app.start();
  return app;
}
