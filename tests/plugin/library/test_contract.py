"""Saved workflows link by slot and store values by position, so none of this may change."""

from plugin.library import NODE_CLASS_MAPPINGS

LOADED = "MODEL CLIP trigger_words loaded_loras"
WAN = "lora trigger_words active_loras"
CONTRACTS = {
    "Lora Loader": ("model text loras clip lora_stack", LOADED),
    "LoRA Text Loader": ("model lora_syntax clip lora_stack", LOADED),
    "Checkpoint Loader": ("ckpt_name base_model", "MODEL CLIP VAE"),
    "Unet Loader": ("unet_name weight_dtype base_model", "MODEL"),
    "Random Checkpoint Loader": ("ckpt_name select_at_random base_model", "MODEL CLIP VAE model_name"),
    "Random Unet Loader": ("unet_name weight_dtype select_at_random base_model", "MODEL model_name"),
    "Lora Stacker": ("text loras lora_stack", "LORA_STACK trigger_words active_loras"),
    "Lora Stack Combiner": ("lora_stack1 lora_stack2", "LORA_STACK"),
    "WanVideo Lora Select": ("low_mem_load merge_loras text loras prev_lora blocks", WAN),
    "WanVideo Lora Select From Text": ("low_mem_load merge_lora lora_syntax prev_lora blocks", WAN),
    "Create Hook LoRA": ("text loras prev_hooks", "HOOKS trigger_words active_loras"),
    "Lora Pool": ("pool_config", "POOL_CONFIG"),
    "Lora Randomizer": ("randomizer_config loras pool_config", "LORA_STACK"),
    "Lora Cycler": ("cycler_config pool_config", "LORA_STACK"),
    "Prompt": ("text clip seed trigger_words1", "CONDITIONING PROMPT"),
    "Text": ("text seed", "STRING"),
    "TriggerWord Toggle": (
        "group_mode default_active allow_strength_adjustment trigger_words",
        "filtered_trigger_words",
    ),
    "Lora Info": ("lora_source", ""),
    "LoRA Syntax → Path": ("lora_syntax", "paths"),
}


def test_ids_inputs_and_outputs_are_upstreams(comfy_folders):
    found = {}
    for name in CONTRACTS:
        node = NODE_CLASS_MAPPINGS[f"{name} (LoraManager)"]
        inputs, outputs = node.INPUT_TYPES(), getattr(node, "RETURN_NAMES", node.RETURN_TYPES)
        found[name] = (" ".join([*inputs["required"], *inputs.get("optional", ())]), " ".join(outputs))
    assert found == CONTRACTS
    assert sum(node_id.endswith(" (LoraManager)") for node_id in NODE_CLASS_MAPPINGS) == 22
    assert sum(node_id.endswith(" (Remote, LoraManager)") for node_id in NODE_CLASS_MAPPINGS) == 9
