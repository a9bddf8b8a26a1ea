"""The nodes that gather LoRAs for another node to load."""

import os
import re
from collections.abc import Mapping
from typing import TypeVar

from typing_extensions import Unpack

from ..common.results import RECORDING_INPUTS, Recording, record
from ..common.sockets import ANY, FlexibleInputs, InputTypes, toggle
from .bases import LIST_INPUTS, SYNTAX_INPUT, ListNode, SyntaxNode
from .entries import Entry, from_stack, from_text, from_widget
from .loras import Stack, as_result, as_stack, find, tags, trigger_words

Wired = TypeVar("Wired")
WanOutputs = tuple[list[Mapping[str, object]], str, str]


class WanInputs(Recording, total=False):
    low_mem_load: bool
    prev_lora: list[Mapping[str, object]] | None
    blocks: Mapping[str, object] | None


def numbered(inputs: Mapping[str, Wired], prefix: str) -> list[Wired]:
    """The values of `prefix1`, `prefix2`… in order. Old workflows have no number, or `_a` and `_b`."""
    slots = []
    for name, value in inputs.items():
        if match := re.fullmatch(rf"{prefix}(\d{{0,6}}|_a|_b)", name):
            slots.append((int({"": "0", "_a": "1", "_b": "2"}.get(match[1], match[1])), value))
    return [value for _, value in sorted(slots, key=lambda slot: slot[0])]


class LoraStacker(ListNode):
    CATEGORY = "Lora Manager/stackers"
    DESCRIPTION = "Adds its list of LoRAs to a stack."
    RETURN_TYPES = ("LORA_STACK", "STRING", "STRING")
    RETURN_NAMES = ("LORA_STACK", "trigger_words", "active_loras")

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        optional = FlexibleInputs({"lora_stack": ("LORA_STACK",)})
        return {"required": LIST_INPUTS, "optional": optional, "hidden": RECORDING_INPUTS}

    def run(
        self, loras: object = None, lora_stack: Stack | None = None, **inputs: Unpack[Recording]
    ) -> tuple[Stack, str, str]:
        earlier, own = find(from_stack(lora_stack)), find(from_widget(loras))
        record(inputs.get("prompt"), inputs.get("unique_id"), as_result(earlier + own))
        return as_stack(earlier + own), trigger_words(earlier + own), tags(own)


class LoraStackCombiner:
    CATEGORY = "Lora Manager/stackers"
    DESCRIPTION = "Joins stacks, in the order of its inputs."
    FUNCTION = "run"
    RETURN_TYPES = RETURN_NAMES = ("LORA_STACK",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        stack = ("LORA_STACK",)
        return {"required": {}, "optional": FlexibleInputs({"lora_stack1": stack, "lora_stack2": stack}, stack)}

    def run(self, **inputs: Stack | None) -> tuple[Stack]:
        return ([entry for stack in numbered(inputs, "lora_stack") for entry in stack or ()],)


class _WanSelect:
    CATEGORY = "Lora Manager/stackers"
    DESCRIPTION = "Chooses LoRAs for the model loader of WanVideoWrapper."
    RETURN_TYPES = ("WANVIDLORA", "STRING", "STRING")
    RETURN_NAMES = ("lora", "trigger_words", "active_loras")

    LOW_MEMORY = toggle("Merge more slowly, with less video memory.", False)
    MERGE = toggle("Off: the LoRAs are applied at each step instead.", True)

    def select(self, entries: list[Entry], merge: bool, inputs: WanInputs) -> WanOutputs:
        loras, blocks = find(entries), inputs.get("blocks") or {}
        selected = [
            {
                "path": str(lora.model.path),
                "strength": lora.strength,
                "name": os.path.splitext(lora.model.comfy_name)[0],
                "blocks": blocks.get("selected_blocks", {}),
                "layer_filter": blocks.get("layer_filter", ""),
                "low_mem_load": merge and inputs.get("low_mem_load", False),
                "merge_loras": merge,
            }
            for lora in loras
        ]
        record(inputs.get("prompt"), inputs.get("unique_id"), as_result(loras))
        return [*(inputs.get("prev_lora") or ()), *selected], trigger_words(loras), tags(loras)


class WanVideoLoraSelect(_WanSelect, ListNode):
    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {
            "required": {"low_mem_load": cls.LOW_MEMORY, "merge_loras": cls.MERGE, **LIST_INPUTS},
            "optional": FlexibleInputs({"prev_lora": ("WANVIDLORA",), "blocks": ("SELECTEDBLOCKS",)}),
            "hidden": RECORDING_INPUTS,
        }

    def run(self, loras: object = None, merge_loras: bool = True, **inputs: Unpack[WanInputs]) -> WanOutputs:
        return self.select(from_widget(loras), merge_loras, inputs)


class WanVideoLoraTextSelect(_WanSelect, SyntaxNode):
    SKIPS_BAD_TAGS = True

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {
            "required": {"low_mem_load": cls.LOW_MEMORY, "merge_lora": cls.MERGE, **SYNTAX_INPUT},
            "optional": {"prev_lora": ("WANVIDLORA",), "blocks": ("BLOCKS",)},
            "hidden": RECORDING_INPUTS,
        }

    def run(self, lora_syntax: str, merge_lora: bool = True, **inputs: Unpack[WanInputs]) -> WanOutputs:
        return self.select(from_text(lora_syntax, self.SKIPS_BAD_TAGS), merge_lora, inputs)


class LoraSyntaxToPath(SyntaxNode):
    CATEGORY = "Lora Manager/utils"
    DESCRIPTION = "The full path of each LoRA that the text names, one on a line."
    RETURN_TYPES = ("STRING",)
    RETURN_NAMES = ("paths",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": SYNTAX_INPUT}

    def run(self, lora_syntax: str) -> tuple[str]:
        return ("\n".join(str(lora.model.path) for lora in find(from_text(lora_syntax))),)


class LoraInfo:
    CATEGORY = "Lora Manager/utils"
    DESCRIPTION = "Shows the notes of the LoRA that is selected in the node wired to it. It takes no part in a run."
    FUNCTION = "run"
    RETURN_TYPES = ()

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": {}, "optional": {"lora_source": (ANY,)}}

    def run(self, **_: object) -> tuple[()]:
        return ()
