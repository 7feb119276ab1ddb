"""Numbers as people write them: `2.400,5`, `21 1/2"`, `6' 3"`, `2,4 m`, `4 pcs`."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple, Self, TypeAlias

from cutstock._model import CutstockError, Length, format_length, to_length
from cutstock._model.limits import MAX_DIGITS
from cutstock._model.numbers import simplest

Mark: TypeAlias = Literal[".", ","]
MARKS: tuple[Mark, Mark] = (".", ",")

MILLIMETRES: dict[str, Length] = {
    "mm": 1,
    "cm": 10,
    "dm": 100,
    "m": 1000,
    "in": Fraction("25.4"),
    "ft": Fraction("304.8"),
    "yd": Fraction("914.4"),
}

_METRES = "meter meters metre metres metro metros metern"
_SPELLINGS = {
    "mm": " ".join(prefix + name for prefix in ("milli", "mili") for name in _METRES.split()),
    "cm": " ".join(prefix + name for prefix in ("centi", "zenti") for name in _METRES.split()),
    "dm": "",
    "m": f"{_METRES} mtr mts",
    "in": '" inch inches ins zoll pol polegada polegadas pulg pulgada pulgadas po pouce pouces',
    "ft": "' foot feet fuss pe pes pie pies pied pieds",
    "yd": "yds yard yards",
}
UNITS = {name: unit for unit, names in _SPELLINGS.items() for name in [unit, *names.split()]}
"""Each unit by its spellings, as `plain` gives them."""

_PIECE_WORDS = (
    "x|pcs?|pces?|pieces?|ea|each|off|nos?|nr|st|stk|stck|stue?ck|u|un|und|unid|unite?s?|unidad|"
    "unidades?|uds?|pecas?|pz|pzas?|piezas?"
)

_LONGEST = 200
_MARKS_AND_DASHES = str.maketrans(
    {
        **dict.fromkeys("\u2033\u201c\u201d\u201e", '"'),
        **dict.fromkeys("\u2032\u2018\u2019\u00b4`", "'"),
        **dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-"),
        "\u00d7": "x",
    }
)
# Set apart before they become plain digits, or 21 and a half would read as 211/2.
_RAISED = re.compile("[\u00bc-\u00be\u2150-\u215e]|[\u00b2\u00b3\u00b9\u2070\u2074-\u2079]+")
_FRACTION = re.compile(r"(?:([0-9]+)(?: | ?- ?))?([0-9]+) ?/ ?([0-9]+)")
_NUMERAL = r"[0-9.,](?:[0-9.,/ '-]*[0-9.,])?(?:e[+-]?[0-9]+)?"
_UNIT = r"""[a-z]+|['"]"""
_ONE_TERM = re.compile(rf"\+?({_NUMERAL}) ?(?:({_UNIT})\.?)?")
_TWO_TERMS = re.compile(rf"([0-9]+) ?({_UNIT})\.? ?-? ?({_NUMERAL}) ?(?:({_UNIT})\.?)?")
_PIECES = re.compile(rf"(?:x ?)?({_NUMERAL}) ?(?:(?:{_PIECE_WORDS})\.?)?")
_DECIMALS = {
    mark: re.compile(
        rf"(?:[1-9][0-9]{{0,2}}([{group} '])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[{mark}][0-9]*)?"
        rf"|(?:[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)(?:e[+-]?[0-9]+)?)"
    )
    for mark, group in (MARKS, MARKS[::-1])
}


class Measure(NamedTuple):
    """A number as it reads with a decimal point and with a decimal comma, and its unit if any."""

    with_point: Length | None
    with_comma: Length | None
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        """Whether it has two readings, as 2.400 has."""
        return None not in self[:2] and self.with_point != self.with_comma

    @property
    def only_mark(self) -> Mark | None:
        """The decimal mark that it must have, as 2.4 and 2,400.5 must have a point."""
        return "." if self.with_comma is None else "," if self.with_point is None else None

    def value(self, mark: Mark = ".") -> Length:
        """Its only reading, or the one under a decimal mark."""
        number = self.with_point if (self.only_mark or mark) == "." else self.with_comma
        assert number is not None
        return number

    def whole(self) -> "Measure | None":
        """The same without a reading that is no whole number, if one is left."""
        point, comma = (number if type(number) is int else None for number in self[:2])
        return None if point is None and comma is None else Measure(point, comma)


class Number(str):
    """A cell that holds a number and not text, so that no decimal mark is in doubt."""

    measure: Measure

    def __new__(cls, number: Length, unit: str = "") -> Self:
        cell = super().__new__(cls, format_length(number))
        cell.measure = Measure(number, number, unit)
        return cell


def plain(text: str) -> str:
    """Text in lower case, without accents, with plain quotes, digits and single spaces."""
    if not text.isascii():
        spaced = _RAISED.sub(r" \g<0>", text.translate(_MARKS_AND_DASHES))
        letters = unicodedata.normalize("NFKD", spaced).replace("\u2044", "/")
        text = "".join(
            str(unicodedata.decimal(letter, letter))
            for letter in letters
            if unicodedata.category(letter) not in ("Mn", "Cf")
        )
    return " ".join(text.casefold().replace("''", '"').split())


def unit_named(text: str) -> str:
    """The unit that a text such as `(Millimetres)` names, or nothing."""
    return UNITS.get(plain(text[:_LONGEST]).strip("()[]. "), "")


def convert(number: Length, unit: str, target: str) -> Length:
    """A length in another unit, exactly."""
    if unit == target:
        return number
    return simplest(Fraction(number) * MILLIMETRES[unit] / MILLIMETRES[target])


def _reading(numeral: str, mark: Mark) -> Length | None:
    if fraction := _FRACTION.fullmatch(numeral):
        # 1200/600 is more likely two sizes than a length of 2.
        digits = numeral.replace(" - ", " ") if int(fraction[2]) < int(fraction[3]) else ""
    elif decimal := _DECIMALS[mark].fullmatch(numeral):
        digits = numeral.replace(decimal[1] or " ", "").replace(mark, ".")
    else:
        return None
    try:
        return to_length(digits, zero=True)
    except CutstockError:
        return None


def _measure(numeral: str, unit: str, plus: Length = 0) -> Measure | None:
    point, comma = (
        None if number is None else simplest(number + plus)
        for number in (_reading(numeral, mark) for mark in MARKS)
    )
    return None if point is None and comma is None else Measure(point, comma, unit)


def _bare(cell: str) -> str:
    """Without what spreadsheets put around a number to keep it as text."""
    text = plain(cell)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


@lru_cache(maxsize=4096)
def _written_length(cell: str) -> Measure | None:
    text = _bare(cell)
    if (one := _ONE_TERM.fullmatch(text)) and (not one[2] or one[2] in UNITS):  # noqa: SIM102
        if measure := _measure(one[1], UNITS.get(one[2], "")):
            return measure
    if two := _TWO_TERMS.fullmatch(text):
        large = UNITS.get(two[2])
        small = UNITS.get(two[4]) if two[4] else "in" if large == "ft" else None
        if large and small and MILLIMETRES[large] > MILLIMETRES[small]:
            return _measure(two[3], small, plus=convert(int(two[1]), large, small))
    return None


def length_in(cell: str) -> Measure | None:
    """The length that a cell holds, if it holds one. It may be 0."""
    if isinstance(cell, Number):
        return cell.measure
    if not cell or len(cell) > _LONGEST or cell[0].isalpha():
        return None
    if cell.isdecimal() and len(cell) < MAX_DIGITS:
        return Measure(int(cell), int(cell))
    return _written_length(cell)


def count_in(cell: str) -> Measure | None:
    """The whole number of pieces that a cell holds, if it holds one."""
    measure = length_in(cell)
    may_count = not measure and len(cell) <= _LONGEST and has_digit(cell[:3])
    if may_count and (pieces := _PIECES.fullmatch(_bare(cell))):
        measure = _measure(pieces[1], "")
    return measure.whole() if measure and not measure.unit else None


def is_number(cell: str) -> bool:
    """Whether a cell holds a length or a count."""
    return bool(cell and (length_in(cell) or count_in(cell)))


def has_digit(text: str) -> bool:
    """Whether a text has anything like a number in it."""
    return any(map(str.isnumeric, text))
