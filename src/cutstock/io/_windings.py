"""Rolls of other lengths or cores do not share a set, though they come from different lists."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from cutstock._model.numbers import brief_repr
from cutstock._model.units import convert
from cutstock.io._errors import Option, ReadError
from cutstock.io._sources.measures import MARKS, Measure, length_in
from cutstock.io._tables.names import material_key

_ROUNDING = 0.01
"""A core of 3 in is also written as 76 mm."""


class Winding(NamedTuple):
    """The length or the core that all rolls of one material in one table have.

    Attributes:
        unit: That of its heading.
        rolls: If it may be the length of a whole line, the rolls in that line.
    """

    is_core: bool
    heading: str
    text: str
    unit: str = ""
    rolls: Measure | None = None

    def __str__(self) -> str:
        return f"{brief_repr(self.text)} under {brief_repr(self.heading)}"


def _agree(one: Winding, other: Winding) -> bool:
    first, second = length_in(one.text), length_in(other.text)
    if not first or not second:
        return material_key(one.text) == material_key(other.text)
    unit, other_unit = first.unit or one.unit, second.unit or other.unit
    within = _ROUNDING if unit and other_unit and unit != other_unit else 0
    scales = {Fraction(1)}
    if one.rolls and other.rolls and other.rolls.value():
        scales.add(Fraction(one.rolls.value()) / other.rolls.value())
    sizes = [first.value(mark) for mark in MARKS]
    others = [convert(second.value(mark), other_unit, unit) for mark in MARKS]
    return any(
        math.isclose(size, each * scale, rel_tol=within)
        for size, each, scale in product(sizes, others, scales)
    )


def _differing(own: Sequence[Winding], others: Sequence[Winding]) -> tuple[Winding, Winding] | None:
    for one in own:
        alike = [each for each in others if each.is_core == one.is_core]
        peers = [each for each in alike if material_key(each.heading) == material_key(one.heading)]
        # A core's size in one list says nothing against its kind in another.
        is_size = bool(length_in(one.text))
        peers = peers or [each for each in alike if bool(length_in(each.text)) == is_size]
        if peers and not any(_agree(one, each) for each in peers):
            return one, peers[0]
    return None


def check_wound_alike(orders: Iterable[tuple[str, Sequence[Winding]]]) -> None:
    """Refuse to join orders, each with its name, whose rolls are known to differ."""
    names = {tuple(windings): name for name, windings in orders if windings}
    for own, others in combinations(names, 2):
        if found := _differing(own, others):
            raise ReadError(
                f"{names[own]} has {found[0]}, and {names[others]} has {found[1]}, but they would "
                "be cut together; rolls of other lengths or cores cannot share a set, so plan them "
                "one after the other, or if they can, name the material's columns with ",
                Option("material_column"),
            )
