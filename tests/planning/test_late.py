"""Past the time limit, a large problem gets the plans that it must have and no others.

Building and checking a plan is what takes the time there, so plans are counted and not seconds.
"""

import math

import attrs
import pytest

from cutstock import (
    CuttingPlan,
    ExchangeWalk,
    Item,
    Machine,
    Problem,
    cutgen,
    reduce_patterns,
    solve,
    tradeoff,
)
from cutstock._patterns.walk.walker import Walker
from tests.awkward import one_length_a_pattern

PLAIN = Problem([Item(1000 + 7 * at, 1 + at % 9, max_surplus=0) for at in range(700)], 10_000)
VALUED = attrs.evolve(PLAIN, machine=Machine(min_offcut=100), offcut_value=0.5)
CALLS = {
    "solve": (1, lambda old, **limit: solve(old.problem, **limit)),
    "start": (1, lambda old, **limit: solve(old.problem, start=old, **limit)),
    "stacks": (2, lambda old, **limit: solve(old.problem, max_open_stacks=3, **limit)),
    "tradeoff": (1, lambda old, **limit: tradeoff(old.problem, **limit)[0]),
    "reduce_patterns": (0, reduce_patterns),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("problem", [PLAIN, VALUED], ids=["plain", "valued"])
def test_no_plan_is_built_in_vain(problem, call, monkeypatch):
    old, built, build = one_length_a_pattern(problem), [], CuttingPlan.__init__
    monkeypatch.setattr(CuttingPlan, "__init__", lambda *given: built.append(build(*given)))
    needed, function = CALLS[call]
    assert function(old, time_limit=0).timed_out
    assert len(built) == needed


def test_no_lane_of_the_walk_begins_after_a_stop(monkeypatch):
    [problem], lanes, advance = cutgen.instances(12, count=1), [], Walker.advance
    monkeypatch.setattr(Walker, "advance", lambda *given: lanes.append(1) or advance(*given))
    solve(problem, reducers=[ExchangeWalk()], effort=math.inf, should_stop=lambda: lanes)
    assert len(lanes) == 1
