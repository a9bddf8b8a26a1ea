"""The entries of a JSON file as outputs."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ...common.comfyui import show_on_node
from ...common.errors import UserError
from ...common.paths import fingerprint
from ...common.sockets import ANY, integer, text
from ...common.text import parse_json, read_json
from ..changes import ReadingNode
from .locations import locate

log = logging.getLogger(__name__)

MAX_OUTPUTS = 32


def read_entry(path: Path, sequence_number: int) -> Mapping[str, object]:
    """The entry of `batch_data` with that number, or else at that position. Without one, the whole file."""
    entry = read_json(path)
    place = path.name
    if isinstance(entry, dict) and isinstance(batch := entry.get("batch_data"), list) and batch:
        numbered = (index for index, item in enumerate(batch) if _number_of(item) == sequence_number)
        index = next(numbered, max(0, min(sequence_number, len(batch)) - 1))
        entry, place = batch[index], f"{path.name}, entry {index + 1} of batch_data"
    if not isinstance(entry, dict):
        raise UserError(f"{place}: expected a JSON object, in {{ }}.")
    return entry


def _number_of(entry: object) -> int | None:
    try:
        return int(entry["sequence_number"]) if isinstance(entry, dict) else None
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def output_value(value: object) -> int | float | str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return value if isinstance(value, int | float) else str(value)


def output_type(value: object) -> str:
    return {int: "INT", float: "FLOAT"}.get(type(value), "STRING")


def _keys(saved: str) -> list[str]:
    """Joined by commas, or a JSON array where a key could not survive that."""
    with suppress(UserError):
        if isinstance(keys := parse_json(saved, "output_keys"), list):
            return [str(key) for key in keys]
    return [key.strip() for key in saved.split(",") if key.strip()]


class JsonDynamicLoader(ReadingNode):
    """Gives an output for each key of a JSON file. Press Refresh Outputs after adding or removing keys."""

    ID = "JSONDynamicLoader"
    TITLE = "JSON Dynamic Loader"
    CATEGORY = "JSON Dynamic/json"
    REQUIRED = {
        "json_path": text("A file in ComfyUI's input folder, or the full path of one in an allowed folder."),
        "sequence_number": integer("Which entry of batch_data to read, if the file has that list.", 1, 1, 9999),
    }
    OPTIONAL = {
        "output_keys": text("The key of each output. Refresh Outputs fills it in."),
        "output_types": text("The type of each output. Refresh Outputs fills it in."),
    }
    OUTPUTS = {f"output_{number}": ANY for number in range(MAX_OUTPUTS)}

    def run(
        self,
        json_path: str,
        sequence_number: int = 1,
        output_keys: str = "",
        output_types: str = "",
        unique_id: str | None = None,
    ) -> tuple[int | float | str, ...]:
        path = locate(json_path, "input")
        self.watch(unique_id, path, lambda: fingerprint([path]))
        keys = _keys(output_keys)[:MAX_OUTPUTS]
        entry = read_entry(path, sequence_number) if path.is_file() else {}
        absent = [key for key in keys if key not in entry]
        if not path.is_file():
            log.warning("[lora-manager] %s: there is no file %s, so the outputs are empty.", self.TITLE, path)
            show_on_node(f"There is no file {path}", unique_id)
        else:
            show_on_node(f"Not in the file: {', '.join(absent)}" if absent else "", unique_id)
        return *(output_value(entry.get(key, "")) for key in keys), *[""] * (MAX_OUTPUTS - len(keys))
