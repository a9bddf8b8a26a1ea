/** The table of kinds of model. Everything that differs between kinds is a column here. */
import { FILE_TYPES, type FileType } from "./identify/identity.ts";

export interface FolderKey {
  /** The key in the `folder_paths` setting. */
  readonly key: string;
  /** Other keys under which settings and ComfyUI list the same folders. */
  readonly aliases: readonly string[];
  /** Lower-case names that installations give to such a folder. */
  readonly folderNames: readonly string[];
  /** The `sub_type` of the models below it. */
  readonly subType: string;
  /** The types of file that are at home here. Empty if no rule knows them, and then nothing counts as misplaced. */
  readonly holds: readonly FileType[];
  /** Types that are at home elsewhere, and that ComfyUI loads from here as well. */
  readonly tolerates?: readonly FileType[];
  /** The setting that names the folder in which new models land. */
  readonly defaultRootSetting?: string;
}

export interface Kind {
  /** The name in addresses: `/api/lm/loras/list`. */
  readonly id: string;
  /** The name in `modelType` and in the keys of path templates. */
  readonly singular: string;
  readonly title: string;
  readonly folders: readonly FolderKey[];
  readonly extensions: readonly string[];
  /** Lower-case values of Civitai's model type. */
  readonly civitaiTypes: readonly string[];
  /** Sub-types that a model's metadata may choose in place of its folder's. */
  readonly variants: readonly string[];
}

const TORCH_EXTENSIONS = [".safetensors", ".ckpt", ".pt", ".pt2", ".bin", ".pth", ".pkl", ".sft"];

export const LORAS: Kind = {
  id: "loras",
  singular: "lora",
  title: "LoRAs",
  folders: [{
    key: "loras",
    aliases: [],
    folderNames: ["loras", "lora", "lycoris", "locon"],
    subType: "lora",
    holds: ["lora"],
    defaultRootSetting: "default_lora_root",
  }],
  extensions: [".safetensors"],
  civitaiTypes: ["lora", "locon", "dora"],
  variants: ["lora", "locon", "dora"],
};

export const CHECKPOINTS: Kind = {
  id: "checkpoints",
  singular: "checkpoint",
  title: "Checkpoints",
  folders: [{
    key: "checkpoints",
    aliases: [],
    folderNames: ["checkpoints", "checkpoint", "stable-diffusion", "stablediffusion"],
    subType: "checkpoint",
    holds: ["checkpoint"],
    defaultRootSetting: "default_checkpoint_root",
  }, {
    key: "unet",
    aliases: ["diffusion_models", "diffusers"],
    folderNames: ["diffusion_models", "diffusionmodels", "unet"],
    subType: "diffusion_model",
    holds: ["diffusion_model"],
    tolerates: ["checkpoint"],
    defaultRootSetting: "default_unet_root",
  }],
  extensions: [...TORCH_EXTENSIONS, ".gguf"],
  civitaiTypes: ["checkpoint"],
  variants: [],
};

export const EMBEDDINGS: Kind = {
  id: "embeddings",
  singular: "embedding",
  title: "Embeddings",
  folders: [{
    key: "embeddings",
    aliases: [],
    folderNames: ["embeddings", "embedding", "textualinversion"],
    subType: "embedding",
    holds: ["embedding"],
    defaultRootSetting: "default_embedding_root",
  }],
  extensions: TORCH_EXTENSIONS,
  civitaiTypes: ["textualinversion"],
  variants: [],
};

type Row = Partial<Pick<Kind, "extensions" | "civitaiTypes"> & Omit<FolderKey, "key" | "subType">>;

/** A kind with one folder key, which is ComfyUI's name for the folder and also the kind's id. */
function plainKind(id: string, type: string, title: string, row: Row = {}): Kind {
  const { extensions = TORCH_EXTENSIONS, civitaiTypes = [], aliases = [], folderNames = [], ...folder } = row;
  const holds = FILE_TYPES.filter((known) => known === type);
  const folders = [
    { key: id, aliases, folderNames: [id, ...aliases, ...folderNames], subType: type, holds, ...folder },
  ];
  return { id, singular: type, title, folders, extensions, civitaiTypes, variants: [] };
}

