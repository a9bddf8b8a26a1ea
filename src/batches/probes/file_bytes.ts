import { viewOf } from "../../formats/images/embedded.ts";

const WINDOW_BYTES = 32 * 1024;

/** Thrown by a probe. The message completes "<file> cannot be read: ". */
export class Unreadable extends Error {}

export function cutShort(): Unreadable {
  return new Unreadable("it ends too early");
}

/** Reads small parts of a file without blocking. Nearby reads share one call to the system. */
export class FileBytes implements Disposable {
  #window = new Uint8Array();
  #windowStart = 0;

  private constructor(private readonly file: Deno.FsFile, readonly size: number) {}

  static async open(path: string, size: number): Promise<FileBytes> {
    return new FileBytes(await Deno.open(path), size);
  }

  /** Gives fewer bytes than asked for only at the end of the file. Calls must not overlap. */
  async upTo(offset: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
    const end = Math.min(offset + length, this.size);
    if (end <= offset) return new Uint8Array();
    if (offset < this.#windowStart || end > this.#windowStart + this.#window.length) {
      const bytes = new Uint8Array(Math.min(Math.max(length, WINDOW_BYTES), this.size - offset));
      this.file.seekSync(offset, Deno.SeekMode.Start);
      for (let filled = 0; filled < bytes.length;) {
        const count = await this.file.read(bytes.subarray(filled));
        if (count === null) throw cutShort();
        filled += count;
      }
      [this.#window, this.#windowStart] = [bytes, offset];
    }
    return this.#window.subarray(offset - this.#windowStart, end - this.#windowStart);
  }

  async bytes(offset: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
    if (offset + length > this.size) throw cutShort();
    return await this.upTo(offset, length);
  }

  async view(offset: number, length: number): Promise<DataView> {
    return viewOf(await this.bytes(offset, length));
  }

  /** A signature or the name of a chunk. */
  async tag(offset: number, length = 4): Promise<string> {
    return String.fromCharCode(...await this.upTo(offset, length));
  }

  [Symbol.dispose](): void {
    this.file.close();
  }
}
