import copy
import json
import random
from types import SimpleNamespace

import pytest

from plugin.common.errors import UserError
from plugin.toolkit.formatting import format_text
from plugin.toolkit.string_constructor import (
    DictAddAny,
    DictAddString,
    DictExtractString,
    DictFromText,
    Formatter,
    ValidateKeys,
)

CHUNKS = {"a": "cat", "b": "{a}!", "n": 3, "x_cat": "deep"}


def formatted(template, chunks=CHUNKS, recursive=False, safe=True):
    return Formatter().run(template, recursive, safe, dict=chunks)[0]


@pytest.mark.parametrize(
    ("template", "safe", "recursive", "strict"),
    [
        ("{zz}", "{zz}", "{zz}", None),
        ("{{a}}", "{a}", "cat", "{a}"),
        ("{{zz}}", "{{zz}}", "{{zz}}", "{zz}"),
        ("{b}", "{a}!", "cat!", "{a}!"),
        ("{x_{a}}", "{x_cat}", "deep", None),
        ("{{x_{a}}}", "{{x_cat}}", "deep", "{x_cat}"),
        ('{"q": {a}}', '{"q": cat}', '{"q": cat}', None),
        ("{n:03d} {a[0]} {n.real} {a!r}", *["003 c 3 'cat'"] * 3),
        ("{a}{a}{n}", *["catcat3"] * 3),
        ("{red|blue} {", "{red|blue} {", "{red|blue} {", None),
    ],
)
def test_each_mode_formats_as_the_original_does(template, safe, recursive, strict):
    assert (formatted(template), formatted(template, recursive=True)) == (safe, recursive)
    if strict is None:
        with pytest.raises(UserError, match="cannot be formatted"):
            formatted(template, safe=False)
    else:
        assert formatted(template, safe=False) == strict


def test_without_chunks_the_template_is_untouched():
    assert formatted("{{a}} {zz}", None, safe=False) == "{{a}} {zz}"


def test_strict_formatting_agrees_with_python_on_random_templates():
    pieces = ["{", "}", "{a}", "{n:>4}", "a", "n", ":", "!r", "[0]", ".real", " ", "{{", "}}", "é"]
    dice = random.Random(9)
    for _ in range(3000):
        template = "".join(dice.choices(pieces, k=dice.randint(1, 7)))
        try:
            expected = template.format(**CHUNKS)
        except (LookupError, ValueError, AttributeError, TypeError):
            with pytest.raises(UserError):
                format_text(template, **CHUNKS)
        else:
            assert format_text(template, **CHUNKS) == expected


@pytest.mark.parametrize("safe", [True, False])
@pytest.mark.parametrize(
    ("chunks", "cause"),
    [
        ({"a": "{a}"}, "a → a"),
        ({"a": "{a} {a}"}, "a → a"),
        ({"a": "{b}", "b": "x {c}", "c": "{a}"}, "a → b → c → a"),
        ({"a": "x{a!s}"}, "1,000 passes"),
        ({"a": "{a!s}{a!s}"}, "refer to itself"),
    ],
)
def test_a_chunk_that_refers_to_itself_is_named(chunks, cause, safe):
    with pytest.raises(UserError, match=cause):
        formatted("{a}", chunks, recursive=True, safe=safe)


def test_a_long_chain_and_an_unused_cycle_are_fine():
    chain = {f"k{number}": f"{{k{number + 1}}}" for number in range(900)}
    assert formatted("{k0} {k0}", {**chain, "k900": "end", "loop": "{loop}"}, recursive=True) == "end end"


@pytest.mark.parametrize("field", ["{a.__class__}", "{o._hidden}", "{l[0]._hidden}", "{g.gi_frame}", "{a:{o._hidden}}"])
def test_private_attributes_are_out_of_reach(field):
    owner = SimpleNamespace(_hidden="7")
    chunks = {"a": "cat", "o": owner, "l": [owner], "g": (item for item in "")}
    assert formatted(field, chunks) == field
    with pytest.raises(UserError, match="private attribute"):
        formatted(field, chunks, safe=False)


def test_a_key_may_start_with_an_underscore():
    assert formatted("{_a} {d[a._b]}", {"_a": 1, "d": {"a._b": 2}}, safe=False) == "1 2"


@pytest.mark.parametrize("template", ["{a:>9999999999}", "{a:>999999}" * 11])
def test_a_huge_result_is_refused(template):
    with pytest.raises(UserError, match="characters"):
        formatted(template)


def test_blocks_of_text_become_sorted_chunks_and_the_newer_wins():
    text = "\ufeff zebra \r\n  stripes,\r\n  mane \r\n \r\n\r\nempty\r\n\r\nant\r\nnew"
    (chunks,) = DictFromText().run(True, text, dict={"ant": "old", "bee": 1})
    assert list(chunks.items()) == [("ant", "new"), ("bee", 1), ("empty", ""), ("zebra", "stripes,\nmane")]
    assert DictFromText().run(False, text)[0]["zebra"] == "  stripes,\n  mane "


def test_a_dictionary_cannot_be_changed_but_can_be_copied_and_saved():
    (chunks,) = DictAddString().run(" a ", True, " x \n y ")
    with pytest.raises(TypeError):
        chunks["a"] = "z"
    assert copy.deepcopy(chunks) == json.loads(json.dumps(chunks)) == {"a": "x\ny"}


def test_values_of_any_type_go_in_and_come_out_as_text():
    assert DictAddAny().run("not a name", CHUNKS) == (CHUNKS,)
    (chunks,) = DictAddAny().run("size", {"none": None, **CHUNKS}, [1, 2])
    extracted = [DictExtractString().run(name, dict=chunks)[0] for name in ("a", "n", "size", "none", "zz")]
    assert extracted == ["cat", "3", "(1, 2)", "", ""]


@pytest.mark.parametrize("name", ["1st", "two words", "é", ""])
def test_a_bad_name_is_refused(name):
    with pytest.raises(UserError, match=f"Not a valid name: '{name}'"):
        DictAddString().run(name, True, "x")
    with pytest.raises(UserError, match="Not a valid name"):
        ValidateKeys().run({name: 1})
