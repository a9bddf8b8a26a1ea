"""The nodes that apply LoRAs to a model, or make hooks of them."""

import logging
from typing import Protocol

from typing_extensions import Unpack

from ..common.comfyui import FullReply
from ..common.errors import UserError
from ..common.results import RECORDING_INPUTS, Recording, record
from ..common.sockets import FlexibleInputs, InputTypes, Socket
from .bases import LIST_INPUTS, SYNTAX_INPUT, ListNode, SyntaxNode
from .entries import Entry, from_stack, from_text, from_widget
from .loras import Lora, Stack, as_result, find, tags, trigger_words
from .other_packs import apply_with, nunchaku_loader

log = logging.getLogger(__name__)

_OPTIONAL: dict[str, Socket] = {"clip": ("CLIP",), "lora_stack": ("LORA_STACK",)}


class LoaderInputs(Recording, total=False):
    clip: object
    lora_stack: Stack | None


class HookGroup(Protocol):
    def clone(self) -> "HookGroup": ...
    def clone_and_combine(self, other: "HookGroup") -> "HookGroup": ...


def _weights(lora: Lora) -> object:
    import comfy.utils

    try:
        return comfy.utils.load_torch_file(str(lora.model.path), safe_load=True)
    except Exception as error:
        raise UserError(f"{lora.model.path} cannot be read as a LoRA: {error}") from error


def _patch_count(model: object, clip: object) -> int:
    patchers = (model, getattr(clip, "patcher", None))
    return sum(len(patches) for patcher in patchers for patches in getattr(patcher, "patches", {}).values())


def _patched(model: object, clip: object, loras: list[Lora]) -> tuple[object, object, list[str]]:
    import comfy.sd

    warnings = []
    for lora in (lora for lora in loras if lora.strength or lora.clip_strength):
        before = _patch_count(model, clip)
        model, clip = comfy.sd.load_lora_for_models(model, clip, _weights(lora), lora.strength, lora.clip_strength)
        if _patch_count(model, clip) == before:
            warnings.append(f"{lora.model.relative_path} changed nothing: it was made for another kind of model.")
            log.warning("[lora-manager] %s", warnings[-1])
    return model, clip, warnings


class _Loader:
    CATEGORY = "Lora Manager/loaders"
    RETURN_TYPES = ("MODEL", "CLIP", "STRING", "STRING")
    RETURN_NAMES = ("MODEL", "CLIP", "trigger_words", "loaded_loras")

    def load(self, model: object, own: list[Entry], inputs: LoaderInputs) -> FullReply:
        loras, clip = find(from_stack(inputs.get("lora_stack")) + own), inputs.get("clip")
        warnings: list[str] = []
        if loras and (loader := nunchaku_loader(model)):
            loras = [lora._replace(clip_strength=lora.strength) for lora in loras]
            for lora in loras:
                model = apply_with(loader, model, lora)
        else:
            model, clip, warnings = _patched(model, clip, loras)
        record(inputs.get("prompt"), inputs.get("unique_id"), as_result(loras))
        result: FullReply = {"result": (model, clip, trigger_words(loras), tags(loras))}
        return {**result, "ui": {"warnings": warnings}} if warnings else result


class LoraLoader(_Loader, ListNode):
    DESCRIPTION = "Applies the LoRAs of a stack, then those of its own list."

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        required = {"model": ("MODEL",), **LIST_INPUTS}
        return {"required": required, "optional": FlexibleInputs(_OPTIONAL), "hidden": RECORDING_INPUTS}

    def run(self, model: object, loras: object = None, **inputs: Unpack[LoaderInputs]) -> FullReply:
        return self.load(model, from_widget(loras), inputs)


class LoraTextLoader(_Loader, SyntaxNode):
    DESCRIPTION = "Applies the LoRAs of a stack, then those that the text names."

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": {"model": ("MODEL",), **SYNTAX_INPUT}, "optional": _OPTIONAL, "hidden": RECORDING_INPUTS}

    def run(self, model: object, lora_syntax: str, **inputs: Unpack[LoaderInputs]) -> FullReply:
        return self.load(model, from_text(lora_syntax), inputs)


class CreateHookLora(ListNode):
    CATEGORY = "Lora Manager/hooks"
    DESCRIPTION = "Makes hooks of LoRAs, so that they act on one conditioning or a part of the steps."
    RETURN_TYPES = ("HOOKS", "STRING", "STRING")
    RETURN_NAMES = ("HOOKS", "trigger_words", "active_loras")

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        optional = FlexibleInputs({"prev_hooks": ("HOOKS",)})
        return {"required": LIST_INPUTS, "optional": optional, "hidden": RECORDING_INPUTS}

    def run(
        self, loras: object, prev_hooks: HookGroup | None = None, **inputs: Unpack[Recording]
    ) -> tuple[HookGroup, str, str]:
        import comfy.hooks

        found = find([entry for entry in from_widget(loras) if entry.strength or entry.clip_strength])
        hooks = comfy.hooks.HookGroup() if prev_hooks is None else prev_hooks.clone()
        for lora in found:
            hook = comfy.hooks.create_hook_lora(_weights(lora), lora.strength, lora.clip_strength)
            hooks = hooks.clone_and_combine(hook)
        record(inputs.get("prompt"), inputs.get("unique_id"), as_result(found))
        return hooks, trigger_words(found), tags(found)
