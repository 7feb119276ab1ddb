"""What a column's heading says that the column holds."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from cutstock.io import _words as known
from cutstock.io._measures import UNITS, has_digit, plain
from cutstock.io._words import phrase, words_of

_LONGEST = 80
_MOST_WORDS = 5
_QUOTE_AS_UNIT = re.compile(r"""[(\[] ?(['"]) ?[)\]]| (['"])$""")
_UNIT_WORDS = {phrase(words_of(name)): unit for name, unit in UNITS.items() if name.isalpha()}


class Role(Enum):
    """What a column may hold."""

    LENGTH = auto()
    QUANTITY = auto()
    LABEL = auto()
    MATERIAL = auto()
    SURPLUS = auto()
    UNIT = auto()
    POSITION = auto()
    CROSS_SECTION = auto()
    OTHER_MEASURE = auto()


SURE, LIKELY, POSSIBLE, LAST_RESORT = range(4)
"""How well a heading suits a role. The best column gets the role."""


class Heading(NamedTuple):
    """The roles that a heading suits, each with its rank, and the unit that it states."""

    ranks: dict[Role, int]
    unit: str = ""


_WHOLE_HEADINGS = [
    (known.LENGTH_IN_FULL, {Role.LENGTH: SURE}),
    (known.BAR_LENGTH, {Role.LENGTH: POSSIBLE, Role.OTHER_MEASURE: SURE}),
    (known.SIZE, {Role.LENGTH: POSSIBLE, Role.MATERIAL: POSSIBLE, Role.CROSS_SECTION: SURE}),
    (known.WIDTH, {Role.LENGTH: POSSIBLE, Role.CROSS_SECTION: SURE}),
    (known.QUANTITY_IN_FULL, {Role.QUANTITY: SURE}),
    (known.QUANTITY_IF_NUMBERS, {Role.QUANTITY: POSSIBLE}),
    (known.QUANTITY_OR_POSITION, {Role.QUANTITY: LAST_RESORT}),
    (
        known.QUANTITY_OR_POSITION | known.LIKELY_POSITION,
        {Role.POSITION: POSSIBLE, Role.LABEL: LAST_RESORT},
    ),
    (known.LABEL, {Role.LABEL: SURE}),
    (known.DESCRIPTION, {Role.LABEL: LIKELY}),
    (known.CODE, {Role.LABEL: POSSIBLE, Role.POSITION: SURE}),
    (known.POSITION, {Role.LABEL: LAST_RESORT, Role.POSITION: SURE}),
    (known.MATERIAL, {Role.MATERIAL: SURE}),
    (known.MATERIAL_IF_TEXT, {Role.MATERIAL: POSSIBLE}),
    (known.KIND, {Role.MATERIAL: LAST_RESORT}),
    (known.CROSS_SECTION, {Role.CROSS_SECTION: SURE}),
    (known.SURPLUS, {Role.SURPLUS: SURE}),
    (known.UNIT, {Role.UNIT: SURE}),
]


def _by_parts(words: list[str]) -> dict[Role, int]:
    """The role of a heading such as `Finished length` or `Qty req'd`."""
    present = set(words)
    length = bool(present & known.LENGTH) or any(word.endswith("lange") for word in words)
    quantity = bool(present & known.QUANTITY)
    if present & known.OTHER_MEASURE or (length and present & known.NOT_ONE_PIECE):
        return {Role.OTHER_MEASURE: SURE}
    if length != quantity:
        if quantity and present & (known.NOT_ONE_PIECE - known.UNIT):
            return {}
        return {Role.LENGTH if length else Role.QUANTITY: LIKELY}
    if present & known.MATERIAL and not length:
        return {Role.MATERIAL: POSSIBLE}
    return {Role.LABEL: POSSIBLE} if present & known.LABEL and not length else {}


def split_unit(text: str) -> tuple[list[str], str]:
    """The words of a heading, and apart from them its unit: `Length in mm`, `Length (in)`."""
    words = words_of(text)
    units = [_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS]
    others = [word for word in words if word not in _UNIT_WORDS]
    if quote := _QUOTE_AS_UNIT.search(plain(text[:_LONGEST])):
        return others, UNITS[quote[1] or quote[2]]
    if "in" in words[:-1] and "(in)" not in text.lower():  # The English word.
        units.remove("in")
    # Under a heading such as ft-in, each cell has to say which it means.
    return others, units[0] if len(set(units)) == 1 else ""


@lru_cache(maxsize=1024)
def _heading(text: str) -> Heading:
    words, unit = split_unit(text)
    name = phrase(words)
    if len(words) > _MOST_WORDS or (len(name) <= 2 and has_digit(text)):  # L1 is a part's mark.
        return Heading({})
    if unit and not words:
        return Heading({Role.LENGTH: LAST_RESORT}, unit)
    ranks: dict[Role, int] = {}
    for names, suits in _WHOLE_HEADINGS:
        if name in names:
            ranks |= suits
    ranks = ranks or _by_parts(words)
    # A quantity in metres is no number of pieces.
    return Heading({} if unit and Role.QUANTITY in ranks else ranks, unit)


def heading_of(cell: str) -> Heading:
    """What a cell would mean as a heading."""
    return _heading(cell[: 2 * _LONGEST])
