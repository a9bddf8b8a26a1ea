/** A small library of invented models, for `--demo`. */
import { dirname } from "node:path";
import { below } from "../formats/paths.ts";
import { seededRandom } from "../formats/random.ts";
import { encodeSafetensors } from "../formats/safetensors.ts";
import { landscape } from "./picture.ts";

const SHELVES: { folder: string; tags: string[]; names: string }[] = [
  {
    folder: "loras/styles/painting",
    tags: ["style", "painting"],
    names: "Watercolor Wash, Gouache Poster, Alpine Oils, Ink and Mist, Fresco Pastel, Dry Brush, 水墨山水",
  },
  {
    folder: "loras/styles/print",
    tags: ["style", "illustration"],
    names: "Risograph, Woodblock Waves, Paper Cut, Travel Poster 1930, Linocut, Flat Vector",
  },
  {
    folder: "loras/landscapes",
    tags: ["background", "landscape"],
    names: "Desert Dunes, Fjord Morning, Blue Ridge, Highland Moor, Lavender Hills, Volcanic Coast, Tea Terraces, " +
      "Canyon Dusk, Arctic Light, Rolling Prairie",
  },
  {
    folder: "loras/lighting",
    tags: ["concept", "lighting"],
    names: "Golden Hour, Moonrise, Neon Haze, Eclipse, Soft Fog",
  },
  { folder: "loras/tools", tags: ["tool"], names: "Add Detail, Contrast Slider, 8 Step Turbo" },
  { folder: "checkpoints", tags: ["base model"], names: "Meadow, Daybreak Mix, Storybook, True Light" },
  { folder: "diffusion_models", tags: ["base model"], names: "Horizon FP8" },
  { folder: "embeddings", tags: ["tool"], names: "Clean Lines, No Blur, Muted Palette" },
];
const BASE_MODELS = ["SDXL 1.0", "SDXL 1.0", "Flux.1 D", "Illustrious", "SD 1.5"];
const FIRST_ADDED = Date.UTC(2025, 0) / 1000;
const YEAR_SECONDS = 365 * 24 * 60 * 60;

async function writeModel(models: string, folder: string, tags: string[], name: string): Promise<void> {
  const random = seededRandom(name);
  const stem = name.toLowerCase().replaceAll(" ", "_");
  const path = below(models, folder, stem);
  const weights = Uint8Array.from({ length: 2 * Math.floor(2000 + random() * 60_000) }, (_, index) => index % 251);
  const model = encodeSafetensors({ weight: [weights.length / 2] }, { ss_output_name: stem }, weights);
  const sidecar = {
    model_name: name,
    modified: Math.floor(FIRST_ADDED + random() * YEAR_SECONDS),
    base_model: BASE_MODELS[Math.floor(random() * BASE_MODELS.length)],
    tags,
    favorite: random() < 0.2,
    notes: random() < 0.3 ? "Best at 0.7. Goes well with Soft Fog." : "",
    modelDescription: `<p>${name} is an invented model with a generated preview.</p>`,
    usage_tips: JSON.stringify({ strength: 0.8 }),
    civitai: { trainedWords: [name.toLowerCase()] },
  };
  await Deno.mkdir(dirname(path), { recursive: true });
  await Deno.writeFile(`${path}.safetensors`, model);
  await Deno.writeTextFile(`${path}.metadata.json`, JSON.stringify(sidecar, null, 2));
  if (!folder.endsWith("tools")) await Deno.writeFile(`${path}.jpeg`, await landscape(name));
}

export async function writeDemoLibrary(models: string): Promise<void> {
  for (const { folder, tags, names } of SHELVES) {
    for (const name of names.split(", ")) await writeModel(models, folder, tags, name);
  }
}
