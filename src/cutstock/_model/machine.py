"""The shop's rules. The flags, the readers and the stored form derive their lists from here."""

# ruff: noqa: RUF009 (`_length` and `_count` give fields, not defaults)

from typing import Any, final

import attrs

from cutstock._model.limits import MAX_COUNT, MAX_DEMAND
from cutstock._model.numbers import Length, LengthLike, to_count, to_length
from cutstock._model.values import call_repr, set_fields


def _length(default: int | None, meaning: str) -> Any:
    return attrs.field(default=default, metadata={"is_length": True, "meaning": meaning})


def _count(default: int | None, meaning: str, most: int = MAX_COUNT) -> Any:
    metadata = {"is_length": False, "meaning": meaning, "most": most}
    return attrs.field(default=default, metadata=metadata)


@final
@attrs.frozen(init=False, repr=False, kw_only=True)
class Machine:
    """The shop's rules.

    For `n` pieces let `rest = stock.length - trim - sum(lengths) - (n - 1) * kerf`. They fit when
    `rest >= 0`. The last cut takes `min(kerf, rest)`, and what then remains is an offcut or scrap.

    Attributes:
        kerf: The length that one cut destroys.
        trim: All that an object loses at its ends.
        max_pieces: The most pieces in a pattern.
        max_distinct: The most different lengths in a pattern.
        min_used: The least total length of the pieces in a pattern.
        min_run: The least frequency of a pattern.
        run_multiple: Every frequency is a multiple of this.
        min_offcut: The shortest remainder worth keeping; with `None`, all are scrap.

    Raises:
        InvalidProblemError: A length is negative, or a count is below 1.

    Examples:
        >>> from cutstock import Machine
        >>> saw = Machine(kerf="1/8", min_offcut=24)
        >>> Machine(max_pieces=7, min_used=5200, min_run=2)
        Machine(max_pieces=7, min_used=5200, min_run=2)
    """

    kerf: Length = _length(0, "What one cut destroys.")
    trim: Length = _length(0, "All that an object loses at its ends.")
    max_pieces: int | None = _count(None, "The most pieces in a pattern.")
    max_distinct: int | None = _count(None, "The most lengths in a pattern.")
    min_used: Length = _length(0, "The least total length of a pattern's pieces.")
    min_run: int = _count(1, "The least frequency of a pattern.", MAX_DEMAND)
    run_multiple: int = _count(1, "Frequencies are multiples of this.", MAX_DEMAND)
    min_offcut: Length | None = _length(None, "The shortest remainder worth keeping.")

    def __init__(
        self,
        *,
        kerf: LengthLike = 0,
        trim: LengthLike = 0,
        max_pieces: int | None = None,
        max_distinct: int | None = None,
        min_used: LengthLike = 0,
        min_run: int = 1,
        run_multiple: int = 1,
        min_offcut: LengthLike | None = None,
    ) -> None:
        given = locals()
        rules = attrs.fields(Machine)
        set_fields(self, **{rule.name: _checked(rule, given[rule.name]) for rule in rules})

    def __repr__(self) -> str:
        return call_repr(self)


def _checked(rule: "attrs.Attribute[Any]", value: object) -> Length | None:
    name = f"machine: {rule.name}"
    if value is None and rule.default is None:
        return None
    if rule.metadata["is_length"]:
        return to_length(value, name, zero=True)
    return to_count(value, name, least=1, most=rule.metadata["most"])
