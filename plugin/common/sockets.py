"""How nodes declare their inputs and outputs."""

from collections.abc import Mapping
from typing import Protocol, TypedDict, TypeVar

Socket = tuple[object, ...]
"""An input as `INPUT_TYPES` declares it: its type or choices, then its options."""


class InputTypes(TypedDict, total=False):
    required: Mapping[str, Socket]
    optional: Mapping[str, Socket]
    hidden: Mapping[str, str]


Widgets = TypeVar("Widgets")


class NodeClass(Protocol):
    @classmethod
    def INPUT_TYPES(cls) -> InputTypes: ...


class AnyType(str):
    """ComfyUI accepts a link unless its two types differ, and this type differs from none."""

    __slots__ = ()

    def __ne__(self, other: object) -> bool:
        return False


ANY = AnyType("*")


class FlexibleInputs(dict[str, Socket]):
    """Optional inputs that also accept the names which the browser adds to a node, such as `lora_stack3`."""

    def __init__(self, declared: Mapping[str, Socket] | None = None, others: Socket = (ANY,)) -> None:
        super().__init__(declared or {})
        self._others = others

    def __contains__(self, name: object) -> bool:
        return True

    def __missing__(self, name: str) -> Socket:
        return self._others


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


def gathered(kind: type[Widgets], inputs: Mapping[str, object]) -> Widgets:
    """A node's widgets as the dataclass that has a field for each. Checking their values is left to ComfyUI."""
    return kind(**inputs)
