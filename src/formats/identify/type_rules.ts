/** Which layers give away the files that are neither LoRAs nor denoisers. The first row whose clues all hold decides. */
import type { Identity } from "./identity.ts";
import { type Clue, clue } from "./layout.ts";

export interface TypeRule extends Pick<Identity, "architecture" | "variant" | "form"> {
  type: NonNullable<Identity["type"]>;
  clues: Clue[];
}

function rule(type: TypeRule["type"], facts: Omit<TypeRule, "type" | "clues">, ...clues: Clue[]): TypeRule {
  return { type, ...facts, clues };
}

const T2I_BLOCK = clue(/^(adapter_)?body_#_(resnets_#_)?block1$/);
const T2I_INPUT = /^(adapter_)?conv_in$/;

/** These hold copies of a denoiser's blocks, or LoRAs, so they are looked for before either. */
export const ATTACHMENT_RULES: readonly TypeRule[] = [
  rule("control_patch", {}, clue(/^(controlnet_blocks_#_y_rms|control_layers_#_.+)$/)),
  rule("controlnet", { form: "Control-LoRA" }, clue(/^lora_controlnet$/)),
  rule("controlnet", { form: "LLLite" }, clue(/^lllite_/)),
  rule("controlnet", {}, clue(/^(controlnet_|zero_convs_|input_hint_block_|after_proj_list_)/)),
  // They unshuffle the picture by 8 for SD 1 and by 16 for SDXL, from one channel or three.
  rule("controlnet", { form: "T2I-Adapter", architecture: "sd1" }, T2I_BLOCK, clue(T2I_INPUT, { takes: [64, 192] })),
  rule("controlnet", { form: "T2I-Adapter", architecture: "sdxl" }, T2I_BLOCK, clue(T2I_INPUT, { takes: [256, 768] })),
  rule("controlnet", { form: "T2I-Adapter" }, T2I_BLOCK),
  rule("ip_adapter", {}, clue(/^(ip_adapter_|image_proj_(proj|latents))|_to_k_ip$/)),
  rule("photomaker", {}, clue(/^(id_encoder_)?fuse_module_/)),
  rule("motion_module", {}, clue(/_motion_modules_#_.*norm/)),
];

const DECODER = clue(/^decoder_/);
const CLIP_TOKENS = /^((text_model_)?embeddings_)?token_embedding$/;
const T5_BLOCK = /^(encoder_block_#_layer_#_selfattention_q|enc_blk_#_attn_q)$/;
const LLM_TOKENS = /^((language_model_)?(model_)?embed_tokens|token_embd)$/;
const LLM_BLOCK = /^((language_model_)?(model_)?layers_#_self_attn_q_proj|blk_#_attn_q)$/;
const LAST_CONVOLUTION = /^(conv_last|tail_#|upsampler_#|to_img(_#)?|upsample_#)$/;

export const STANDALONE_RULES: readonly TypeRule[] = [
  rule("embedding", { architecture: "sd3" }, clue(/^clip_g$/), clue(/^t5(xxl)?$/)),
  rule("embedding", { architecture: "sdxl" }, clue(/^clip_g$/)),
  rule("embedding", { architecture: "flux" }, clue(/^clip_l$/), clue(/^t5(xxl)?$/)),
  rule("embedding", { architecture: "sd1" }, clue(/^(emb_params$|string_to_param_)/, { takes: [768] })),
  rule("embedding", { architecture: "sd2" }, clue(/^(emb_params$|string_to_param_)/, { takes: [1024] })),
  rule("embedding", {}, clue(/^(emb_params$|string_to_param_|clip_l$|t5(xxl)?$)/)),

  // The VAEs of SD 1, SD 2 and SDXL have the same shapes. So have those of Flux and SD 3, and of Wan 2.1 and Qwen-Image.
  rule("vae", { architecture: "flux2" }, clue(/^bn_running_mean$/, { gives: [128] }), DECODER),
  rule("vae", { architecture: "svd" }, clue(/^decoder_mid_.*mix_factor$/)),
  rule("vae", { architecture: "wan", variant: "5b" }, clue(/^decoder_upsamples_#_upsamples_#_residual_/)),
  rule("vae", { architecture: "ltx" }, clue(/^decoder_up_blocks_#_res_blocks_#_conv1_conv$/)),
  rule("vae", { architecture: "ltx" }, clue(/^decoder_conv_in_conv$/, { takes: [128] })),
  rule("vae", { architecture: "hunyuan-video" }, clue(/^decoder_conv_in_conv$/, { takes: [16] }), clue(/^quant_conv$/)),
  rule("vae", { architecture: "mochi" }, clue(/^(decoder_)?blocks_#_blocks_#_stack_#$/)),
  rule("vae", { architecture: "cosmos" }, clue(/^decoder_unpatcher3d_/)),
  rule("vae", { architecture: "stable-cascade" }, clue(/^vquantizer_codebook$/)),
  rule(
    "vae",
    { architecture: "minimax-h3" },
    clue(/^(decoder_transformer_blocks_#_scale1|pre_block_attn_zero_k_bias)$/),
  ),
  rule("vae", { architecture: "hunyuan-3d" }, clue(/^geo_decoder_/)),
  rule(
    "vae",
    {},
    clue(/^decoder_(conv_in(_conv(_s)?)?|block_#_snake1_beta|middle_#_residual_#_gamma|layers_#_layers_#_beta)$/),
  ),
  rule("vae_approx", { form: "TAESD" }, clue(/^(taesd_)?((de|en)coder_)?(layers_)?#_conv_#$/, { takes: [64] })),

  // ComfyUI uses SigLIP for its eyes only, also where the file holds both halves.
  rule("clip_vision", { form: "SigLIP" }, clue(/^vision_model_head_probe$/), clue(/^logit_bias$/)),
  rule("text_encoder", { form: "CLIP-L" }, clue(CLIP_TOKENS, { takes: [768] })),
  rule("text_encoder", { form: "CLIP-H" }, clue(CLIP_TOKENS, { takes: [1024] })),
  rule("text_encoder", { form: "CLIP-G" }, clue(CLIP_TOKENS, { takes: [1280] })),
  rule("text_encoder", { form: "UMT5-XXL" }, clue(/^(shared|token_embd|token_embedding)$/, { gives: [256384] })),
  rule("text_encoder", { form: "T5-XXL" }, clue(T5_BLOCK, { gives: [4096] })),
  rule("text_encoder", { form: "T5" }, clue(T5_BLOCK)),
  rule("text_encoder", { form: "Qwen" }, clue(LLM_TOKENS, { gives: [151936, 152064, 248320] })),
  rule("text_encoder", { form: "Gemma" }, clue(LLM_TOKENS, { gives: [256000, 262144, 262208] })),
  rule("text_encoder", { form: "Llama" }, clue(LLM_TOKENS, { gives: [128256, 128320] })),
  rule("text_encoder", {}, clue(LLM_BLOCK)),
  rule("text_encoder", {}, clue(/^(text_model_encoder_layers_#_|(bert_)?embeddings_word_embeddings$)/)),

  rule("clip_vision", {}, clue(/^(vision_model_encoder_layers_#_|visual_transformer_resblocks_#_|v_blk_#_)/)),
  rule("style_model", { form: "Redux" }, clue(/^redux_(up|down)$/)),
  rule("style_model", {}, clue(/^style_embedding$/)),
  rule("gligen", {}, clue(/^position_net_/)),
  rule("hypernetwork", {}, clue(/^#_#_linear(_#|\d)$/)),
  rule("model_patch", {}, clue(/^feature_embedder_mid_layer_norm$/)),
  rule("audio_encoder", { form: "wav2vec 2.0" }, clue(/^(wav2vec2_)?feature_extractor_conv_layers_#_conv$/)),
  rule("audio_encoder", { form: "Whisper" }, clue(/^encoder_conv1$/), clue(/^encoder_embed_positions$/)),
  rule("latent_upscaler", {}, clue(/^post_upsample_res_blocks_#_/)),

  rule("upscaler", { form: "ESRGAN" }, clue(/^(body_#|rrdb_trunk_#|#_sub_#)_rdb1_conv1/)),
  rule("upscaler", { form: "HAT" }, clue(/^relative_position_index_oca$/)),
  rule("upscaler", { form: "SwinIR" }, clue(/^layers_#_residual_group_blocks_#_attn_relative_position_bias_table$/)),
  rule("upscaler", { form: "SPAN" }, clue(/^block_#_c1_r_sk$/)),
  rule("upscaler", { form: "OmniSR" }, clue(/^residual_layer_#_residual_layer_#_layer_/)),
  rule("upscaler", { form: "RCAN" }, clue(/^body_#_body_#_body_#_conv_du_#$/)),
  rule("upscaler", { form: "Compact" }, clue(/^body_#$/, { takes: [3], gives: [12, 27, 48], dimensions: 4 })),
  rule("upscaler", { form: "Real-CUGAN" }, clue(/^unet1_conv1_down$/), clue(/^unet2_/)),
  rule("upscaler", { form: "DRCT" }, clue(/^layers_#_swin1_attn_qkv$/)),
  rule("upscaler", { form: "SCUNet" }, clue(/^m_down1_#_trans_block_/)),
  rule("upscaler", { form: "PLKSR" }, clue(/^feats_#_lk_conv$/)),
  rule(
    "upscaler",
    {},
    clue(/^(conv_first|head_#|gblocks_#|fea_conv|sft|to_feat)$/, { takes: [1, 3, 12], dimensions: 4 }),
    clue(LAST_CONVOLUTION),
  ),
];
