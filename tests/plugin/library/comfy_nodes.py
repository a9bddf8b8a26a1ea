"""Nodes for the tests alone. They run inside ComfyUI, where there is torch."""

import json
from types import SimpleNamespace

import comfy.lora
import comfy.model_patcher
import torch


class TinyModel:
    """One layer of 4 by 4 ones. `network` is its class name, by which Nunchaku models are known."""

    FUNCTION, RETURN_TYPES = "run", ("MODEL",)

    @classmethod
    def INPUT_TYPES(cls):
        return {"required": {}, "optional": {"network": ("STRING",)}}

    def run(self, network="Network"):
        model = torch.nn.Module()
        model.diffusion_model = type(network, (torch.nn.Module,), {})()
        model.diffusion_model.lin = torch.nn.Linear(4, 4, bias=False)
        torch.nn.init.ones_(model.diffusion_model.lin.weight)
        model.model_config = SimpleNamespace(unet_config={})
        return (comfy.model_patcher.ModelPatcher(model, torch.device("cpu"), torch.device("cpu")),)


class PatchedWeight:
    """The first weight of that layer as ComfyUI would use it, with the hooks if there are any."""

    FUNCTION, RETURN_TYPES = "run", ("STRING",)

    @classmethod
    def INPUT_TYPES(cls):
        return {"required": {"model": ("MODEL",)}, "optional": {"hooks": ("HOOKS",)}}

    def run(self, model, hooks=None):
        from comfy.hooks import EnumWeightTarget, create_target_dict

        key = "diffusion_model.lin.weight"
        patches = list(model.patches.get(key, []))
        if hooks:
            model = model.clone()
            model.register_all_hook_patches(hooks, create_target_dict(EnumWeightTarget.Model))
            patches += model.get_combined_hook_patches(hooks).get(key, [])
        weight = comfy.lora.calculate_weight(patches, model.model.diffusion_model.lin.weight.detach().clone(), key)
        return (json.dumps(round(weight[0, 0].item(), 4)),)


class DescribeModel:
    FUNCTION, RETURN_TYPES = "run", ("STRING",)

    @classmethod
    def INPUT_TYPES(cls):
        return {"required": {"model": ("MODEL",)}}

    def run(self, model):
        return (f"{type(model.model.model_config).__name__} {model.model_dtype()}",)


class NunchakuFluxLoraLoader:
    """Stands in for the node of ComfyUI-nunchaku, which needs a GPU. Its result tells what it was asked."""

    FUNCTION, RETURN_TYPES = "load_lora", ("MODEL",)

    @classmethod
    def INPUT_TYPES(cls):
        return {"required": {}}

    def load_lora(self, model, lora_name, lora_strength):
        return ([*(model if isinstance(model, list) else []), [lora_name, lora_strength]],)


NODE_CLASS_MAPPINGS = {
    node.__name__: node for node in (TinyModel, PatchedWeight, DescribeModel, NunchakuFluxLoraLoader)
}
