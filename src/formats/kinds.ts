/** The table of kinds of model. Everything that differs between kinds is a column here. */

export interface FolderKey {
  /** The key in the `folder_paths` setting. */
  readonly key: string;
  /** Other keys under which settings and ComfyUI list the same folders. */
  readonly aliases: readonly string[];
  /** Lower-case names that installations give to such a folder. */
  readonly folderNames: readonly string[];
  /** The `sub_type` of the models below it. */
  readonly subType: string;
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
    defaultRootSetting: "default_checkpoint_root",
  }, {
    key: "unet",
    aliases: ["diffusion_models", "diffusers"],
    folderNames: ["diffusion_models", "diffusionmodels", "unet"],
    subType: "diffusion_model",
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
    defaultRootSetting: "default_embedding_root",
  }],
  extensions: TORCH_EXTENSIONS,
  civitaiTypes: ["textualinversion"],
  variants: [],
};

export const KINDS: readonly Kind[] = [LORAS, CHECKPOINTS, EMBEDDINGS];

export const FOLDER_KEYS: readonly FolderKey[] = KINDS.flatMap((kind) => kind.folders);

export function kindById(id: string): Kind | undefined {
  return KINDS.find((kind) => kind.id === id);
}

/** Finds a folder key by its own name or an alias. */
export function folderKeyNamed(name: string): FolderKey | undefined {
  return FOLDER_KEYS.find(({ key, aliases }) => key === name || aliases.includes(name));
}
