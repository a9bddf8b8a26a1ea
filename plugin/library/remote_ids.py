"""LM-Remote's ids. Our nodes work with a manager on any machine, so these are the same nodes under other names."""

from collections.abc import Mapping

from ..common.sockets import FlexibleInputs, InputTypes, NodeClass
from .bases import ListNode

NAMES = (
    "Lora Loader",
    "LoRA Text Loader",
    "Lora Stacker",
    "Lora Randomizer",
    "Lora Cycler",
    "Lora Pool",
    "WanVideo Lora Select",
    "WanVideo Lora Select From Text",
)
SUFFIX = " (Remote, LoraManager)"


def _remote(node: type[NodeClass]) -> type:
    def input_types(_cls: type) -> InputTypes:
        """LM-Remote does not declare `loras` beside `text`, so its prompts may lack it."""
        inputs = node.INPUT_TYPES()
        if issubclass(node, ListNode) and "text" in (required := dict(inputs["required"])):
            optional = FlexibleInputs({"loras": required.pop("loras"), **inputs["optional"]})
            return {**inputs, "required": required, "optional": optional}
        return inputs

    return type(f"Remote{node.__name__}", (node,), {"INPUT_TYPES": classmethod(input_types)})


def remote_nodes(by_name: Mapping[str, type[NodeClass]]) -> dict[str, type]:
    return {name + SUFFIX: _remote(by_name[name]) for name in NAMES}
