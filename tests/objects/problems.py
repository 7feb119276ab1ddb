"""Small problems for step 1, on which the rules bind and the LP often leaves a gap."""

from random import Random

from hypothesis import strategies as st

from cutstock import Item, Machine, Problem, Stock
from cutstock.testing import strategies

SMALL = {"max_lengths": 3, "max_demand": 4, "max_stock": 15}


def tight_problem(seed, *, always=()):
    """Every rule is drawn without regard to the others, so about a third have no plan."""
    draw = Random(seed)

    def maybe(chance, value, otherwise=None):
        return value if draw.random() < chance else otherwise

    length, priced, limited = draw.randint(8, 22), draw.random() < 0.5, draw.choice([0, 0.5, 1])
    stocks = [
        Stock(
            draw.randint(5, length + 3) if at else length,
            cost=draw.randint(0, 9) if priced else None,
            available=maybe(0.35, draw.randint(0, 6)),
        )
        for at in range(draw.choice([1, 1, 2, 3]))
    ]
    items = [
        Item(
            draw.randint(2, 2 * length // 3),
            draw.randint(1, 5),
            max_surplus=maybe(limited, draw.choice([0, 0, 1, 2])),
        )
        for _ in range(draw.randint(1, 4))
    ]
    machine = Machine(
        kerf=maybe(0.3, 1, 0),
        trim=maybe(0.2, 1, 0),
        max_pieces=maybe(0.3, draw.randint(1, 4)),
        max_distinct=maybe(0.3, draw.randint(1, 2)),
        min_used=maybe(0.35 + ("min_used" in always), draw.randint(length // 3, length - 1), 0),
        min_run=maybe(0.3 + ("min_run" in always), draw.randint(2, 3), 1),
        run_multiple=maybe(0.15, 2, 1),
    )
    return Problem(items, stocks, machine=machine)


TIGHT = st.integers(0, 2**32).map(tight_problem)
ANY_SMALL = TIGHT | strategies.problems(allow_infeasible=True, **SMALL)

WITH_GAP = Problem([Item(6, 1), Item(3, 3), Item(2, 4)], 10, machine=Machine(min_run=3))
"""The optimum is 6 objects, which the LP cannot prove and CBC can."""
