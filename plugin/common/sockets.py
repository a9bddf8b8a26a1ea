"""Input and output declarations that ComfyUI has no plain way to write."""

from collections.abc import Mapping

Socket = tuple[object, ...]
"""An input as `INPUT_TYPES` declares it: its type or choices, then its options."""

InputTypes = Mapping[str, Mapping[str, object]]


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
