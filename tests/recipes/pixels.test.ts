import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import { decodePixels } from "../../src/formats/images/pixels.ts";
import { plainPngSamples } from "../../src/formats/images/png_samples.ts";
import { shrunk } from "../../src/formats/images/shrink.ts";
import { pngChunk } from "../../src/formats/images/write_texts.ts";
import { describe, expect, fc, it } from "../support/testing.ts";
import { BLANK } from "./support.ts";

function pngOf({ width, height, channels, rows }, ...extra) {
  const header = Buffer.from([0, 0, 0, width, 0, 0, 0, height, 8, channels === 3 ? 2 : 6, 0, 0, 0]);
  const packed = deflateSync(Buffer.from(rows));
  const data = [packed.subarray(0, 5), packed.subarray(5)].map((part) => pngChunk("IDAT", part));
  const chunks = [BLANK.subarray(0, 8), pngChunk("IHDR", header), ...extra, ...data, BLANK.subarray(-12)];
  return new Uint8Array(Buffer.concat(chunks));
}

// Small differences make the ties that the Paeth filter has to break.
const difference = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 255));
const side = fc.integer({ min: 1, max: 12 });
const filtered = fc.record({ width: side, height: side, channels: fc.constantFrom(3, 4) }).chain((shape) => {
  const exactly = (length) => ({ minLength: length, maxLength: length });
  const row = fc.tuple(fc.nat(4), fc.array(difference, exactly(shape.width * shape.channels)));
  return fc.array(row, exactly(shape.height)).map((rows) => ({ ...shape, rows: rows.flat(2) }));
});

describe("the decoder of plain PNGs", () => {
  it("gives what the runtime gives, for every filter", async () => {
    await fc.assert(fc.asyncProperty(filtered, async (picture) => {
      const bytes = pngOf(picture);
      const bitmap = await createImageBitmap(new Blob([bytes]));
      expect([...plainPngSamples(bytes).data]).toEqual([...bitmap[Symbol.for("Deno_bitmapData")]()]);
    }));
  });

  it("leaves a transparent colour to the runtime", async () => {
    const picture = { width: 2, height: 1, channels: 3, rows: [0, 1, 2, 3, 4, 5, 6] };
    const { data } = await decodePixels(pngOf(picture, pngChunk("tRNS", Buffer.from([0, 1, 0, 2, 0, 3]))), "x");
    expect([...data]).toEqual([1, 2, 3, 0, 4, 5, 6, 255]);
  });

  it("shows a picture whose colour profile is damaged", async () => {
    const profile = pngChunk("iCCP", Buffer.concat([Buffer.from("x\0\0"), deflateSync(Buffer.alloc(200, 7))]));
    const { data } = await decodePixels(
      pngOf({ width: 1, height: 1, channels: 3, rows: [0, 1, 2, 3] }, profile),
      "x",
      9,
    );
    expect([...data]).toEqual([1, 2, 3, 255]);
  });

  it("calls too few rows, an unknown filter and a cut file damaged", async () => {
    const sound = { width: 1, height: 2, channels: 3, rows: [0, 1, 2, 3, 0, 4, 5, 6] };
    const damaged = [
      pngOf({ ...sound, height: 3 }),
      pngOf({ ...sound, rows: sound.rows.with(4, 5) }),
      pngOf(sound).slice(0, -30),
    ];
    for (const bytes of damaged) await expect(decodePixels(bytes, "x.png")).rejects.toThrow("x.png is damaged");
  });

  it("does not inflate more than the header states", () => {
    expect(plainPngSamples(pngOf({ width: 1, height: 1, channels: 3, rows: new Uint8Array(1e6) }))).toBeUndefined();
  });
});

describe("shrinking", () => {
  it("keeps an even colour, whatever the sizes", () => {
    const size = fc.integer({ min: 1, max: 5000 });
    fc.assert(fc.property(size, side, size, fc.constantFrom(0, 7, 255), (one, height, other, value) => {
      const width = Math.max(one, other), data = new Uint8Array(width * height * 3).fill(value);
      expect([...new Set(shrunk({ width, height, data }, Math.min(one, other)).data)]).toEqual([value]);
    }));
  });
});
