/** What the tensors of a file say that it is. A part that they cannot decide is absent. */

/** The types that have a name of their own in `lora-manager identify`. The rest are reported as `other`. */
const MAIN_TYPES = [
  "lora",
  "checkpoint",
  "diffusion_model",
  "vae",
  "controlnet",
  "text_encoder",
  "embedding",
  "upscaler",
] as const;

export const FILE_TYPES = [
  ...MAIN_TYPES,
  "control_patch",
  "model_patch",
  "clip_vision",
  "ip_adapter",
  "style_model",
  "hypernetwork",
  "gligen",
  "photomaker",
  "audio_encoder",
  "vae_approx",
  "latent_upscaler",
  "motion_module",
] as const;

export type FileType = typeof FILE_TYPES[number];

export interface Identity {
  type?: FileType;
  /** A key of `ARCHITECTURES`. */
  architecture?: string;
  /** The size within the architecture, where add-ons for one size do not load on another: `14b`, `klein-9b`. */
  variant?: string;
  /** How an adapter is built (`LoKr`), or which network an encoder or upscaler is (`CLIP-L`). */
  form?: string;
  /** The number format that holds most of the weights: `fp16`, `Q4_K`. */
  precision?: string;
  /** The most common rank of an adapter's layers. */
  rank?: number;
  parameters?: number;
}

export function mainTypeOf(type: FileType): typeof MAIN_TYPES[number] | "other" {
  return type === "control_patch" ? "controlnet" : MAIN_TYPES.find((main) => main === type) ?? "other";
}

/** As model sizes are quoted: 860M, 11.9B. */
export function formatCount(count: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(count, 1)) / 3), 3);
  return `${Number((count / 1000 ** power).toPrecision(3))}${["", "K", "M", "B"][power]}`;
}
