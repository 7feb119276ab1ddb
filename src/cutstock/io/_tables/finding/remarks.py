"""Telling what a row is about when it is not an order: a total, a remark, a stock, a kerf."""

import re
from collections.abc import Sequence

from cutstock.io._sources.grid import Row
from cutstock.io._sources.measures import Measure, has_digit, length_in, unit_in, unit_named
from cutstock.io._tables.headings import heading_of
from cutstock.io._words import Word, meaning_of, mentions, plain, words_of

_LONGEST = 500
_DATE_OR_TIME = re.compile(r"\b[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}\b|\b[0-9]{1,2}(:[0-9]{2})+")
_TWO_NUMBERS = re.compile(r"""[0-9] ?(?:mm|cm|m|in|ft|pcs|["'])? ?(?:[x*@;,|]|off|of|at) ?[0-9]""")
_LENGTH_OR_TWO = re.compile(r"""[0-9]{3}|[0-9] ?(?:[mc]?m\b|["'])|[0-9][^0-9]+[0-9]""")
_PAGE = re.compile(r"[^\W\d]+:? [0-9]+ ?(?:[^\W\d]{1,3}|/) ?[0-9]+")
_KEY_AND_VALUE = re.compile(r"([^0-9:=]+?) ?[:= ] ?([0-9].*)")
_NAMED_UNIT = re.compile(
    r"(?:\b(?:in|en|em|w|\u0432|unite?s?|unidade?|einheit)[: ]+|[(\[]|[单単]位[: ]*)([^\W\d]+)"
)
_AFTER_KEY = frozenset(["by", "on", "at", "am", "von", "por", "par", "le", "no", "nr", "name", "#"])
_MEASURED = {Word.LENGTH, Word.SIZE, Word.UNIT}
_BESIDE_TOTAL = {
    *(Word.TOTAL, Word.BESIDE_TOTAL, Word.LENGTH, Word.QUANTITY),
    *(Word.WEIGHT, Word.COST, Word.MEASURE, Word.KG, Word.LB),
}
_MATERIAL = (Word.MATERIAL, Word.SUBSTANCE, Word.PROFILE, Word.FINISH)


def fact_in(row: Row) -> tuple[str, Measure] | None:
    """`stock` or `kerf` and its length, in a row such as `Stock length;6000` or `Kerf: 3 mm`."""
    key, *values = row.filled
    if not values and (pair := _KEY_AND_VALUE.fullmatch(key[:_LONGEST].replace("\uff1a", ":"))):
        key, values = pair[1], [pair[2]]
    if not 0 < len(values) <= 2 or has_digit(key) or not (measure := length_in(values[0])):
        return None
    heading = heading_of(key)
    if not (unit := unit_named(values[1]) if len(values) == 2 else heading.unit) and values[1:]:
        return None
    name = "stock" if names_stock(key) else "kerf" if heading.only(Word.KERF) else ""
    return (name, measure.or_in(unit)) if name else None


def names_stock(cell: str) -> bool:
    """Whether a cell says no more than `Stock` or `Bar length (mm)`."""
    heading = heading_of(cell)
    is_length = heading.has(Word.LENGTH) and heading.has(Word.BAR, Word.RAW)
    is_all = heading.only(Word.STOCK, Word.LENGTH, Word.BAR, Word.RAW)
    return is_all and (is_length or heading.has(Word.STOCK)) and not has_digit(cell)


def unit_in_title(row: Row) -> str:
    """The unit that a row such as `All lengths in mm` or `Unit;cm` gives to the whole table."""
    text = plain(" ".join(row.filled)[:_LONGEST])
    is_of_lengths = mentions(text) & _MEASURED or {"masse", "cotes", "maten"} & set(words_of(text))
    if has_digit(text) or not is_of_lengths:
        return ""
    units = set(map(unit_named, _NAMED_UNIT.findall(text))) - {""}
    return units.pop() if len(units) == 1 else ""


def is_imprint(row: Row) -> bool:
    """Whether a row begins as the line does that a program adds to what it prints."""
    return Word.IMPRINT in meaning_of(*words_of(row.filled[0])[:1])


def _is_key(words: Sequence[str]) -> bool:
    return not meaning_of(*words).isdisjoint((Word.REMARK, Word.IMPRINT))


def is_remark(row: Row) -> bool:
    """Whether a row begins as a report's head and foot do: `Job;17`, `Printed 4.3.2026`."""
    first, *others = row.filled
    words = words_of(first)
    if not others or ":" in first:
        begins = _is_key(words[:1]) or _is_key(words[:2])
        return begins and (bool(_PAGE.fullmatch(plain(first[:_LONGEST]))) or not _has_pair(first))
    return _is_key([word for word in words if word not in _AFTER_KEY]) and not has_digit(first)


def _without_dates(text: str) -> str:
    return _DATE_OR_TIME.sub("", plain(text[:_LONGEST])).strip()


def _has_pair(text: str) -> bool:
    return bool(_TWO_NUMBERS.search(_without_dates(text).replace(", 20", " 20")))


def title_may_be_order(text: str) -> bool:
    """Whether text above the first order looks like one: `85O`, `rail 4 x 1200`."""
    return _has_pair(text) or has_digit(_without_dates(text)[:1])


def may_be_order(text: str) -> bool:
    """Whether text among or below the orders has numbers that could make one."""
    return title_may_be_order(text) or bool(_LENGTH_OR_TWO.search(_without_dates(text)))


def is_decoration(text: str) -> bool:
    """Whether text is set off as a comment, as in `# checked`, and names no material."""
    is_set_off = text.startswith(("# ", "//", "--", "==", "**", "(", "["))
    return is_set_off and mentions(text).isdisjoint((*_MATERIAL, Word.STOCK, Word.REMNANT))


def speaks_of_total(cell: str) -> bool:
    """Whether a cell has a word for a total. A part may have such a name too."""
    return bool(cell) and not cell[0].isdigit() and Word.TOTAL in mentions(cell)


def is_added_total(material: str) -> bool:
    """Whether someone has added a total to a table of ours, where such a name would be quoted."""
    return not material.startswith('"') and names_only_total(material)


def names_only_total(cell: str) -> bool:
    """Whether a cell says no more than `Total`, `Sum (pcs)` or `Grand total: 12`; not `SUM-7`."""
    name = cell.partition(":")[0]
    meanings = list(map(meaning_of, words_of(name)))
    is_all = all(each & _BESIDE_TOTAL or unit_in(each) for each in meanings)
    return is_all and speaks_of_total(name) and not any(map(str.isdigit, name))
