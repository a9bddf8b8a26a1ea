// The built bundle on a library whose every file and note is known, so that what is lost can be counted.
import { filesBelow } from "../../scripts/checkout.ts";
import { seededRandom } from "../../src/formats/random.ts";
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import { bundleCommand, Program } from "../support/bundle.ts";
import { Disk } from "../support/disk.ts";
import { lora, model, PNG, sha256 } from "../support/fixtures.ts";
import { StandIn } from "../support/stand_in.ts";

export interface Outcome {
  /** What was done, in figures. */
  tried: string;
  /** Empty if all is well. */
  faults: string[];
}

export type Scenario = (rig: Rig, quick: boolean) => Promise<Outcome>;

const PATIENCE_MS = 60_000;

export class Rig implements AsyncDisposable {
  readonly random = seededRandom("faults");
  /** By SHA-256, the notes that a model may have: the last that was confirmed, and any sent since. */
  readonly notes = new Map<string, string[]>();
  /** By SHA-256, the models that were asked for. `true` once a download was confirmed. */
  readonly downloads = new Map<string, boolean>();
  readonly roots: string[];
  /** Disposed of after the program has ended. */
  readonly cleanup = new AsyncDisposableStack();
  data: string;
  program?: Program;
  url = "";

  private constructor(readonly disk: Disk, readonly net: StandIn) {
    this.roots = [disk.path("loras")];
    this.data = disk.path("data");
  }

  static async create(): Promise<Rig> {
    return new Rig(await Disk.create({ "loras/": "", "data/": "" }), await StandIn.start());
  }

  pick<T>(values: readonly T[]): T {
    return values[Math.floor(this.random() * values.length)];
  }

  async addModels(count: number, bytes = 100): Promise<void> {
    for (let index = this.notes.size, end = index + count; index < end; index++) {
      const [stem, content] = [`loras/set${index % 20}/model${index}`, lora(`${index}`.padEnd(bytes / 2))];
      await this.disk.write({ ...model(stem, { notes: `note ${index}` }, content), [`${stem}.png`]: PNG });
      this.notes.set(sha256(content), [`note ${index}`]);
    }
  }

  async start(variables: Record<string, string> = {}): Promise<void> {
    const { env, settings } = this.net.options({
      folder_paths: { loras: this.roots },
      recipes_path: this.disk.path("recipes"),
    });
    await Deno.writeTextFile(`${this.data}/settings.json`, JSON.stringify(settings), { createNew: true })
      .catch(() => "They are there from an earlier start.");
    const command = [...await bundleCommand(), "--data-dir", this.data, "--port", "0"];
    this.program = new Program(command, { env: { ...env, ...variables, HOME: this.disk.path("home") } });
    this.url = await this.program.url();
  }

  /** With a body it is a POST. It rejects only if no reply comes. */
  async call(path: string, body?: object) {
    const payload = body instanceof FormData || body instanceof Blob ? body : JSON.stringify(body);
    const init = { method: body ? "POST" : "GET", body: payload, signal: AbortSignal.timeout(PATIENCE_MS) };
    const reply = await fetch(`${this.url}/api/lm/${path}`, init).catch((cause) => {
      throw new Error(`No reply to ${path}`, { cause });
    });
    return { status: reply.status, json: await reply.json() };
  }

  async list(): Promise<ModelItem[]> {
    return (await this.call("loras/list?page_size=10000")).json.items;
  }

  /** One model takes one edit at a time, or it would not be known which is the last. */
  async edit({ file_path, sha256 }: ModelItem) {
    const notes = crypto.randomUUID();
    this.notes.get(sha256)!.push(notes);
    const reply = await this.call("loras/save-metadata", { file_path, notes });
    if (reply.status === 200) this.notes.set(sha256, [notes]);
    return reply;
  }

  async download(bytes: number, model_root = this.roots[0]) {
    const content = lora(crypto.randomUUID().padEnd(bytes / 2));
    const fileName = `${crypto.randomUUID()}.safetensors`;
    const { id } = this.net.publish({ versions: [{ bytes: content, fileName }] });
    this.downloads.set(sha256(content), false);
    const reply = await this.call("download-model", { model_id: id, model_root });
    this.downloads.set(sha256(content), reply.json.success === true);
    return reply;
  }

  /** Reads the disk without the program's help, then compares the program's list with it. */
  async audit(): Promise<string[]> {
    await this.call("loras/scan");
    const places = new Map<string, string[]>();
    for (const root of this.roots) {
      for (const file of (await filesBelow(root)).filter((file) => file.endsWith(".safetensors"))) {
        places.getOrInsert(sha256(await Deno.readFile(`${root}/${file}`)), []).push(`${root}/${file}`);
      }
    }
    const listed = new Map((await this.list()).map((item) => [item.file_path, item]));
    const faults: string[] = [];
    for (const [hash, allowed] of this.notes) {
      const paths = places.get(hash) ?? [];
      if (paths.length !== 1) faults.push(`The model ${hash} is in ${paths.length} places.`);
      else faults.push(...await this.#checkModel(paths[0], hash, allowed, listed.get(paths[0])));
    }
    for (const [hash, confirmed] of this.downloads) {
      const copies = places.get(hash)?.length ?? 0;
      if (copies > 1 || (confirmed && copies === 0)) faults.push(`The download ${hash} is in ${copies} places.`);
    }
    for (const [hash, [path]] of places) {
      if (!this.notes.has(hash) && !this.downloads.has(hash)) faults.push(`${path} is not a whole model.`);
    }
    return faults;
  }

  async #checkModel(path: string, hash: string, allowed: string[], item?: ModelItem): Promise<string[]> {
    const beside = (suffix: string) => path.replace(/\.safetensors$/, suffix);
    const notes = await Deno.readTextFile(beside(".metadata.json")).then((text) => JSON.parse(text).notes).catch(
      String,
    );
    const hasPreview = await Deno.stat(beside(".png")).then(({ size }) => size === PNG.length, () => false);
    if (allowed.includes(notes)) this.notes.set(hash, [notes]);
    return [
      ...allowed.includes(notes) ? [] : [`${path} has the note "${notes}", not ${allowed.join(" or ")}.`],
      ...hasPreview ? [] : [`${path} has lost its preview.`],
      ...item?.notes === notes ? [] : [`${path} is not listed with its note.`],
    ];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.program?.stop("SIGKILL");
    await this.cleanup.disposeAsync();
    await this.net[Symbol.asyncDispose]();
    await this.disk[Symbol.asyncDispose]();
  }
}
