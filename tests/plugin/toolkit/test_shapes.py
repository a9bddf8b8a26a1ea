from typing import Literal, TypedDict

import pytest

from plugin.common.shapes import has_shape


class Noted(TypedDict, total=False):
    note: str


class Layer(Noted):
    fill: Literal["flat", "picture"]
    weight: float | None


class Stack(TypedDict):
    layers: list[Layer | None]
    counts: dict[str, int]


def stack(**layer):
    return {"layers": [None, {"fill": "flat", "weight": 0.5, **layer}], "counts": {"a": 1}}


@pytest.mark.parametrize("value", [stack(), stack(weight=1), stack(weight=None), stack(note=""), stack(other=[])])
def test_what_is_declared_passes(value):
    assert has_shape(value, Stack)


@pytest.mark.parametrize(
    "value",
    [
        None,
        [],
        {"layers": []},
        {**stack(), "layers": {}},
        {**stack(), "counts": {"a": 1.5}},
        {**stack(), "counts": {1: 1}},
        stack(fill="other"),
        stack(fill=[]),
        stack(weight="1"),
        stack(note=None),
    ],
)
def test_a_difference_at_any_depth_fails(value):
    assert not has_shape(value, Stack)


def test_a_type_that_cannot_be_checked_is_not_waved_through():
    with pytest.raises(TypeError):
        has_shape({1}, set[int])
