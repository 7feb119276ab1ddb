import attrs
import pytest

import cutstock
from cutstock import CutstockError, InvalidProblemError, Item, Machine, Problem, Stock


def test_repeated_lengths_add_their_demands_and_their_surplus_limits():
    items = [Item(4, 2, max_surplus=1), Item(4.0, 3, max_surplus=2), Item(4, 0), Item(9, 0)]
    problem = Problem([*items, Item(5, 1, max_surplus=0), Item(5, 1)], 10)
    assert problem.demand == {5: 2, 4: 5}
    assert [problem.surplus_limit(length) for length in (4, 5, 9)] == [3, None, 0]
    assert problem.without_surplus().surplus_limit(5) == 0
    assert len(problem.items) == 6


@pytest.mark.parametrize(
    ("given", "stocks"),
    [
        (10, [Stock(10)]),
        ("21 1/2", [Stock(21.5)]),
        (iter([10, Stock(8)]), [Stock(10), Stock(8)]),
        ([Stock(9, available=2), Stock(9, available=3)], [Stock(9, available=5)]),
        ([Stock(9, available=2), 9], [Stock(9)]),
        ([Stock(9, label="a"), 9], [Stock(9, label="a"), Stock(9)]),
    ],
)
def test_stock_is_a_length_a_stock_or_several_and_equal_ones_are_joined(given, stocks):
    assert Problem([], given).stocks == tuple(stocks)


def test_lengths_stand_in_for_costs_only_if_there_are_none_or_all_are_zero():
    free, priced = Stock(9, cost=0), Stock(7, cost=2)
    assert [stock.unit_cost for stock in (Stock(9), free, priced)] == [9, 0, 2]
    assert Problem([], free).cost_of(free) == 9
    assert Problem([], [free, priced]).cost_of(free) == 0


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Item(4, 1, label=7), "item of length 4: label must be text, got 7"),
        (lambda: Item(4, 1, max_surplus=-1), "max_surplus must be at least 0, got -1"),
        (lambda: Stock(0, label="bar"), "stock 'bar': length must be positive, got 0"),
        (lambda: Stock(9, cost=-1), "stock of length 9: cost must not be negative, got -1"),
        (lambda: Stock(9, available=1.5), "available must be a whole number, got 1.5"),
        (lambda: Machine(kerf=-1), "kerf must not be negative, got -1"),
        (lambda: Machine(trim=None), "trim must be a number"),
        (lambda: Machine(max_pieces=0), "max_pieces must be at least 1, got 0"),
        (lambda: Machine(max_distinct=True), "max_distinct must be a whole number, got True"),
        (lambda: Machine(min_used="most"), "min_used must be a number"),
        (lambda: Machine(min_run=0), "min_run must be at least 1, got 0"),
        (lambda: Machine(run_multiple=0), "run_multiple must be at least 1, got 0"),
        (lambda: Machine(min_offcut=-1), "min_offcut must not be negative"),
        (lambda: Problem([(4, 1)], 9), r"items\[0\] must be of type Item, got \(4, 1\)"),
        (lambda: Problem(Item(4, 1), 9), "items must be an iterable of Item"),
        (lambda: Problem([], []), "stock must name at least one length"),
        (lambda: Problem([], None), "must be a number, not NoneType"),
        (lambda: Problem([], {6000: 3}), "stock"),
        (lambda: Problem([], [Stock(9, cost=1), 8]), r"Stock\(8\) has no cost"),
        (lambda: Problem([], 9, machine={"kerf": 1}), "machine must be of type Machine"),
        (lambda: Problem([Item(4, 10**12)] * 2, 9), "the total demand of length 4"),
        (lambda: attrs.evolve(Item(4, 1), demand=-1), "demand must be at least 0"),
        (lambda: attrs.evolve(Problem([], 9), stock=0), "length must be positive"),
    ],
)
def test_an_error_names_the_field_the_rule_and_the_value(build, words):
    with pytest.raises(InvalidProblemError, match=words):
        build()


def test_every_error_is_a_cutstock_error_and_the_invalid_ones_are_value_errors():
    errors = {name: getattr(cutstock, name) for name in cutstock.__all__ if name.endswith("Error")}
    assert all(issubclass(error, CutstockError) for error in errors.values())
    value_errors = {name for name, error in errors.items() if issubclass(error, ValueError)}
    assert value_errors == {"InvalidPlanError", "InvalidProblemError"}
