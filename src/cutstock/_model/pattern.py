"""One way to cut an object, and how its length is spent."""

from typing import NamedTuple, final

import attrs

from cutstock._model.errors import InvalidPlanError
from cutstock._model.length_map import CountsLike, LengthMap, counts_repr, total_length
from cutstock._model.numbers import Length, format_length, simplest, to_count
from cutstock._model.problem import Machine, Stock, StockLike, to_stock
from cutstock._model.values import call_repr, one_of, set_fields


@final
@attrs.frozen(init=False, repr=False)
class Pattern:
    """One way to cut one object. It knows lengths, not labels.

    The same counts on two stocks are two patterns. Whether the pieces fit depends on the machine,
    so the plan that holds a pattern checks that.

    Attributes:
        stock: The stock that is cut.
        counts: The number of pieces of each length, longest first.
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
@attrs.frozen(init=False, repr=False)
class Run:
    """A pattern, and how many objects are cut with it.

    Attributes:
        pattern: How each object is cut.
        frequency: The number of objects, at least 1.
    """

    pattern: Pattern
    frequency: int

    def __init__(self, pattern: Pattern, frequency: int) -> None:
        set_fields(
            self,
            pattern=one_of(Pattern, pattern, "a run's pattern", InvalidPlanError),
            frequency=to_count(frequency, "a run's frequency", least=1, error=InvalidPlanError),
        )

    def __repr__(self) -> str:
        return call_repr(self, repr(self.pattern), str(self.frequency))


class Losses(NamedTuple):
    """What one object yields besides its pieces and its trim. Offcut or scrap is 0."""

    kerf: Length
    offcut: Length
    scrap: Length


def rest_of(pattern: Pattern, machine: Machine) -> Length:
    """What is left of the object before the last cut. The pieces fit when this is not negative."""
    inner_kerf = (pattern.piece_count - 1) * machine.kerf
    return simplest(pattern.stock.length - machine.trim - pattern.used_length - inner_kerf)


def losses_of(pattern: Pattern, machine: Machine) -> Losses:
    """The kerf, offcut and scrap of one object cut with a pattern that fits."""
    rest = rest_of(pattern, machine)
    last_cut = min(machine.kerf, rest)
    kerf = simplest((pattern.piece_count - 1) * machine.kerf + last_cut)
    remainder = simplest(rest - last_cut)
    if machine.min_offcut is not None and remainder >= machine.min_offcut:
        return Losses(kerf, remainder, 0)
    return Losses(kerf, 0, remainder)


def describe_counts(counts: LengthMap) -> str:
    """Counts as a planner reads them: `2 x 1380 + 1 x 900`."""
    return " + ".join(f"{count} x {format_length(length)}" for length, count in counts.items())
