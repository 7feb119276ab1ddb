"""The state of a walk between two exchanges."""

from typing import Annotated, NamedTuple

from cutstock._core.records import Records, record
from cutstock._native.jit import Floats, Ints, Ints2

MAX_GROUP = 4
"""The most runs that one exchange takes out. It puts back at most one more."""

TALLY = record("runs", "best_runs", "improvements", floats=("cost", "best_cost"))
"""The numbers that change as the walk goes. Costs count from the start plan's."""


class WalkState(NamedTuple):
    """What a walk is after, and where it is. The plan's output is in its group's `allowed`."""

    least_cost: float  # no plan costs less; like all costs here, it counts from the start plan's
    max_cost: float
    setup_cost: float  # infinite when patterns come before cost
    max_patterns: int  # of a plan that counts as the best
    keep_objects: bool  # every exchange puts back as many objects as it took out
    tidy: bool  # patterns and cost stay; surplus, scrap and the number of offcuts may only fall
    now: Ints2  # a line for each run, and some to spare
    best: Ints2
    tally: Annotated[Records, TALLY, 1]  # one record
    on_hand: Ints  # by stock: the objects that the plan leaves
    offcut_load: Ints  # by stock: the most that a pattern may hold and leave an offcut
    room: Floats  # by stock: the size that leaves no scrap at all
    dice: Ints


class Exchange(NamedTuple):
    """Some runs taken out of the plan: the last lines in use."""

    first: int
    taken: int
    rows: int  # the lengths that are short without them
