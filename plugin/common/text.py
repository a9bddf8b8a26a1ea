"""Text and JSON as people save them."""

import codecs
import json
import re
from pathlib import Path

from .errors import UserError

MAX_TEXT_BYTES = 256 * 2**20

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LINE_END = re.compile(r"\r\n?")


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a byte-order mark, UTF-16 still shows in the zero half of an ASCII first character.
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def clean_text(text: str) -> str:
    """Without a byte-order mark, and with every line ending in a line feed."""
    return _LINE_END.sub("\n", text.lstrip("\ufeff"))


def decode_text(data: bytes, name: str) -> str:
    """A legacy code page is refused, because a guess would garble prompts silently."""
    encoding = encoding_of(data)
    try:
        return clean_text(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = clean_text(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise UserError(f"{name}, line {line}: the text is not UTF-8 or UTF-16. Save it as UTF-8.") from None


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        size = path.stat().st_size
        # Opening a pipe or a device could wait for ever.
        if not path.is_file():
            raise UserError(f"{path} is not a file.")
        if size > limit:
            raise UserError(f"{path} is larger than the limit of {limit // 2**20:,} MB.")
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from error


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path), path.name)


def parse_json(text: str, name: str) -> object:
    """An error names the source and the line."""
    text = clean_text(text)
    if not text.strip():
        raise UserError(f"{name}, line 1: it is empty, and JSON was expected.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise UserError(f"{name}, line {error.lineno}: not valid JSON. {error.msg} (column {error.colno}).") from None
    except RecursionError:
        raise UserError(f"{name}: not valid JSON. It is nested too deeply.") from None
    except ValueError:
        raise UserError(f"{name}: not valid JSON. A number has too many digits.") from None


def read_json(path: Path) -> object:
    return parse_json(read_text(path), path.name)
