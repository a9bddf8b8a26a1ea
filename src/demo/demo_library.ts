/** A small library of invented models, for `--demo`. */
import { dirname } from "node:path";
import { below } from "../formats/paths.ts";
import { seededRandom } from "../formats/random.ts";
import { encodeSafetensors } from "../formats/safetensors.ts";
import { writeDemoRecipes } from "./demo_recipes.ts";
import { landscape, type Scene } from "./picture.ts";
import {
  checkpointShapes,
  type DemoArchitecture,
  denoiserShapes,
  embeddingShapes,
  loraShapes,
  type Shapes,
  vaeShapes,
} from "./tensors.ts";

type Base = [label: string | undefined, DemoArchitecture];

interface Shelf {
  folder: string;
  tags: string[];
  names: string;
  /** Default: a LoRA. */
  shapes?(architecture: DemoArchitecture): Shapes;
  /** Dealt out in turn. */
  bases?: Base[];
}

const SDXL: Base = ["SDXL 1.0", "sdxl"], SD1: Base = ["SD 1.5", "sd1"], ILLUSTRIOUS: Base = ["Illustrious", "sdxl"];
/** Without a label, so that the tensors have to tell. */
const FLUX: Base = [undefined, "flux"];
const BASES = [SDXL, FLUX, ILLUSTRIOUS, SDXL, SD1];

const SHELVES: Shelf[] = [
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
  { folder: "loras/tools", tags: ["tool"], names: "Add Detail, Contrast Slider, Turbo 8 Step" },
  {
    folder: "loras/video",
    tags: ["concept", "camera"],
    names: "Slow Orbit High Noise, Slow Orbit Low Noise",
    bases: [["Wan Video 2.2 I2V-A14B", "wan"]],
  },
  {
    folder: "checkpoints",
    tags: ["base model"],
    names: "Meadow, Daybreak Mix, Storybook, True Light",
    shapes: checkpointShapes,
    bases: [SDXL, ILLUSTRIOUS, SD1],
  },
  { folder: "diffusion_models", tags: ["base model"], names: "Horizon", shapes: denoiserShapes, bases: [FLUX] },
  {
    folder: "embeddings",
    tags: ["tool"],
    names: "Clean Lines, No Blur, Muted Palette",
    shapes: embeddingShapes,
    bases: [SD1, SDXL],
  },
  { folder: "vae", tags: [], names: "Clear Colors", shapes: () => vaeShapes(), bases: [SDXL] },
  // A LoRA in the wrong folder, for the health page.
  { folder: "checkpoints", tags: ["style"], names: "Stray Charcoal" },
];
/** The pictures of the models whose names promise something. */
const SCENES: Record<string, Scene> = {
  "Add Detail": { palette: "lagoon", land: "pines" },
  "Alpine Oils": { palette: "dawn", land: "mountains", lake: true },
  "Arctic Light": { palette: "ice", land: "mountains" },
  "Blue Ridge": { palette: "night", land: "pines" },
  "Canyon Dusk": { palette: "ember", land: "mesas" },
  "Desert Dunes": { palette: "desert", land: "dunes" },
  "Dry Brush": { palette: "ink", land: "pines" },
  "Eclipse": { palette: "neon", land: "mountains", lake: true },
  "Fjord Morning": { palette: "forest", land: "pines", lake: true },
  "Flat Vector": { palette: "lavender", land: "city" },
  "Fresco Pastel": { palette: "lagoon", land: "waves" },
  "Golden Hour": { palette: "gold", land: "dunes" },
  "Ink and Mist": { palette: "ink", land: "mountains" },
  "Lavender Hills": { palette: "lavender", land: "dunes" },
  "Moonrise": { palette: "night", land: "mountains", lake: true },
  "Neon Haze": { palette: "neon", land: "city", lake: true },
  "Soft Fog": { palette: "forest", land: "pines" },
  "Tea Terraces": { palette: "forest", land: "dunes" },
  "Volcanic Coast": { palette: "ember", land: "mountains", lake: true },
  "Woodblock Waves": { palette: "ice", land: "waves" },
  "水墨山水": { palette: "ink", land: "mountains", lake: true },
};
const WITHOUT_PREVIEW = ["Contrast Slider", "Clear Colors"];
const WITH_EXAMPLES = ["Alpine Oils", "Arctic Light", "Desert Dunes"];
const FIRST_ADDED = Date.UTC(2025, 0) / 1000;
const YEAR_SECONDS = 365 * 24 * 60 * 60;

function trainingMetadata(name: string, tags: string[], random: () => number): Record<string, string> {
  const images = 20 + Math.floor(random() * 80);
  const captions = [...tags, "scenery", "sky", "outdoors", "mountain"].map((tag, index) => [tag, images >> index + 1]);
  return {
    ss_network_module: "networks.lora",
    ss_network_alpha: "8",
    ss_resolution: "(1024, 1024)",
    ss_num_train_images: String(images),
    ss_epoch: "20",
    ss_steps: String(images * 20),
    ss_learning_rate: "0.0001",
    ss_optimizer: "AdamW8bit",
    ss_tag_frequency: JSON.stringify({ img: { [name.toLowerCase()]: images, ...Object.fromEntries(captions) } }),
  };
}

async function writeModel(models: string, shelf: Shelf, name: string, index: number): Promise<void> {
  const { folder, tags, shapes, bases = BASES } = shelf;
  const [label, architecture] = bases[index % bases.length]!;
  const random = seededRandom(name);
  const stem = name.toLowerCase().replaceAll(" ", "_");
  const path = below(models, folder, stem);
  const weights = Uint8Array.from({ length: 2 * Math.floor(2000 + random() * 60_000) }, (_, index) => index % 251);
  const metadata = { ss_output_name: stem, ...!shapes && trainingMetadata(name, tags, random) };
  const model = encodeSafetensors((shapes ?? loraShapes)(architecture), metadata, weights);
  const sidecar = {
    model_name: name,
    modified: Math.floor(FIRST_ADDED + random() * YEAR_SECONDS),
    base_model: label,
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
  const examples = WITH_EXAMPLES.includes(name) ? [".example.1", ".example.2", ".example.3"] : [];
  for (const suffix of WITHOUT_PREVIEW.includes(name) ? [] : ["", ...examples]) {
    await Deno.writeFile(`${path}${suffix}.jpeg`, await landscape(name + suffix, 480, 640, "image/jpeg", SCENES[name]));
  }
}

export async function writeDemoLibrary(models: string): Promise<void> {
  for (const shelf of SHELVES) {
    for (const [index, name] of shelf.names.split(", ").entries()) await writeModel(models, shelf, name, index);
  }
  await writeDemoRecipes(below(models, "loras/recipes"));
}
