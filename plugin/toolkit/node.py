"""What every toolkit node declares, written once in the form that ComfyUI reads."""

from collections.abc import Iterator, Mapping, Sequence
from operator import methodcaller
from types import ModuleType
from typing import ClassVar, NamedTuple

from ..common.comfyui import Prompt, Reply
from ..common.errors import UserError, require
from ..common.results import Result, plain, record
from ..common.sockets import InputTypes, Socket

MAX_LIST_ITEMS = 1_000_000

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

    def run_and_record(
        self, in_prompt: Prompt | list[Prompt] | None = None, at_node: str | list[str] | None = None, **inputs: object
    ) -> Reply:
        """Keeps the outputs, so that Save Image knows the prompt, seed or LoRA that a wire carried."""
        # By name, as ComfyUI calls a node: each has parameters of its own.
        reply: Reply = methodcaller("run", **inputs)(self)
        outputs = reply.get("result", ()) if isinstance(reply, dict) else reply
        # A node that takes lists gets its hidden inputs as lists too.
        in_prompt = in_prompt[0] if isinstance(in_prompt, list) else in_prompt
        at_node = at_node[0] if isinstance(at_node, list) else at_node
        if any(self.OUTPUT_IS_LIST):
            slots = zip(outputs, self.OUTPUT_IS_LIST, strict=True)
            lists = [value if is_list and isinstance(value, Sequence) else [value] for value, is_list in slots]
            record(in_prompt, at_node, _items_of(lists))
        else:
            record(in_prompt, at_node, Result(outputs=tuple(map(plain, outputs))))
        return reply


def _items_of(lists: Sequence[Sequence[object]]) -> Iterator[Result]:
    for index in range(max(map(len, lists))):
        yield Result(outputs=tuple(plain(items[min(index, len(items) - 1)]) if items else None for items in lists))


def check_count(count: int, what: str) -> int:
    if count > MAX_LIST_ITEMS:
        raise UserError(f"{what} would give {count:,} items, and the limit is {MAX_LIST_ITEMS:,}.")
    return count
