import { cutShort, type FileBytes, Unreadable } from "./file_bytes.ts";
import { addFrame, type Media, type Timing } from "./media.ts";

const [EXTENSION, IMAGE, TRAILER, GRAPHIC_CONTROL] = [0x21, 0x2c, 0x3b, 0xf9];

function paletteBytes(flags: number): number {
  return flags & 0x80 ? 3 << ((flags & 7) + 1) : 0;
}

/** The offset after a chain of blocks, each of which begins with its length. */
async function afterBlocks(file: FileBytes, start: number): Promise<number> {
  for (let at = start;;) {
    const bytes = await file.upTo(at, 8192);
    if (bytes.length === 0) throw cutShort();
    let step = 0;
    for (; step < bytes.length; step += bytes[step]! + 1) if (bytes[step] === 0) return at + step + 1;
    at += step;
  }
}

export async function probeGif(file: FileBytes): Promise<Media> {
  const screen = await file.view(6, 7);
  const timing: Timing = { starts: [], end: 0 };
  let delay = 0;
  // Some programs leave out the trailer.
  for (let at = 13 + paletteBytes(screen.getUint8(4)); at < file.size;) {
    const [block, label] = await file.upTo(at, 2);
    if (block === TRAILER) break;
    if (block === EXTENSION) {
      if (label === GRAPHIC_CONTROL) delay = (await file.view(at + 4, 2)).getUint16(0, true) / 100;
      at = await afterBlocks(file, at + 2);
    } else if (block === IMAGE) {
      at = await afterBlocks(file, at + 11 + paletteBytes((await file.view(at + 9, 1)).getUint8(0)));
      addFrame(timing, delay);
      delay = 0;
    } else throw new Unreadable("it is damaged");
  }
  const [width, height] = [screen.getUint16(0, true), screen.getUint16(2, true)];
  return { format: "gif", width, height, frameCount: timing.starts.length, timing, transparency: "none" };
}
