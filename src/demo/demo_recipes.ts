/** Recipes that use the demo's models, and one LoRA that it lacks. */
import { below } from "../formats/paths.ts";
import { seedFrom } from "../formats/random.ts";
import { documentOf } from "../formats/recipes/recipe_document.ts";
import { encodeRecipe, RECIPE_SUFFIX } from "../formats/recipes/recipe_file.ts";
import { landscape, type Scene } from "./picture.ts";

const RECIPES: [title: string, loras: string, scene: Scene][] = [
  ["Lake at first light", "alpine_oils golden_hour", { palette: "dawn", land: "mountains", lake: true }],
  ["Caravan route", "desert_dunes travel_poster_1930", { palette: "desert", land: "dunes" }],
  ["Harbor after rain", "neon_haze wet_streets", { palette: "neon", land: "city", lake: true }],
  ["Pines in the mist", "ink_and_mist soft_fog", { palette: "ink", land: "pines" }],
  ["Winter swell", "woodblock_waves arctic_light", { palette: "ice", land: "waves" }],
];

export async function writeDemoRecipes(folder: string): Promise<void> {
  await Deno.mkdir(folder, { recursive: true });
  for (const [title, loras, scene] of RECIPES) {
    const id = title.toLowerCase().replaceAll(" ", "-"), file_path = below(folder, `${id}.jpeg`);
    const document = documentOf({
      title,
      tags: ["landscape", scene.land],
      baseModel: "SDXL 1.0",
      checkpoint: { name: "meadow" },
      loras: loras.split(" ").map((name, index) => ({ name, weight: index === 0 ? 0.8 : 0.5 })),
      settings: { prompt: `${title.toLowerCase()}, wide view`, steps: 28, cfg_scale: 6, seed: seedFrom(title) },
    });
    await Deno.writeFile(file_path, await landscape(title, 480, 640, "image/jpeg", scene));
    await Deno.writeTextFile(below(folder, id + RECIPE_SUFFIX), encodeRecipe({ id, file_path, ...document }));
  }
}
