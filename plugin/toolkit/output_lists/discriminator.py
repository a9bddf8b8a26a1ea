"""Finds the values in which otherwise equal workflows differ."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence

from ...common.errors import UserError
from ...common.sockets import ANY, text, wire
from ..node import Each, Node
from .json_list import json_or_text, pretty

Steps = tuple[object, ...]

_LISTS = 4
_ABSENT = object()
_PLAIN_KEY = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


def _content(value: object) -> Hashable:
    """Equal for values that differ only in the order of their arrays."""
    if isinstance(value, Mapping):
        return "object", frozenset((key, _content(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return "array", frozenset(Counter(map(_content, value)).items())
    return repr(value)


def _identity(value: object) -> Hashable:
    return repr(value.get("id")) if isinstance(value, Mapping) else None


def _paired(first: Sequence[object], other: Sequence[object]) -> list[object]:
    """The items of `other`, each at the place of its counterpart in `first`, and then those that have none."""
    places = [_ABSENT] * len(first)
    left = dict(enumerate(other))
    likenesses: tuple[Callable[[object], Hashable], ...] = (_content, _identity, lambda _: None)
    for likeness in likenesses:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for position, item in left.items():
            waiting[likeness(item)].append(position)
        for place, item in enumerate(first):
            if left and places[place] is _ABSENT and (alike := waiting[likeness(item)]):
                places[place] = left.pop(alike.popleft())
    return [*places, *left.values()]


def _children(first: object, other: object) -> tuple[Mapping[object, object], Mapping[object, object]] | None:
    if isinstance(first, Mapping) and isinstance(other, Mapping):
        return first, other
    if isinstance(first, list | tuple) and isinstance(other, list | tuple):
        return dict(enumerate(first)), dict(enumerate(_paired(first, other)))
    return None


def _differences(first: object, other: object, steps: Steps = ()) -> Iterator[Steps]:
    if children := _children(first, other):
        ours, theirs = children
        for key in {**ours, **theirs}:
            yield from _differences(ours.get(key, _ABSENT), theirs.get(key, _ABSENT), (*steps, key))
    elif repr(first) != repr(other):
        yield steps


def _value_at(first: object, other: object, steps: Steps) -> object:
    for step in steps:
        children = _children(first, other)
        if children is None:
            return _ABSENT
        first, other = (side.get(step, _ABSENT) for side in children)
    return pretty(other) if isinstance(other, Mapping | list | tuple) else other


def _jsonpath(steps: Steps) -> str:
    return "$" + "".join(
        f".{step}" if isinstance(step, str) and _PLAIN_KEY.fullmatch(step) else f"[{step!r}]" for step in steps
    )


class WorkflowDiscriminator(Node):
    """Compares workflows, or any JSON, with the first one, and lists the four values that differ most often."""

    ID = "WorkflowDiscriminator"
    TITLE = "Workflow Discriminator"
    CATEGORY = "Utility"
    INPUT_IS_LIST = True
    OPTIONAL = {
        "objs_0": wire("Objects or JSON texts, such as the PNG:Prompt of Load Any File's metadata."),
        "objs_1": wire("More of them."),
        "ignore_jsonpaths": text("Paths to pass over, such as the jsonpaths of another discriminator."),
    }
    OUTPUTS = {**{f"list_{letter}": Each(ANY) for letter in "abcd"}, "jsonpaths": Each("STRING")}

    def run(
        self, objs_0: Sequence[object] = (), objs_1: Sequence[object] = (), ignore_jsonpaths: Sequence[str] = ()
    ) -> tuple[object, ...]:
        objects = [json_or_text(item, f"Object {number}") for number, item in enumerate([*objs_0, *objs_1], 1)]
        ignored = {path.strip() for paths in ignore_jsonpaths for path in paths.splitlines()}
        try:
            counts = Counter(steps for other in objects[1:] for steps in _differences(objects[0], other))
        except RecursionError:
            raise UserError("The objects are nested too deeply to compare.") from None
        ranked = sorted(counts, key=lambda steps: (-counts[steps], "".join(f"[{step!r}]" for step in steps)))
        chosen = [steps for steps in ranked if _jsonpath(steps) not in ignored][:_LISTS]
        lists = [
            [value for other in objects if (value := _value_at(objects[0], other, steps)) is not _ABSENT]
            for steps in chosen
        ]
        unused = range(_LISTS - len(chosen))
        return *lists, *([] for _ in unused), [*map(_jsonpath, chosen), *("" for _ in unused)]
