"""Rows and columns of a table as lists."""

import re
from collections.abc import Callable, Mapping
from functools import cache

from ...common.errors import UserError, excerpt
from ...common.sockets import integer, lines, text
from ..node import Each, Node, check_count
from .tables import WORKBOOKS, Rows, column_number, delimited_rows, is_blank, is_workbook, workbook_sheets

_LISTS = 4
_SELECTOR = re.compile(
    r"""(?:\$(?:'([^']+)'|"([^"]+)"|([^.\s$]+))\.)?([A-Za-z]{1,9}|[0-9]{1,9})(?![A-Za-z0-9])|(\w+)"""
)
_DECIMAL_COMMA = re.compile(r"[-+]?(?:\d+|\d{1,3}(?:[. \u00a0\u202f]\d{3})+),\d+")
_DECIMAL_POINT = re.compile(r"[-+]?\d*\.\d+")
# 1,234 and 1.234 are each a fraction in some countries and a thousand in others.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:[\u00a0\u202f]\d{3})+")
_NUMBER = re.compile(r"\s*[-+]?\d[\d.,]*\s*")


def _refuse_title_as_header(rows: Rows, header_rows: int) -> None:
    """Below a title, the real header would be listed as if it were data. Words above a column of numbers show it."""
    start = next((index for index, row in enumerate(rows) if not is_blank(row[1:])), 0)
    if not 0 < header_rows <= start or all(map(is_blank, rows[:start])):
        return
    for heading, *cells in zip(*(row for row in rows[start:] if not is_blank(row)), strict=False):
        if heading.strip() and not _NUMBER.fullmatch(heading) and len(cells) > 1 and all(map(_NUMBER.fullmatch, cells)):
            raise UserError(
                f"The table has a title above the row with the heading {excerpt(heading)}. "
                f"Set header_rows to {start + 1}."
            )


def _column(rows: Rows, number: int, header_rows: int) -> list[str]:
    _refuse_title_as_header(rows, header_rows)
    if all(map(is_blank, rows[:header_rows])):
        rows = [row for row in rows if not is_blank(row)]
    if number > max(map(len, rows), default=0):
        return []
    return [row[number - 1] if number <= len(row) else "" for row in rows[header_rows:] if not is_blank(row)]


def _row(rows: Rows, number: int, header_cols: int) -> list[str]:
    if not 1 <= number <= len(rows):
        return []
    row = rows[number - 1]
    return (row + [""] * (max(map(len, rows)) - len(row)))[header_cols:]


def _with_decimal_points(cells: list[str], rows: Rows) -> list[str]:
    """Spells 0,75 as 0.75, unless the table's other numbers show that its commas are not decimal."""
    cells = ["".join(cell.split()) if _GROUPED.fullmatch(cell) else cell for cell in cells]
    with_comma = [cell for cell in cells if _DECIMAL_COMMA.fullmatch(cell.strip())]
    if not with_comma:
        return cells
    telling = [cell.strip() for row in rows for cell in row if not _EITHER.fullmatch(cell.strip())]
    if any(map(_DECIMAL_POINT.fullmatch, telling)):
        return cells
    if not any(map(_DECIMAL_COMMA.fullmatch, telling)):
        number = with_comma[0].strip()
        raise UserError(
            f"The table's {number} could be {number.replace(',', '.')} or {number.replace(',', '')}. "
            "Write it as one of those."
        )
    return [
        re.sub(r"[.\s]", "", cell).replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell.strip()) else cell
        for cell in cells
    ]


def _sheet_named(sheets: Mapping[str, object], wanted: str | None) -> str:
    for name in sorted(sheets, key=lambda name: name != wanted):
        if wanted is None or name.casefold() == wanted.casefold():
            return name
    known = f"Its sheets are: {', '.join(sheets)}." if any(sheets) else "Only a workbook has sheets."
    raise UserError(f"The table has no sheet {excerpt(wanted or '')}. {known}")


class SpreadsheetOutputList(Node):
    """Lists up to four columns or rows of a table: CSV, pasted cells, or a workbook from Load Any File."""

    ID = "SpreadsheetOutputList"
    TITLE = "Spreadsheet OutputList"
    CATEGORY = "Utility"
    NEEDS = WORKBOOKS
    REQUIRED = {
        "rows_and_cols": text("Letters are columns and numbers are rows. $Sheet2.A names a sheet.", "A B C D"),
        "header_rows": integer("How many cells to skip at the top of a column.", 1, 0, 65535),
        "header_cols": integer("How many cells to skip at the start of a row.", 1, 0, 65535),
        "select_nth": integer("Only this item of each list, counted from 0. With -1, all of them.", -1, -1, 65535),
        "string_or_base64": lines("Delimited text, or the content output of Load Any File."),
    }
    OUTPUTS = {**{f"list_{letter}": Each("STRING") for letter in "abcd"}, "count": "INT"}

    def run(
        self, rows_and_cols: str, header_rows: int, header_cols: int, select_nth: int, string_or_base64: str
    ) -> tuple[object, ...]:
        is_text = not is_workbook(string_or_base64)
        sheets: Mapping[str, Callable[[], Rows]] = (
            {"": lambda: delimited_rows(string_or_base64, header_rows)}
            if is_text
            else workbook_sheets(string_or_base64)
        )
        rows_of = cache(lambda name: sheets[name]())
        lists: list[list[str]] = [[] for _ in range(_LISTS)]
        selectors = _SELECTOR.findall(rows_and_cols) or _SELECTOR.findall("A B C D")
        for slot, (*sheet, place, unknown) in enumerate(selectors[:_LISTS]):
            if unknown:
                raise UserError(f"{excerpt(unknown)} is neither a column, such as B, nor a row, such as 2.")
            rows = rows_of(_sheet_named(sheets, "".join(sheet) or None))
            is_row = place.isdigit()
            cells = _row(rows, int(place), header_cols) if is_row else _column(rows, column_number(place), header_rows)
            if select_nth >= 0:
                cells = cells[select_nth : select_nth + 1]
            lists[slot] = _with_decimal_points(cells, rows) if is_text else cells
        return *lists, check_count(max(map(len, lists)), "The table")
