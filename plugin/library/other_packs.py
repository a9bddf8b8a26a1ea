"""Quantised models are loaded and patched by the nodes of the packs that know their formats."""

from pathlib import Path
from typing import Protocol

from ..common.errors import UserError
from .loras import Lora
from .models import LORAS, Model


class NodeFunction(Protocol):
    def __call__(self, *inputs: object) -> tuple[object, ...]: ...


def _node(node_id: str, pack: str, purpose: str) -> NodeFunction:
    """The function of another pack's node."""
    import nodes

    if node_id not in nodes.NODE_CLASS_MAPPINGS:
        raise UserError(f"{purpose} needs the node pack {pack}. Install it, and restart ComfyUI.")
    node = nodes.NODE_CLASS_MAPPINGS[node_id]
    function: NodeFunction = getattr(node(), node.FUNCTION)
    return function


def _name_for_comfy(folder_key: str, model: Model) -> str:
    """Those nodes take only names in ComfyUI's folders, so a folder that just the manager knows is added to them."""
    import folder_paths

    def leads_there() -> bool:
        found = folder_paths.get_full_path(folder_key, model.comfy_name)
        return bool(found) and Path(found).samefile(model.path)

    if not leads_there():
        root = model.path.parents[model.relative_path.count("/")]
        folder_paths.add_model_folder_path(folder_key, str(root))
    if not leads_there():
        raise UserError(f"ComfyUI would take another file called {model.relative_path} for {model.path}. Rename one.")
    return model.comfy_name


def load_gguf(model: Model) -> object:
    load = _node("UnetLoaderGGUF", "ComfyUI-GGUF", model.path.name)
    return load(_name_for_comfy("diffusion_models", model))[0]


def nunchaku_loader(model: object) -> NodeFunction | None:
    """The LoRA loader that a Nunchaku model needs, since ComfyUI cannot patch its weights."""
    network = getattr(getattr(model, "model", None), "diffusion_model", None)
    names = [type(network).__name__, type(getattr(network, "model", None)).__name__]
    if names[0] == "ComfyFluxWrapper":
        return _node("NunchakuFluxLoraLoader", "ComfyUI-nunchaku", "A LoRA on Nunchaku Flux")
    if any(name.endswith("NunchakuQwenImageTransformer2DModel") for name in names):
        return _node("NunchakuQwenImageLoraLoader", "ComfyUI-QwenImageLoraLoader", "A LoRA on Nunchaku Qwen-Image")
    return None


def apply_with(loader: NodeFunction, model: object, lora: Lora) -> object:
    return loader(model, _name_for_comfy(LORAS.folder_key, lora.model), lora.strength)[0]
