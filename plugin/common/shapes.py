"""Checks outside data against its declared type. pydantic would do it, but ComfyUI does not insist on that package."""

from collections.abc import Callable
from functools import cache
from types import UnionType
from typing import Literal, TypeGuard, TypeVar, Union, get_args, get_origin, get_type_hints, is_typeddict

Shape = TypeVar("Shape")


def has_shape(value: object, shape: type[Shape]) -> TypeGuard[Shape]:
    """For TypedDicts, lists, dicts, unions, literals and plain classes. Keys that are not declared do no harm."""
    declared: object = shape
    return _check_for(declared)(value)


@cache
def _check_for(shape: object) -> Callable[[object], bool]:
    origin, arguments = get_origin(shape), get_args(shape)
    if origin is Literal:
        return lambda value: value in arguments
    if origin in (Union, UnionType):
        options = list(map(_check_for, arguments))
        return lambda value: any(check(value) for check in options)
    if origin is list:
        check_item = _check_for(arguments[0])
        return lambda value: isinstance(value, list) and all(map(check_item, value))
    if origin is dict:
        check_key, check_entry = map(_check_for, arguments)
        return lambda value: (
            isinstance(value, dict) and all(map(check_key, value)) and all(map(check_entry, value.values()))
        )
    if is_typeddict(shape):
        fields = {key: _check_for(hint) for key, hint in get_type_hints(shape).items()}
        optional: frozenset[str] = vars(shape)["__optional_keys__"]
        return lambda value: (
            isinstance(value, dict)
            and all(check(value[key]) if key in value else key in optional for key, check in fields.items())
        )
    if not isinstance(shape, type):
        raise TypeError(f"{shape} cannot be checked.")
    # JSON writes 1.0 as 1.
    classes = (int, float) if shape is float else shape
    return lambda value: isinstance(value, classes)
