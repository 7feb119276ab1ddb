"""Rows and data frames, in and out."""

import io
import itertools
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

from cutstock import (
    CuttingPlan,
    FileFormatError,
    InvalidProblemError,
    Item,
    Pattern,
    Problem,
    Run,
    Solution,
    Stock,
)
from cutstock.io import problem_from_rows, problems_from_rows, to_rows

ITEMS = (Item(1.125, 14, label="rail"), Item(0.1, 9, label="post"))
COLUMNS = {"Part": ["rail", "post"], "Length": [1.125, 0.1], "Qty": [14, 9]}
Line = namedtuple("Line", "label length demand")


@pytest.mark.parametrize(
    "rows",
    [
        COLUMNS,
        pd.DataFrame(COLUMNS),
        pd.DataFrame(COLUMNS).astype({"Length": "float32", "Qty": "float64"}),
        pd.DataFrame(COLUMNS).convert_dtypes().reindex([0, 5, 1]),
        pd.DataFrame(COLUMNS).set_index("Part"),
        pd.DataFrame(COLUMNS).to_dict("records"),
        pd.DataFrame([["rail", 1.125, 14], ["post", 0.1, 9]]),
        pd.read_csv(io.StringIO("Gate,,\nPart,Length,Qty\nrail,1.125,14\n,,\npost,0.1,9\n")),
        pl.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS).cast({"Length": pl.Float32}),
        pl.DataFrame(COLUMNS).cast({"Length": pl.Decimal(scale=3)}),
        [Line("rail", Fraction(9, 8), 14), Line("post", Decimal("0.1"), np.int8(9))],
        [("Teil", "Länge", "Stück"), ("rail", "1 1/8", "14"), ("post", "0,1", "9")],
    ],
    ids=lambda rows: type(rows).__module__,
)
def test_ways_in(rows):
    assert problem_from_rows(rows, stock=6).items == ITEMS


@pytest.mark.parametrize(
    "rows",
    [
        [(1200, 2), (850, 1)],
        np.array([[1200, 2], [850, 1]]),
        {1200: 2, 850: 1},
        (length for length in [1200, 850, 1200]),
        pd.Series([1200, 850, 1200]),
        pd.Series([1200, 850, 1200], name="length").value_counts(),
        pl.Series("length", [1200, 850, 1200]),
    ],
    ids=lambda rows: type(rows).__name__,
)
def test_bare_numbers(rows):
    assert problem_from_rows(rows, stock=6000).demand == {1200: 2, 850: 1}


def test_no_rows_are_an_empty_order():
    assert problem_from_rows([], stock=6) == Problem([], 6)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_missing_value_is_refused(frame):
    with pytest.raises(FileFormatError, match=r"^row 2: the quantity is missing"):
        problem_from_rows(frame({**COLUMNS, "Qty": [14, None]}), stock=6)
    with pytest.raises(FileFormatError, match=r"^the headings: none of .*length_column="):
        problem_from_rows(frame({"a": [1.5], "b": [2]}), stock=6)


def test_materials():
    rows = {**COLUMNS, "Material": ["oak", "pine"]}
    assert [each.label for each in problems_from_rows(rows, stock=6)] == ["oak", "pine"]
    with pytest.raises(FileFormatError, match="problems_from_rows"):
        problem_from_rows(rows, stock=6)


@pytest.mark.parametrize(
    ("rows", "error", "message"),
    [
        ("list.csv", InvalidProblemError, "rows must be"),
        (None, InvalidProblemError, "rows must be"),
        ({"length": [1, 2], "qty": [1]}, FileFormatError, "different numbers of rows"),
        ([{"length": 1}, (2,)], FileFormatError, "row 2: it is not a mapping"),
        ([{"length": 1.5, "qty": True}], FileFormatError, "row 1"),
        ([(1.5, 2), (float("inf"), 2)], FileFormatError, "row 2"),
        ([(1.5, 2), (10**5000, 2)], FileFormatError, "row 2"),
        (itertools.repeat(()), FileFormatError, "more than 1,048,576 rows"),
    ],
    ids=range(8),
)
def test_refusals(rows, error, message):
    with pytest.raises(error, match=message):
        problem_from_rows(rows, stock=6)


@pytest.mark.parametrize(
    ("length", "kind"), [(3, int), (2.125, float), (Fraction(10, 3), str), ("1.0000000000001", str)]
)
@pytest.mark.parametrize("frame", [list, pd.DataFrame, pl.DataFrame])
def test_a_problem_comes_back_from_its_rows(length, kind, frame):
    problem = Problem([Item(2, 5, label="a", max_surplus=1), Item(length, 7)], 6)
    rows = to_rows(problem)
    assert {type(row["length"]) for row in rows} == {kind}
    assert problem_from_rows(frame(rows), stock=6) == problem


def test_the_rows_of_a_plan():
    stock = Stock(10, label="bar")
    problem = Problem([Item(4, 3, label="a"), Item(4, 1, label="b"), Item(2.5, 1)], stock)
    plan = CuttingPlan(problem, [Run(Pattern(stock, {4: 2}), 2), Run(Pattern(stock, {2.5: 4}), 1)])
    rows = to_rows(Solution(plan, cost_bound=0, object_bound=0, pattern_bound=0))
    assert " ".join(rows[0]) == (
        "pattern frequency stock_length stock_label label length pieces surplus"
    )
    assert [tuple(row.values()) for row in rows] == [
        (1, 2, 10, "bar", "a", 4.0, 3, 0),
        (1, 2, 10, "bar", "b", 4.0, 1, 0),
        (2, 1, 10, "bar", "", 2.5, 4, 3),
    ]
    with pytest.raises(InvalidProblemError, match="must be a Problem"):
        to_rows(stock)
