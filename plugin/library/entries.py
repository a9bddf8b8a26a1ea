"""LoRAs with their strengths, as the list widget, `<lora:…>` tags and stacks give them."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..common.errors import UserError, excerpt

_TAG = re.compile(r"<lora:([^:<>]+):([^:<>]+)(?::([^:<>]+))?>", re.IGNORECASE)


class Entry(NamedTuple):
    name: str
    strength: float
    clip_strength: float


def number(value: object, what: str) -> float:
    try:
        parsed = float(str(value))
    except ValueError:
        parsed = math.nan
    if not math.isfinite(parsed):
        raise UserError(f"{what} must be a number, not {excerpt(str(value))}.")
    return parsed


def _entry(name: str, strength: object, clip_strength: object) -> Entry:
    model = number(strength, f"The strength of {name}")
    return Entry(name, model, model if clip_strength is None else number(clip_strength, f"The CLIP strength of {name}"))


def unwrapped(value: object) -> object:
    """ComfyUI takes an array for a link, so the browser wraps it. Scripts often send it as JSON text."""
    if isinstance(value, Mapping) and "__value__" in value:
        return value["__value__"]
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        try:
            return json.loads(value)
        except (ValueError, RecursionError):
            return value
    return value


def settings_of(value: object, name: str) -> Mapping[str, object]:
    """The object that a widget saves, without the keys that it left empty."""
    if not isinstance(settings := unwrapped(value) or {}, Mapping):
        raise UserError(f"{name} must be an object, not {excerpt(str(value))}.")
    return {key: setting for key, setting in settings.items() if setting is not None}


def rows_of(loras: object) -> list[Mapping[str, object]]:
    rows = unwrapped(loras) or []
    if isinstance(rows, list) and all(isinstance(row, Mapping) and isinstance(row.get("name"), str) for row in rows):
        return rows
    raise UserError('loras must be a list like [{"name": "ink", "strength": 0.8, "active": true}].')


def from_widget(loras: object) -> list[Entry]:
    active = (row for row in rows_of(loras) if row.get("active"))
    return [_entry(str(row["name"]), row.get("strength", 1), row.get("clipStrength")) for row in active]


def from_text(text: str | None, skip_bad: bool = False) -> list[Entry]:
    entries = []
    for tag in _TAG.finditer(str(text or "")):
        try:
            entries.append(_entry(tag[1].strip(), tag[2], tag[3]))
        except UserError:
            if not skip_bad:
                raise
    return entries


def from_stack(stack: Iterable[tuple[str, object, object]] | None) -> list[Entry]:
    """Stackers of other packs fill their unused slots with "None"."""
    return [_entry(name, model, clip) for name, model, clip in stack or () if name and name != "None"]
