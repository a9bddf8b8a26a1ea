import { seededRandom } from "../formats/random.ts";
import { Canvas, type Colour } from "./canvas.ts";

/** Each runs from the top of the sky, through the horizon, to the nearest ground. */
const PALETTES = {
  dawn: "7c9cc4 f6d9c0 d9a0a0 7d6a92 2b2a4a",
  desert: "8fb8c9 fbe8c8 eeb173 c4663e 5c2a22",
  forest: "b9d3cf f1f0dc 9dbba5 4a7a6c 14302e",
  night: "0d1333 5d6fae 34427e 1c2450 090c20",
  ink: "e4ddcf f5f0e4 b5b2aa 63666a 17191d",
  ember: "4a2450 f9a65a d8543f 7a2540 231022",
  ice: "5f94bf e6f1f5 a9c8dc 4f7fa3 16304a",
  lavender: "a9a6d8 fbe3e0 c5a3cf 76609f 2c2750",
  gold: "e9a94f fdeec0 dcae5c 8d7434 33301c",
  lagoon: "f0b9a4 fcebd2 6fbdb5 23808c 0b3446",
  neon: "1b1442 f0679e 8b3fa0 3c2274 100b2c",
};

type Line = (x: number) => number;

/** Waves upon waves. The rougher, the more the small ones count. */
function wavy(random: () => number, pace: number, roughness: number): Line {
  const waves = [0, 1, 2, 3, 4].map((octave) => ({ octave, speed: pace * (1 + random()), phase: random() * 7 }));
  return (x) =>
    waves.reduce(
      (sum, { octave, speed, phase }) => sum + roughness ** octave * Math.sin(speed * 2.1 ** octave * x + phase),
      0,
    );
}

/** A row of things of one outline and different heights. */
function row(random: () => number, count: number, outline: Line): Line {
  const heights = Array.from({ length: count + 1 }, random), shift = random();
  return (x) => -(0.35 + heights[Math.floor(x * count + shift)]!) * outline((x * count + shift) % 1);
}

/** The outline of one layer of each sort of land. `near` is 1 for the foremost. */
const LANDS = {
  mountains(random: () => number): Line {
    const line = wavy(random, 2, 0.5);
    return (x) => 0.13 * Math.abs(line(x)) - 0.09;
  },
  dunes(random: () => number): Line {
    const line = wavy(random, 2.2, 0.1);
    return (x) => 0.05 * line(x);
  },
  pines(random: () => number, near: number): Line {
    const ground = wavy(random, 2, 0.2);
    const trees = row(random, Math.round(34 - 25 * near), (x) => 1 - Math.abs(2 * x - 1));
    return (x) => 0.04 * ground(x) + (0.02 + 0.11 * near * near) * trees(x) + 0.04;
  },
  mesas(random: () => number): Line {
    const line = wavy(random, 4, 0.35), rubble = wavy(random, 9, 0.6);
    return (x) => 0.06 * Math.tanh(5 * line(x)) + 0.004 * rubble(x);
  },
  waves(random: () => number, near: number): Line {
    const phase = random() * 7;
    return (x) => 0.06 + (0.004 + 0.04 * near * near) * Math.abs(Math.sin((34 - 26 * near) * x + phase));
  },
  city(random: () => number, near: number): Line {
    const towers = row(random, Math.round(17 - 10 * near), (x) => x > 0.12 ? 1 : 0.3);
    return (x) => 0.17 * towers(x) + 0.14;
  },
};

export interface Scene {
  palette: keyof typeof PALETTES;
  land: keyof typeof LANDS;
  lake?: boolean;
}

function colourAlong(palette: string): (place: number) => Colour {
  const stops = palette.split(" ").map((hex) => Uint8Array.fromHex(hex));
  return (place) => {
    const at = Math.min(Math.max(place, 0), 3.999), [from, to] = [stops[Math.floor(at)]!, stops[Math.floor(at) + 1]!];
    const channel = (index: number): number => from[index]! + (to[index]! - from[index]!) * (at % 1);
    return [channel(0), channel(1), channel(2)];
  };
}

/** Paints a sky, a sun and layers of land: the same for the same seed. What `wanted` leaves open is left to chance. */
export function landscape(
  seed: string,
  width = 360,
  height = 480,
  type = "image/jpeg",
  wanted: Partial<Scene> = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const random = seededRandom(seed);
  const anyOf = <Key extends string>(table: Record<Key, unknown>): Key =>
    Object.keys(table)[Math.floor(random() * Object.keys(table).length)] as Key;
  const { palette = anyOf(PALETTES), land = anyOf(LANDS), lake } = wanted;
  const canvas = new Canvas(width, height), colour = colourAlong(PALETTES[palette]);
  const horizon = 0.34 + random() * 0.16, foot = lake ? 0.6 : 0.88;

  canvas.fillBelow(() => 0, (y) => colour(Math.min(y / horizon, 1)));
  for (let star = 0; colour(0)[1] < 40 && star < 70; star++) {
    canvas.disc({ x: random(), y: random() * horizon * 0.8 }, 0.0005 + random() * 0.002, [235, 232, 255]);
  }
  const sun = { x: 0.2 + random() * 0.6, y: horizon - 0.04 - random() * 0.2 };
  canvas.disc(
    sun,
    0.05 + random() ** 2 * 0.17,
    palette === "ink" ? [200, 68, 52] : [255, 248, 230],
    palette === "ink" ? 0 : 2,
  );
  const layers = lake ? 3 : land === "waves" ? 8 : 4 + Math.floor(random() * 2);
  for (let layer = 0; layer < layers; layer++) {
    const near = layer / (layers - 1), level = horizon + (foot - horizon) * near, line = LANDS[land](random, near);
    // Mist lies at the foot of each layer.
    canvas.fillBelow((x) => level + line(x), (y) => colour(1.8 + 2.1 * near - 2.4 * Math.min(y - level, 0.25)));
  }
  if (lake) canvas.mirror(0.66, colour(3));
  return canvas.encode(type);
}
