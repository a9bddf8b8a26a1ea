/**
 * Which layers give away an architecture. The same rows serve whole models, their LoRAs and their ControlNets.
 * The first row whose clues all hold decides, so a family stands before those whose layer names it shares. Where
 * names are common, a row also asks for widths, so that a family which is not listed here gets no answer.
 */
import { buildOfId } from "./architectures.ts";
import { type Clue, clue } from "./layout.ts";

export interface ArchitectureRule {
  /** Absent in a row that stops a look-alike from reaching the rows below it. */
  architecture?: string;
  variant?: string;
  clues: Clue[];
}

/** `id` is an architecture, or `architecture:variant`. */
function rule(id: string, ...clues: Clue[]): ArchitectureRule {
  return { ...buildOfId(id), clues };
}

function unknown(...clues: Clue[]): ArchitectureRule {
  return { clues };
}

/** One row for each variant, told apart by the width that a layer takes. */
function byWidth(layer: RegExp, ids: Record<number, string>): ArchitectureRule[] {
  return Object.entries(ids).map(([width, id]) => rule(id, clue(layer, { takes: [Number(width)] })));
}

function inUnet(layer: string): RegExp {
  return new RegExp(`^(lllite_unet_)?((input|output|down|up)_blocks|(middle|mid)_block)_.*${layer}`);
}

const UNET_TEXT_INPUT = inUnet("attn2_to_[kv](_down)?$");
const UNET_SELF_ATTENTION = inUnet("transformer_blocks_#_attn1_to_q");
const UNET_PROJECTION = inUnet("proj_in$");
const CLIP_ATTENTION = /layers_#_self_attn_[qkv]_proj$/;

