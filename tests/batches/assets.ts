// Small assets, built without an encoder: the planner reads only their structure.
import { Buffer } from "node:buffer";
import { crc32, deflateSync } from "node:zlib";
import { type Layer, writePsdUint8Array } from "ag-psd";
import * as bunny from "mediabunny";
import type { BatchReport, ItemReport } from "../../src/batches/report.ts";
import { Disk, type Tree } from "../support/disk.ts";
import { cli } from "../support/test_app.ts";

const join = (...parts: (Uint8Array | string | number[])[]) =>
  new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part as string, "latin1"))));
const be32 = (value: number) => [value >>> 24, value >>> 16, value >>> 8, value].map((byte) => byte & 255);
const le32 = (value: number) => be32(value).reverse();
const le16 = (value: number) => le32(value).slice(0, 2);

/** Without `alpha` it has no alpha channel. */
export function png(width = 32, height = 16, alpha?: (x: number, y: number) => number) {
  const chunk = (type: string, data: Uint8Array) => join(be32(data.length), type, data, be32(crc32(join(type, data))));
  const row = (y: number) => Array.from({ length: width }, (_, x) => alpha ? [9, 9, 9, alpha(x, y)] : [9, 9, 9]).flat();
  const rows = join(...Array.from({ length: height }, (_, y) => [0, ...row(y)]));
  const header = join(be32(width), be32(height), [8, alpha ? 6 : 2, 0, 0, 0]);
  return join("\x89PNG\r\n\x1a\n", chunk("IHDR", header), chunk("IDAT", deflateSync(rows)), chunk("IEND", join()));
}

export const holed = (width = 32, height = 16) => png(width, height, (x) => x < 8 ? 0 : 255);

export function jpeg(width = 32, height = 16) {
  const frame = [0xff, 0xc0, 0, 11, 8, ...be32(height).slice(2), ...be32(width).slice(2), 1, 1, 0x11, 0];
  return join([0xff, 0xd8, 0xff, 0xe0, 0, 16], "JFIF\0", [1, 1, 0, 0, 1, 0, 1, 0, 0], frame, [0xff, 0xd9]);
}

export function gif(hundredths: number[], width = 32, height = 16) {
  const size = [...le16(width), ...le16(height)];
  const frame = (
    delay: number,
  ) => [0x21, 0xf9, 4, 0, ...le16(delay), 0, 0, 0x2c, 0, 0, 0, 0, ...size, 0, 2, 1, 0x2c, 0];
  return join("GIF89a", size, [0x80, 0, 0, 0, 0, 0, 255, 255, 255], ...hundredths.map(frame), [0x3b]);
}

/** Its packets hold no pictures, so it can be checked only by a program that does not decode. */
export async function video(
  frames: number,
  { fps = 16, width = 32, height = 16, container = "mp4", packetBytes = 16 } = {},
) {
  const format = container === "webm"
    ? new bunny.WebMOutputFormat()
    : new (container === "mov" ? bunny.MovOutputFormat : bunny.Mp4OutputFormat)({ fastStart: "in-memory" });
  const output = new bunny.Output({ format, target: new bunny.BufferTarget() });
  const source = new bunny.EncodedVideoPacketSource("vp8");
  output.addVideoTrack(source, { frameRate: fps });
  await output.start();
  for (let frame = 0; frame < frames; frame++) {
    const packet = new bunny.EncodedPacket(new Uint8Array(packetBytes), "key", frame / fps, 1 / fps);
    await source.add(packet, { decoderConfig: { codec: "vp8", codedWidth: width, codedHeight: height } });
  }
  await output.finalize();
  return new Uint8Array(output.target.buffer!);
}

/** Layers from the bottom up. */
export function psd(layers: Layer[], width = 32, height = 16) {
  const imageData = { width, height, data: new Uint8ClampedArray(width * height * 4).fill(200) };
  const filled = (layer: Layer): Layer =>
    layer.children ? { ...layer, children: layer.children.map(filled) } : { imageData, ...layer };
  return writePsdUint8Array({ width, height, children: layers.map(filled) });
}

/** Runs `batch check --json` on these files. A flag may name one of them as `@path`. */
export async function check(tree: Tree, ...flags: string[]): Promise<BatchReport & { code: number }> {
  await using disk = await Disk.create(tree);
  const args = flags.map((flag) => flag.startsWith("@") ? disk.path(flag.slice(1)) : flag);
  const { code, out } = await cli(disk, ["batch", "check", disk.path(), "--json", ...args]);
  return { code, ...JSON.parse(out) };
}

/** The report on the item `a`, whose source is one picture unless `files` has another. */
export async function item(settings: object, files: Tree = {}): Promise<ItemReport> {
  const source: Tree = Object.keys(files).some((name) => name.startsWith("a.src")) ? {} : { "a.src.png": png() };
  return (await check({ ...source, "a.txt": { positive: "a cat", ...settings }, ...files })).items[0]!;
}

export const drawn = ({ timeline }: ItemReport) => timeline.map(({ kind, count }) => `${count} ${kind}`).join(", ");
