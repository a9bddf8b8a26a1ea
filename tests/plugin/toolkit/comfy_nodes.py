"""Nodes for the tests alone. They run inside ComfyUI, where there is torch."""

import json
from pathlib import Path

import comfy.ops
import comfy.sd1_clip
import comfy.taesd.taesd
import folder_paths
import safetensors.torch
import torch
from comfy.ldm.modules.diffusionmodules.openaimodel import UNetModel

# The least that ComfyUI takes for Stable Diffusion 1.5.
SMALL_UNET = {
    "image_size": 32,
    "in_channels": 4,
    "out_channels": 4,
    "model_channels": 320,
    "channel_mult": [1],
    "num_res_blocks": [1],
    "num_heads": 8,
    "context_dim": 768,
    "use_spatial_transformer": True,
    "transformer_depth": [1],
    "transformer_depth_output": [1, 1],
    "transformer_depth_middle": 1,
}


class SmallCheckpoint:
    """Writes a checkpoint of random weights that core nodes load, sample and decode on a CPU."""

    FUNCTION, RETURN_TYPES, OUTPUT_NODE = "run", (), True

    @classmethod
    def INPUT_TYPES(cls):
        return {"required": {"name": ("STRING",)}}

    def run(self, name):
        parts = {
            "model.diffusion_model.": UNetModel(**SMALL_UNET, operations=comfy.ops.disable_weight_init),
            "cond_stage_model.": comfy.sd1_clip.SDClipModel(dtype=torch.float16),
            "first_stage_model.": comfy.taesd.taesd.TAESD(),
        }
        noise = torch.randn(2**20 + 1, generator=torch.Generator().manual_seed(1))

        def weights(key, shape):
            if len(shape) < 2:
                return torch.full(shape, float(key.endswith(("weight", "scale"))))
            spread = (noise / shape[1:].numel() ** 0.5).half()
            return spread.repeat(shape.numel() // len(noise) + 1)[: shape.numel()].reshape(shape)

        tensors = {
            prefix + key: weights(key, value.shape)
            for prefix, part in parts.items()
            for key, value in part.state_dict().items()
        }
        safetensors.torch.save_file(tensors, Path(folder_paths.models_dir, "checkpoints", name))
        return ()


class DescribeTensor:
    """The shape of an image, mask or latent, and its last value."""

    FUNCTION, RETURN_TYPES = "run", ("STRING",)

    @classmethod
    def INPUT_TYPES(cls):
        return {"required": {"value": ("IMAGE,MASK,LATENT",)}}

    def run(self, value):
        tensor = value["samples"] if isinstance(value, dict) else value
        return (json.dumps([list(tensor.shape), round(tensor.flatten()[-1].item(), 2)]),)


NODE_CLASS_MAPPINGS = {"SmallCheckpoint": SmallCheckpoint, "DescribeTensor": DescribeTensor}
