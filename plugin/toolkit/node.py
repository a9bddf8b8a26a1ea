"""What every toolkit node declares, written once in the form that ComfyUI reads."""

import html
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any, ClassVar, NamedTuple

from ..common.errors import UserError, require
from ..common.results import Result, plain, record
from ..common.sockets import ANY, InputTypes, Socket

MAX_LIST_ITEMS = 1_000_000
MAX_STATUS_CHARACTERS = 20_000

NODE_ID = {"unique_id": "UNIQUE_ID"}
WORKFLOW = {"prompt": "PROMPT", "extra_pnginfo": "EXTRA_PNGINFO"}
_PLACE = {"in_prompt": "PROMPT", "at_node": "UNIQUE_ID"}


class Each(NamedTuple):
    """A list output: ComfyUI runs the nodes after it once for each item."""

    type: str


class Package(NamedTuple):
    """An optional package. Its node stays registered without it, so that workflows still open."""

    module: str
    name: str
    purpose: str

    def load(self) -> ModuleType:
        return require(self.module, self.name, self.purpose)


class Node:
    """A subclass's docstring is the description that ComfyUI shows, and its `run` method does the work."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    CATEGORY: ClassVar[str]
    REQUIRED: ClassVar[Mapping[str, Socket]] = {}
    OPTIONAL: ClassVar[Mapping[str, Socket]] = {}
    HIDDEN: ClassVar[Mapping[str, str]] = {}
    OUTPUTS: ClassVar[Mapping[str, str | Each]] = {}
    NEEDS: ClassVar[Package | None] = None

    FUNCTION = "run_and_record"
    run: Callable[..., Any]
    DESCRIPTION: ClassVar[str]
    RETURN_NAMES: ClassVar[tuple[str, ...]]
    RETURN_TYPES: ClassVar[tuple[str, ...]]
    OUTPUT_IS_LIST: ClassVar[tuple[bool, ...]]

    def __init_subclass__(cls) -> None:
        outputs = cls.OUTPUTS.values()
        cls.DESCRIPTION = " ".join((cls.__doc__ or "").split())
        cls.RETURN_NAMES = tuple(cls.OUTPUTS)
        cls.RETURN_TYPES = tuple(output.type if isinstance(output, Each) else output for output in outputs)
        cls.OUTPUT_IS_LIST = tuple(isinstance(output, Each) for output in outputs)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": cls.REQUIRED, "optional": cls.OPTIONAL, "hidden": {**cls.HIDDEN, **_PLACE}}

    def run_and_record(self, in_prompt: Any = None, at_node: Any = None, **inputs: object) -> Any:
        """Keeps the outputs, so that Save Image knows the prompt, seed or LoRA that a wire carried."""
        reply = self.run(**inputs)
        outputs = reply.get("result", ()) if isinstance(reply, dict) else reply
        if isinstance(in_prompt, list):
            (in_prompt,), (at_node,) = in_prompt, at_node
        if any(self.OUTPUT_IS_LIST):
            lists = [value if is_list else [value] for value, is_list in zip(outputs, self.OUTPUT_IS_LIST, strict=True)]
            record(in_prompt, at_node, _items_of(lists))
        else:
            record(in_prompt, at_node, Result(outputs=tuple(map(plain, outputs))))
        return reply


def _items_of(lists: Sequence[Sequence[object]]) -> Iterator[Result]:
    for index in range(max(map(len, lists))):
        yield Result(outputs=tuple(plain(items[min(index, len(items) - 1)]) if items else None for items in lists))


def text(tooltip: str, default: str = "", **options: object) -> Socket:
    return "STRING", {"default": default, "tooltip": tooltip, **options}


def lines(tooltip: str, default: str = "") -> Socket:
    return text(tooltip, default, multiline=True)


def toggle(tooltip: str, default: bool, **options: object) -> Socket:
    return "BOOLEAN", {"default": default, "tooltip": tooltip, **options}


def integer(tooltip: str, default: int, least: int, most: int, **options: object) -> Socket:
    return "INT", {"default": default, "min": least, "max": most, "tooltip": tooltip, **options}


def decimal(tooltip: str, default: float, least: float, most: float, **options: object) -> Socket:
    return "FLOAT", {"default": default, "min": least, "max": most, "tooltip": tooltip, **options}


def choice(tooltip: str, *choices: str) -> Socket:
    return list(choices), {"tooltip": tooltip}


def wire(tooltip: str, socket_type: str = ANY) -> Socket:
    return socket_type, {"tooltip": tooltip}


def check_count(count: int, what: str) -> int:
    if count > MAX_LIST_ITEMS:
        raise UserError(f"{what} would give {count:,} items, and the limit is {MAX_LIST_ITEMS:,}.")
    return count


def show_on_node(message: str, unique_id: str | None) -> None:
    host = sys.modules.get("server")
    if host is None or unique_id is None:
        return
    # The page shows it as HTML, where a <lora:…> tag would vanish, and ignores an empty message.
    shown = html.escape(message[:MAX_STATUS_CHARACTERS], quote=False) or " "
    host.PromptServer.instance.send_progress_text(shown.encode(errors="replace"), unique_id)
