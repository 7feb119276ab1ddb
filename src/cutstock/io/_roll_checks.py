"""Checks on orders for rolls and coils: that they are wound alike, and weigh what they should."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from cutstock._model import Length, Stock, format_length, stock_name
from cutstock._model.numbers import brief_repr
from cutstock._model.units import convert
from cutstock.io._errors import Option, ReadError
from cutstock.io._sources.measures import KILOGRAMS, MARKS, Measure, length_in, weight_in
from cutstock.io._tables.headings import Role, heading_of
from cutstock.io._tables.names import material_key
from cutstock.io._words import Word

_ROUNDING = Fraction(1, 100)
"""People round weights, and write a core of 3 in as 76 mm."""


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
    """Refuse to join orders, each with its name, whose rolls differ in length or core."""
    names = {tuple(windings): name for name, windings in orders if windings}
    for own, others in combinations(names, 2):
        if found := _differing(own, others):
            raise ReadError(
                f"{names[own]} has {found[0]}, and {names[others]} has {found[1]}, but they would "
                "be cut together; rolls of other lengths or cores cannot share a set, so plan them "
                "one after the other, or if they can, name the material's columns with ",
                Option("material_column"),
            )


def _weight_readings(stock: Stock, weight: Measure, unit: str, target: str) -> Iterator[Fraction]:
    """All that a weight may mean: in any unit if it has none, and of one object or of the lot."""
    for own in [unit] if unit else KILOGRAMS:
        scale = Fraction(KILOGRAMS[own], KILOGRAMS[target or own])
        for count in {1, stock.available or 1}:
            yield from (weight.value(mark) * scale / count for mark in MARKS)


def _weighs_its_share(stock: Stock, name: str, full: Measure, full_length: Length) -> bool:
    heading, weight = heading_of(name), weight_in(stock.tags[name])
    is_other = heading.unit or heading.has(Word.COST, Word.LEAST, Word.MOST, Word.ASIDE)
    if not weight or not heading.weighs or is_other or Role.SECTION in heading.ranks:
        return True
    least = Fraction(full.value()) * stock.length / full_length
    most = max(least, full.value()) if stock.cost == 0 else least  # An offcut has its coil's tags.
    readings = _weight_readings(stock, weight, weight.unit or heading.weight_unit, full.unit)
    return any(least * (1 - _ROUNDING) <= each <= most * (1 + _ROUNDING) for each in readings)


def check_own_weights(stocks: Sequence[Stock], full: Measure, full_length: Length) -> None:
    """Refuse stock with a weight among its tags that is not its share of a full object's."""
    for stock in stocks:
        for name in stock.tags:
            if stock.available != 0 and not _weighs_its_share(stock, name, full, full_length):
                weight = f"{format_length(full.value())} {full.unit}".strip()
                raise ReadError(
                    f"it orders by weight, and its pieces are counted as if every object of "
                    f"{format_length(full_length)} weighed {weight}; but stock {stock_name(stock)} "
                    f"has {brief_repr(stock.tags[name])} under {brief_repr(name)}, so the weights "
                    "that are cut would be wrong. Plan from stock of one weight at a time, with "
                    "that as ",
                    Option("object_weight"),
                    ", or order numbers of pieces",
                )
