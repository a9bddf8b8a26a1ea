/** The naming schemes of trainers and converters, reduced to one: lower case, underscores, and `#` for an index. */

/** The denoiser, or whatever a file holds alone, is the main part. */
export type Part = "main" | "text" | "vae";

/** What a tensor is to its layer. All but `weight` and `extra` make the layer an adapter. */
export type Role = "weight" | "extra" | "down" | "up" | "kronecker" | "rotation" | "difference" | "factor";

export interface TensorName {
  part: Part;
  layer: string;
  role: Role;
  form?: string;
}

/** The optional word before `weight` is PEFT's adapter name. */
const PEFT_END = String.raw`(\.[^.]+)?(\.weight)?$`;

const ENDINGS: readonly [RegExp, Role, string?][] = [
  [new RegExp(String.raw`[._]lora(_linear_layer)?[._](down|a)${PEFT_END}`), "down", "LoRA"],
  [new RegExp(String.raw`[._]lora(_linear_layer)?[._](up|b)${PEFT_END}`), "up", "LoRA"],
  // XLabs numbers the image and text streams: `qkv_lora1.down.weight`.
  [/_lora\d\.down\.weight$/, "down", "LoRA"],
  [/_lora\d\.up\.weight$/, "up", "LoRA"],
  [/\.hada_w[12]_b(\.[^.]+)?$/, "down", "LoHa"],
  [/\.hada_w[12]_a(\.[^.]+)?$/, "up", "LoHa"],
  [/\.lokr_w1(_a)?(\.[^.]+)?$/, "kronecker", "LoKr"],
  [/\.lokr_(w1_b|w2(_[ab])?|t2)(\.[^.]+)?$/, "factor", "LoKr"],
  [/\.oft_(blocks|diag)$/, "rotation", "OFT"],
  [/\.oft_r(\.[^.]+)?(\.weight)?$/, "factor", "OFT"],
  [/\.(on_input|ia3_l)$/, "factor", "IA3"],
  [/(?<=^(?:lora|lycoris)_[^.]+)\.[ab]2\.weight$/, "factor", "GLoRA"],
  [/\.diff$/, "difference", "Difference"],
  [/\.(dora_scale|magnitude|lora_magnitude_vector(\.[^.]+)*)$/, "extra", "DoRA"],
  [/\.(alpha|diff_b|diff_m|lora_mid\.weight|hada_t[12]|[wb]_norm|rescale|reshape_weight|set_weight)$/, "extra"],
  [/\.(weight\..+|(weight|input)_scale(_2)?|scale_(weight|input)|comfy_quant|scb|weight_format)$/, "extra"],
  [/\.(q?weight|bias)$/, "weight"],
];

const WRAPPERS = /^(base_model\.model|module|_orig_mod|state_dict|params(_ema|-ema)?|model_state_dict|pipe)\./;

const PREFIXES: readonly [RegExp, Part][] = [
  [/^(lora_(prior_)?te\d?_|lycoris_te\d?_|(text_encoder(s|_#|\d)?|te\d?|cond_stage_model|conditioner)\.)/, "text"],
  [/^(first_stage_model|vae|audio_vae|vocoder)\./, "vae"],
  [/^(lora_(prior_)?unet|lora_transformer|lycoris(_unet)?)_+(diffusion_model_)?/, "main"],
  [/^((model|diffusion_model|control_model|transformer|unet|net|dit)\.)+/, "main"],
];

/** Digits between separators. It looks behind only once it has a digit, which is faster than at every letter. */
const INDEX = /\d(?<![^._]\d)\d*(?![^._])/g;

/** The one step that every tensor takes. The rest is done once for all the blocks that repeat a layer. */
export function withoutIndexes(key: string): string {
  return key.replace(INDEX, "#");
}

export function parseTensorName(pattern: string): TensorName {
  let name = pattern.toLowerCase();
  while (WRAPPERS.test(name)) name = name.replace(WRAPPERS, "");
  const [ending, role = "weight", form] = ENDINGS.find(([pattern]) => pattern.test(name)) ?? [];
  if (ending) name = name.replace(ending, "");
  const [prefix, part = "main"] = PREFIXES.find(([pattern]) => pattern.test(name)) ?? [];
  if (prefix) name = name.replace(prefix, "");
  return { part, layer: name.replaceAll(".", "_").replace("_processor_", "_").replace(/_$/, ""), role, form };
}
