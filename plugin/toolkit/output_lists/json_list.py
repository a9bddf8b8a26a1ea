"""Lists taken from JSON by a JSONPath."""

import json
import math
from collections.abc import Mapping

from ...common.comfyui import FullReply, show_on_node
from ...common.errors import UserError, excerpt
from ...common.sockets import lines, text, wire
from ...common.text import clean_text, parse_json
from ..node import NODE_ID, Each, Node, Package, check_count

_JSONPATH = Package("jsonpath_ng", "jsonpath-ng", "JSON OutputList")
_SAMPLE = json.dumps({"dict": {"a": 0.12, "b": 3.45, "c": 6.78}, "arr": [0.12, 3.45, 6.78]}, indent=4)


def json_or_text(value: object, name: str) -> object:
    """Text that starts like an object or an array must be valid JSON. Other text may stand for itself."""
    if not isinstance(value, str):
        return value
    try:
        return parse_json(value, name)
    except UserError:
        if clean_text(value).lstrip().startswith(("{", "[")):
            raise
        return value


def pretty(value: object, *, ensure_ascii: bool = True) -> str:
    return json.dumps(value, indent=4, ensure_ascii=ensure_ascii, skipkeys=True, default=str)


def _numbers(value: object) -> tuple[int, float]:
    if not isinstance(value, str | int | float):
        return 0, 0.0
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return 0, 0.0
    if not math.isfinite(number):
        return 0, 0.0
    # A float cannot hold all the digits of a seed.
    is_whole = not isinstance(value, str) or value.strip().lstrip("+-").isdecimal()
    return int(value if is_whole else number), number


def _matches(jsonpath: str, data: object, unique_id: str | None) -> list[object]:
    library = _JSONPATH.load()
    try:
        found = [match.value for match in library.parse(jsonpath).find(data)]
    except library.exceptions.JSONPathError as error:
        show_on_node(f"{excerpt(jsonpath)} is not a JSONPath: {error}", unique_id)
        return []
    except (LookupError, TypeError, AttributeError, ValueError, NotImplementedError, RecursionError):
        # What the library raises when the data has another shape than the path expects.
        found = []
    show_on_node("" if found else f"Nothing matches {excerpt(jsonpath)}.", unique_id)
    return found


class JsonOutputList(Node):
    """Lists the entries of the objects and arrays that a JSONPath matches."""

    ID = "JSONOutputList"
    TITLE = "JSON OutputList"
    CATEGORY = "Utility"
    NEEDS = _JSONPATH
    REQUIRED = {
        "jsonpath": text("$ is the whole text, $.a its entry a, and $.a[*].b the b of each item of a.", "$.dict"),
        "json": lines("The JSON to read.", _SAMPLE),
    }
    OPTIONAL = {"obj": wire("An object or JSON text to read instead.")}
    HIDDEN = NODE_ID
    OUTPUTS = {
        "key": Each("STRING"),
        "value": Each("STRING"),
        "int": Each("INT"),
        "float": Each("FLOAT"),
        "count": "INT",
        "debug": "STRING",
    }

    def run(self, jsonpath: str, json: object, obj: object = None, unique_id: str | None = None) -> FullReply:
        # A tensor has no truth value.
        is_empty = obj is None or (isinstance(obj, str | int | float | list | tuple | Mapping) and not obj)
        data = json_or_text(json, "The json input") if is_empty else json_or_text(obj, "The obj input")
        matches = _matches(jsonpath, data, unique_id)
        entries: list[tuple[object, object]] = []
        for match in matches:
            if isinstance(match, Mapping):
                entries += match.items()
            else:
                entries += enumerate(match if isinstance(match, list | tuple) else [match], len(entries))
            check_count(len(entries), excerpt(jsonpath))
        numbers = [_numbers(value) for _, value in entries]
        result = (
            [str(key) for key, _ in entries],
            [str(value) for _, value in entries],
            [whole for whole, _ in numbers],
            [number for _, number in numbers],
            len(entries),
            pretty(matches),
        )
        return {"ui": {"obj": [pretty(data, ensure_ascii=False)]}, "result": result}
