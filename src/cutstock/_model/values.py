"""What the frozen values share: setting checked fields, taking collections, and `repr`."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeVar

import attrs

from cutstock._model.errors import CutstockError
from cutstock._model.numbers import length_repr, shown

_Value = TypeVar("_Value")


def set_fields(value: object, **fields: object) -> None:
    """Fill in a frozen value. Its `__init__` is written out to accept wider types than it holds."""
    for name, field in fields.items():
        object.__setattr__(value, name, field)


def one_of(kind: type[_Value], value: object, name: str, error: type[CutstockError]) -> _Value:
    """The value, if it is of the right class."""
    if not isinstance(value, kind):
        raise error(f"{name} must be of type {kind.__name__}, got {shown(value)}")
    return value


def tuple_of(
    kind: type[_Value], values: object, name: str, error: type[CutstockError]
) -> tuple[_Value, ...]:
    """Any iterable as a tuple, if all in it is of the right class."""
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise error(f"{name} must be an iterable of {kind.__name__}, got {shown(values)}")
    return tuple(one_of(kind, value, f"{name}[{at}]", error) for at, value in enumerate(values))


def call_repr(value: Any, *arguments: str) -> str:
    """The call that builds a value: `arguments`, then the keywords not at their default."""
    keywords = [
        f"{field.name}={length_repr(held) if isinstance(held, Fraction) else repr(held)}"
        for field in attrs.fields(type(value))
        if field.kw_only and (held := getattr(value, field.name)) != field.default
    ]
    return f"{type(value).__name__}({', '.join([*arguments, *keywords])})"
