"""The nodes that make prompt text: wildcards, and trigger words."""

import logging
import re
from collections.abc import Mapping

from typing_extensions import Unpack

from ..common.comfyui import FullReply
from ..common.errors import UserError
from ..common.results import RECORDING_INPUTS, Recording, Result, record
from ..common.sockets import FlexibleInputs, InputTypes, Socket, toggle
from ..manager import checked, manager
from ..manager.replies import Expansion, WildcardsVersion
from .entries import number, unwrapped
from .stackers import numbered

log = logging.getLogger(__name__)

_DYNAMIC = re.compile(r"\{[^{}]*\}|__[^\n]{1,255}?__")
_WEIGHTED = re.compile(r"\((.+):(\d+\.?\d*|\.\d+)\)", re.DOTALL)

_TEXT: Socket = (
    "AUTOCOMPLETE_TEXT_PROMPT,STRING",
    {"widgetType": "AUTOCOMPLETE_TEXT_PROMPT", "tooltip": "{a|b} picks one. __name__ picks a line of a wildcard file."},
)
_SEED: Socket = ("INT", {"forceInput": True, "tooltip": "Repeats the picks. Without it they differ on each run."})
_WORDS: Socket = ("STRING", {"forceInput": True})


def _expanded(text: str, seed: int | None) -> str:
    if not _DYNAMIC.search(text):
        return text
    request = {"text": text, "seed": None if seed is None else str(seed)}
    reply = checked(Expansion, manager().post("wildcards/expand", request))
    for problem in reply["problems"]:
        log.warning("[lora-manager] A wildcard file was left out. %s", problem)
    return reply["text"]


class _Expanding:
    FUNCTION = "run"

    @classmethod
    def IS_CHANGED(cls, text: str | None = None, **inputs: object) -> object:
        if not _DYNAMIC.search(str(text or "")):
            return ""
        # A wired seed is among the inputs, though its value is not known yet.
        if "seed" not in inputs:
            return float("nan")
        return checked(WildcardsVersion, manager().get("wildcards/version"))["version"]


class Text(_Expanding):
    CATEGORY = "Lora Manager/utils"
    DESCRIPTION = "Text with wildcards and completion."
    RETURN_TYPES = RETURN_NAMES = ("STRING",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": {"text": _TEXT}, "optional": {"seed": _SEED}, "hidden": RECORDING_INPUTS}

    def run(self, text: str, seed: int | None = None, **inputs: Unpack[Recording]) -> tuple[str]:
        text = _expanded(str(text), seed)
        record(inputs.get("prompt"), inputs.get("unique_id"), Result(text=text))
        return (text,)


class Prompt(_Expanding):
    CATEGORY = "Lora Manager/conditioning"
    DESCRIPTION = "Fills in wildcards, puts trigger words in front, and encodes the result."
    RETURN_TYPES = ("CONDITIONING", "STRING")
    RETURN_NAMES = ("CONDITIONING", "PROMPT")

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        optional = FlexibleInputs({"seed": _SEED, "trigger_words1": _WORDS})
        return {"required": {"text": _TEXT, "clip": ("CLIP",)}, "optional": optional, "hidden": RECORDING_INPUTS}

    def run(self, text: str, clip: object, seed: int | None = None, **inputs: Unpack[Recording]) -> tuple[object, str]:
        from nodes import CLIPTextEncode

        words = (str(wired) for wired in numbered(inputs, "trigger_words") if wired)
        text = ", ".join([*words, _expanded(str(text), seed)])
        record(inputs.get("prompt"), inputs.get("unique_id"), Result(text=text))
        return CLIPTextEncode().encode(clip, text)[0], text


def _word_set(text: str) -> set[str]:
    return {word.strip() for word in text.split(",")} - {""}


def _switched_on(toggles: object, with_strength: bool) -> list[str]:
    if not isinstance(toggles, list) or not all(isinstance(switch, Mapping) for switch in toggles):
        raise UserError('toggle_trigger_words must be a list like [{"text": "ink", "active": true}].')
    phrases = []
    for switch in (switch for switch in toggles if switch.get("active")):
        text, strength = str(switch.get("text") or "").strip(), switch.get("strength")
        # The browser writes a strength into the text as well. A weight that the words came with is theirs to keep.
        if (weighted := _WEIGHTED.fullmatch(text)) and (with_strength or strength is not None):
            text, strength = weighted[1].strip(), weighted[2] if strength is None else strength
        if switch.get("items"):
            text = ", ".join(_switched_on(switch["items"], with_strength=False))
        if text and with_strength and strength is not None:
            text = f"({text}:{number(strength, f'The strength of {text}'):.2f})"
        phrases.append(text)
    return list(filter(None, phrases))


class ToggleInputs(Recording, total=False):
    trigger_words: str
    toggle_trigger_words: object
    #: The words that the toggles were made for. Saved workflows have this spelling.
    orinalMessage: str


class TriggerWordToggle:
    CATEGORY = "Lora Manager/utils"
    DESCRIPTION = "Switches the trigger words of the LoRAs on and off."
    FUNCTION = "run"
    RETURN_TYPES = ("STRING",)
    RETURN_NAMES = ("filtered_trigger_words",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        required = {
            "group_mode": toggle("Keep the words of one phrase together.", True),
            "default_active": toggle("Whether new words begin switched on.", True),
            "allow_strength_adjustment": toggle("Give each word a strength.", False),
        }
        return {"required": required, "optional": FlexibleInputs({"trigger_words": _WORDS}), "hidden": RECORDING_INPUTS}

    def run(self, allow_strength_adjustment: bool = False, **inputs: Unpack[ToggleInputs]) -> FullReply:
        wired, shown = (str(inputs.get(name) or "") for name in ("trigger_words", "orinalMessage"))
        toggles = unwrapped(inputs.get("toggle_trigger_words"))
        if wired and _word_set(wired) != _word_set(shown):
            # The toggles are for other words, as after a random draw.
            text = wired
        else:
            text = ", ".join(_switched_on(toggles, allow_strength_adjustment)) if toggles else shown
        record(inputs.get("prompt"), inputs.get("unique_id"), Result(text=text))
        return {"result": (text,), "ui": {"trigger_words": [wired]}}
