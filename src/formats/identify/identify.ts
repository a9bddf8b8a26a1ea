/** Tells what a model is from the names and shapes of its tensors, in any order and without any metadata. */
import { ARCHITECTURE_RULES, type ArchitectureRule, TEXT_ONLY_RULES } from "./architecture_rules.ts";
import type { Identity } from "./identity.ts";
import { clue, type Group, Layout, type Tensors } from "./layout.ts";
import { adapterForm, adapterRank, weightsOf } from "./measures.ts";
import { ATTACHMENT_RULES, STANDALONE_RULES, type TypeRule } from "./type_rules.ts";

const DENOISER_PREFIX = clue(/./, { spelled: /^(state_dict\.)?model\.diffusion_model\./ });
const TIMESTEP = clue(/(^|_)(timestep|t)_embedder/);
const TOKEN_WIDTHS: Record<number, string> = { 768: "sd1", 1024: "sd2" };
const MOST_TOKENS = 256;

function buildOf(rule: ArchitectureRule | TypeRule | undefined): Identity {
  return { architecture: rule?.architecture, variant: rule?.variant };
}

function countOf(groups: Group[]): number {
  return groups.reduce((sum, { keys }) => sum + keys.length, 0);
}

/** Some LoRAs replace a few whole layers, and some quantised models correct every layer by a low rank. */
function isAdapter(layout: Layout): boolean {
  const adapting = layout.groups.filter(({ role }) => role !== "weight" && role !== "extra");
  const isMatrix = ({ role, keys }: Group): boolean => role === "weight" && layout.shapeOf(keys[0]!).length > 1;
  return countOf(adapting) > 2 * countOf(layout.groups.filter(isMatrix));
}

/** Diffusers saves an embedding as one tensor that is named after its token. */
function loneEmbedding({ tensors, groups }: Layout): Identity | undefined {
  const [key, ...others] = groups.length === 1 ? groups[0]!.keys : [];
  if (key === undefined || others.length > 0 || /(^|\.)(weight|bias)$/.test(key)) return undefined;
  const [width = 0, tokens = 1, ...more] = tensors[key]!.shape.toReversed();
  const architecture = TOKEN_WIDTHS[width];
  return architecture && tokens <= MOST_TOKENS && more.length === 0 ? { type: "embedding", architecture } : undefined;
}

function classify(layout: Layout): Identity {
  const hasPart = (part: Group["part"]): boolean => layout.groups.some((group) => group.part === part);
  const denoiser = layout.firstMatch(hasPart("main") ? ARCHITECTURE_RULES : TEXT_ONLY_RULES);
  const isBundle = hasPart("main") && (hasPart("text") || hasPart("vae"));

  const attachment = layout.firstMatch(ATTACHMENT_RULES);
  if (attachment && !isBundle) {
    const { type, form } = attachment;
    const controls = type === "controlnet" || type === "control_patch";
    return { type, form, ...buildOf(controls && denoiser ? denoiser : attachment) };
  }
  if (isAdapter(layout)) {
    return { type: "lora", ...buildOf(denoiser), form: adapterForm(layout), rank: adapterRank(layout) };
  }
  if (hasPart("main") && (denoiser || layout.has(DENOISER_PREFIX))) {
    return { type: isBundle ? "checkpoint" : "diffusion_model", ...buildOf(denoiser) };
  }
  const standalone = layout.firstMatch(STANDALONE_RULES);
  // Some image generators are built into a language model. No text encoder takes a timestep.
  if (standalone?.type === "text_encoder" && layout.has(TIMESTEP)) return {};
  if (standalone) return { type: standalone.type, form: standalone.form, ...buildOf(standalone) };
  // A part that was cut out of a checkpoint keeps its prefix.
  if (!hasPart("main") && hasPart("text") !== hasPart("vae")) return { type: hasPart("vae") ? "vae" : "text_encoder" };
  return loneEmbedding(layout) ?? {};
}

export function identify(tensors: Tensors): Identity {
  const layout = new Layout(tensors);
  return { ...classify(layout), ...weightsOf(layout) };
}
