"""Slanted cuts, which take more of a bar than the square ones that a plan is made of."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from cutstock._model import Length, format_length
from cutstock.io._sources.grid import NoValue, Row, texts_in
from cutstock.io._sources.measures import has_digit
from cutstock.io._tables.headings import Role, heading_of
from cutstock.io._tables.roles.column import TableColumn, truth_in
from cutstock.io._tables.roles.columns import Columns, names_of
from cutstock.io._words import Word, meaning_of, mentioning, mentions, plain, words_of

_SQUARE, _USUAL = 90, 45
_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]{1,9})?")
_SIGNS = ("°", "\u00ba", "\u02da", "deg", "\u5ea6")
_DEGREES = re.compile(rf"({_NUMBER.pattern}) ?(?:{'|'.join(_SIGNS)})(?! ?[CF]\b)")
_ONLY_ANGLES = re.compile(r"[-+ /\\|x;,.0-9]+")
_THREE_SIDES = re.compile(r"[0-9] ?[xX*] ?[0-9.,]+ ?[xX*] ?[0-9]")
_STRAIGHT = (Word.NO, Word.PROFILE, Word.BEND)
_ENDS = ("end", "ends")


def _is_of_other_feature(title: str) -> bool:
    """As `Hook angle` is."""
    meanings = (meaning_of(word) for word in words_of(title) if word not in _ENDS)
    return any(Word.ASIDE in each and Word.MITRE not in each for each in meanings)


def _says_slanted(cell: str) -> bool:
    """Whether words under `Mitre` are such as `left` and `yes`, and not `none` or `square`."""
    if has_digit(cell) or plain(cell) in ("-", "none", "n/a"):
        return False
    return truth_in(cell) or (truth_in(cell) is None and mentions(cell).isdisjoint(_STRAIGHT))


def _numbers(pattern: re.Pattern[str], cells: Iterable[str]) -> set[float]:
    # In `45,45` the comma sets two angles apart, and in `22,5` it does not.
    texts = (re.sub(",(?=[1-9][05]\\b)", " ", cell) for cell in cells)
    return {float(found.replace(",", ".")) for text in texts for found in pattern.findall(text)}


def _angles(rows: Sequence[Row], column: TableColumn) -> set[float]:
    """The angles of the cuts in a column. A mitre that is only called one has the usual angle."""
    title, heading = column.title, heading_of(column.title)
    is_headed = heading.has(Word.MITRE, Word.ANGLE)
    is_of_ends = heading.has(Word.CUT) or not set(_ENDS).isdisjoint(words_of(title))
    is_text = heading.has(Word.NOTE, Word.DESCRIPTION, Word.LABEL, Word.KIND) or not heading.ranks
    if not (is_headed or is_of_ends or is_text) or _is_of_other_feature(title):
        return set()
    cells = set(texts_in(rows, column)) - {""}
    if NoValue in set(map(type, cells)):
        cells = {cell for cell in cells if type(cell) is not NoValue}
    named = mentioning(cells, {Word.MITRE})
    named = {cell for cell in named if truth_in("".join(words_of(cell)[:1])) is not False}
    if is_headed:
        angles = _numbers(_NUMBER, (cell for cell in cells if not _THREE_SIDES.search(cell)))
        if not heading.has(Word.MITRE):
            return angles | ({_USUAL} if named else set())
        if angles <= {0, 1, 2}:  # It says whether, or at how many ends.
            angles = {_USUAL} if any(angles) else set()
        return angles | ({_USUAL} if any(map(_says_slanted, cells)) else set())
    if is_of_ends and all(_ONLY_ANGLES.fullmatch(plain(cell)) for cell in cells):
        angles = _numbers(_NUMBER, cells)
        return angles if _USUAL in angles and max(angles) < 2 * _SQUARE else set()
    joined = "\n".join(cells)  # It spares most long lists a search of each cell.
    marked = filter(_DEGREES.search, cells) if any(sign in joined for sign in _SIGNS) else ()
    of_cuts = [cell for cell in marked if not _is_of_other_feature(cell)]
    is_bare = any(not _DEGREES.search(cell) for cell in named)
    return _numbers(_DEGREES, of_cuts) | ({_USUAL} if is_bare else set())


def _slant(angles: set[float]) -> float:
    """The most that a cut is off square. Some shops call a square cut 0, and others 90."""
    acute = {min(angle % 180, 180 - angle % 180) for angle in angles if angle < 4 * _SQUARE}
    slanted = acute - {0, _SQUARE}
    from_square = slanted if 0 in acute or _SQUARE not in acute else set()
    from_edge = slanted if _SQUARE in acute or 0 not in acute else set()
    return max([*from_square, *(_SQUARE - angle for angle in from_edge)], default=0)


def _rounded_up(number: float) -> str:
    step = Fraction(10) ** (math.floor(math.log10(number)) - 2)
    return format_length(math.ceil(round(number / step, 6)) * step)


def mitre_warnings(columns: Columns, rows: Sequence[Row], kerf: Length, unit: str) -> list[str]:
    """A warning with the kerf that is safe, if a table has slanted cuts."""
    others = columns.free(Role.LABEL)
    slants = {at: slant for at in others if (slant := _slant(_angles(rows, at)))}
    if not slants:
        return []
    slant = max(slants.values())
    factor = 1 / math.cos(math.radians(slant))
    blade = f"{format_length(kerf)} {unit}".strip()
    safe = f"{_rounded_up(kerf * factor)} {unit}".strip()
    return [
        f"the slanted cuts in {names_of(list(slants))} are planned as square ones, but a cut "
        f"{slant:g}° off square takes {_rounded_up(factor)} times the blade's width; if the blade "
        f"is {blade} wide, a kerf of {safe} is safe for lengths that are measured "
        "between the long points"
    ]
