from fractions import Fraction

import pytest
from hypothesis import given

from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._core.relaxation import relax
from cutstock._planning.least_cost import least_cost
from cutstock.testing import strategies
from tests import oracle
from tests.cases import CASES
from tests.material.inline_cbc import inline_cbc
from tests.material.problems import SMALL


def check(relaxation, problem):
    instance, limits = Instance(problem), oracle.order(problem)
    price = dict(zip(instance.lengths, relaxation.price.tolist(), strict=True))
    assert all(price[length] >= 0 or most < float("inf") for length, (_, most) in limits.items())
    assert relaxation.scale > 0
    assert relaxation.worth.min() >= 0
    for stock, counts in oracle.patterns(problem):
        if stock.available != 0 and all(n <= limits[length][1] for length, n in counts.items()):
            total = sum(
                price[length] * (min(count, limits[length][0]) if price[length] > 0 else count)
                for length, count in counts.items()
            )
            assert total <= relaxation.worth[problem.stocks.index(stock)]
    assert relaxation.bound * instance.cost_unit <= oracle.least_cost(problem)


@pytest.mark.parametrize("time_limit", [None, 0])
@given(problem=strategies.problems(**SMALL))
def test_no_pattern_is_priced_above_its_stock(problem, time_limit):
    check(relax(Instance(problem), Clock(time_limit)), problem)


@given(strategies.problems(**SMALL))
def test_the_prices_of_step_1_keep_the_same_promises(problem):
    with inline_cbc:
        prices = least_cost(problem, Clock()).prices
    check(prices or relax(Instance(problem), Clock()), problem)


def test_the_bound_is_the_optimum_of_the_lp():
    relaxation = relax(Instance(CASES["paper_mill"].problem), Clock())
    assert 0 <= Fraction(875, 12) - relaxation.bound < 1e-9
    assert sum(relaxation.columns.values()) == pytest.approx(875 / 12)
