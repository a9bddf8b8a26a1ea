"""Lists of text and numbers, and their combinations."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from numbers import Integral, Real

import numpy as np

from ...common.errors import UserError, excerpt
from ...common.sockets import ANY, decimal, integer, lines, text, toggle, wire
from ...common.text import clean_text
from ..formatting import format_text
from ..node import MAX_LIST_ITEMS, Each, Node, check_count

_ESCAPE = re.compile(
    r"""\\(?:[\\'"abfnrtv]|[0-7]{1,3}|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4})"""
)
_NUMBER = re.compile(r"-?(?:[0-9]+(?:,[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?|\.[0-9]+)")
_SCIENTIFIC = re.compile(r"-?[0-9]+(?:\.[0-9]+)?[eE][-+][0-9]+")
_LARGEST = float(2**64)


class StringOutputList(Node):
    """Splits text into a list. Wire inspect_combo to a dropdown to fill the list with its choices."""

    ID = "StringOutputList"
    TITLE = "String OutputList"
    CATEGORY = "Utility"
    REQUIRED = {
        "separator": text(r"What lies between two items. \n is a new line and \t a tab.", r"\n"),
        "values": lines("The items. The spaces around each are trimmed."),
    }
    OUTPUTS = {"value": Each(ANY), "index": Each("INT"), "count": "INT", "inspect_combo": "COMBO"}

    def run(self, separator: str, values: str) -> tuple[list[str], list[int], int, None]:
        separator = _ESCAPE.sub(lambda escape: escape[0].encode().decode("unicode_escape"), separator)
        if not separator:
            raise UserError(r"The separator is empty. Write \n for one item on each line.")
        # A loaded file has lost its carriage returns, so they count on neither side.
        separator, values = clean_text(separator) or separator, clean_text(values).rstrip()
        count = check_count(values.count(separator) + 1, "The text")
        return [item.strip() for item in values.split(separator)], list(range(count)), count, None


class NumberOutputList(Node):
    """Lists evenly spaced numbers."""

    ID = "NumberOutputList"
    TITLE = "Number OutputList"
    CATEGORY = "Utility"
    REQUIRED = {
        "start": decimal("The first number.", 0, -_LARGEST, _LARGEST, step=0.01, round=False),
        "stop": decimal("Where the range ends.", 10, -_LARGEST, _LARGEST, step=0.01, round=False),
        "num": integer("How many numbers.", 10, 1, MAX_LIST_ITEMS),
        "endpoint": toggle("Whether stop is the last number.", False, label_on="include", label_off="exclude"),
    }
    OUTPUTS = {
        "int": Each("INT"),
        "float": Each("FLOAT"),
        "string": Each("STRING"),
        "index": Each("INT"),
        "count": "INT",
    }

    def run(self, start: float, stop: float, num: int, endpoint: bool) -> tuple[object, ...]:
        if num < 0 or not math.isfinite(stop - start):
            raise UserError(f"There is no range of {num} numbers from {start} to {stop}.")
        numbers = np.linspace(start, stop, check_count(num, "The range"), endpoint).tolist()
        return list(map(int, numbers)), numbers, list(map(str, numbers)), list(range(num)), num


class CombineOutputLists(Node):
    """Gives every combination of up to four lists. The last list changes fastest."""

    ID = "CombineOutputLists"
    TITLE = "OutputLists Combinations"
    CATEGORY = "Utility"
    INPUT_IS_LIST = True
    OPTIONAL = {f"list_{letter}": wire("An output list. An absent or empty one is left out.") for letter in "abcd"}
    OUTPUTS = {**{f"unzip_{letter}": Each(ANY) for letter in "abcd"}, "index": Each("INT"), "count": "INT"}

    def run(self, **wired: Sequence[object]) -> tuple[object, ...]:
        axes = [wired.get(name) or [None] for name in self.OPTIONAL]
        sizes = " × ".join(f"{len(axis):,}" for axis in axes if len(axis) > 1)
        count = check_count(math.prod(map(len, axes)), f"Combining {sizes} values")
        columns = []
        repeats = count
        for axis in axes:
            cycles = count // repeats
            repeats //= len(axis)
            columns.append([value for value in axis for _ in range(repeats)] * cycles)
        return *columns, list(range(count)), count


class FormattedString(Node):
    """Fills {a} to {d} with the wired values. %date:yyyy-MM-dd% and %KSampler.seed% work too."""

    ID = "FormattedString"
    TITLE = "Formatted String"
    CATEGORY = "Utility"
    REQUIRED = {"fstring": lines("Python's formats work, such as {a:.2f}. {{ is a plain brace.", "{a}_{b}_{c}_{d}")}
    OPTIONAL = {letter: wire(f"The value of {{{letter}}}.") for letter in "abcd"}
    OUTPUTS = {"string": "STRING"}

    def run(self, fstring: str, a: object = "", b: object = "", c: object = "", d: object = "") -> tuple[str]:
        return (format_text(fstring, a=a, b=b, c=c, d=d),)


def _numbers_in(value: object) -> Iterator[int | float]:
    if isinstance(value, list | tuple):
        for item in value:
            yield from _numbers_in(item)
    elif isinstance(value, Real) and not isinstance(value, bool):
        if isinstance(value, Integral):
            yield int(value)
        elif math.isfinite(value):
            yield float(value)
    else:
        written = str(value).strip()
        for token in [written] if _SCIENTIFIC.fullmatch(written) else _NUMBER.findall(written):
            digits = token.replace(",", "")
            if not math.isfinite(float(digits)):
                raise UserError(f"The number {excerpt(token)} is too large.")
            yield int(digits) if digits.lstrip("-").isdigit() else float(digits)


class ConvertNumber(Node):
    """Finds every number in its input. Write several as 123;234, because 123,234 is one."""

    ID = "ConvertNumberToIntFloatStr"
    TITLE = "Convert To Int Float Str"
    CATEGORY = "Utility"
    INPUT_IS_LIST = True
    REQUIRED = {"number": wire("Numbers, or text with numbers in it.")}
    OUTPUTS = {"int": Each("INT"), "float": Each("FLOAT"), "string": Each("STRING"), "count": "INT"}

    def run(self, number: Sequence[object]) -> tuple[list[int], list[int | float], list[str], int]:
        found = list(islice(_numbers_in(number), MAX_LIST_ITEMS + 1))
        return list(map(int, found)), found, list(map(str, found)), check_count(len(found), "The input")
