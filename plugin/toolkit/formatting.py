"""Python's format strings, for templates that may come from a stranger's workflow."""

import graphlib
import re
import string
import types
from collections.abc import Mapping, Sequence

from ..common.errors import UserError, excerpt

MAX_CHARACTERS = 10_000_000
MAX_FIELDS = 200_000
MAX_PASSES = 1000

_FIELD_STEP = re.compile(r"\.([^.[]*)|\[[^\]]*\]")
_HUGE_NUMBER = re.compile(r"(?!0)\d{7}")
_BRACED = re.compile(r"(?<!\{)(\{+)([^{}]+)(\}+)")
# Their public attributes, such as gi_frame and f_globals, lead to everything else in the process.
_MACHINERY = (
    types.ModuleType,
    types.FrameType,
    types.CodeType,
    types.TracebackType,
    types.GeneratorType,
    types.CoroutineType,
    types.AsyncGeneratorType,
)


class LimitError(UserError):
    """Unlike a field that cannot be filled, this ends even safe formatting."""


class _Formatter(string.Formatter):
    """One for each run of a node: it counts the work of all passes."""

    def __init__(self) -> None:
        self._characters = 0
        self._fields = 0

    def get_field(self, field_name: str, args: Sequence[object], kwargs: Mapping[str, object]) -> tuple[object, str]:
        self._fields += 1
        if self._fields > MAX_FIELDS:
            raise LimitError(f"The template needs more than {MAX_FIELDS:,} replacements. Does a chunk refer to itself?")
        for step in _FIELD_STEP.finditer(field_name):
            if step[1] is not None:
                owner, _ = super().get_field(field_name[: step.start()], args, kwargs)
                if step[1].startswith("_") or isinstance(owner, _MACHINERY):
                    raise UserError(f"{{{field_name}}} reaches for a private attribute, which a template may not do.")
        value, key = super().get_field(field_name, args, kwargs)
        return value, key

    def format_field(self, value: object, format_spec: str) -> str:
        if _HUGE_NUMBER.search(format_spec):
            raise LimitError(f"The format {excerpt(format_spec)} asks for a million characters or more.")
        filled = format(value, format_spec)
        self._characters += len(filled)
        if self._characters > MAX_CHARACTERS:
            raise LimitError(f"The template grows past {MAX_CHARACTERS:,} characters. Does a chunk refer to itself?")
        return filled

    def strict(self, template: str, positional: Sequence[object], named: Mapping[str, object]) -> str:
        try:
            return self.vformat(template, positional, named)
        except UserError:
            raise
        except KeyError as error:
            cause = f"There is no value named {error}. The names are: {', '.join(list(named)[:30]) or 'none'}"
        except (IndexError, AttributeError, TypeError, ValueError, OverflowError) as error:
            cause = str(error).capitalize()
        raise UserError(f"{excerpt(template)} cannot be formatted. {cause}. Write {{{{ and }}}} for plain braces.")

    def lenient(self, template: str, named: Mapping[str, object]) -> str:
        """Fills each innermost pair of braces that it can, and leaves the rest as written."""

        def fill(field: re.Match[str]) -> str:
            opening, inside, closing = field.groups()
            try:
                filled = self.strict(f"{{{inside}}}", (), named)
            except LimitError:
                raise
            except UserError:
                return field[0]
            is_escaped = len(opening) > 1 and len(closing) > 1
            return opening[1:] + (inside if is_escaped else filled) + closing[1:]

        return _BRACED.sub(fill, template)


def format_text(template: str, *positional: object, **named: object) -> str:
    return _Formatter().strict(template, positional, named)


def format_chunks(template: str, chunks: Mapping[str, object], *, safe: bool, recursive: bool) -> str:
    formatter = _Formatter()
    checked: set[str] = set()
    for _ in range(MAX_PASSES):
        if recursive:
            _refuse_cycles(template, chunks, checked)
        filled = formatter.lenient(template, chunks) if safe else formatter.strict(template, (), chunks)
        if not recursive or filled == template:
            return filled
        template = filled
    raise LimitError(
        f"The template still changes after {MAX_PASSES:,} passes, so a chunk refers to itself: {excerpt(template)}."
    )


def _refuse_cycles(template: str, chunks: Mapping[str, object], checked: set[str]) -> None:
    def names_in(text: object) -> list[str]:
        fields = _BRACED.findall(text) if isinstance(text, str) else []
        return [name for _, name, _ in fields if name in chunks]

    uses: dict[str, list[str]] = {}
    pending = names_in(template)
    while pending:
        name = pending.pop()
        if name not in checked:
            checked.add(name)
            uses[name] = names_in(chunks[name])
            pending += uses[name]
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        raise LimitError(f"The chunk {cycle[0]} refers to itself: {' → '.join(cycle)}.") from None
