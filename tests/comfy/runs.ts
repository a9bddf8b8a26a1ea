export const node = (class_type: string, inputs: object = {}) => ({ class_type, inputs });

export const sampler = (inputs: object = {}) =>
  node("KSampler", {
    seed: 7,
    steps: 20,
    cfg: 4.5,
    sampler_name: "euler_ancestral",
    scheduler: "karras",
    model: ["lora", 0],
    positive: ["positive", 0],
    negative: ["negative", 0],
    latent_image: ["latent", 0],
    ...inputs,
  });

/** Text to image with core nodes, the checkpoint `base` and the LoRA `styles/ink`. It ends in the node `save`. */
export const textToImage = (changed: object = {}) => ({
  base: node("CheckpointLoaderSimple", { ckpt_name: "base.safetensors" }),
  lora: node("LoraLoader", { model: ["base", 0], lora_name: "styles\\ink.safetensors", strength_model: 0.8 }),
  positive: node("CLIPTextEncode", { clip: ["base", 1], text: "a 猫" }),
  negative: node("CLIPTextEncode", { clip: ["base", 1], text: "blurry" }),
  latent: node("EmptyLatentImage", { width: 832, height: 1216 }),
  sampler: sampler(),
  decode: node("VAEDecode", { samples: ["sampler", 0], vae: ["base", 2] }),
  save: node("Save Image (LoraManager)", { images: ["decode", 0] }),
  ...changed,
});
