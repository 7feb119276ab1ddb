"""How a state is judged: an estimate, in no particular unit, of the runs that it still needs.

    score = sum(weight[i] * sqrt(left[i])) - slack_weight * log(slack + slack_floor) - variety

The slack is the worth of the objects left less the price of the pieces left, in objects.
"""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.jit import Floats, Ints, inlined
from cutstock._patterns.beam.state import LEFT


class Scale(NamedTuple):
    """The terms of the score."""

    price: Floats  # by item: the share of an object that a piece takes up, by length or LP value
    worth: Floats  # by stock: the most that the prices in one pattern add up to
    weight: Floats  # by item
    slack_weight: float
    slack_floor: float
    density: float  # the greatest price for each unit of size


class Step(NamedTuple):
    """A state, and the stock and frequency of the run that is to follow it."""

    level: int
    place: int
    rows: int  # the items of which pieces are left
    slack: float
    variety: float
    stock: int
    frequency: int
    per_object: float  # one over the objects left after the run


def plain_scores(scale: Scale, states: Ints) -> Floats:
    """The scores of some states, but for their variety."""
    left, objects = np.split(states[:, LEFT:], [len(scale.price)], axis=1)
    slack = ((objects * scale.worth).sum(axis=1) - (left * scale.price).sum(axis=1)).clip(0)
    burdens = (np.sqrt(left) * scale.weight).sum(axis=1)
    scores: Floats = burdens - scale.slack_weight * np.log(slack + scale.slack_floor)
    return scores


@inlined
def burden(weight: float, urgency: float, left: int) -> float:
    """An item's part of the score. It is concave, so it pays to finish an item.

    `urgency` is what each piece that stays is expected to cost in variety.
    """
    return weight * math.sqrt(left) + urgency * left


@inlined
def tightness(scale: Scale, slack: float) -> float:
    """The slack's part of the score."""
    return -scale.slack_weight * math.log(slack + scale.slack_floor)


@inlined
def waste_price(scale: Scale, slack: float) -> float:
    """The slope of `tightness`. Its tangent never overstates what waste costs."""
    return scale.slack_weight / (slack + scale.slack_floor)
