"""Counts by length."""

from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from typing import Protocol, TypeAlias, TypeVar, final, overload

import attrs

from cutstock._model.errors import InvalidPlanError
from cutstock._model.limits import MAX_COUNT
from cutstock._model.numbers import (
    Length,
    LengthLike,
    format_length,
    length_repr,
    refusal,
    sum_of_multiples,
    to_count,
    to_length,
)

_Default = TypeVar("_Default")
_MAX_TOTAL = MAX_COUNT**2  # a count times a frequency


class HasCounts(Protocol):
    """Any mapping from length to count. Unlike `Mapping`, it is covariant in its key."""

    def items(self) -> Iterable[tuple[LengthLike, int]]: ...


CountsLike: TypeAlias = Mapping[LengthLike, int] | HasCounts | Iterable[tuple[LengthLike, int]]
"""Counts by length as they may be given: a mapping, or pairs of length and count."""


def _pairs(counts: CountsLike) -> list[tuple[object, object]]:
    if type(counts) is dict:
        return list(counts.items())
    if type(counts) is list and all(type(row) is tuple and len(row) == 2 for row in counts):
        return counts
    try:
        rows = list(counts.items() if hasattr(counts, "items") else counts)
        if not any(isinstance(row, str) for row in rows):
            return [(length, count) for length, count in rows]
    except (TypeError, ValueError):
        pass
    raise refusal(InvalidPlanError, "counts", "must map lengths to numbers of pieces", counts)


@final
@attrs.frozen(init=False, repr=False, eq=False)
class LengthMap(Mapping[Length, int]):
    """An immutable, hashable mapping from length to count, longest first.

    Look-ups convert their key, so `counts[0.1]` and `counts["21 1/2"]` work. Counts of equal
    lengths add up, and a length whose count is 0 is left out.

    Raises:
        InvalidPlanError: A length is not positive, or a count is no whole number from 0 up.

    Examples:
        >>> from cutstock import LengthMap
        >>> counts = LengthMap([(21.5, 2), (48, 1), ("21 1/2", 1)])
        >>> counts
        LengthMap({48: 1, 21.5: 3})
        >>> counts["43/2"]
        3
    """

    _counts: dict[Length, int] = attrs.field(alias="counts")

    def __init__(self, counts: CountsLike = ()) -> None:
        rows = []
        for key, value in _pairs(counts):
            length = to_length(key, "a piece's length", error=InvalidPlanError)
            if type(value) is not int or not 0 <= value <= _MAX_TOTAL:
                name = f"the count of length {format_length(length)}"
                value = to_count(value, name, most=_MAX_TOTAL, error=InvalidPlanError)
            if value:
                rows.append((length.numerator / length.denominator, length, value))
        # Fractions are slow to compare and to hash: floats decide wherever they differ, and
        # each length is hashed once unless some are repeated.
        rows.sort(reverse=True)
        totals = {length: count for _, length, count in rows}
        if len(totals) < len(rows):
            totals = dict.fromkeys(totals, 0)
            for _, length, count in rows:
                totals[length] += count
        object.__setattr__(self, "_counts", totals)

    def __getitem__(self, length: LengthLike) -> int:
        try:
            return self._counts[length if type(length) is int else to_length(length)]
        except (KeyError, ValueError):
            raise KeyError(length) from None

    @overload
    def get(self, length: LengthLike, /) -> int | None: ...
    @overload
    def get(self, length: LengthLike, /, default: _Default) -> int | _Default: ...
    def get(self, length: LengthLike, /, default: object = None) -> object:
        """The count of a length, or `default` if there is none."""
        try:
            return self[length]
        except KeyError:
            return default

    def __iter__(self) -> Iterator[Length]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def items(self) -> ItemsView[Length, int]:
        """Pairs of length and count, longest first."""
        return self._counts.items()

    def values(self) -> ValuesView[int]:
        """The counts, longest length first."""
        return self._counts.values()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, LengthMap):
            return self._counts == other._counts
        if not isinstance(other, Mapping):
            return NotImplemented
        try:
            return self == LengthMap(other)
        except InvalidPlanError:
            return False

    def __hash__(self) -> int:
        return hash(tuple([(length.numerator, count) for length, count in self._counts.items()]))

    def __repr__(self) -> str:
        return f"LengthMap({counts_repr(self)})"


def total_length(counts: LengthMap) -> Length:
    """The length of all the pieces."""
    return sum_of_multiples(counts.items())


def counts_repr(counts: LengthMap) -> str:
    """The counts as a dict in source text."""
    return "{" + ", ".join(f"{length_repr(key)}: {count}" for key, count in counts.items()) + "}"
