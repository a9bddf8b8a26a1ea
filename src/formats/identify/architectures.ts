/** The table of architectures, and how they relate to the base model labels of Civitai and of users. */

export interface Build {
  architecture?: string | null;
  variant?: string | null;
}

interface Architecture {
  title: string;
  /** The base model that is shown when only the tensors are known. Civitai's spelling, where it has one. */
  label: string;
  variantLabels?: Record<string, string>;
  /** Matches the labels that mean this architecture. The first row that matches counts. */
  labelled: RegExp;
  /** Matches the labels that mean one of its variants. */
  variants?: Record<string, RegExp>;
  /** An architecture with the same layers, so that a LoRA for this one reads as a LoRA for that, and loads on both. */
  looksLike?: string;
}

function row(title: string, labelled: RegExp, more: Partial<Architecture> = {}): Architecture {
  return { title, label: title, labelled, ...more };
}

export const ARCHITECTURES: Readonly<Record<string, Architecture>> = {
  "auraflow": row("AuraFlow", /^(aura ?flow|pony v7)/i),
  "sd1": row("SD 1", /^sd ?1/i, { label: "SD 1.5" }),
  "sd2": row("SD 2", /^sd ?2/i, { label: "SD 2.1" }),
  "sdxl": row("SDXL", /^(sdxl|pony|illustrious|noobai|playground v2)/i, { label: "SDXL 1.0" }),
  "sd3": row("SD 3", /^sd ?3/i, {
    variantLabels: { large: "SD 3.5 Large" },
    variants: { large: /large/i, medium: /medium/i },
  }),
  "svd": row("SVD", /^svd/i),
  "stable-cascade": row("Stable Cascade", /cascade/i),
  "kolors": row("Kolors", /^kolors/i, { looksLike: "sdxl" }),
  "flux2": row("Flux.2", /^flux[. ]?2/i, {
    label: "Flux.2 D",
    variantLabels: { "klein-4b": "Flux.2 Klein 4B", "klein-9b": "Flux.2 Klein 9B" },
    variants: { "klein-4b": /4b/i, "klein-9b": /9b/i, "dev": / d(ev)?$/i },
  }),
  "flux3": row("Flux.3", /^flux[. ]?3/i),
  "flux": row("Flux.1", /^flux([. ]?1|$)/i, { label: "Flux.1 D" }),
  "chroma": row("Chroma", /^chroma/i, { looksLike: "flux" }),
  "krea2": row("Krea 2", /^krea ?2/i),
  "qwen-image-2.1": row("Qwen-Image 2.1", /^qwen([- ]image)? ?2\.1/i),
  "qwen-image": row("Qwen-Image", /^qwen([- ]image)?([- ]edit)?$/i, { label: "Qwen" }),
  "z-image": row("Z-Image", /^z[- ]?image/i, { label: "ZImageTurbo" }),
  "lumina2": row("Lumina 2", /^lumina/i, { label: "Lumina" }),
  "anima": row("Anima", /^anima$/i),
  "cosmos-predict2": row("Cosmos Predict2", /^cosmos.?predict/i, { looksLike: "anima" }),
  "cosmos": row("Cosmos", /^cosmos/i),
  "hidream-o1": row("HiDream-O1", /^hidream.?o1/i),
  "hidream": row("HiDream", /^hidream/i),
  "wan": row("Wan", /^wan/i, {
    label: "Wan Video",
    variantLabels: { "1.3b": "Wan Video 1.3B t2v", "5b": "Wan Video 2.2 TI2V-5B" },
    variants: { "1.3b": /1\.3b/i, "14b": /14b/i, "5b": /5b/i },
  }),
  "ltx": row("LTX-Video", /^ltx/i, {
    label: "LTXV",
    variantLabels: { v2: "LTXV2" },
    variants: { v2: /^ltxv?[- ]?2/i },
  }),
  "hunyuan-video-1.5": row("Hunyuan Video 1.5", /^hunyuan ?video ?1\.5/i),
  "hunyuan-video": row("Hunyuan Video", /^hunyuan ?video/i),
  "hunyuan-image": row("Hunyuan Image", /^hunyuan ?image/i),
  "hunyuan-3d": row("Hunyuan 3D", /^hunyuan ?3d/i),
  "hunyuan-dit": row("Hunyuan DiT", /^hunyuan (1|dit)/i, { label: "Hunyuan 1" }),
  "minimax-h3": row("MiniMax H3", /^minimax.?h3/i),
  "mochi": row("Mochi", /^mochi/i),
  "cogvideox": row("CogVideoX", /^cogvideo/i),
  "pixart": row("PixArt", /^pixart/i),
  "sana": row("Sana", /^sana/i),
  "omnigen2": row("OmniGen 2", /^omnigen/i),
  "kandinsky5": row("Kandinsky 5", /^kandinsky ?5/i),
  "ernie-image": row("ERNIE Image", /^ernie/i),
  "ideogram4": row("Ideogram 4", /^ideogram ?4/i),
  "moss-image": row("MOSS-Image", /^moss/i),
  "ovis": row("Ovis Image", /^ovis/i),
  "longcat": row("LongCat Image", /^longcat/i),
  "seedvr2": row("SeedVR2", /^seedvr/i),
  "ace-step": row("ACE-Step", /^ace.?(step|audio)/i),
  "stable-audio": row("Stable Audio", /^stable audio/i),
};

const ROWS = Object.entries(ARCHITECTURES);

export function architectureTitle({ architecture, variant }: Build): string {
  const title = ROWS.find(([id]) => id === architecture)?.[1].title ?? architecture ?? "";
  const size = variant?.replace("-", " ").replace(/(?<=\d)b$/, "B");
  return size && size !== "base" ? `${title} ${size}` : title;
}

/** As filters and rules spell it: `sdxl`, or `wan:14b`. */
export function idOfBuild({ architecture, variant }: Build): string {
  return [architecture, variant].filter(Boolean).join(":");
}

export function buildOfId(id: string): { architecture: string; variant?: string } {
  const [architecture = "", variant] = id.split(":");
  return { architecture, variant };
}

/** What a base model label such as "Pony" implies. */
export function buildOfLabel(label: string): { architecture?: string; variant?: string } {
  const [architecture, { variants = {} } = {}] = ROWS.find(([, { labelled }]) => labelled.test(label)) ?? [];
  return { architecture, variant: Object.keys(variants).find((variant) => variants[variant]!.test(label)) };
}

export function labelOfBuild({ architecture, variant }: Build): string | undefined {
  const known = ARCHITECTURES[architecture ?? ""];
  return known?.variantLabels?.[variant ?? ""] ?? known?.label;
}

/** The architectures whose LoRAs, embeddings and ControlNets load on a model of this one. */
export function architecturesFitting(architecture: string): string[] {
  const similar = ARCHITECTURES[architecture]?.looksLike;
  return similar ? [architecture, similar] : [architecture];
}

/**
 * Whether a LoRA, embedding or ControlNet loads on a checkpoint or diffusion model. Undefined if either architecture
 * is unknown. Takes models, list items, identities and the result of `buildOfLabel` alike.
 */
export function fits(addOn: Build, base: Build): boolean | undefined {
  if (!addOn.architecture || !base.architecture) return undefined;
  return architecturesFitting(base.architecture).includes(addOn.architecture) &&
    (!addOn.variant || !base.variant || addOn.variant === base.variant);
}
