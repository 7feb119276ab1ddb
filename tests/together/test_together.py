"""A short run of calls in which features meet. `benchmarks.together` makes a long one."""

from tests.together.check import check
from tests.together.draw import TAKEN, draw
from tests.together.methods import all_methods, counting

# If a change to the draw leaves a method out, the long run's results show which seeds reach it.
SEEDS = [47, 65, *range(150, 200), *range(215, 240), 620]


def test_every_promise_holds_and_every_method_runs():
    outcomes = set()
    with counting() as calls:
        for seed in SEEDS:
            try:
                outcomes.add(check(draw(seed)))
            except Exception as error:
                error.add_note(f"The seed is {seed}.")
                raise
    assert all_methods() - calls.keys() == set()
    assert outcomes >= {"plan", "partial plan", "timed out", "infeasible"}


def test_the_short_run_has_every_option_and_a_large_rack():
    calls = [draw(seed) for seed in SEEDS]
    drawn = {each for call in calls for each in (call.function, *call.options)}
    assert drawn == {*TAKEN, *" ".join(TAKEN.values()).split()}
    assert max(len(call.problem.stocks) for call in calls) > 300
