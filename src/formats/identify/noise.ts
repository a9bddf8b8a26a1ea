/** Wan 2.2 splits its work between a high-noise and a low-noise model. Their tensors are alike, so only names tell. */
import { fold } from "../text.ts";

export type Noise = "high" | "low";

/** From the plainest statement to the least. The last three take capitals as the start of a word. */
const MARKERS = [
  /(high|low)[ _.-]?noise/gi,
  /([高低])噪声?/g,
  /(?<![A-Za-z])(high|low)(?![a-z])|(High|Low)(?![a-z])|(?<![A-Z])(HIGH|LOW)(?![A-Za-z])/g,
  /(?<![A-Za-z])([HL]N|[hl]n)(?![A-Za-z])/g,
  /(?<=[ _.-])([HLhl])(?=$|[ _.-])/g,
];

/** The two halves are trained apart, so they often end at different epochs. */
const PROGRESS = /(?<![a-z])(e|ep|epochs?|steps?)[ _-]?\d+|\d+[ _-]?(epochs?|epoc|steps?)|(?<!\d)0\d{4,}/g;

/** The half that a name states, and the name without that statement. */
export function splitNoise(name: string): { noise?: Noise; rest: string } {
  for (const marker of MARKERS) {
    // In "high_heels_low", the last one counts.
    const match = [...name.matchAll(marker)].at(-1);
    if (!match) continue;
    const rest = name.slice(0, match.index) + name.slice(match.index + match[0].length);
    return { noise: /^[h高]/i.test(match[0]) ? "high" : "low", rest };
  }
  return { rest: name };
}

/** What the names of two halves have in common. */
export function pairName(name: string): string {
  return fold(splitNoise(name).rest).replace(PROGRESS, "").replace(/[^\p{L}\p{N}]/gu, "");
}
