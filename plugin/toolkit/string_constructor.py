"""String Constructor: dictionaries of named text chunks, and templates that use them."""

from collections.abc import Mapping
from itertools import groupby
from pprint import pformat
from typing import NoReturn

from ..common.comfyui import show_on_node
from ..common.errors import UserError, excerpt
from ..common.sockets import ANY, lines, text, toggle, wire
from ..common.text import clean_text
from .formatting import format_chunks
from .node import NODE_ID, Node

Chunks = Mapping[str, object]

_DICT = {"dict": wire("Named chunks from an earlier node.", "DICT")}
_NAME = text("Latin letters, digits and underscores, not starting with a digit.")
_CLEANUP = toggle("Trim the spaces around each line.", True)


class FrozenChunks(dict[str, object]):
    """ComfyUI hands one cached value to many nodes, so none may change it. Other packs expect a real `dict`."""

    def __reduce__(self) -> tuple[object, ...]:
        return FrozenChunks, (dict(self),)

    def _refuse(self, *_arguments: object, **_named: object) -> NoReturn:
        raise TypeError("A dictionary of chunks cannot be changed. Make a copy with dict().")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def _checked(chunks: object) -> Chunks:
    if chunks is None:
        return FrozenChunks()
    if not isinstance(chunks, Mapping):
        raise UserError(f"The dict input must be a dictionary, and is of type {type(chunks).__name__}.")
    invalid = [key for key in chunks if not (isinstance(key, str) and key.isascii() and key.strip().isidentifier())]
    if invalid:
        raise UserError(
            f"Not a valid name: {', '.join(excerpt(str(key)) for key in invalid[:10])}. "
            "A name has only Latin letters, digits and underscores, and does not start with a digit."
        )
    return chunks


def _frozen(value: object) -> object:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _updated(chunks: Chunks | None, additions: Chunks) -> Chunks:
    merged = {**_checked(chunks), **_checked({name.strip(): value for name, value in additions.items()})}
    return FrozenChunks({name: _frozen(merged[name]) for name in sorted(merged)})


class Formatter(Node):
    """Fills a template's {names} with chunks from a dictionary."""

    ID = "StringConstructorFormatter"
    TITLE = "String Formatter"
    CATEGORY = "String Constructor"
    OUTPUT_NODE = True
    REQUIRED = {
        "template": lines("Text with {name} wherever a chunk goes. Python's formats work, such as {n:03d}."),
        "recursive_format": toggle("Also fill the {names} inside chunks.", False),
        "safe_format": toggle("Leave braces that cannot be filled as they are, instead of failing.", True),
        "show_status": toggle("Show the result on the node.", True),
    }
    OPTIONAL = _DICT
    HIDDEN = NODE_ID
    OUTPUTS = {"string": "STRING"}

    def run(
        self,
        template: str,
        recursive_format: bool = False,
        safe_format: bool = True,
        show_status: bool = False,
        dict: Chunks | None = None,
        unique_id: str | None = None,
    ) -> tuple[str]:
        if chunks := _checked(dict):
            template = format_chunks(template, chunks, safe=safe_format, recursive=recursive_format)
        if show_status:
            show_on_node(template, unique_id)
        return (template,)


class DictFromText(Node):
    """Makes a dictionary from blocks of text. The first line of a block is its name."""

    ID = "StringConstructorDictFromText"
    TITLE = "Dict from Text"
    CATEGORY = "String Constructor"
    OUTPUT_NODE = True
    REQUIRED = {
        "cleanup": _CLEANUP,
        "strings": lines("A name on one line, its text on the next lines, then an empty line."),
        "show_status": toggle("Show the names on the node.", False),
    }
    OPTIONAL = _DICT
    HIDDEN = NODE_ID
    OUTPUTS = {"dict": "DICT"}

    def run(
        self,
        cleanup: bool,
        strings: str,
        show_status: bool = False,
        dict: Chunks | None = None,
        unique_id: str | None = None,
    ) -> tuple[Chunks]:
        found = {}
        for has_text, block in groupby(clean_text(str(strings)).splitlines(), key=lambda line: bool(line.strip())):
            if has_text:
                name, *body = block
                found[name.strip()] = "\n".join(map(str.strip, body) if cleanup else body)
        chunks = _updated(dict, found) if found else dict or FrozenChunks()
        if show_status:
            show_on_node(",".join(found), unique_id)
        return (chunks,)


class _DictNode(Node):
    CATEGORY = "String Constructor/Format-Dict"
    OUTPUTS = {"dict": "DICT"}


class DictAddString(_DictNode):
    """Adds one chunk of text to a dictionary, or replaces it."""

    ID = "StringConstructorDictAddString"
    TITLE = "Add String to Dict"
    REQUIRED = {"name": _NAME, "cleanup": _CLEANUP, "string": lines("The text of the chunk.")}
    OPTIONAL = _DICT

    def run(self, name: str, cleanup: bool, string: object, dict: Chunks | None = None) -> tuple[Chunks]:
        chunk = "" if string is None else str(string)
        return (_updated(dict, {name: "\n".join(map(str.strip, chunk.splitlines())) if cleanup else chunk}),)


class DictAddAny(_DictNode):
    """Adds a value of any type to a dictionary, such as a number for {steps:03d}."""

    ID = "StringConstructorDictAddAny"
    TITLE = "Add ANY to Dict"
    REQUIRED = {"name": _NAME}
    OPTIONAL = {**_DICT, "value": (ANY, {"forceInput": True, "tooltip": "Without one, nothing is added."})}

    def run(self, name: str, dict: Chunks | None = None, value: object = None) -> tuple[Chunks]:
        return (dict or FrozenChunks() if value is None else _updated(dict, {name: value}),)


class DictExtractString(_DictNode):
    """Takes one chunk out of a dictionary. A missing one is empty."""

    ID = "StringConstructorDictExtractString"
    TITLE = "Extract String from Dict"
    REQUIRED = {"name": text("The name of the chunk."), "show_status": toggle("Show the chunk on the node.", False)}
    OPTIONAL = _DICT
    HIDDEN = NODE_ID
    OUTPUTS = {"string": "STRING"}

    def run(
        self, name: str, show_status: bool = False, dict: object = None, unique_id: str | None = None
    ) -> tuple[str]:
        value = dict.get(name, dict.get(name.strip())) if isinstance(dict, Mapping) else None
        chunk = value if isinstance(value, str) else "" if value is None else repr(value)
        if show_status:
            show_on_node(chunk, unique_id)
        return (chunk,)


class DictPreview(_DictNode):
    """Shows a dictionary's chunks on the node."""

    ID = "StringConstructorDictPreview"
    TITLE = "Preview Dict"
    OUTPUT_NODE = True
    OPTIONAL = _DICT
    HIDDEN = NODE_ID

    def run(self, dict: Chunks | None = None, unique_id: str | None = None) -> tuple[Chunks]:
        chunks = _checked(dict)
        blocks = (f"{name}:\n{value if isinstance(value, str) else pformat(value)}" for name, value in chunks.items())
        show_on_node("\n\n".join(blocks), unique_id)
        return (chunks,)


class ValidateKeys(_DictNode):
    """Fails if a dictionary from another pack has a name that a template cannot use."""

    ID = "StringConstructorValidateKeys"
    TITLE = "Validate Dict"
    OUTPUT_NODE = True
    REQUIRED = _DICT

    def run(self, dict: object) -> tuple[Chunks]:
        if dict is None:
            raise UserError("The dict input is empty.")
        return (_checked(dict),)


NODES = (Formatter, DictFromText, DictAddString, DictAddAny, DictExtractString, DictPreview, ValidateKeys)
