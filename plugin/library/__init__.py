"""The nodes that work from the library, under the ids of ComfyUI LoRA Manager and LM-Remote."""

from typing import Any

from ..manager.host import attach

NODE_CLASS_MAPPINGS: dict[str, type] = {}


def setup(server: Any) -> bool:
    return attach(server)
