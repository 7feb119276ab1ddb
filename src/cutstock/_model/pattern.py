"""One way to cut an object, and how its length is spent."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple, final

import attrs

from cutstock._model.errors import InvalidPlanError
from cutstock._model.length_map import CountsLike, LengthMap, counts_repr, total_length
from cutstock._model.limits import MAX_LAYOUT
from cutstock._model.machine import Machine
from cutstock._model.numbers import (
    Length,
    LengthLike,
    format_length,
    length_repr,
    refusal,
    simplest,
    sum_of_multiples,
    to_count,
    to_length,
)
from cutstock._model.stock import Stock, StockLike, to_stock
from cutstock._model.values import call_repr, checked_type, opens_older_pickles, set_fields


@final
@attrs.frozen(init=False, repr=False)
class Pattern:
    """One way to cut one object. It knows lengths, not labels.

    The same counts on two stocks are two patterns. Whether the pieces fit depends on the machine,
    so the plan that holds a pattern checks that.

    Attributes:
        stock: The stock that is cut.
        counts: The number of pieces of each length, longest first.

    Raises:
        InvalidPlanError: There is no piece, or a count makes no sense.

    Examples:
        >>> from cutstock import Pattern
        >>> pattern = Pattern(6000, {1100: 1, 2400: 2})
        >>> pattern.piece_count, pattern.used_length
        (3, 5900)
    """

    stock: Stock
    counts: LengthMap

    def __init__(self, stock: StockLike, counts: CountsLike) -> None:
        counts = counts if isinstance(counts, LengthMap) else LengthMap(counts)
        if not counts:
            raise InvalidPlanError("a pattern's counts must hold at least one piece, got none")
        set_fields(self, stock=to_stock(stock), counts=counts)

    @property
    def piece_count(self) -> int:
        """The number of pieces."""
        return sum(self.counts.values())

    @property
    def used_length(self) -> Length:
        """The total length of the pieces, without kerf."""
        return total_length(self.counts)

    def __repr__(self) -> str:
        return call_repr(self, repr(self.stock), counts_repr(self.counts))


@final
@opens_older_pickles
@attrs.frozen(init=False, repr=False)
class Run:
    """A pattern, and how many objects are cut with it.

    `layout` gives the pattern's pieces from left to right. `None` is, and equals, longest first.

    Attributes:
        pattern: How each object is cut.
        frequency: The number of objects, at least 1.

    Raises:
        InvalidPlanError: The frequency is below 1, or the layout has other pieces than the pattern.

    Examples:
        >>> from cutstock import Pattern, Run
        >>> pattern = Pattern(6000, {2400: 2, 1100: 1})
        >>> Run(pattern, 5).layout
        (2400, 2400, 1100)
        >>> Run(pattern, 5, layout=[2400, 1100, 2400]).layout
        (2400, 1100, 2400)
    """

    pattern: Pattern
    frequency: int
    _layout: tuple[Length, ...] | None = attrs.field(default=None, kw_only=True, alias="layout")

    def __init__(
        self, pattern: Pattern, frequency: int, *, layout: Iterable[LengthLike] | None = None
    ) -> None:
        set_fields(
            self,
            pattern=checked_type(Pattern, pattern, "a run's pattern", InvalidPlanError),
            frequency=to_count(frequency, "a run's frequency", least=1, error=InvalidPlanError),
            _layout=None if layout is None else _checked_layout(layout, pattern),
        )

    @property
    def layout(self) -> tuple[Length, ...]:
        """The length of each piece, from left to right. At most ten million are listed."""
        if self._layout is not None:
            return self._layout
        if (pieces := self.pattern.piece_count) > MAX_LAYOUT:
            raise InvalidPlanError(
                f"a pattern of {pieces:,} pieces cannot be listed; the limit is {MAX_LAYOUT:,}",
                field="layout",
            )
        return tuple(length for length, count in self.pattern.counts.items() for _ in range(count))

    def __repr__(self) -> str:
        listed = ", ".join(map(length_repr, self._layout or ()))
        return f"Run({self.pattern!r}, {self.frequency}{listed and f', layout=[{listed}]'})"


def chosen_layout(run: Run) -> tuple[Length, ...] | None:
    """A run's layout, unless it is longest first."""
    return run._layout


def stretches(run: Run) -> list[tuple[Length, int]]:
    """A run's layout as lengths with their repeats, however many pieces it has."""
    if run._layout is None:
        return list(run.pattern.counts.items())
    return [(length, len(list(alike))) for length, alike in groupby(run._layout)]


def _checked_layout(layout: object, pattern: Pattern) -> tuple[Length, ...] | None:
    error, name = InvalidPlanError, "a run's layout"
    if not isinstance(layout, Iterable) or isinstance(layout, str):
        raise refusal(error, name, "must be a list of lengths", layout)
    lengths = [to_length(length, f"each length in {name}", error=error) for length in layout]
    if LengthMap((length, 1) for length in lengths) != pattern.counts:
        raise refusal(error, name, f"must hold {describe_counts(pattern.counts)}", lengths)
    return None if lengths == sorted(lengths, reverse=True) else tuple(lengths)


class Losses(NamedTuple):
    """What one object yields besides its pieces and its trim. Offcut or scrap is 0."""

    kerf: Length
    offcut: Length
    scrap: Length


def rest_of(pattern: Pattern, machine: Machine) -> Length:
    """What is left of the object before the last cut. The pieces fit when this is not negative."""
    terms = [(pattern.stock.length, 1), (machine.trim, -1), (machine.kerf, 1 - pattern.piece_count)]
    return sum_of_multiples(terms + [(length, -n) for length, n in pattern.counts.items()])


def losses_of(pattern: Pattern, machine: Machine) -> Losses:
    """The kerf, offcut and scrap of one object cut with a pattern that fits."""
    rest = rest_of(pattern, machine)
    last_cut = min(machine.kerf, rest)
    kerf = sum_of_multiples([(machine.kerf, pattern.piece_count - 1), (last_cut, 1)])
    remainder = simplest(rest - last_cut)
    if machine.min_offcut is not None and remainder >= machine.min_offcut:
        return Losses(kerf, remainder, 0)
    return Losses(kerf, 0, remainder)


def describe_counts(counts: LengthMap) -> str:
    """Counts as a planner reads them: `2 x 1380 + 1 x 900`."""
    return " + ".join(f"{count} x {format_length(length)}" for length, count in counts.items())
