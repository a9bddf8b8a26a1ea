"""Workbooks and delimited text as rows of text."""

import base64
import binascii
import csv
import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import partial, reduce
from itertools import dropwhile

from ...common.errors import UserError
from ...common.text import MAX_TEXT_BYTES, clean_text
from ..node import Package

MAX_CELLS = 20_000_000
WORKBOOKS = Package("python_calamine", "python-calamine", "Reading a workbook in Spreadsheet OutputList")

Rows = list[list[str]]

# How the first bytes of a ZIP file (xlsx, xlsb, ods) and of a compound file (xls) look in base64.
_WORKBOOK_STARTS = ("UEsDB", "0M8R4KGxGu")
_DELIMITERS = "\t;,|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_FENCED = re.compile(r"\s*```\w*\n(.*)\n```\s*", re.DOTALL)
_BASE64 = re.compile(r"[A-Za-z0-9+/]{32,}={0,2}")
_CELL_ADDRESS = re.compile(rb"""\br=["']([A-Za-z]{1,3})(\d{1,9})["']""")
_SAMPLE_CHARACTERS = 65_536


def column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    return reduce(lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters.upper(), 0)


def is_blank(row: list[str]) -> bool:
    return not any(cell.strip() for cell in row)


def is_workbook(content: str) -> bool:
    return content.lstrip().startswith(_WORKBOOK_STARTS)


def workbook_sheets(content: str) -> Mapping[str, Callable[[], Rows]]:
    """For each sheet's name, a function that reads it."""
    calamine = WORKBOOKS.load()
    damage = (binascii.Error, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, calamine.CalamineError)

    def unreadable(error: BaseException) -> UserError:
        return UserError(f"The workbook cannot be read ({error}). Save it again as xlsx or ods, without a password.")

    def read(name: str) -> Rows:
        try:
            sheet = workbook.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            _check_size(last_row + 1, last_column + 1)
            return [list(map(_cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        except damage as error:
            raise unreadable(error) from None

    try:
        data = base64.b64decode(content)
        if data.startswith(b"PK"):
            _check_archive(data)
        workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except damage as error:
        raise unreadable(error) from None
    return {name: partial(read, name) for name in workbook.sheet_names}


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise UserError(
            f"A sheet spans {rows:,} rows and {columns:,} columns, and the limit is {MAX_CELLS:,} cells. "
            "Delete the rows and columns past the end of the table."
        )


def _check_archive(data: bytes) -> None:
    """The reader allocates a sheet's whole rectangle, and ends the process if it cannot. One stray cell is enough."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_TEXT_BYTES:
            raise UserError(f"The workbook unpacks to more than the limit of {MAX_TEXT_BYTES // 2**20} MB.")
        for name in archive.namelist():
            if name.lower().endswith(".xml"):
                rows, columns = 0, set()
                for address in _CELL_ADDRESS.finditer(archive.read(name)):
                    rows = max(rows, int(address[2]))
                    columns.add(address[1].decode())
                _check_size(rows, max(map(column_number, columns), default=0))


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if type(value) is datetime.date:
        return f"{value} 00:00:00"
    return str(value)


def delimited_rows(content: str, header_rows: int) -> Rows:
    """Empty lines are no rows. The last header row shows the delimiter, because a title above it has none."""
    content = clean_text(content)
    if _BASE64.fullmatch(content) and len(content) % 4 == 0:
        raise UserError("The file is neither plain text nor a workbook. Save it again as CSV, xlsx or ods.")
    # As a chat assistant writes a table.
    if fenced := _FENCED.fullmatch(content):
        content = fenced[1]
    declared = _DECLARED_DELIMITER.match(content)
    body = content[declared.end() :] if declared else content
    delimiter, width = _layout(body[:_SAMPLE_CHARACTERS], declared[1] if declared else _DELIMITERS, header_rows)
    if delimiter is None:
        return [[_unquoted(line)] for line in body.split("\n") if line.strip()]

    reader = csv.reader(
        io.StringIO(body), delimiter=delimiter, skipinitialspace=_is_spaced(body, delimiter), strict=True
    )
    rows: Rows = []
    line = first_line = 2 if declared else 1
    try:
        for row in reader:
            if not is_blank(row[width:]):
                raise UserError(
                    f"The table, line {line}: {len(row)} cells, where the first row has {width}. "
                    f"Put quotes around a cell that contains {delimiter!r}."
                )
            if len(row) > 1 or not is_blank(row):
                rows.append(row)
            line = reader.line_num + first_line
    except csv.Error as error:
        raise UserError(f"The table, line {line}: a quoted cell is not closed properly ({error}).") from None
    return rows


def _is_spaced(body: str, delimiter: str) -> bool:
    """Whether the first row is typed as `a, b, c`. The spaces are then no part of the cells."""
    first_row = body.lstrip().partition("\n")[0]
    return 0 < first_row.count(delimiter) == first_row.count(f"{delimiter} ")


def _unquoted(line: str) -> str:
    return line[1:-1].replace('""', '"') if re.fullmatch(r'"(?:[^"]|"")*"', line) else line


def _layout(sample: str, delimiters: str, header_rows: int) -> tuple[str | None, int]:
    """The delimiter that gives most rows the width of the header, and that width. None for a single column."""
    best: tuple[float, str | None, int] = (0, None, 1)
    for delimiter in delimiters:
        reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=_is_spaced(sample, delimiter))
        rows = [row for row in reader if not is_blank(row)]
        table = rows[max(min(header_rows, len(rows)) - 1, 0) :]
        widths = [len(row) for row in dropwhile(lambda row: len(row) == 1 and row[0].startswith("# "), table)]
        # Prompts are full of commas, but not of tabs or semicolons: with those, a lone first cell is a title.
        if delimiter in "\t;" and len(widths) > 2 and widths[0] == 1 and len(set(widths[1:])) == 1:
            widths = widths[1:]
        if widths and widths[0] > 1 and (share := widths.count(widths[0]) / len(widths)) > best[0]:
            best = share, delimiter, widths[0]
    return best[1:]
