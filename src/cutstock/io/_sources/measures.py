"""Numbers as people write them: `2.400,5`, `21 1/2"`, `6' 3"`, `2,4 m`, `4 pcs`."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple, Self, TypeAlias

from cutstock._model import CutstockError, Length, format_length, to_length
from cutstock._model.limits import MAX_DIGITS
from cutstock._model.numbers import simplest
from cutstock._model.units import MILLIMETRES, convert
from cutstock.io._words import Meaning, Word, meaning_of, plain, says

Mark: TypeAlias = Literal[".", ","]
MARKS: tuple[Mark, Mark] = (".", ",")

KILOGRAMS: dict[str, Length] = {"kg": 1, "t": 1000, "lb": Fraction("0.45359237")}
_QUOTES = {'"': "in", "'": "ft"}
_LONGEST = 200
_CURRENCY = re.compile(
    r"(?:r|us)?[$£€¥₽₺₹₩元円]|\b(?:eur|usd|gbp|chf|pln|zl|kr|tl|\u0440\u0443\u0431)\b\.?"
)
_FRACTION = re.compile(r"(?:([0-9]+)(?: | ?- ?))?([0-9]+) ?/ ?([0-9]+)")
_NUMERAL = r"[0-9.,](?:[0-9.,/ '-]*[0-9.,])?(?:e[+-]?[0-9]+)?"
_UNIT = r"""[^\W\d_]+|['"]"""
_ONE_TERM = re.compile(rf"\+?({_NUMERAL}) ?(?:({_UNIT})\.?)?")
_TWO_TERMS = re.compile(rf"([0-9]+) ?({_UNIT})\.? ?-? ?({_NUMERAL}) ?(?:({_UNIT})\.?)?")
_SHORT_DECIMAL = re.compile(r"([0-9]{1,15})([.,])([0-9]{1,2})")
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
        point, comma, _ = self
        return point is not comma and point is not None and comma is not None and point != comma

    @property
    def only_mark(self) -> Mark | None:
        """The decimal mark that it must have, as 2.4 and 2,400.5 must have a point."""
        return "." if self.with_comma is None else "," if self.with_point is None else None

    def value(self, mark: Mark = ".") -> Length:
        """Its only reading, or the one under a decimal mark."""
        point, comma, _ = self
        number = point if comma is None or (mark == "." and point is not None) else comma
        assert number is not None
        return number

    def or_in(self, unit: str) -> "Measure":
        """The same in some unit, unless it has its own."""
        return Measure(self.with_point, self.with_comma, self.unit or unit)


class Number(str):
    """A cell that holds a number and not text, so that no decimal mark is in doubt."""

    measure: Measure
    shown: str = ""
    """How a workbook shows it, such as 0007, which counts where the number is a name."""

    def __new__(cls, number: Length, unit: str = "", *, as_fraction: bool = False) -> Self:
        text = format_length(number, "fraction" if as_fraction else "decimal")
        cell = super().__new__(cls, f"{text} {unit}" if unit else text)
        cell.measure = Measure(number, number, unit)
        return cell


def unit_in(meaning: Meaning, units: dict[str, Length] = MILLIMETRES) -> str:
    """The unit of length, or else of weight, that is among the meanings of a word."""
    return next((str(word) for word in meaning if word in units), "")


def _unit(word: str) -> str:
    return _QUOTES.get(word) or unit_in(meaning_of(word))


@lru_cache(maxsize=256)
def unit_named(text: str) -> str:
    """The unit that a text such as `(Millimetres)` names, or nothing."""
    return _unit(plain(text[:_LONGEST]).strip("()[]. "))


def weight_unit_named(text: str) -> str:
    """The unit of weight that a text names, or nothing."""
    return unit_in(says(text), KILOGRAMS)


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
    if short := _SHORT_DECIMAL.fullmatch(cell):
        number = simplest(Fraction(int(short[1] + short[3]), 10 ** len(short[3])))
        return Measure(number, None) if short[2] == "." else Measure(None, number)
    text = _bare(cell)
    if text.startswith("~"):  # SketchUp's sign that it has rounded a length.
        measure = _written_length(text[1:].lstrip("~ "))
        return measure if measure and measure.unit else None
    if (one := _ONE_TERM.fullmatch(text)) and (not one[2] or _unit(one[2])):  # noqa: SIM102
        if measure := _measure(one[1], _unit(one[2] or "")):
            return measure
    if two := _TWO_TERMS.fullmatch(text):
        large = _unit(two[2])
        small = _unit(two[4]) if two[4] else "in" if large == "ft" else None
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
        return Measure(number := int(cell), number)
    return _written_length(cell)


def _number_and_word(cell: str) -> tuple[Measure | None, str]:
    if measure := length_in(cell):
        return (None if measure.unit else measure), ""
    if len(cell) > _LONGEST or not has_digit(cell[:3]):
        return None, ""
    term = _ONE_TERM.fullmatch(_bare(cell).removeprefix("x").lstrip())
    return (_measure(term[1], ""), term[2] or "") if term else (None, "")


def count_in(cell: str) -> Measure | None:
    """The whole number of pieces that a cell holds, if it holds one."""
    measure, word = _number_and_word(cell)
    if not measure or (word and Word.AFTER_COUNT not in says(word)):
        return None
    point, comma = (number if type(number) is int else None for number in measure[:2])
    return None if point is None and comma is None else Measure(point, comma)


def weight_in(cell: str) -> Measure | None:
    """The weight that a cell holds, if it holds one; its unit is one of `KILOGRAMS` or none."""
    measure, word = _number_and_word(cell)
    unit = unit_in(meaning_of(word), KILOGRAMS)
    return measure._replace(unit=unit) if measure and (unit or not word) else None


def price_in(cell: str) -> Measure | None:
    """The price that a cell holds, with or without a currency, if it holds one."""
    measure = length_in(cell) or length_in(_CURRENCY.sub("", plain(cell[:_LONGEST])).strip())
    return measure if measure and not measure.unit else None


def has_feet_and_inches(cell: str) -> bool:
    """Whether a length is written as in `6' 3"`."""
    two = None if cell.isdecimal() else _TWO_TERMS.fullmatch(_bare(cell).lstrip("~ "))
    return bool(two and _unit(two[2]) == "ft")


def is_number(cell: str) -> bool:
    """Whether a cell holds a length or a count."""
    return bool(cell and (length_in(cell) or count_in(cell)))


def has_digit(text: str) -> bool:
    """Whether a text has anything like a number in it."""
    return any(map(str.isnumeric, text))
