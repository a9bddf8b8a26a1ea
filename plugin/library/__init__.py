"""The nodes that work from the library, under the ids of ComfyUI LoRA Manager and LM-Remote."""

from ..common.comfyui import PromptServer
from ..common.sockets import NodeClass
from ..manager.config import is_lm_remote
from ..manager.host import attach, installed_packs
from . import lora_loaders, metadata, model_loaders, pools, prompts, remote_ids, stackers

_NODES: dict[str, type[NodeClass]] = {
    "Lora Loader": lora_loaders.LoraLoader,
    "LoRA Text Loader": lora_loaders.LoraTextLoader,
    "Create Hook LoRA": lora_loaders.CreateHookLora,
    "Checkpoint Loader": model_loaders.CheckpointLoader,
    "Unet Loader": model_loaders.UnetLoader,
    "Random Checkpoint Loader": model_loaders.RandomCheckpointLoader,
    "Random Unet Loader": model_loaders.RandomUnetLoader,
    "Lora Stacker": stackers.LoraStacker,
    "Lora Stack Combiner": stackers.LoraStackCombiner,
    "WanVideo Lora Select": stackers.WanVideoLoraSelect,
    "WanVideo Lora Select From Text": stackers.WanVideoLoraTextSelect,
    "Lora Info": stackers.LoraInfo,
    "LoRA Syntax → Path": stackers.LoraSyntaxToPath,
    "Lora Pool": pools.LoraPool,
    "Lora Randomizer": pools.LoraRandomizer,
    "Lora Cycler": pools.LoraCycler,
    "Prompt": prompts.Prompt,
    "Text": prompts.Text,
    "TriggerWord Toggle": prompts.TriggerWordToggle,
}

NODE_CLASS_MAPPINGS: dict[str, type] = {
    **{f"{name} (LoraManager)": node for name, node in _NODES.items()},
    **remote_ids.remote_nodes(_NODES),
    **metadata.NODE_CLASS_MAPPINGS,
}


def setup(server: PromptServer) -> bool:
    if any(map(is_lm_remote, installed_packs())):
        # Its scripts would add their own widgets to our nodes, so it keeps its ids whichever pack loads last.
        for node_id in [node_id for node_id in NODE_CLASS_MAPPINGS if node_id.endswith(remote_ids.SUFFIX)]:
            del NODE_CLASS_MAPPINGS[node_id]
    if is_attached := attach(server):
        metadata.setup(server)
    return is_attached
