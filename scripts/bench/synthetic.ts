/** Seeded libraries for benchmarks. */
import { createHash } from "node:crypto";
import { dirname } from "node:path";
import { landscape } from "../../src/demo/picture.ts";
import { seededRandom } from "../../src/formats/random.ts";
import { encodeSafetensors } from "../../src/formats/safetensors.ts";

/** In the name of every hundredth model, so that a search has a known count. */
export const PLANTED_WORD = "watercolor";

const BASE_MODELS = ["SD 1.5", "SDXL 1.0", "Pony", "Illustrious", "Flux.1 D", "Wan Video", "Qwen"];
const COMMON_TAGS = ["style", "character", "concept", "clothing", "background", "anime", "realistic", "tool"];

/** LoRAs in 200 folders, each with a preview and a sidecar of about 8 KB, as after a Civitai look-up. */
export async function writeSyntheticLibrary(root: string, count: number): Promise<void> {
  const random = seededRandom("library");
  const pick = <T>(values: ArrayLike<T>, among = values.length): T => values[Math.floor(random() * among)]!;
  const syllable = (): string => pick("bdfklmnprstvz") + pick("aeiou");
  const vocabulary = Array.from({ length: 20_000 }, () => Array.from({ length: pick([2, 3, 4]) }, syllable).join(""));
  const prose = (length: number): string => Array.from({ length }, () => pick(vocabulary)).join(" ");
  const preview = await landscape("preview", 32, 48, "image/png");

  for (let index = 0; index < count; index++) {
    const name = `${index % 100 === 0 ? PLANTED_WORD : prose(1)} ${prose(1)} ${index}`;
    const stem = name.replaceAll(" ", "_");
    const path = `${root}/group${index % 10}/set${Math.floor(index / 10) % 20}/${stem}`;
    const bytes = encodeSafetensors(
      { "lora_unet_x.lora_down.weight": [32] },
      { ss_output_name: stem },
      new Uint8Array(64),
    );
    const sha256 = createHash("sha256").update(bytes).digest("hex");
    const baseModel = pick(BASE_MODELS);
    const tags = [...new Set([pick(COMMON_TAGS), pick(COMMON_TAGS), ...[1, 2, 3].map(() => pick(vocabulary, 2000))])];
    const sidecar = {
      file_name: stem,
      model_name: name,
      file_path: `${path}.safetensors`,
      size: bytes.length,
      modified: 1.7e9 + random() * 5e7,
      sha256,
      base_model: baseModel,
      preview_url: `${path}.png`,
      tags,
      favorite: index % 20 === 0,
      modelDescription: `<p>${prose(120)}</p>`,
      civitai: {
        id: 100_000 + index,
        modelId: 50_000 + Math.floor(index / 2),
        name: `v${1 + index % 2}.0`,
        baseModel,
        trainedWords: [prose(1), prose(1)],
        model: { name, type: "LORA", tags },
        creator: { username: pick(vocabulary, 500) },
        files: [{
          name: `${stem}.safetensors`,
          primary: true,
          type: "Model",
          hashes: { SHA256: sha256.toUpperCase() },
        }],
        images: Array.from({ length: 8 }, (_, number) => ({
          url: `https://example.invalid/${index}/${number}.jpeg`,
          nsfwLevel: 1,
          width: 832,
          height: 1216,
          type: "image",
          meta: { prompt: prose(45), negativePrompt: prose(15), seed: Math.floor(random() * 2 ** 32), steps: 28 },
        })),
      },
    };
    if (index < 200) Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeFileSync(`${path}.safetensors`, bytes);
    Deno.writeFileSync(`${path}.png`, preview);
    Deno.writeTextFileSync(`${path}.metadata.json`, JSON.stringify(sidecar, null, 2));
  }
}