/** The kinds that upstream has too. The others are shown only to those who have a folder for them. */
export const MAIN_KINDS: readonly Kind[] = [LORAS, CHECKPOINTS, EMBEDDINGS];

export const KINDS: readonly Kind[] = [
  ...MAIN_KINDS,
  plainKind("vae", "vae", "VAEs", { civitaiTypes: ["vae"], tolerates: ["vae_approx"] }),
  plainKind("text_encoders", "text_encoder", "Text encoders", {
    aliases: ["clip"],
    folderNames: ["text_encoder", "textencoders"],
    extensions: [...TORCH_EXTENSIONS, ".gguf"],
    civitaiTypes: ["textencoder"],
    // The image half of a language model lies beside its text half.
    tolerates: ["clip_vision"],
  }),
  plainKind("controlnet", "controlnet", "ControlNets", {
    aliases: ["t2i_adapter"],
    folderNames: ["t2iadapter"],
    civitaiTypes: ["controlnet"],
    // A1111 and Forge keep these with their ControlNets.
    tolerates: ["ip_adapter", "style_model", "photomaker"],
  }),
  plainKind("upscale_models", "upscaler", "Upscalers", {
    folderNames: ["esrgan", "realesrgan", "swinir", "bsrgan", "scunet"],
    civitaiTypes: ["upscaler"],
  }),
  plainKind("clip_vision", "clip_vision", "CLIP vision", { folderNames: ["clipvision"], tolerates: ["text_encoder"] }),
  plainKind("ipadapter", "ip_adapter", "IP-Adapters", { folderNames: ["ipadapters"] }),
  plainKind("style_models", "style_model", "Style models", { folderNames: ["stylemodels"] }),
  plainKind("hypernetworks", "hypernetwork", "Hypernetworks", {
    folderNames: ["hypernetwork"],
    civitaiTypes: ["hypernetwork"],
  }),
  plainKind("model_patches", "model_patch", "Model patches", {
    folderNames: ["modelpatches"],
    holds: ["model_patch", "control_patch"],
    tolerates: ["controlnet"],
  }),
  plainKind("latent_upscale_models", "latent_upscaler", "Latent upscalers"),
  plainKind("audio_encoders", "audio_encoder", "Audio encoders", { folderNames: ["audioencoders"] }),
  plainKind("vae_approx", "vae_approx", "Preview decoders", {
    folderNames: ["vae-approx", "vae-taesd", "approxvae"],
    tolerates: ["vae"],
  }),
  plainKind("gligen", "gligen", "GLIGEN"),
  plainKind("photomaker", "photomaker", "PhotoMaker"),
  plainKind("frame_interpolation", "frame_interpolation", "Frame interpolation"),
  plainKind("background_removal", "background_removal", "Background removal"),
  plainKind("geometry_estimation", "geometry_estimation", "Geometry estimation"),
  plainKind("optical_flow", "optical_flow", "Optical flow"),
  plainKind("detection", "detection", "Detection", { civitaiTypes: ["detection"] }),
];

export const FOLDER_KEYS: readonly FolderKey[] = KINDS.flatMap((kind) => kind.folders);

export function kindById(id: string): Kind | undefined {
  return KINDS.find((kind) => kind.id === id);
}

/** Finds a folder key by its own name or an alias. */
export function folderKeyNamed(name: string): FolderKey | undefined {
  return FOLDER_KEYS.find(({ key, aliases }) => key === name || aliases.includes(name));
}

/** The folder key to which a file should go, if it cannot be loaded from the one that it lies in. */
export function properFolderKey(type: FileType, current: FolderKey): FolderKey | undefined {
  if (current.holds.length === 0 || current.holds.includes(type) || current.tolerates?.includes(type)) return undefined;
  return FOLDER_KEYS.find(({ holds }) => holds.includes(type));
}
