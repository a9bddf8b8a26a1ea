"""What the nodes that name LoRAs have in common: their inputs, and the checks before a run."""

import asyncio
from collections.abc import Callable

from ..common.errors import UserError
from ..common.sockets import Socket
from ..manager import ManagerError
from .entries import from_text, from_widget
from .loras import find, fingerprint

_FORMAT = "<lora:name:strength> or <lora:name:strength:CLIP strength>, as many as you like"

LIST_INPUTS: dict[str, Socket] = {
    "text": ("AUTOCOMPLETE_TEXT_LORAS", {"tooltip": _FORMAT}),
    "loras": ("LORAS", {}),
}
SYNTAX_INPUT: dict[str, Socket] = {"lora_syntax": ("STRING", {"forceInput": True, "tooltip": _FORMAT})}


async def verdict(check: Callable[[], object]) -> bool | str:
    """ComfyUI validates on its event loop, which must go on serving while the manager is asked."""
    try:
        await asyncio.to_thread(check)
    except (UserError, ManagerError) as error:
        return str(error)
    return True


class ListNode:
    """Runs its `loras` list. Its `text` is only the way to edit that list."""

    FUNCTION = "run"

    @classmethod
    async def VALIDATE_INPUTS(cls, loras: object = None) -> bool | str:
        return await verdict(lambda: find(from_widget(loras)))

    @classmethod
    def IS_CHANGED(cls, loras: object = None, **_: object) -> str:
        return fingerprint(lora.model for lora in find(from_widget(loras)))


class SyntaxNode:
    """Runs the tags in `lora_syntax`. Text that comes by a wire is not known until the run."""

    FUNCTION = "run"
    SKIPS_BAD_TAGS = False

    @classmethod
    async def VALIDATE_INPUTS(cls, lora_syntax: str | None = None) -> bool | str:
        return await verdict(lambda: find(from_text(lora_syntax, cls.SKIPS_BAD_TAGS)))

    @classmethod
    def IS_CHANGED(cls, lora_syntax: str | None = None, **_: object) -> str:
        return fingerprint(lora.model for lora in find(from_text(lora_syntax, cls.SKIPS_BAD_TAGS)))
