"""Giving every piece back to its order line."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import final

import attrs

from cutstock._model.errors import InvalidPlanError
from cutstock._model.numbers import Length, to_count
from cutstock._model.pattern import Run
from cutstock._model.problem import Item
from cutstock._model.values import one_of, set_fields

_NO_LIMIT = 10**60


@final
@attrs.frozen(init=False)
class Cut:
    """A row of a cut list: so many pieces of one run go to one item.

    Attributes:
        run: The run that makes the pieces.
        item: The order line that gets them.
        pieces: The number of pieces, over all objects of the run.
        surplus: How many of those pieces are above the item's demand.
    """

    run: Run
    item: Item
    pieces: int
    surplus: int = 0

    def __init__(self, run: Run, item: Item, pieces: int, surplus: int = 0) -> None:
        error = InvalidPlanError
        run, item = one_of(Run, run, "a cut's run", error), one_of(Item, item, "its item", error)
        made = run.pattern.counts.get(item.length, 0) * run.frequency
        pieces = to_count(pieces, "a cut's pieces", least=1, most=made, error=error)
        surplus = to_count(surplus, "a cut's surplus", most=pieces, error=error)
        set_fields(self, run=run, item=item, pieces=pieces, surplus=surplus)


@attrs.define
class _Claim:
    """Pieces that an order line still takes."""

    line: int
    pieces: int
    is_surplus: bool


def _claims(items: Sequence[Item]) -> dict[Length, deque[_Claim]]:
    """Who gets the pieces of each length: all demands in item order, then the surplus allowed."""
    claims: dict[Length, deque[_Claim]] = defaultdict(deque)
    ordered = [(line, item) for line, item in enumerate(items) if item.demand]
    for line, item in ordered:
        claims[item.length].append(_Claim(line, item.demand, is_surplus=False))
    for line, item in ordered:
        if allowed := _NO_LIMIT if item.max_surplus is None else item.max_surplus:
            claims[item.length].append(_Claim(line, allowed, is_surplus=True))
    return claims


def cuts_of(items: Sequence[Item], runs: Sequence[Run]) -> Iterator[Cut]:
    """The cut list of a valid plan: run by run, longest piece first."""
    claims = _claims(items)
    for run in runs:
        for length, count in run.pattern.counts.items():
            pieces: Counter[int] = Counter()
            surplus: Counter[int] = Counter()
            left = count * run.frequency
            while left:
                claim = claims[length][0]
                taken = min(left, claim.pieces)
                left -= taken
                claim.pieces -= taken
                pieces[claim.line] += taken
                surplus[claim.line] += taken if claim.is_surplus else 0
                if not claim.pieces:
                    claims[length].popleft()
            for line in sorted(pieces):
                yield Cut(run, items[line], pieces[line], surplus[line])
