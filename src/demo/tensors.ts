/** A few layers of each architecture, under the names and widths that the real ones have. */

export type Shapes = Record<string, number[]>;

interface Network {
  blocks: number;
  /** The outputs and inputs of each layer. `#` stands for the block. */
  layers: Record<string, [number, number]>;
}

function unet(block: string, blocks: number, width: number, textWidth: number): Network {
  return {
    blocks,
    layers: {
      [`${block}.attn1.to_q`]: [width, width],
      [`${block}.attn2.to_k`]: [width, textWidth],
      [`${block}.ff.net.2`]: [width, 4 * width],
    },
  };
}

const NETWORKS = {
  sd1: unet("input_blocks.#.1.transformer_blocks.0", 3, 320, 768),
  sdxl: unet("middle_block.1.transformer_blocks.#", 10, 1280, 2048),
  flux: {
    blocks: 19,
    layers: { "double_blocks.#.img_attn.qkv": [9216, 3072], "single_blocks.#.linear1": [21504, 3072] },
  },
  wan: { blocks: 40, layers: { "blocks.#.self_attn.q": [5120, 5120], "blocks.#.cross_attn.k": [5120, 5120] } },
} satisfies Record<string, Network>;

export type DemoArchitecture = keyof typeof NETWORKS;

function layersOf(architecture: DemoArchitecture): [string, [number, number]][] {
  const { blocks, layers }: Network = NETWORKS[architecture];
  return Array.from({ length: blocks }, (_, block) =>
    Object.entries(layers).map(
      ([name, shape]): [string, [number, number]] => [name.replace("#", String(block)), shape],
    )).flat();
}

export function loraShapes(architecture: DemoArchitecture, rank = 16): Shapes {
  return Object.fromEntries(
    layersOf(architecture).flatMap(([layer, [outputs, inputs]]) => {
      const name = `lora_unet_${layer.replaceAll(".", "_")}`;
      return [[`${name}.lora_down.weight`, [rank, inputs]], [`${name}.lora_up.weight`, [outputs, rank]]];
    }),
  );
}

export function denoiserShapes(architecture: DemoArchitecture, prefix = ""): Shapes {
  return Object.fromEntries(layersOf(architecture).map(([layer, shape]) => [`${prefix}${layer}.weight`, shape]));
}

export function vaeShapes(prefix = ""): Shapes {
  return { [`${prefix}decoder.conv_in.weight`]: [512, 4, 3, 3], [`${prefix}encoder.conv_in.weight`]: [128, 3, 3, 3] };
}

export function checkpointShapes(architecture: DemoArchitecture): Shapes {
  return { ...denoiserShapes(architecture, "model.diffusion_model."), ...vaeShapes("first_stage_model.") };
}

export function embeddingShapes(architecture: DemoArchitecture): Shapes {
  return architecture === "sd1" ? { emb_params: [8, 768] } : { clip_l: [8, 768], clip_g: [8, 1280] };
}
