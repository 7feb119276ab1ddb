"""What a number's format in a workbook says of it: its kind, its unit, its scale and its digits."""

import datetime
import operator
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from cutstock.io._sources.grid import ScaledCell, cell_from
from cutstock.io._sources.measures import Number, unit_named, weight_unit_named

_LONGEST = 255
_LITERAL = re.compile(r'\\(.)|"([^"]*)"|\[[^\]]*\]|[_*].')
_SECTION = re.compile(rf"(?:{_LITERAL.pattern}|[^;])+")
_TOKEN = re.compile(rf"([0#?]|(?i:general))|{_LITERAL.pattern}|(.)")
_CONDITION = re.compile(r"\[([<>=]{1,2}) ?(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARISONS = {
    **{"<": operator.lt, "<=": operator.le, "=": operator.eq},
    **{">": operator.gt, ">=": operator.ge, "<>": operator.ne},
}
_THOUSANDS = re.compile(r"(?<=[0#?.]),+(?![0#?,])")
"""Each comma after the digits divides what is shown by a thousand."""
_DATE_PART = re.compile("[dmyhs]", re.IGNORECASE)
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_LARGEST_WHOLE = 1e15
_LAST_DAY = 2_950_000
DAYS_TO_1904 = 1462
"""Some workbooks count their dates from 1904."""


class _NumberFormat(NamedTuple):
    """One section of a format.

    Attributes:
        codes: The section without its literal text.
        unit: The unit of length that stands beside the digits.
        scale: What a number is divided by to be shown.
        places: The code of each digit before the decimal point, and the text before that digit.
        decimals: The codes of the digits after it.
        suffix: The text after all digits.
    """

    codes: str
    unit: str
    scale: int
    places: Sequence[tuple[str, str]]
    decimals: str
    suffix: str

    @property
    def splits_digits(self) -> bool:
        r"""Whether text among the digits makes them another number, as in `0\.000` and `0\'00`."""
        codes = "".join(code for code, _ in self.places)
        return any(
            codes[at:] not in ("##0", "###") and (text in (".", ",") or unit_named(text))
            for at, (_, text) in enumerate(self.places)
            if at and not codes[at:].startswith("###")  # Those are groups of thousands.
        )


@lru_cache(maxsize=256)
def _parsed(section: str) -> _NumberFormat:
    places: list[tuple[str, str]] = []
    decimals, text, is_after_point = "", "", False
    for digit, escaped, quoted, other in _TOKEN.findall(section):
        if digit and is_after_point:
            decimals += digit
        elif digit:
            places.append((digit if len(digit) == 1 else "0", text))
            text = ""
        is_after_point |= other == "."
        text += escaped + quoted + other.strip(".,@")
    codes = _LITERAL.sub("", section)
    literals = "".join(map("".join, _LITERAL.findall(section)))
    is_spelt = any(text.strip() for _, text in places[1:]) and "/" not in codes
    unit = unit_named(places[0][1] + text if is_spelt else literals)
    scale = 1000 ** len("".join(_THOUSANDS.findall(codes)))
    return _NumberFormat(codes, unit, scale, places, decimals, text)


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[re.Match[str] | None, _NumberFormat]]:
    """The sections with their conditions, as in `[<1000]0" mm";0.0," m"`."""
    text = number_format[:_LONGEST]
    sections = [] if text.startswith(";") else [each[0] for each in _SECTION.finditer(text)]
    return [(_CONDITION.search(section), _parsed(section)) for section in sections]


def _format_for(number: float, number_format: str) -> _NumberFormat:
    for condition, section in _sections(number_format):
        if not condition:
            return section
        if _COMPARISONS.get(condition[1], operator.eq)(number, float(condition[2])):
            return section
    return _parsed("")


def _spelt(cell: str, form: _NumberFormat) -> str:
    """A number's digits set out as a format has them; nothing if it would round or group them."""
    whole, _, decimals = cell.partition(".")
    is_plain = form.places and not set(form.codes) & set(",/+")
    if not is_plain or not whole.isdecimal() or len(decimals) > len(form.decimals):
        return ""
    digits = whole.lstrip("0").rjust(len(form.places))
    extra = len(digits) - len(form.places)
    groups = [digits[: extra + 1], *digits[extra + 1 :]]
    text = "".join(
        before + (own.strip() or "0" * (code == "0"))
        for (code, before), own in zip(form.places, groups, strict=True)
    )
    decimals = decimals.ljust(form.decimals.count("0"), "0")
    return f"{text}{'.' * bool(decimals)}{decimals}{form.suffix}".strip()


def _scaled(number: float, form: _NumberFormat) -> str:
    """A number that is shown in thousands. Only a unit beside it tells which is meant."""
    shown = cell_from(number / form.scale, form.unit)
    if form.unit:
        return shown
    if weight := weight_unit_named(form.suffix):
        return f"{shown}{'0' * ('.' in shown[-4:-3])} {weight}"  # 2.125 could be thousands.
    if not number or form.suffix.strip().lower().startswith("k"):
        return cell_from(number)
    return ScaledCell(f"{cell_from(number)} shown as {shown}")


@lru_cache(maxsize=2**13, typed=True)
def number_cell(number: float, number_format: str, day_zero: int = 0) -> str:
    """A number as its format shows it: a date, a percentage, or a length with any unit."""
    form = _format_for(number, number_format)
    if _DATE_PART.search(form.codes.lower().replace("standard", "")) and 0 <= number < _LAST_DAY:
        moment = _DAY_ZERO + datetime.timedelta(seconds=round((number + day_zero) * 86_400))
        return str(moment).removesuffix(" 00:00:00")
    if "%" in form.codes:
        return f"{number * 100:.12g}%"
    if form.scale > 1:
        return _scaled(number, form)
    is_whole = abs(number) < _LARGEST_WHOLE and number == int(number)  # Such as a barcode.
    cell = cell_from(int(number) if is_whole else number, form.unit, as_fraction="/" in form.codes)
    if form.places and isinstance(cell, Number):
        shown = _spelt(cell.partition(" ")[0], form)
        if shown and len(form.places) > 1 and form.splits_digits:
            return shown
        cell.shown = "" if form.unit else shown
    return cell
