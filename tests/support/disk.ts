import { dirname } from "node:path";
import { filesBelow, temporaryFolder } from "../../scripts/checkout.ts";
import { absolute } from "../../src/formats/paths.ts";
import { sha256, utf8 } from "./fixtures.ts";

/** Files by relative path. An object is written as JSON, and a path that ends in "/" is a folder. */
export type Tree = Record<string, Uint8Array | string | object>;

/** A temporary folder, and what a person does to files in a file manager. */
export class Disk implements AsyncDisposable {
  // Files are dated in the past, each a little later than the last, so that none looks as if it were being copied.
  #clock = Date.now() / 1000 - 3600;

  private constructor(private readonly folder: { path: string } & AsyncDisposable) {}

  static async create(tree: Tree = {}): Promise<Disk> {
    const disk = new Disk(await temporaryFolder());
    await disk.write(tree);
    return disk;
  }

  path(relative = ""): string {
    return absolute(this.folder.path, relative);
  }

  async write(tree: Tree): Promise<void> {
    for (const [name, content] of Object.entries(tree)) {
      await Deno.mkdir(name.endsWith("/") ? this.path(name) : dirname(this.path(name)), { recursive: true });
      if (name.endsWith("/")) continue;
      const text = typeof content === "string"
        ? content
        : content instanceof Uint8Array
        ? ""
        : JSON.stringify(content, null, 2);
      await Deno.writeFile(this.path(name), content instanceof Uint8Array ? content : utf8(text));
      await Deno.utime(this.path(name), this.#clock += 0.01, this.#clock);
    }
  }

  async move(from: string, to: string): Promise<void> {
    await Deno.mkdir(dirname(this.path(to)), { recursive: true });
    await Deno.rename(this.path(from), this.path(to));
  }

  async link(name: string, target: string): Promise<void> {
    await Deno.mkdir(dirname(this.path(name)), { recursive: true });
    await Deno.symlink(this.path(target), this.path(name));
  }

  remove(name: string): Promise<void> {
    return Deno.remove(this.path(name), { recursive: true });
  }

  text(name: string): Promise<string> {
    return Deno.readTextFile(this.path(name));
  }

  async json(name: string) {
    return JSON.parse(await this.text(name));
  }

  files(folder = ""): Promise<string[]> {
    return filesBelow(this.path(folder));
  }

  /** Every file below a folder with the hash of its content, to show that nothing changed. */
  async snapshot(folder = ""): Promise<Record<string, string>> {
    const hashed = async (file: string) => [file, sha256(await Deno.readFile(absolute(this.path(folder), file)))];
    return Object.fromEntries(await Promise.all((await this.files(folder)).map(hashed)));
  }

  [Symbol.asyncDispose](): PromiseLike<void> {
    return this.folder[Symbol.asyncDispose]();
  }
}
