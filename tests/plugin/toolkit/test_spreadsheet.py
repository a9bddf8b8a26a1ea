import base64
import csv
import io
import random
import sys
import zipfile

import openpyxl
import pytest

from plugin.common.errors import UserError
from plugin.toolkit.output_lists.any_file import LoadAnyFile
from plugin.toolkit.output_lists.spreadsheet import SpreadsheetOutputList

CLEAN = 'name,prompt,strength\ncafé,"red, hat",0.5\ndog,,1.25\n'
COLUMNS = (["café", "dog"], ["red, hat", ""], ["0.5", "1.25"], [], 2)


def lists(content, selectors="A B C D", header_rows=1, header_cols=1, nth=-1):
    return SpreadsheetOutputList().run(selectors, header_rows, header_cols, nth, content)


def xlsx(sheets, stray=None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if stray:
            sheet[stray] = "x"
    saved = io.BytesIO()
    workbook.save(saved)
    return base64.b64encode(saved.getvalue()).decode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "name;prompt;strength\r\ncafé;red, hat;0,5\r\ndog;;1,25\r\n",
        "\tprompt\tstrength\rcafé\tred, hat\t0.5\rdog\t\t1.25",
        'name, prompt, strength\ncafé, "red, hat", 0.5\ndog, , 1.25',
        f"```csv\n{CLEAN}```\n",
        "sep=|\nname|prompt|strength\ncafé|red, hat|0.5\ndog||1.25",
        '\n,,\nname,prompt,strength\n\ncafé,"red, hat","0,5"\n,,\ndog,,"1,25"\n,,\n\n',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(base, text, encoding):
    (base / "input/t.csv").write_bytes(text.encode(encoding))
    assert lists(LoadAnyFile().run("t.csv")[0][0]) == COLUMNS


def test_a_legacy_code_page_is_named(base):
    (base / "input/t.csv").write_bytes(CLEAN.encode("cp1252"))
    with pytest.raises(UserError, match=r"t\.csv, line 2: .*Save it as UTF-8"):
        LoadAnyFile().run("t.csv")


def test_a_title_counts_as_a_header_row():
    assert lists("My prompts\n" + CLEAN, header_rows=2) == COLUMNS


@pytest.mark.parametrize(("title", "rows"), [("My prompts,,\n,,\n", 3), ("# From a friend\n", 2)])
def test_a_title_that_is_not_skipped_is_explained(title, rows):
    with pytest.raises(UserError, match=f"heading 'strength'. Set header_rows to {rows}"):
        lists(title + CLEAN)
    assert lists(title + CLEAN, header_rows=rows) == COLUMNS


def test_a_file_that_is_no_table_is_named(base):
    (base / "input/t.csv").write_text(CLEAN.replace("dog", "dog\0"), "utf-8")
    with pytest.raises(UserError, match="neither plain text nor a workbook"):
        lists(LoadAnyFile().run("t.csv")[0][0])


def test_one_column_of_prompts_keeps_its_commas():
    assert lists('prompt\na cat, red\n"a ""dog"", blue"')[0] == ["a cat, red", 'a "dog", blue']


def test_rows_columns_and_the_nth_item_are_selected():
    assert lists(CLEAN, "2, c") == (["red, hat", "0.5"], ["0.5", "1.25"], [], [], 2)
    assert lists(CLEAN, "", nth=1) == (["dog"], [""], ["1.25"], [], 1)
    assert lists(CLEAN, "9 ZZ 0") == lists("") == ([], [], [], [], 0)


def test_a_comma_is_decimal_only_where_the_table_says_so():
    assert lists("a;b\n1.234,5;1,250")[:2] == (["1234.5"], ["1.250"])
    assert lists("a;b\n1\u00a0200;1 200")[:2] == (["1200"], ["1 200"])
    assert lists("a;b\n1,2;0.5")[0] == ["1,2"]
    with pytest.raises(UserError, match="1,250 could be 1.250 or 1250"):
        lists("a;b\nx;1,250")


@pytest.mark.parametrize(
    ("content", "selectors", "cause"),
    [
        ("a,b\n1,2\n1,red, hat", "A", "line 3: 3 cells"),
        ('a,b\n1,"open\n2,3', "A", "line 2: a quoted cell"),
        (CLEAN, "A1", "'A1' is neither"),
        (CLEAN, "$Other.A", "Only a workbook has sheets"),
        ("UEsDBAAA", "A", "workbook cannot be read"),
        ("0M8R4KGxGuEAAAAA", "A", "workbook cannot be read"),
    ],
)
def test_a_bad_table_names_the_cause(content, selectors, cause):
    with pytest.raises(UserError, match=cause):
        lists(content, selectors)


def test_any_cells_survive_any_delimiter():
    dice = random.Random(2)
    for _ in range(300):
        rows = [["".join(dice.choices('ab ,;\t"\n猫', k=dice.randint(0, 6))) + "z" for _ in "abc"] for _ in range(4)]
        saved = io.StringIO()
        csv.writer(saved, delimiter=dice.choice(",;\t")).writerows([["x", "y", "z"], *rows])
        assert lists(saved.getvalue())[:3] == tuple(map(list, zip(*rows, strict=True)))


def test_a_workbook_gives_its_sheets():
    book = xlsx({"One": [["n", "s"], [5, 0.5], [], [7, None]], "My Sheet": [[], [None, "h"], [None, "far"]]})
    assert lists(book, "A B $'my sheet'.B $One.4") == (["5", "7"], ["0.5", ""], ["far"], [""], 2)
    with pytest.raises(UserError, match="Its sheets are: One, My Sheet"):
        lists(book, "$Two.A")


def test_an_open_document_sheet_is_read():
    cells = "".join(
        f'<table:table-row><table:table-cell office:value-type="string"><text:p>{word}</text:p></table:table-cell>'
        "</table:table-row>"
        for word in ("name", "cat")
    )
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<doc><table:table table:name="S">{cells}</table:table></doc>')
    assert lists(base64.b64encode(saved.getvalue()).decode())[0] == ["cat"]


def test_a_stray_cell_in_the_far_corner_is_refused():
    with pytest.raises(UserError, match="1,048,576 rows and 16,384 columns"):
        lists(xlsx({"One": [["a"]]}, stray="XFD1048576"))


def test_text_needs_no_workbook_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert lists(CLEAN) == COLUMNS
    with pytest.raises(UserError, match="pip install python-calamine"):
        lists(xlsx({"One": []}))
