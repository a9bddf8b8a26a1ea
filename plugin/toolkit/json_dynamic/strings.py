"""Paths, templates and switches."""

import ntpath
import os

from ...common.errors import UserError
from ...common.sockets import ANY, choice, integer, text, toggle, wire
from ..formatting import format_text
from ..node import Node


class PathJoin(Node):
    """Joins up to six parts into a path. Empty parts are skipped, and an absolute one starts over."""

    ID = "JDL_PathJoin"
    TITLE = "Path Join"
    CATEGORY = "JSON Dynamic/string"
    REQUIRED = {"segment_1": text("The first part.")}
    OPTIONAL = {f"segment_{number}": text("A further part.") for number in range(2, 7)}
    OUTPUTS = {"path": "STRING"}

    def run(self, **segments: object) -> tuple[str]:
        parts = [str(segments[name]) for name in sorted(segments) if segments[name] not in ("", None)]
        # Unlike pathlib, normpath also removes "..", without asking the disk.
        return (os.path.normpath(os.path.join(*parts)) if parts else "",)


class StringFormat(Node):
    """Fills {0} to {7} with the wired values."""

    ID = "JDL_StringFormat"
    TITLE = "String Format"
    CATEGORY = "JSON Dynamic/string"
    REQUIRED = {"template": text("Python's formats work, such as {1:04d}.", "{0}/{1}")}
    OPTIONAL = {f"v{number}": wire(f"The value of {{{number}}}.") for number in range(8)}
    OUTPUTS = {"string": "STRING"}

    def run(self, template: str, **values: object) -> tuple[str]:
        try:
            return (format_text(template, *(values.get(name, "") for name in self.OPTIONAL)),)
        except UserError as error:
            return (f"[format error: {error}]",)


class StringExtract(Node):
    """Takes a piece out of a text, and splits a path into folder, name and extension."""

    ID = "JDL_StringExtract"
    TITLE = "String Extract"
    CATEGORY = "JSON Dynamic/string"
    REQUIRED = {
        "text": text("The text or path."),
        "mode": choice("How result is found.", "split_take", "between", "filename_parts"),
    }
    OPTIONAL = {
        "delimiter": text("What to split at, or where the piece starts.", "/"),
        "index": integer("Which piece to take, counted from 0. The last is -1.", -1, -999, 999),
        "delimiter_2": text("Where the piece ends."),
    }
    OUTPUTS = dict.fromkeys(("result", "dirname", "basename", "extension"), "STRING")

    def run(
        self, text: str, mode: str, delimiter: str = "/", index: int = -1, delimiter_2: str = ""
    ) -> tuple[str, str, str, str]:
        # Windows' rules take both separators, so a path splits alike wherever the workflow runs.
        folder, file_name = ntpath.split(text)
        stem, extension = ntpath.splitext(file_name)
        result = stem
        if mode == "split_take":
            if not delimiter:
                raise UserError("The delimiter is empty, so there is nothing to split at.")
            pieces = text.split(delimiter)
            result = pieces[index] if -len(pieces) <= index < len(pieces) else ""
        elif mode == "between":
            rest = text.partition(delimiter)[2] if delimiter else text
            result = rest.partition(delimiter_2)[0] if delimiter_2 else rest
        return result, folder, stem, extension.removeprefix(".")


class StringSwitch(Node):
    """Chooses one of two values. A side that is not wired uses its default text."""

    ID = "JDL_StringSwitch"
    TITLE = "String Switch"
    CATEGORY = "JSON Dynamic/string"
    REQUIRED = {"condition": toggle("Which side to use.", True)}
    OPTIONAL = {
        "on_true": wire("The value when the condition holds."),
        "on_false": wire("The value when it does not."),
        "default_true": text("Used when on_true is not wired."),
        "default_false": text("Used when on_false is not wired."),
    }
    OUTPUTS = {"result": ANY}

    def run(
        self,
        condition: bool,
        on_true: object = None,
        on_false: object = None,
        default_true: str = "",
        default_false: str = "",
    ) -> tuple[object]:
        wired, default = (on_true, default_true) if condition else (on_false, default_false)
        return (default if wired is None else wired,)


class DependencyPassthrough(Node):
    """Passes its data on unchanged, after the passthrough with the next lower order has run."""

    ID = "JDL_DependencyPassthrough"
    TITLE = "Ordered Passthrough"
    CATEGORY = "JSON Dynamic/flow"
    REQUIRED = {"data": wire("Anything.")}
    OPTIONAL = {"wait_for": wire("What must be ready first. The order widget wires it.")}
    OUTPUTS = {"data": ANY}

    def run(self, data: object, wait_for: object = None) -> tuple[object]:
        return (data,)
