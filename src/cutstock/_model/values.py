"""What the frozen values share: setting checked fields, taking collections, and text."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeVar

import attrs

from cutstock._model.errors import CutstockError
from cutstock._model.numbers import brief_repr, length_repr, refusal

_Value = TypeVar("_Value")


def set_fields(value: object, **fields: object) -> None:
    """Fill in a frozen value. Its `__init__` is written out to accept wider types than it holds."""
    for name, field in fields.items():
        object.__setattr__(value, name, field)


def checked_type(
    kind: type[_Value], value: object, name: str, error: type[CutstockError]
) -> _Value:
    """The value, if it is of the right class."""
    if not isinstance(value, kind):
        raise refusal(error, name, f"must be of type {kind.__name__}", value)
    return value


def tuple_of(
    kind: type[_Value], values: object, name: str, error: type[CutstockError]
) -> tuple[_Value, ...]:
    """Any iterable as a tuple, if all in it is of the right class."""
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise refusal(error, name, f"must be an iterable of {kind.__name__}", values)
    held = tuple(values)
    for at, value in enumerate(held):
        if not isinstance(value, kind):
            checked_type(kind, value, f"{name}[{at}]", error)
    return held


def owner_name(kind: str, label: str, length: object) -> str:
    """An item or a stock, in a message about one of its fields."""
    if label:
        return f"{kind} {label!r}" if len(label) < 50 else f"{kind} {brief_repr(label)}"
    return f"{kind} of length {brief_repr(length)}"


def opens_older_pickles(kind: type[_Value]) -> type[_Value]:
    """Let a class's fields take their defaults where a pickle was made before they existed."""
    restore = kind.__setstate__  # type: ignore[attr-defined]
    fields = attrs.fields(kind)  # type: ignore[arg-type]

    def set_state(value: _Value, state: dict[str, object]) -> None:
        restore(value, state)
        for field in fields:
            if field.name not in state:
                made = isinstance(field.default, attrs.Factory)  # type: ignore[arg-type]
                default = field.default.factory(value) if made else field.default
                object.__setattr__(value, field.name, default)

    kind.__setstate__ = set_state  # type: ignore[attr-defined]
    return kind


def call_repr(value: Any, *arguments: str) -> str:
    """The call that builds a value: `arguments`, then the keywords not at their default."""
    keywords = [
        f"{field.alias}={length_repr(held) if isinstance(held, Fraction) else repr(held)}"
        for field in attrs.fields(type(value))
        if field.kw_only and (held := getattr(value, field.name)) != field.default
    ]
    return f"{type(value).__name__}({', '.join([*arguments, *keywords])})"


def table_text(result: Any) -> str:
    """A plan or a result as a table: the `__str__` of each."""
    from cutstock._report import table_of

    return table_of(result)
