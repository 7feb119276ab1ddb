from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutstock import InvalidPlanError, InvalidProblemError, Item, LengthMap
from cutstock._model import format_length


@pytest.mark.parametrize(
    ("given_as", "stored"),
    [
        (2400, 2400),
        (2400.0, 2400),
        (0.1 + 0.2, Fraction(3, 10)),
        (1e-7, Fraction(1, 10**7)),
        (Decimal("2.40"), Fraction(12, 5)),
        (Fraction(6, 2), 3),
        (" 2.4 ", Fraction(12, 5)),
        ("7/8", Fraction(7, 8)),
        ("21 1/2", Fraction(43, 2)),
        ("21-1/2", Fraction(43, 2)),
        ("1e3", 1000),
        (np.int64(7), 7),
        (np.uint8(200), 200),
        (np.float64(0.1), Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
    ],
)
def test_a_length_is_stored_exactly(given_as, stored):
    length = Item(given_as, 1).length
    assert (length, type(length)) == (stored, type(stored))


@pytest.mark.parametrize(
    ("length", "words"),
    [
        (0, "must be positive, got 0"),
        (-2.5, "must be positive, got -2.5"),
        ("-1 1/2", "must be positive, got '-1 1/2'"),
        (float("nan"), "must be a finite number, got nan"),
        (float("inf"), "must be a finite number, got inf"),
        (Decimal("sNaN"), "must be a finite number"),
        (True, "must be a number, not a bool, got True"),
        (np.True_, "must be a number, not"),
        (None, "must be a number, not NoneType"),
        (1j, "must be a number, not complex"),
        ("1/0", "must be a number such as"),
        ("2,4", "must be a number such as"),
        ("", "must be a number such as"),
        ("1e999999999", "must have at most 40 digits"),
        (Decimal("1e-999999999"), "must have at most 40 digits"),
        pytest.param(10**5000, "must have at most 40 digits", id="huge"),
    ],
)
def test_a_bad_length_names_the_item_and_the_value(length, words):
    with pytest.raises(InvalidProblemError, match=f"^item 'rail': length {words}"):
        Item(length, 1, label="rail")


@pytest.mark.parametrize("demand", [3, 3.0, np.int32(3), np.float64(3), Decimal(3), Fraction(3)])
def test_a_whole_demand_is_stored_as_an_int(demand):
    assert repr(Item(1, demand).demand) == "3"


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        (-1, "at least 0, got -1"),
        (2.5, "a whole number, got 2.5"),
        (Fraction(5, 2), "a whole number, got 2.5"),
        (float("nan"), "a whole number, got nan"),
        (float("inf"), "a whole number, got inf"),
        (Decimal("1e999999999"), "a whole number"),
        (True, "a whole number, got True"),
        ("3", "a whole number, got '3'"),
        (None, "a whole number, got None"),
        (10**12 + 1, "at most 1,000,000,000,000"),
    ],
)
def test_a_bad_demand_names_the_item_and_the_value(demand, words):
    with pytest.raises(InvalidProblemError, match=f"^item of length 40: demand must be {words}"):
        Item(40, demand)


@given(st.fractions(min_value=Fraction(1, 10**9), max_value=10**15, max_denominator=10**9))
def test_a_length_is_read_back_from_its_text_and_its_repr(length):
    item = Item(length, 1)
    assert Item(format_length(item.length), 1) == item == eval(repr(item))


def test_a_length_is_shown_as_a_decimal_where_it_is_one():
    lengths = [20, Fraction(1, 8), Fraction(-3, 1000), Fraction(10, 3), Fraction(2, 3)]
    assert list(map(format_length, lengths)) == ["20", "0.125", "-0.003", "3 1/3", "2/3"]


def test_counts_join_equal_lengths_and_put_the_longest_first():
    counts = LengthMap([(0.1, 1), (2, 0), ("1/10", 2), ("21 1/2", 4)])
    assert list(counts.items()) == [(Fraction(43, 2), 4), (Fraction(1, 10), 3)]
    assert counts == {0.1: 3, 21.5: 4} != LengthMap({0.1: 3})
    assert hash(counts) == hash(LengthMap({21.5: 4, 0.1: 3}))


def test_counts_convert_the_key_of_a_look_up():
    counts = LengthMap({0.3: 2})
    assert counts[0.1 + 0.2] == counts["3/10"] == counts.get(Decimal("0.3")) == 2
    assert 0.3 in counts
    assert not any(key in counts for key in (0.4, -1, "long", None))
    assert counts.get(5, "none") == "none"
    with pytest.raises(KeyError):
        counts[5]


@pytest.mark.parametrize("counts", [{4: -1}, {4: 1.5}, {0: 1}, [4, 1], ["41"], 4, None])
def test_bad_counts_are_refused(counts):
    with pytest.raises(InvalidPlanError, match="got"):
        LengthMap(counts)
