from collections import Counter

import attrs
import pytest
from hypothesis import given

from cutstock import (
    Balance,
    CuttingPlan,
    InvalidPlanError,
    Item,
    Machine,
    Pattern,
    Problem,
    Run,
    Stock,
)
from cutstock.testing.strategies import plans


def plan_of(counts, frequency=1, *, stock=100, max_surplus=None, demand=None, **rules):
    """One run, for an order of just what it makes unless `demand` is given."""
    demand = demand or {length: count * frequency for length, count in counts.items()}
    items = [Item(*order, max_surplus=max_surplus) for order in demand.items()]
    problem = Problem(items, stock, machine=Machine(**rules))
    return CuttingPlan(problem, [Run(Pattern(stock, counts), frequency)])


@pytest.mark.parametrize(
    ("rules", "kerf", "offcuts", "scrap"),
    [
        ({"kerf": 5}, 10, 0, 0),  # The last piece ends with the object, and needs no cut.
        ({"kerf": 4}, 10, 0, 0),  # The last cut takes what is left.
        ({"kerf": 1, "trim": 2}, 3, 0, 5),
        ({"kerf": 1, "trim": 2, "min_offcut": 5}, 3, 5, 0),
        ({"kerf": 1, "trim": 2, "min_offcut": 5.1}, 3, 0, 5),
    ],
)
def test_where_the_length_goes(rules, kerf, offcuts, scrap):
    plan, trim = plan_of({30: 3}, demand={30: 2}, **rules), rules.get("trim", 0)
    assert plan.balance == Balance(
        stock=100, ordered=60, surplus=30, kerf=kerf, trim=trim, offcuts=offcuts, scrap=scrap
    )
    assert plan.waste == kerf + trim + scrap
    assert plan.offcuts == ({offcuts: 1} if offcuts else {})
    assert (plan.produced, plan.surplus) == ({30: 3}, {30: 1})


def test_decimals_fit_exactly():
    assert plan_of({0.1: 1, 0.2: 1}, stock=0.3).waste == 0
    with pytest.raises(InvalidPlanError, match="does not fit"):
        plan_of({0.1: 1, 0.20000000001: 1}, stock=0.3)


def test_an_invalid_plan_names_every_rule_that_it_breaks():
    rules = {"kerf": 9, "max_pieces": 3, "max_distinct": 2, "min_used": 95, "min_run": 4}
    with pytest.raises(InvalidPlanError) as caught:
        plan_of(
            {30: 2, 20: 1, 5: 1},
            3,
            stock=Stock(100, available=2),
            demand={30: 7, 20: 1},
            max_surplus=1,
            run_multiple=2,
            **rules,
        )
    assert str(caught.value).replace("run 1 (2 x 30 + 1 x 20 + 1 x 5)", "it").split("\n- ")[1:] == [
        "it does not fit: it is 12 too long for stock 100 with kerf and trim",
        "it has 4 pieces, but max_pieces is 3",
        "it has 3 lengths, but max_distinct is 2",
        "it uses a length of 85, but min_used is 95",
        "it has frequency 3, but min_run is 4",
        "it has frequency 3, but run_multiple is 2",
        "3 objects are cut from Stock(100, available=2), but 2 are available",
        "demand for length 30 is 7, but 6 are made",
        "length 20 has a surplus of 2, but max_surplus is 1",
        "length 5 is cut, but it is not ordered",
    ]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Pattern(10, {4: 0}), "at least one piece"),
        (lambda: Run(Pattern(10, {4: 1}), 0), "frequency must be at least 1, got 0"),
        (lambda: Run({4: 1}, 1), "pattern must be of type Pattern"),
        (lambda: CuttingPlan(None, []), "problem must be of type Problem"),
        (lambda: CuttingPlan(Problem([], 10), [Pattern(10, {4: 1})]), "must be of type Run"),
        (
            lambda: CuttingPlan(Problem([Item(4, 1)], 10), [Run(Pattern(11, {4: 1}), 1)]),
            r"Stock\(11\) is not a stock of the problem",
        ),
        (lambda: attrs.evolve(plan_of({4: 1}), runs=[]), "demand for length 4"),
    ],
)
def test_a_bad_part_is_named(build, words):
    with pytest.raises(InvalidPlanError, match=words):
        build()


def test_equal_patterns_are_joined_in_the_order_given_but_not_across_stocks():
    long, short = Stock(10, cost=3, available=5), Stock(8, cost=2)
    problem = Problem([Item(4, 8)], [long, short], machine=Machine(min_run=2))
    runs = [Run(Pattern(10, {4: 2}), 1), Run(Pattern(8, {4: 2}), 2), Run(Pattern(long, {4: 2}), 1)]
    plan = CuttingPlan(problem, runs)
    assert plan.runs == (Run(Pattern(long, {4: 2}), 2), Run(Pattern(short, {4: 2}), 2))
    assert (plan.object_count, plan.pattern_count, plan.cost) == (4, 2, 10)


def test_an_empty_order_has_an_empty_plan():
    plan = CuttingPlan(Problem([Item(400, 0)], 10), [])
    assert (plan.object_count, plan.cost, plan.waste, plan.cut_list()) == (0, 0, 0, ())
    assert str(plan).startswith("Nothing to cut.")


def test_the_cut_list_fills_all_demands_before_any_surplus():
    items = [Item(4, 1, label="a", max_surplus=1), Item(4, 2, label="b")]
    plan = CuttingPlan(
        Problem(items, 12), [Run(Pattern(12, {4: 2}), 1), Run(Pattern(12, {4: 3}), 1)]
    )
    rows = [(cut.item.label, cut.pieces, cut.surplus) for cut in plan.cut_list()]
    assert rows == [("a", 1, 0), ("b", 1, 0), ("a", 1, 1), ("b", 2, 1)]


@given(plans())
def test_lengths_add_up_exactly(plan):
    stock, *parts = attrs.astuple(plan.balance)
    assert stock == sum(parts) == sum(run.pattern.stock.length * run.frequency for run in plan.runs)
    assert min(parts) >= 0


@given(plans(always=["labels", "max_surplus"]))
def test_the_cut_list_gives_every_piece_to_a_line_within_its_limits(plan):
    given_out = Counter()
    for item in plan.problem.items:
        cuts = [cut for cut in plan.cut_list() if cut.item is item]
        assert sum(cut.pieces - cut.surplus for cut in cuts) == item.demand
        assert item.max_surplus is None or sum(cut.surplus for cut in cuts) <= item.max_surplus
        for cut in cuts:
            given_out[cut.run, item.length] += cut.pieces
    assert given_out == {
        (run, length): count * run.frequency
        for run in plan.runs
        for length, count in run.pattern.counts.items()
    }
