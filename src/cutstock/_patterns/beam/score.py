"""How a state is judged: an estimate, in no particular unit, of the runs that it still needs.

    score = sum(weight[i] * sqrt(left[i])) - slack_weight * log(slack + slack_floor) - variety

The slack is the worth of the objects left less the price of the pieces left, in objects.
"""

import math
from typing import NamedTuple

from cutstock._native.jit import Floats, inlined


class Scoring(NamedTuple):
    """The terms of the score."""

    price: Floats  # by item: the share of an object that a piece takes up, by length or LP value
    worth: Floats  # by stock: the most that the prices in one pattern add up to
    weight: Floats  # by item
    slack_weight: float
    slack_floor: float
    density: float  # the greatest price for each unit of size
    variety_weight: float


class NextRun(NamedTuple):
    """A state, and the stock and frequency of the run that is to follow it."""

    level: int
    place: int
    rows: int  # the items of which pieces are left
    slack: float
    variety: float
    stock: int
    frequency: int
    per_object: float  # one over the objects left after the run


@inlined
def burden(weight: float, urgency: float, left: int) -> float:
    """An item's part of the score. It is concave, so it pays to finish an item.

    `urgency` is what each piece that stays is expected to cost in variety.
    """
    return weight * math.sqrt(left) + urgency * left


@inlined
def tightness(scale: Scoring, slack: float) -> float:
    """The slack's part of the score."""
    return -scale.slack_weight * math.log(slack + scale.slack_floor)


@inlined
def waste_price(scale: Scoring, slack: float) -> float:
    """The slope of `tightness`. Its tangent never overstates what waste costs."""
    return scale.slack_weight / (slack + scale.slack_floor)
