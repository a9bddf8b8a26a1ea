/** Text in the lowest bits of the alpha channel, column by column, which survives sites that strip metadata. */
import { ascii, decodeBytes, type EmbeddedTexts, viewOf } from "./embedded.ts";
import type { Pixels } from "./pixels.ts";

const SIGNATURES = { plain: "stealth_pnginfo", gzipped: "stealth_pngcomp" };
const SIGNATURE_BYTES = 15;

export function readStealth({ data, width, height }: Pixels, texts: EmbeddedTexts): void {
  let position = 0;
  const take = (count: number): Uint8Array | undefined => {
    if (position + count * 8 > width * height) return undefined;
    return new Uint8Array(count).map(() => {
      let byte = 0;
      for (const end = position + 8; position < end; position++) {
        byte = byte << 1 | data[(position % height * width + Math.floor(position / height)) * 4 + 3]! & 1;
      }
      return byte;
    });
  };
  const head = take(SIGNATURE_BYTES + 4);
  const signature = head ? ascii(head, 0, SIGNATURE_BYTES) : "";
  if (!head || !Object.values(SIGNATURES).includes(signature)) return;
  const payload = take(viewOf(head).getUint32(SIGNATURE_BYTES) >>> 3);
  if (!payload) return void texts.problems.add("The text in the alpha channel is cut short.");
  const text = texts.admit("alpha channel", payload, signature === SIGNATURES.gzipped ? "gzip" : undefined);
  if (text) texts.add("stealth", decodeBytes(text));
}
