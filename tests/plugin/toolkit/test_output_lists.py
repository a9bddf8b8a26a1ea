import itertools
import json
import random
import sys

import pytest

from plugin.common.errors import UserError
from plugin.toolkit.output_lists.discriminator import WorkflowDiscriminator
from plugin.toolkit.output_lists.json_list import JsonOutputList
from plugin.toolkit.output_lists.lists import (
    CombineOutputLists,
    ConvertNumber,
    FormattedString,
    NumberOutputList,
    StringOutputList,
)


@pytest.mark.parametrize(
    ("separator", "text", "items"),
    [
        (r"\n", "\ufeff cat \r\n\r\ndog\r\n\r\n", ["cat", "", "dog"]),
        (r"\n\n", "a\r\nb\r\n\r\nc", ["a\nb", "c"]),
        (r"\r\n", "a\r\nb", ["a", "b"]),
        ("、", "猫、犬", ["猫", "犬"]),
        (r"→\t", "a→\tb", ["a", "b"]),
        (r"\u00b7", "a·b", ["a", "b"]),
        ("\\", "a\\b", ["a", "b"]),
        (",", "", [""]),
    ],
)
def test_text_is_split(separator, text, items):
    assert StringOutputList().run(separator, text) == (items, list(range(len(items))), len(items), None)


def test_an_empty_separator_is_explained():
    with pytest.raises(UserError, match="separator is empty"):
        StringOutputList().run("", "abc")


def test_numbers_are_evenly_spaced_and_ints_truncate():
    assert NumberOutputList().run(-1.5, 1.5, 3, True) == (
        [-1, 0, 1],
        [-1.5, 0.0, 1.5],
        ["-1.5", "0.0", "1.5"],
        [0, 1, 2],
        3,
    )
    assert NumberOutputList().run(0, 1, 2, False)[1] == [0.0, 0.5]


def test_combinations_are_the_cartesian_product():
    dice = random.Random(4)
    for _ in range(100):
        lists = {f"list_{letter}": dice.sample(range(9), dice.randint(0, 4)) for letter in "abcd"}
        *columns, index, count = CombineOutputLists().run(**lists)
        expected = list(itertools.product(*(values or [None] for values in lists.values())))
        assert (list(zip(*columns, strict=True)), index, count) == (expected, list(range(count)), len(expected))


def test_too_many_combinations_fail_before_any_is_made():
    with pytest.raises(UserError, match="9,000 × 9,000 × 9,000 values would give 729,000,000,000 .* 1,000,000"):
        CombineOutputLists().run(list_a=range(9000), list_b=range(9000), list_d=range(9000))


def test_a_formatted_string_leaves_unwired_values_empty():
    assert FormattedString().run("{a:.2f}_{b}_{c:03d}{{}}", a=0.5, c=7) == ("0.50__007{}",)
    with pytest.raises(UserError, match="no value named 'e'"):
        FormattedString().run("{e}")


@pytest.mark.parametrize(
    ("given", "numbers"),
    [
        (["123;234"], [123, 234]),
        (["1,234.5 and -.25"], [1234.5, -0.25]),
        (["1,2345"], [1, 2345]),
        ([1e-05, "1e-05", [2, 3.5]], [1e-05, 1e-05, 2, 3.5]),
        ([2**64 - 1, "18446744073709551615"], [2**64 - 1] * 2),
        (["a\u200bb", True, None, float("nan")], []),
    ],
)
def test_numbers_are_found_in_anything(given, numbers):
    assert ConvertNumber().run(given) == ([*map(int, numbers)], numbers, [*map(str, numbers)], len(numbers))


def from_json(path, text, obj=None):
    return JsonOutputList().run(path, text, obj)["result"]


def test_json_matches_are_flattened():
    text = '\ufeff{"x": [{"a": 1.5, "b": true}, ["7", null], 18446744073709551615, "1_0.5"]}'
    keys, values, ints, floats, count, debug = from_json("$.x[*]", text)
    assert keys == ["a", "b", "2", "3", "4", "5"]
    assert values == ["1.5", "True", "7", "None", "18446744073709551615", "1_0.5"]
    assert ints == [1, 1, 7, 0, 2**64 - 1, 10]
    assert (floats[:4], count, json.loads(debug)) == ([1.5, 1.0, 7.0, 0.0], 6, json.loads(text[1:])["x"])


def test_a_wired_object_wins_unless_it_is_empty():
    assert [from_json("$", "[1]", obj)[1] for obj in ({"k": 2}, "[3]", "words", "", [])] == [
        ["2"],
        ["3"],
        ["words"],
        ["1"],
        ["1"],
    ]


@pytest.mark.parametrize("path", ["$.absent", "$[", "$.a[?(@.b)]", "$.a[5]", ""])
def test_a_path_that_finds_nothing_gives_empty_lists_and_keeps_the_json(path):
    reply = JsonOutputList().run(path, '{"a": {"b": "猫"}}')
    assert reply["result"] == ([], [], [], [], 0, "[]")
    assert reply["ui"] == {"obj": ['{\n    "a": {\n        "b": "猫"\n    }\n}']}


def test_broken_json_names_its_line():
    with pytest.raises(UserError, match="The json input, line 3: not valid JSON"):
        from_json("$", '{\n"a": 1\n"b": 2}')


def test_a_missing_package_stops_only_its_node(monkeypatch):
    monkeypatch.setitem(sys.modules, "jsonpath_ng", None)
    with pytest.raises(UserError, match="pip install jsonpath-ng"):
        from_json("$", "[]")
    assert WorkflowDiscriminator().run(['{"a": 1}', '{"a": 2}'])[0] == [1, 2]


def test_the_values_that_differ_most_often_come_first():
    prompts = [
        json.dumps({"44": {"inputs": {"seed": seed, "cfg": cfg}}, "45": {"inputs": {"text": text}}, "tags": tags})
        for seed, cfg, text, tags in [(1, 7, "cat", [1, 2]), (2, 7, "dog", [2, 1]), (3, 8, "rat", [1, 2])]
    ]
    paths = ["$['44'].inputs.seed", "$['45'].inputs.text", "$['44'].inputs.cfg", ""]
    assert WorkflowDiscriminator().run(prompts[:1], prompts[1:]) == (
        [1, 2, 3],
        ["cat", "dog", "rat"],
        [7, 7, 8],
        [],
        paths,
    )
    assert WorkflowDiscriminator().run(prompts, [], paths[:2])[0] == [7, 7, 8]
    assert WorkflowDiscriminator().run() == ([], [], [], [], ["", "", "", ""])


def test_reordered_nodes_are_compared_with_their_counterparts():
    first = {"nodes": [{"id": 1, "values": ["cat"]}, {"id": 2, "values": [5]}]}
    second = {"nodes": [{"id": 2, "values": [6]}, {"id": 1, "values": ["dog"]}], "extra": {"a": 1}}
    assert WorkflowDiscriminator().run([first, second]) == (
        ['{\n    "a": 1\n}'],
        ["cat", "dog"],
        [5, 6],
        [],
        ["$.extra", "$.nodes[0].values[0]", "$.nodes[1].values[0]", ""],
    )
