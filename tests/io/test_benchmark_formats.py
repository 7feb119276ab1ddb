"""BPPLIB, the fibre order books, and PRX."""

import pytest

from cutstock import FileFormatError, InvalidPlanError, Item, Machine, Pattern, Problem, Run, Stock
from cutstock.io import read_plan, read_problem
from tests.io.samples import BPPLIB, FIBER, PRX

PROBLEM = Problem([Item(50, 3), Item(30, 1)], 100)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text", [BPPLIB, FIBER, "4\n100\n50\n50\n30\n50\n", "l=100\nM =2\n50 3\n30 1"]
)
def test_problems(saved, text, encoding):
    assert read_problem(saved(text, "a.txt", encoding)) == PROBLEM


def test_the_stock_can_be_replaced(saved):
    assert read_problem(saved(FIBER, "a.txt"), stock=80).stocks == (Stock(80),)


def test_a_bare_list_that_may_be_bpplib(saved):
    path = saved("2\n6\n3\n1\n", "a.txt")
    assert read_problem(path).demand == {3: 1, 1: 1}
    with pytest.raises(FileFormatError, match=r"format='bpplib'.*format='csv'"):
        read_problem(path, stock=12)
    assert read_problem(path, stock=12, format="csv").demand == {2: 1, 6: 1, 3: 1, 1: 1}
    assert read_problem(path, stock=12, format="bpplib").demand == {3: 1, 1: 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n100\n50 3\n30 1\n", "line 1: it announces 3 lengths, but 2 follow"),
        ("2\n100\n50 3\n30\n", "line 4: expected a length and a demand"),
        ("2\n0\n50 3\n30 1\n", "line 2: the stock length must be positive"),
        (FIBER + "20 1\n", "line 2: it announces 2 lengths, but 3 follow"),
        (FIBER.replace("\t3", "\t3.5"), "line 3: the demand must be a whole number"),
        (FIBER.replace("30.00", "1e999999999"), "line 4: the length must have at most 40 digits"),
        (PRX[: PRX.rindex("1")], r"line 18: expected 4 counts \(PRX4\), got 3"),
        (PRX.replace("   50   30", "   50   3O"), "line 11: .*'3O'"),
        (PRX.replace(" PRX0     4 : threads\n", ""), "expected 9 PRX0 lines"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_problem(saved(text, "a.txt"))


def test_prx(saved):
    plan = read_plan(saved(PRX, "a.PRX"))
    machine = Machine(min_used=70, max_pieces=3, max_distinct=2, run_multiple=2)
    assert plan.problem == Problem([Item(50, 8), Item(30, 4)], 100, machine=machine)
    assert plan.runs == (Run(Pattern(100, {50: 2}), 2), Run(Pattern(100, {50: 1, 30: 1}), 4))


def test_a_least_run_can_be_added_to_prx(saved):
    machine = read_plan(saved(PRX), machine={"min_run": 2}).problem.machine
    assert (machine.min_run, machine.max_pieces) == (2, 3)
    with pytest.raises(InvalidPlanError, match="frequency 2, but min_run is 3"):
        read_plan(saved(PRX), machine={"min_run": 3})


def test_an_order_is_no_plan(saved):
    with pytest.raises(FileFormatError, match="holds no plan"):
        read_plan(saved(FIBER))
