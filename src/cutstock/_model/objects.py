"""A plan object by object: which bar is cut, where each piece lies, and what goes back."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import final

import attrs

from cutstock._model.cut_list import Quotas, claims_of, deal
from cutstock._model.errors import InvalidPlanError
from cutstock._model.item import Item
from cutstock._model.numbers import Length, LengthLike, to_count, to_length
from cutstock._model.pattern import Run, losses_of
from cutstock._model.problem import Problem
from cutstock._model.sequence import piece_starts
from cutstock._model.stock import Stock, stock_identity
from cutstock._model.values import checked_type, set_fields, tuple_of


@final
@attrs.frozen(init=False)
class Piece:
    """One piece of one object.

    Attributes:
        item: The order line that gets it.
        start: Its distance from the object's left end. The whole trim comes first, and a kerf
            follows each piece.
        is_surplus: Whether it is above the item's demand.

    Examples:
        >>> from cutstock import Item, Machine, Problem, solve
        >>> problem = Problem([Item(2400, 2)], 6000, machine=Machine(kerf=3, trim=10))
        >>> bar = next(solve(problem).plan.objects())
        >>> [piece.start for piece in bar.pieces]
        [10, 2413]
    """

    item: Item
    start: Length
    is_surplus: bool

    def __init__(self, item: Item, start: LengthLike, is_surplus: bool) -> None:
        error = InvalidPlanError
        set_fields(
            self,
            item=checked_type(Item, item, "a piece's item", error),
            start=_position(start, "a piece's start"),
            is_surplus=checked_type(bool, is_surplus, "is_surplus", error),
        )


@final
@attrs.frozen(init=False)
class CutObject:
    """One bar or roll, as it is cut.

    Attributes:
        number: Its place in the sequence of cutting, from 1.
        run: The run that it belongs to.
        stock: The stock that it is taken from, with its own tags.
        pieces: The pieces, from left to right.
        offcut: The length of its remainder if that is worth keeping, else 0.
        scrap: The length of its remainder if that is not, else 0.

    Examples:
        >>> from cutstock import Item, Machine, Problem, solve
        >>> problem = Problem([Item(2400, 2)], 6000, machine=Machine(min_offcut=500))
        >>> for bar in solve(problem).plan.objects():
        ...     print(bar.number, len(bar.pieces), bar.offcut, bar.scrap)
        1 2 1200 0
    """

    number: int
    run: Run
    stock: Stock
    pieces: tuple[Piece, ...]
    offcut: Length
    scrap: Length

    def __init__(
        self,
        number: int,
        run: Run,
        stock: Stock,
        pieces: Iterable[Piece],
        offcut: LengthLike,
        scrap: LengthLike,
    ) -> None:
        error = InvalidPlanError
        set_fields(
            self,
            number=to_count(number, "an object's number", least=1, error=error),
            run=checked_type(Run, run, "an object's run", error),
            stock=checked_type(Stock, stock, "an object's stock", error),
            pieces=tuple_of(Piece, pieces, "pieces", error),
            offcut=_position(offcut, "an object's offcut"),
            scrap=_position(scrap, "an object's scrap"),
        )


def _position(value: LengthLike, name: str) -> Length:
    return to_length(value, name, zero=True, error=InvalidPlanError)


def lots_by_run(problem: Problem, runs: Sequence[Run]) -> Iterator[tuple[Run, Stock, int]]:
    """Which lot each run's objects come from, and how many. What is counted goes first."""
    on_hand: dict[object, Quotas[Stock]] = defaultdict(deque)
    for lot in sorted(problem.lots, key=lambda lot: lot.available is None):
        if lot.available != 0:
            on_hand[stock_identity(lot)].append((lot, lot.available))
    for run in runs:
        for lot, taken in deal(on_hand[stock_identity(run.pattern.stock)], run.frequency):
            yield run, lot, taken


def objects_of(problem: Problem, runs: Sequence[Run]) -> Iterator[CutObject]:
    """The objects of a valid plan, in the sequence of cutting."""
    claims, number = claims_of(problem.items), 0
    for run, lot, count in lots_by_run(problem, runs):
        _, offcut, scrap = losses_of(run.pattern, problem.machine)
        places = list(piece_starts(run, problem.machine))
        for _ in range(count):
            number += 1
            pieces = [
                Piece(problem.items[line], start, is_surplus)
                for start, length in places
                for (line, is_surplus), _ in deal(claims[length], 1)
            ]
            yield CutObject(number, run, lot, pieces, offcut, scrap)


def offcut_lots(problem: Problem, runs: Sequence[Run]) -> Iterator[Stock]:
    """The offcuts as free stock, each with the label and the tags of the object that it was."""
    for run, lot, count in lots_by_run(problem, runs):
        if offcut := losses_of(run.pattern, problem.machine).offcut:
            yield attrs.evolve(lot, length=offcut, cost=0, available=count)


def lots_left(lots: Iterable[Stock], taken: Mapping[Stock, int]) -> Iterator[Stock]:
    """Lots less what is taken. Each has a cost, so that free offcuts can stand beside them."""
    for lot in lots:
        left = None if lot.available is None else lot.available - taken.get(lot, 0)
        if left != 0:
            yield attrs.evolve(lot, cost=lot.unit_cost, available=left)
