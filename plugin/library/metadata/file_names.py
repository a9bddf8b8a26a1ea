"""The patterns of Save Image's file names, such as `%date:yyyy-MM-dd%/%model%_%seed%`."""

import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from ...common.errors import UserError, excerpt
from ...common.paths import Folders, safe_name, typed_path

#: Of the 255 bytes that a name may have, this leaves room for the counter and the extension.
MAX_NAME_BYTES = 230

_DATE_PARTS = {"yyyy": "%Y", "yy": "%y", "MM": "%m", "dd": "%d", "hh": "%H", "mm": "%M", "ss": "%S"}
_CORE_DATES = {"year": "yyyy", "month": "MM", "day": "dd", "hour": "hh", "minute": "mm", "second": "ss"}
_NAMES = ("seed", "width", "height", "pprompt", "nprompt", "model", "batch_num", "date", *_CORE_DATES)
_PATTERN = re.compile(f"%({'|'.join(_NAMES)})(?::([^%]*))?%")


def pattern_values(metadata: Mapping[str, object], width: int, height: int) -> dict[str, object]:
    """The size is that of the generation. The image's own, which may be upscaled, stands in where it is not known."""
    sides = re.findall(r"\d+", str(metadata.get("size") or ""))
    return {
        **dict(zip(("width", "height"), sides if len(sides) == 2 else (width, height), strict=True)),
        "seed": metadata.get("seed") or 0,
        "pprompt": metadata.get("prompt") or "",
        "nprompt": metadata.get("negative_prompt") or "",
        "model": metadata.get("checkpoint") or "model_unavailable",
    }


def _filled(prefix: str, values: Mapping[str, object], now: datetime) -> str:
    def fill(pattern: re.Match[str]) -> str:
        name, option = pattern.groups()
        if name not in values:
            layout = _CORE_DATES.get(name) or option or "yyyyMMddhhmmss"
            return re.sub("|".join(_DATE_PARTS), lambda part: now.strftime(_DATE_PARTS[part[0]]), layout)
        if option is not None and not re.fullmatch("[0-9]{1,9}", option):
            raise UserError(f"{excerpt(pattern[0])} needs a number of characters after the colon, as in %{name}:20%.")
        # A prompt's slashes must not make folders.
        text = " ".join(str(values[name]).split())[: int(option) if option else None].strip()
        return safe_name(text) if text else ""

    return _PATTERN.sub(fill, prefix)


def place_of(prefix: str, values: Mapping[str, object], now: datetime) -> tuple[Path, str]:
    """The folder, and the start of the file's name."""
    *parts, name = _filled(typed_path(prefix), values, now).split("/")

    def fitted(part: str) -> str:
        return safe_name(part.encode(errors="replace")[:MAX_NAME_BYTES].decode(errors="ignore"))

    # What leads out of the output folder stays as it is, to be allowed or refused as any other path.
    kept = (part if re.fullmatch(r"\.{0,2}|[A-Za-z]:", part) else fitted(part) for part in parts)
    return Folders.of_comfyui().resolve("".join(f"{part}/" for part in kept), "output"), fitted(name)
