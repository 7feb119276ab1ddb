"""Branch and bound on the lengths that are kept apart, for an order with few patterns.

Whether runs can be cut within a limit on stacks depends only on which lengths share a pattern. So
if the cheapest runs cannot, every plan that can keeps one of their pairs of lengths apart.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from random import Random
from typing import TypeAlias

from cutstock._core.budget import Budget
from cutstock._core.instance import Runs
from cutstock._material.listed.program import few_patterns, search_patterns
from cutstock._material.record import Record

Sequencer: TypeAlias = Callable[[Runs], Runs | None]
"""The same runs in a sequence that keeps the limit, if one is found."""

_Pair: TypeAlias = tuple[int, ...]

_MOST_PATTERNS = 1_000
_WORK_A_SEQUENCE = 200_000
_SHARE_A_NODE = 0.1  # of the work that is left


def plans_kept_apart(
    record: Record, in_sequence: Sequencer, budget: Budget, rng: Random
) -> Iterator[Runs]:
    """Sequences of runs, each better than the record's when it is found."""
    order = record.order
    columns = few_patterns(order, record.target, _MOST_PATTERNS, budget)
    pairs = {column: list(combinations(dict(column.counts), 2)) for column in columns or ()}
    pending, seen = [frozenset[_Pair]()], set[frozenset[_Pair]]()
    while pairs and pending and not record.settled and not budget.exhausted():
        apart = pending.pop()
        allowed = [column for column in pairs if apart.isdisjoint(pairs[column])]
        costs, share = (record.bound, record.target), budget.part(_SHARE_A_NODE * budget.left)
        runs, _ = search_patterns(order, allowed, costs, share, rng, exactly=True)
        if runs is None:
            continue
        if (sequence := in_sequence(runs)) is not None:
            yield sequence
            continue
        # The pair that fewest objects hold comes last, and so is tried first.
        tangle = sorted(_tangle(runs, in_sequence, budget), key=runs.__getitem__, reverse=True)
        for pair in (pair for column in tangle for pair in pairs[column]):
            if (child := apart | {pair}) not in seen:
                seen.add(child)
                pending.append(child)


def _tangle(runs: Runs, in_sequence: Sequencer, budget: Budget) -> Runs:
    """As few of these runs as still have no sequence within the limit."""
    for column in list(runs):
        if budget.exhausted():
            break
        budget.spend(_WORK_A_SEQUENCE)
        others = {each: frequency for each, frequency in runs.items() if each != column}
        runs = others if in_sequence(others) is None else runs
    return runs