const UNETS = [
  rule("svd", clue(inUnet("(time_stack|temporal_transformer_blocks)_")), clue(UNET_TEXT_INPUT, { takes: [1024] })),
  rule("kolors", clue(/^encoder_hid_proj$/, { takes: [4096] }), clue(UNET_TEXT_INPUT, { takes: [2048] })),
  rule("stable-cascade", clue(/^(clip_txt_mapper|effnet_mapper_#|(down|up)_blocks_#_#_(kv_mapper_#|attention_.+))$/)),
  ...byWidth(UNET_TEXT_INPUT, { 768: "sd1", 1024: "sd2", 1280: "sdxl:refiner", 2048: "sdxl:base" }),
  // Sliders leave out the layers that take text. Only SDXL stacks transformer blocks, and only SD 1 projects by convolution.
  rule("sdxl:base", clue(UNET_SELF_ATTENTION, { spelled: /transformer_blocks[._][1-9]/, takes: [640, 1280] })),
  rule("sdxl:base", clue(/^lllite_unet_/, { spelled: /transformer_blocks_[1-9]/ })),
  rule("sd1", clue(UNET_PROJECTION, { takes: [320], dimensions: 4 })),
  rule("sd1", clue(UNET_SELF_ATTENTION, { takes: [320] }), clue(CLIP_ATTENTION, { part: "text", takes: [768] })),
  rule("sd2", clue(UNET_SELF_ATTENTION, { takes: [320] }), clue(CLIP_ATTENTION, { part: "text", takes: [1024] })),
];

const DOUBLE_BLOCK = /^double_blocks_#_((img|txt)_attn_)?(qkv|proj|[qkv])$/;
const SINGLE_BLOCK = /^single_blocks_#_(linear1|qkv|proj)$/;
/** The diffusers names of the same two. */
const JOINT_BLOCK = /^transformer_blocks_#_attn_(to_[qkv]|to_qkv|add_[qkv]_proj)$/;
const JOINT_TEXT = /^transformer_blocks_#_(attn_add_[qkv]_proj|norm1_context_linear|ff_context_net_#_proj)$/;
const SINGLE_TRANSFORMER = /^single_transformer_blocks_#_(attn_to_[qkv]|proj_mlp)$/;
const EITHER_DOUBLE = new RegExp(`${DOUBLE_BLOCK.source}|${JOINT_BLOCK.source}`);
const EITHER_SINGLE = new RegExp(`${SINGLE_BLOCK.source}|${SINGLE_TRANSFORMER.source}`);
const TEXT_INPUT = /^(txt_in|context_embedder)$/;
const HUNYUAN_ONLY =
  /^(double_blocks_#_(img|txt)_(mlp_fc[12]|mod_linear)|single_blocks_#_modulation_linear)$|token_refiner_/;
const QWEN_ONLY = /^transformer_blocks_#_(img|txt)_(mlp_net_#_proj|mod_#)$/;
const FLUX2_ONLY =
  /^(double_stream_modulation_(img|txt)_lin|.*_attn_to_qkv_mlp_proj$|transformer_blocks_#_ff_linear_in$)/;
const FLUX2_SIZES = { 3072: "flux2:klein-4b", 4096: "flux2:klein-9b", 6144: "flux2:dev" };

/** Families with separate image and text streams. Most are 3072 wide, and differ in depth and in their MLPs. */
const TWO_STREAMS = [
  rule("krea2", clue(/^(txtfusion|text_fusion)_/)),
  rule("krea2", clue(/^(transformer_)?blocks_#_attn_(w[kv]|to_[kv])$/, { takes: [6144], gives: [1536] })),
  rule("krea2", clue(/^(transformer_)?blocks_#_(attn_(wq|gate|to_gate)|mlp_gate)$/, { takes: [6144] })),
  rule("minimax-h3", clue(/^video_patch_proj$/), clue(/^audio_patch_proj$/)),
  rule("minimax-h3", clue(/^(transformer_)?blocks_#_(attn_(to_[qkv]|qkv_proj)|mlp_fc1)$/, { takes: [5376] })),
  rule("ace-step", clue(/^(genre_embedder$|(encoder_)?lyric_encoder_|transformer_blocks_#_cross_attn_add_k_proj$)/)),
  rule("ace-step", clue(/^transformer_blocks_#_cross_attn_to_q$/, { takes: [2560] })),
  ...byWidth(/^joint_blocks_#_/, { 1536: "sd3:medium", 2432: "sd3:large" }),
  ...byWidth(JOINT_BLOCK, { 1536: "sd3:medium", 2432: "sd3:large" }),
  rule("sd3", clue(/^(joint_blocks_#_(x|context)_block_|pos_embed_input_proj$)/)),
  rule(
    "auraflow",
    clue(/^(double_layers_#_attn_w[12][qkvo]|single_layers_#_attn_w1[qkvo]|joint_transformer_blocks_.+)$/),
  ),
  rule("hidream", clue(/^(double|single)_stream_blocks_#_block_/)),
  rule("chroma", clue(/^distilled_guidance_layer_/)),
  rule("hunyuan-3d", clue(/^latent_in$/), clue(DOUBLE_BLOCK)),
  rule("flux3", clue(/^(txt_mode_blocks|(content_)?mode_blocks_image)_/)),
  // Motif, which has Hunyuan Video's blocks.
  unknown(clue(/^context_embedder_linear_#$/)),
  rule("hunyuan-image", clue(EITHER_DOUBLE, { takes: [3328, 3584] })),
  rule("hunyuan-video-1.5", clue(EITHER_DOUBLE, { takes: [2048], blocks: [54, 54] })),
  rule("hunyuan-video", clue(HUNYUAN_ONLY), clue(EITHER_DOUBLE, { takes: [3072] })),
  rule("hunyuan-video", clue(HUNYUAN_ONLY), clue(SINGLE_BLOCK, { takes: [3072] })),
  rule("hunyuan-video", clue(EITHER_DOUBLE, { takes: [3072], blocks: [20, 20] })),
  rule("hunyuan-video", clue(EITHER_SINGLE, { takes: [3072], blocks: [40, 40] })),
  rule("ovis", clue(/^double_blocks_#_img_mlp_(down|gate)_proj$/)),
  rule("ovis", clue(/^single_transformer_blocks_#_proj_mlp$/, { takes: [3072], gives: [24576] })),
  rule("longcat", clue(TEXT_INPUT, { takes: [3584] }), clue(EITHER_SINGLE, { takes: [3072] })),
  // Bria, which has Flux's blocks; then Mage-Flow and Nucleus, which have Qwen-Image's names.
  unknown(clue(/^time_embed_timestep_embedder_/), clue(SINGLE_TRANSFORMER)),
  unknown(clue(/^txt_norm$/, { gives: [2560] })),
  unknown(clue(/^transformer_blocks_#_img_mlp_experts_/)),
  rule("qwen-image-2.1", clue(/^transformer_blocks_#_img_mlp_gate_layer$/, { takes: [4096] })),
  rule("qwen-image", clue(QWEN_ONLY, { takes: [3072] })),
  rule("qwen-image", clue(QWEN_ONLY), clue(/^txt_norm$/, { gives: [3584] })),
  rule("qwen-image", clue(JOINT_BLOCK, { takes: [3072], blocks: [21, 60] })),
  rule("qwen-image", clue(/^controlnet_blocks_#_y_rms$/)),
  // Flux.2 has at most 8 double and 48 single blocks.
  unknown(clue(DOUBLE_BLOCK, { takes: [4096, 6144], blocks: [9, Infinity] })),
  ...byWidth(FLUX2_ONLY, FLUX2_SIZES),
  rule("flux2:klein-4b", clue(/^single_blocks_#_linear1$/, { takes: [3072], gives: [27648] })),
  rule(
    "flux2:klein-4b",
    clue(/^single_(blocks_#_linear2|transformer_blocks_#_attn_to_out)$/, { takes: [12288], gives: [3072] }),
  ),
  rule("flux2:klein-4b", clue(/^double_blocks_#_(img|txt)_mlp_#$/, { takes: [9216], gives: [3072] })),
  rule("flux2:klein-4b", clue(TEXT_INPUT, { takes: [7680], gives: [3072] })),
  ...byWidth(DOUBLE_BLOCK, { 4096: "flux2:klein-9b", 6144: "flux2:dev" }),
  rule("flux2:klein-9b", clue(SINGLE_BLOCK, { takes: [4096], gives: [36864] })),
  rule("flux2:dev", clue(SINGLE_BLOCK, { takes: [6144], gives: [55296] })),
  rule("flux2:klein-9b", clue(JOINT_BLOCK, { takes: [4096], blocks: [8, 8] })),
  rule("flux2:dev", clue(JOINT_BLOCK, { takes: [6144], blocks: [8, 8] })),
  rule("flux2", clue(/^double_stream_modulation_img_lin/)),
  // A single block of Flux.1 has no output layer in its attention.
  unknown(clue(/^single_transformer_blocks_#_attn_to_out_#$/)),
  rule("flux", clue(/^single_blocks_#_linear1$/, { gives: [21504], blocks: [1, 38] })),
  rule("flux", clue(/^single_blocks_#_linear2$/, { takes: [15360], blocks: [1, 38] })),
  rule(
    "flux",
    clue(/^double_blocks_#_(img|txt)_(mlp_#|mod_lin)$/, { gives: [12288, 18432], blocks: [1, 19] }),
    clue(
      /^double_blocks_#_(img|txt)_(mlp_#|attn_proj)$/,
      { gives: [3072] },
    ),
  ),
  rule("flux", clue(SINGLE_TRANSFORMER, { takes: [3072], blocks: [1, 38] })),
  rule("flux", clue(/^single_transformer_blocks_#_proj_out$/, { takes: [15360], blocks: [1, 38] })),
  rule("flux", clue(DOUBLE_BLOCK, { takes: [3072], blocks: [6, 19] })),
  rule("flux", clue(JOINT_BLOCK, { takes: [3072], blocks: [19, 19] })),
  rule("flux", clue(JOINT_TEXT, { takes: [3072], blocks: [1, 19], spelled: /_context/ })),
];

const WAN_BLOCK = /^(vace_)?blocks_#_((self|cross)_attn_[qkvo]|attn[12]_to_[qkv])$/;
const COSMOS_BLOCK = /^(lllite_dit_)?blocks_#_(self_attn_([qkv]|output)_proj|cross_attn_(q|output)_proj|mlp_layer1)/;
const LUMINA_BLOCK = /^(control_)?layers_#_((attention|attn)_(qkv|out|to_[qkv])|feed_forward_(w[13]|linear_[13]))$/;
const SELF_ATTENTION = /^transformer_blocks_#_attn1_to_[qkv]$/;
const CROSS_ATTENTION = /^transformer_blocks_#_attn2_to_[kv]$/;

const ONE_STREAM = [
  ...byWidth(WAN_BLOCK, { 1536: "wan:1.3b", 3072: "wan:5b", 5120: "wan:14b" }),
  ...byWidth(/^blocks_#_ffn_(net_)?#$/, { 8960: "wan:1.3b", 13824: "wan:14b", 14336: "wan:5b" }),
  rule("wan", clue(/^head_modulation$/), clue(WAN_BLOCK)),
  rule("anima", clue(/^(llm_adapter_|lllite_dit_blocks_#_self_attn_q_proj)/)),
  rule("cosmos-predict2", clue(/^x_embedder_proj_#$/, { spelled: /\.1\.weight$/ }), clue(COSMOS_BLOCK)),
  // Anima is Cosmos Predict2 2B with another text encoder. Nearly all LoRAs of this shape are Anima's.
  ...byWidth(COSMOS_BLOCK, { 2048: "anima", 5120: "cosmos-predict2" }),
  rule("cosmos", clue(/^learnable_pos_embed_pos_emb_t$/), clue(CROSS_ATTENTION)),
  rule("cosmos", clue(/^blocks_block\d+_blocks_#_/)),
  rule("ltx:v2", clue(/^transformer_blocks_#_(audio_attn[12]|audio_to_video_attn|video_to_audio_attn)_/)),
  rule("ltx:2b", clue(CROSS_ATTENTION, { takes: [2048], gives: [2048], blocks: [1, 28] })),
  rule("ltx:13b", clue(/^patchify_proj$/, { spelled: /proj\.weight$/, gives: [4096] }), clue(CROSS_ATTENTION)),
  rule("ltx", clue(CROSS_ATTENTION, { takes: [4096], gives: [4096] })),
  rule("ltx", clue(SELF_ATTENTION, { takes: [4096], blocks: [48, 48] })),
  rule("mochi", clue(/^(t5_yproj|blocks_#_attn_(qkv|proj)_[xy])$/)),
  rule("mochi", clue(SELF_ATTENTION, { takes: [3072], blocks: [48, 48] })),
  rule("cogvideox", clue(SELF_ATTENTION, { takes: [3072], blocks: [42, 42] })),
  rule("cogvideox", clue(SELF_ATTENTION, { takes: [1920], blocks: [30, 30] })),
  rule("sana", clue(/^(transformer_)?blocks_#_(mlp_inverted_conv|ff_conv_inverted)/)),
  rule("sana", clue(CROSS_ATTENTION, { takes: [2240] })),
  rule("pixart", clue(/^blocks_#_cross_attn_kv_linear$/, { takes: [1152] })),
  rule("pixart", clue(CROSS_ATTENTION, { takes: [1152] })),
  rule("hunyuan-dit", clue(/^blocks_#_attn1_(wqkv|to_q)$/, { takes: [1408] })),
  rule("hunyuan-dit", clue(/^mlp_t5_#$/)),
  rule("hunyuan-3d", clue(/^blocks_#_moe_gate$/), clue(/^blocks_#_skip_linear$/)),
  rule("ideogram4", clue(/^embed_image_indicator$/)),
  rule("ideogram4", clue(/^layers_#_attention_(qkv|o|to_q)$/, { takes: [4608] })),
  unknown(clue(/^(double_stream_layers_|dec_net_)/)),
  ...byWidth(LUMINA_BLOCK, { 2304: "lumina2", 2520: "omnigen2", 3840: "z-image" }),
  rule("z-image", clue(/^cap_pad_token$/, { takes: [3840] })),
  rule("ernie-image", clue(/^layers_#_mlp_linear_fc2$/), clue(/^layers_#_self_attention_to_q$/)),
  rule("ernie-image", clue(/^layers_#_self_attention_to_[qkv]$/, { takes: [4096], blocks: [36, 36] })),
  rule("hidream-o1", clue(/^(t_embedder1_mlp_#|final_layer2_linear)$/)),
  rule("kandinsky5", clue(/^visual_transformer_blocks_#_cross_attention_/)),
  rule("seedvr2", clue(/^blocks_#_mlp_(vid|all)_proj_/)),
  rule("ace-step", clue(/^(decoder_)?layers_#_cross_attn_(to_q|q_proj)$/, { takes: [2048], blocks: [24, 24] })),
  rule("stable-audio", clue(/^cross_attention_proj_#$/), clue(/^preprocess_conv$/)),
  rule("moss-image", clue(/^layers_#_proj_(qkv|q|ffn_up_gate|ffn_up)$/, { takes: [3072] })),
  rule("stable-audio", clue(/^to_timestep_embed_#$/), clue(/^rotary_pos_emb_inv_freq$/)),
];

export const ARCHITECTURE_RULES: readonly ArchitectureRule[] = [...UNETS, ...TWO_STREAMS, ...ONE_STREAM];

/** For a LoRA that adapts nothing but text encoders. CLIP-L is shared by many, and only SD 1 calls it `te`. */
export const TEXT_ONLY_RULES: readonly ArchitectureRule[] = [
  unknown(clue(/encoder_block_#_/, { part: "text" })),
  rule("sdxl", clue(CLIP_ATTENTION, { part: "text", takes: [1280] })),
  rule("sd1", clue(CLIP_ATTENTION, { part: "text", takes: [768], spelled: /^lora_te_text_model/ })),
  rule("sd2", clue(CLIP_ATTENTION, { part: "text", takes: [1024], spelled: /^lora_te_text_model/ })),
];
