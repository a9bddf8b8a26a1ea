import { seededRandom } from "../formats/random.ts";

type Colour = [red: number, green: number, blue: number];

/** A colour from a hue in turns, a saturation and a lightness. */
function hsl(hue: number, saturation: number, lightness: number): Colour {
  const channel = (offset: number): number => {
    const position = (offset + (hue % 1 + 1) * 12) % 12;
    const reach = saturation * Math.min(lightness, 1 - lightness);
    return 255 * (lightness - reach * Math.max(-1, Math.min(position - 3, 9 - position, 1)));
  };
  return [channel(0), channel(8), channel(4)];
}

/** Paints a landscape that is the same for the same seed: a sky, a sun and ranges of hills. */
export async function landscape(
  seed: string,
  width = 360,
  height = 480,
  type = "image/jpeg",
): Promise<Uint8Array<ArrayBuffer>> {
  const random = seededRandom(seed);
  const hue = random(), drift = (random() - 0.5) * 0.5, light = 0.5 + random() * 0.25;
  const sun = {
    x: width * (0.2 + random() * 0.6),
    y: height * (0.2 + random() * 0.2),
    radius: width * (0.07 + random() * 0.14),
  };
  const image = new ImageData(width, height);
  const paint = (x: number, y: number, colour: Colour, cover: number): void => {
    const at = 4 * (y * width + x), share = Math.min(cover, 1);
    if (share <= 0) return;
    for (let i = 0; i < 3; i++) image.data[at + i] = image.data[at + i]! * (1 - share) + colour[i]! * share;
    image.data[at + 3] = 255;
  };

  const glow = hsl(hue + drift, 0.9, 0.93);
  for (let y = 0; y < height; y++) {
    const sky = hsl(hue + drift * 1.6 * y / height, 0.6, Math.min(light - 0.15 + 0.6 * y / height, 0.9));
    for (let x = 0; x < width; x++) {
      const outside = Math.sqrt((x - sun.x) ** 2 + (y - sun.y) ** 2) - sun.radius;
      paint(x, y, sky, 1);
      paint(x, y, glow, Math.max(0.5 - outside, 0.35 * (1 - outside / sun.radius / 2) ** 3));
    }
  }
  const ranges = 3 + Math.floor(random() * 3), roughness = 0.35 + random() * 0.25;
  for (let range = 1; range <= ranges; range++) {
    const near = range / ranges;
    const waves = [0, 1, 2, 3, 4].map((octave) => ({
      pace: (3 + random() * 3) * 2.1 ** octave,
      phase: random() * 7,
      size: roughness ** octave,
    }));
    const shades = Array.from(
      { length: height },
      (_, y) =>
        hsl(hue + drift * (1 - near), 0.42, light * (1.02 - 0.85 * near) + 0.25 * (y / height - 0.4 - 0.5 * near)),
    );
    for (let x = 0; x < width; x++) {
      const wave = waves.reduce((sum, { pace, phase, size }) => sum + size * Math.sin(pace * x / width + phase), 0);
      const top = height * (0.36 + 0.48 * near + 0.05 * wave);
      for (let y = Math.max(Math.floor(top), 0); y < height; y++) paint(x, y, shades[y]!, y + 1 - top);
    }
  }
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext("bitmaprenderer")!.transferFromImageBitmap(await createImageBitmap(image));
  return await (await canvas.convertToBlob({ type, quality: 0.9 })).bytes();
}
