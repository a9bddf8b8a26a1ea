/** What identification adds to the reading of a header. */
import { loraShapes, type Shapes } from "../../src/demo/tensors.ts";
import { bytesSource } from "../../src/formats/byte_cursor.ts";
import { examineModelFile } from "../../src/formats/model_file.ts";
import { encodeSafetensors } from "../../src/formats/safetensors.ts";
import { type Benchmark, type Figure, medianMilliseconds } from "./harness.ts";

const LAYERS = ["proj_in", "proj_out", "ff_net_0_proj", "ff_net_2"]
  .concat(["1", "2"].flatMap((attention) => ["q", "k", "v", "out_0"].map((to) => `attn${attention}_to_${to}`)));

/** With as many tensors as a real one: about 3,000. */
function sdxlLora(): Shapes {
  const blocks = [
    "input_blocks_7_1",
    "input_blocks_8_1",
    "middle_block_1",
    ...[0, 1, 2, 3, 4].map((at) => `output_blocks_${at}_1`),
  ]
    .flatMap((block) => Array.from({ length: 10 }, (_, inner) => `lora_unet_${block}_transformer_blocks_${inner}`));
  return Object.fromEntries(blocks.flatMap((block) =>
    LAYERS.flatMap((layer) => [
      [`${block}_${layer}.lora_down.weight`, [32, /attn2_to_[kv]/.test(layer) ? 2048 : 1280]],
      [`${block}_${layer}.lora_up.weight`, [1280, 32]],
      [`${block}_${layer}.alpha`, []],
    ])
  ));
}

async function measure(name: string, shapes: Shapes, runs: number): Promise<Figure> {
  const bytes = encodeSafetensors(shapes, {}, new Uint8Array());
  const parse = (): unknown => JSON.parse(new TextDecoder().decode(bytes.subarray(8)));
  return {
    name: `Read and identify ${name} (${Object.keys(shapes).length} tensors)`,
    value: await medianMilliseconds(runs, () => examineModelFile("model.safetensors", bytesSource(bytes))),
    unit: "ms",
    against: { name: "JSON.parse of its header", value: await medianMilliseconds(runs, parse) },
  };
}

const benchmark: Benchmark = async ({ quick }) => {
  const runs = quick ? 50 : 500;
  return [await measure("an SDXL LoRA", sdxlLora(), runs), await measure("a Wan LoRA", loraShapes("wan"), runs)];
};

export default benchmark;
