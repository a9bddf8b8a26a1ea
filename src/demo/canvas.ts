export type Colour = readonly [red: number, green: number, blue: number];

/** Paints with two shapes: what lies below a line, and a disc. Places run from 0 to 1, across and down. */
export class Canvas {
  readonly #image;
  readonly #bytes;
  /** The same bytes, a whole pixel at a time. */
  readonly #pixels;

  constructor(private readonly width: number, private readonly height: number) {
    this.#image = new ImageData(width, height);
    this.#bytes = this.#image.data.fill(255);
    this.#pixels = new Uint32Array(this.#bytes.buffer);
  }

  fillBelow(line: (x: number) => number, shade: (y: number) => Colour): void {
    const { width, height } = this;
    const tops = Array.from({ length: width }, (_, x) => height * line(x / width));
    const lowest = Math.max(...tops);
    for (let y = Math.max(Math.floor(Math.min(...tops)), 0); y < height; y++) {
      const colour = shade(y / height), isWhole = y >= lowest;
      for (let x = 0; x < (isWhole ? 1 : width); x++) this.#blend(x, y, colour, y + 1 - tops[x]!);
      if (isWhole) this.#pixels.fill(this.#pixels[y * width]!, y * width, (y + 1) * width);
    }
  }

  /** The radius is a part of the width. With `glow`, light spreads that many radii beyond the edge. */
  disc(centre: { x: number; y: number }, radius: number, colour: Colour, glow = 0): void {
    const { width, height } = this;
    const [middleX, middleY, size] = [centre.x * width, centre.y * height, radius * width];
    const reach = size * (1 + glow) + 1;
    for (let y = Math.max(Math.floor(middleY - reach), 0); y < Math.min(middleY + reach, height); y++) {
      for (let x = Math.max(Math.floor(middleX - reach), 0); x < Math.min(middleX + reach, width); x++) {
        const outside = Math.sqrt((x - middleX) ** 2 + (y - middleY) ** 2) - size;
        const light = glow && 1 - outside / size / glow;
        this.#blend(x, y, colour, Math.max(0.5 - outside, 0.4 * light * light * light));
      }
    }
  }

  /** Turns all below the shore into water that mirrors what is above it. */
  mirror(shore: number, tint: Colour): void {
    const { width, height } = this, top = Math.floor(shore * height);
    for (let y = top; y < height; y++) {
      const depth = (y - top) / height, ripple = Math.round(width * depth * 0.05 * Math.sin(70 * Math.sqrt(depth * 4)));
      for (let x = 0; x < width; x++) {
        const from = Math.max(2 * top - y - 1, 0) * width + Math.min(Math.max(x + ripple, 0), width - 1);
        this.#pixels[y * width + x] = this.#pixels[from]!;
        this.#blend(x, y, tint, 0.2 + depth);
      }
    }
  }

  async encode(type: string): Promise<Uint8Array<ArrayBuffer>> {
    const canvas = new OffscreenCanvas(this.width, this.height);
    canvas.getContext("bitmaprenderer")!.transferFromImageBitmap(await createImageBitmap(this.#image));
    return await (await canvas.convertToBlob({ type, quality: 0.92 })).bytes();
  }

  #blend(x: number, y: number, colour: Colour, cover: number): void {
    if (cover <= 0) return;
    const data = this.#bytes, at = 4 * (y * this.width + x), share = Math.min(cover, 1);
    for (let i = 0; i < 3; i++) data[at + i] = data[at + i]! * (1 - share) + colour[i]! * share;
  }
}
