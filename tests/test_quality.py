"""Plans stay as good as they are. Work is counted and no clock runs, so the figures repeat.

A change that only draws other random numbers moves the patterns a little, and is allowed for. One
that gives better plans lowers the figures here; a failure shows the new ones.
"""

from fractions import Fraction

from benchmarks import shop_jobs
from cutstock import cutgen, solve

_SEED, _EFFORT = 20, 1 / 16
_CHANCE, _CHANCE_IN_ALL = 0.04, 0.01  # of the patterns of one family, and of all together

# By family of jobs, the sums of cost and of patterns.
RECORD = {
    "windows": ("1401235", 145),
    "steel": ("55418.09", 45),
    "rebar": ("59796000", 183),
    "timber": ("2608.78", 62),
    "mill": ("4032000", 53),
    "CUTGEN1 classes 1 to 6": ("2518000", 115),
    "CUTGEN1 classes 7 to 12": ("10980000", 281),
    "CUTGEN1 classes 13 to 18": ("13682000", 308),
}


def _jobs(family):
    if family in shop_jobs.TRADES:
        return [job for job in shop_jobs.problems(_SEED, 2) if job.label.startswith(family)]
    first, last = map(int, family.removeprefix("CUTGEN1 classes ").split(" to "))
    return [job for number in range(first, last + 1) for job in cutgen.instances(number, count=3)]


def _sums(family):
    plans = [solve(job, effort=_EFFORT, time_limit=None).plan for job in _jobs(family)]
    return sum(plan.cost for plan in plans), sum(plan.pattern_count for plan in plans)


def test_cost_and_patterns_are_no_worse_than_the_record():
    found = {family: _sums(family) for family in RECORD}
    for family, (cost, patterns) in RECORD.items():
        assert found[family][0] <= Fraction(cost), found
        assert found[family][1] <= patterns * (1 + _CHANCE), found
    total = sum(patterns for _, patterns in found.values())
    recorded = sum(patterns for _, patterns in RECORD.values())
    assert total <= recorded * (1 + _CHANCE_IN_ALL), found
    assert total >= recorded * (1 - _CHANCE), f"plans are better, so lower the record to {found}"
