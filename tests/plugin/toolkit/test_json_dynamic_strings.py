import os

import pytest

from plugin.toolkit.json_dynamic.strings import PathJoin, StringExtract, StringFormat, StringSwitch


def test_paths_are_joined_and_tidied():
    assert PathJoin().run(segment_1="a/", segment_2="", segment_3="b/../c") == (os.path.normpath("a/c"),)
    assert PathJoin().run(segment_1="a", segment_2="/b", segment_3=7) == (os.path.normpath("/b/7"),)
    assert PathJoin().run(segment_1="") == ("",)


def test_a_format_that_fails_gives_its_error_as_text():
    assert StringFormat().run("{0}/{2:03d}{1}", v0="a", v2=7) == ("a/007",)
    for template in ("{9}", "{name}", "{0:d}", "{0.__class__}"):
        assert StringFormat().run(template, v0="a")[0].startswith("[format error: ")


@pytest.mark.parametrize(
    ("mode", "widgets", "result"),
    [
        ("split_take", {}, "ink [v2].tar.gz"),
        ("split_take", {"index": 0}, "art"),
        ("split_take", {"index": -4}, ""),
        ("between", {"delimiter": "[", "delimiter_2": "]"}, "v2"),
        ("between", {"delimiter": "[", "delimiter_2": ")"}, "v2].tar.gz"),
        ("between", {"delimiter": "("}, ""),
        ("filename_parts", {}, "ink [v2].tar"),
    ],
)
def test_pieces_are_extracted(mode, widgets, result):
    assert StringExtract().run("art/new/ink [v2].tar.gz", mode, **widgets) == (result, "art/new", "ink [v2].tar", "gz")


def test_a_windows_path_splits_on_any_system():
    assert StringExtract().run("D:\\art\\ink.png", "filename_parts") == ("ink", "D:\\art", "ink", "png")


def test_the_switch_prefers_a_wired_value_even_an_empty_one():
    assert StringSwitch().run(True, on_true=0, default_true="yes") == (0,)
    assert StringSwitch().run(False, on_true=0, default_false="no") == ("no",)
