"""Giving every piece back to its order line."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import TypeAlias, TypeVar, final

import attrs

from cutstock._model.errors import InvalidPlanError
from cutstock._model.item import Item, plays_part
from cutstock._model.numbers import Length, to_count
from cutstock._model.pattern import Run
from cutstock._model.values import checked_type, set_fields

_Taker = TypeVar("_Taker")
Quotas: TypeAlias = deque[tuple[_Taker, int | None]]
"""Takers in their turn, each with the most that it takes, or `None` for no limit."""


@final
@attrs.frozen(init=False)
class Cut:
    """A row of a cut list: so many pieces of one run go to one item.

    Attributes:
        run: The run that makes the pieces.
        item: The order line that gets them.
        pieces: The number of pieces, over all objects of the run.
        surplus: How many of those pieces are above the item's demand.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> problem = Problem([Item(2400, 3, label="post"), Item(2400, 1, label="rail")], 6000)
        >>> for cut in solve(problem).plan.cut_list():
        ...     print(cut.item.label, cut.pieces)
        post 3
        rail 1
    """

    run: Run
    item: Item
    pieces: int
    surplus: int = 0

    def __init__(self, run: Run, item: Item, pieces: int, surplus: int = 0) -> None:
        error = InvalidPlanError
        checked_type(Run, run, "a cut's run", error)
        checked_type(Item, item, "its item", error)
        made = run.pattern.counts.get(item.length, 0) * run.frequency
        pieces = to_count(pieces, "a cut's pieces", least=1, most=made, error=error)
        surplus = to_count(surplus, "a cut's surplus", most=pieces, error=error)
        set_fields(self, run=run, item=item, pieces=pieces, surplus=surplus)


def deal(queue: Quotas[_Taker], count: int) -> Iterator[tuple[_Taker, int]]:
    """Spread a count over the first takers of a queue, whose limits go down by what they get."""
    while count:
        taker, limit = queue.popleft()
        dealt = count if limit is None else min(limit, count)
        if limit != dealt:
            queue.appendleft((taker, None if limit is None else limit - dealt))
        count -= dealt
        yield taker, dealt


def claims_of(items: Sequence[Item]) -> dict[Length, Quotas[tuple[int, bool]]]:
    """Who gets the pieces of each length: demands in item order, then surplus, by its value.

    Each is a queue to `deal` over, of an item's place and whether the pieces are its surplus.
    """
    claims: dict[Length, Quotas[tuple[int, bool]]] = defaultdict(deque)
    lines = [(line, item) for line, item in enumerate(items) if plays_part(item)]
    for line, item in lines:
        if item.demand:
            claims[item.length].append(((line, False), item.demand))
    for line, item in sorted(lines, key=lambda pair: -pair[1].surplus_value):
        if item.max_surplus != 0:
            claims[item.length].append(((line, True), item.max_surplus))
    return claims


def cuts_of(items: Sequence[Item], runs: Sequence[Run]) -> Iterator[Cut]:
    """The cut list of a valid plan: run by run, longest piece first."""
    claims = claims_of(items)
    for run in runs:
        for length, count in run.pattern.counts.items():
            pieces: Counter[int] = Counter()
            surplus: Counter[int] = Counter()
            for (line, is_surplus), taken in deal(claims[length], count * run.frequency):
                pieces[line] += taken
                surplus[line] += taken * is_surplus
            for line in sorted(pieces):
                yield Cut(run, items[line], pieces[line], surplus[line])
