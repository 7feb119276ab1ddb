"""The text formats of the published benchmark sets: BPPLIB, the fibre order books, and PRX."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

from cutstock._model import (
    CuttingPlan,
    Item,
    Length,
    Machine,
    Pattern,
    Problem,
    Run,
    to_count,
    to_length,
)
from cutstock._model.numbers import brief_repr
from cutstock._model.rules import output_of
from cutstock.io._errors import ReadError, at, line_error
from cutstock.io._limits import MAX_CELLS, MAX_ROWS
from cutstock.io._options import Format

_FIBER_START = re.compile(r"\s*+L\s*+=\s*+\S++\s++m\s*+=", re.IGNORECASE)
_BPPLIB_START = re.compile(
    r"\s*+([0-9]++)[ \t]*+\n\s*+[0-9.]++[ \t]*+\n\s*+[0-9.]++([ \t]++[0-9]++)?[ \t]*+$", re.M
)
_TWO_WORDS = re.compile(r"\S[^\S\n]++\S")
_PRX_START = re.compile(r"\s*+PRX0\s", re.IGNORECASE)
_PRX_SETTINGS = 9


class _Line(NamedTuple):
    number: int
    words: list[str]

    def blamed(self) -> AbstractContextManager[None]:
        """Any fault that is found inside lies in this line."""
        return at(f"line {self.number}", line=self.number)


def _lines(text: str) -> list[_Line]:
    lines: list[_Line] = []
    words = 0
    for number, line in enumerate(text.split("\n"), 1):
        if split := line.split(maxsplit=MAX_CELLS):
            lines.append(_Line(number, split))
            words += len(split)
            if len(lines) > MAX_ROWS or words > MAX_CELLS:
                raise ReadError(f"it has more than {MAX_ROWS:,} lines or {MAX_CELLS:,} numbers")
    return lines


def _count(word: str, name: str) -> int:
    return to_count(to_length(word, name, zero=True), name)


def has_lone_numbers(text: str) -> bool:
    """Whether no line has two words, as in a bare list of lengths."""
    return not _TWO_WORDS.search(text)


def _is_bpplib(text: str) -> bool:
    """Whether two lone numbers are followed by pairs, or by as many lengths as the first says."""
    if not (start := _BPPLIB_START.match(text)):
        return False
    return bool(start[2]) or (has_lone_numbers(text) and start[1] == str(len(_lines(text)) - 2))


def text_format(text: str, suffix: str) -> Format:
    """Which of these formats a text begins as, or its file is named as; else it is a table."""
    if suffix == ".prx" or _PRX_START.match(text):
        return "prx"
    if _FIBER_START.match(text):
        return "fiber"
    return "bpplib" if suffix not in (".csv", ".tsv") and _is_bpplib(text) else "csv"


def _problem(count: _Line, stock: _Line, lines: Sequence[_Line]) -> Problem:
    """Lines of length and demand, or of one piece each, after their count and the stock length."""
    width = min(len(lines[0].words), 2) if lines else 2
    for line, expected in [(count, 1), (stock, 1), *((line, width) for line in lines)]:
        if len(line.words) != expected:
            wanted = "one number" if expected == 1 else "a length and a demand"
            got = brief_repr(" ".join(line.words))
            raise line_error(line.number, f"expected {wanted}, got {got}")
    with count.blamed():
        if (stated := _count(count.words[0], "the number of lengths")) != len(lines):
            raise ReadError(f"it announces {stated} lengths, but {len(lines)} follow")
    items = []
    for line in lines:
        with line.blamed():
            demand = _count(line.words[1], "the demand") if width == 2 else 1
            items.append(Item(to_length(line.words[0], "the length"), demand))
    if width == 1:
        items = [Item(*pair) for pair in Counter(item.length for item in items).items()]
    with stock.blamed():
        length = to_length(stock.words[0], "the stock length")
    return Problem(items, length)


def parse_bpplib(text: str) -> Problem:
    """The number of lines, the stock length, and then a length a line, with or without demand."""
    lines = _lines(text)
    if len(lines) < 2:
        raise ReadError("a BPPLIB file begins with the number of lengths and the stock length")
    return _problem(lines[0], lines[1], lines[2:])


def parse_fiber(text: str) -> Problem:
    """`L=` the stock length, `m=` the number of lines, and then lines of length and demand."""
    lines = _lines(text.replace("=", " ", 2))
    if [line.words[0].lower() for line in lines[:2]] != ["l", "m"]:
        raise ReadError("a fibre order book begins with a line for L= and a line for m=")
    stock, count = (_Line(line.number, line.words[1:]) for line in lines[:2])
    return _problem(count, stock, lines[2:])


def _prx_sections(text: str) -> dict[str, list[_Line]]:
    sections: dict[str, list[_Line]] = {f"PRX{number}": [] for number in range(5)}
    current = None
    for line in _lines(text):
        if (tag := line.words[0].upper()) in sections:
            current, line = sections[tag], _Line(line.number, line.words[1:])
        if current is None:
            raise line_error(line.number, f"expected PRX0, got {brief_repr(line.words[0])}")
        if line.words:
            current.append(line)
    if (found := len(sections["PRX0"])) != _PRX_SETTINGS:
        raise ReadError(f"expected {_PRX_SETTINGS} PRX0 lines with a value each, got {found}")
    return sections


def _prx_numbers(lines: Sequence[_Line], name: str, expected: int) -> list[Length]:
    if (found := sum(len(line.words) for line in lines)) != expected:
        fault = f"expected {expected} {name}, got {found}"
        raise line_error(lines[-1].number, fault) if lines else ReadError(fault)
    numbers: list[Length] = []
    for line in lines:
        with line.blamed():
            numbers += (
                0 if word == "0" else to_length(word, f"each of the {name}", zero=True)
                for word in line.words
            )
    return numbers


def parse_prx(text: str) -> CuttingPlan:
    """A finished plan. The file has no order, so the demand is what the plan makes."""
    sections = _prx_sections(text)
    settings = [_Line(line.number, line.words[:1]) for line in sections["PRX0"][1:-1]]
    stock, min_used, *whole = _prx_numbers(settings, "settings (PRX0)", len(settings))
    pieces, distinct, multiple, patterns, kinds = (to_count(each, "a PRX0 value") for each in whole)
    lengths = _prx_numbers(sections["PRX1"], "lengths (PRX1)", kinds)
    frequencies = _prx_numbers(sections["PRX3"], "frequencies (PRX3)", patterns)
    counts = _prx_numbers(sections["PRX4"], "counts (PRX4)", patterns * kinds)
    runs = []
    for index, frequency in enumerate(frequencies):
        row = zip(lengths, counts[index * kinds : (index + 1) * kinds], strict=True)
        with at(f"pattern {index + 1}"):
            pairs = [(length, to_count(count, "a count")) for length, count in row if count]
            runs.append(Run(Pattern(stock, pairs), to_count(frequency, "its frequency")))
    machine = Machine(
        min_used=min_used, max_pieces=pieces, max_distinct=distinct, run_multiple=multiple
    )
    items = [Item(length, made) for length, made in output_of(runs).items()]
    return CuttingPlan(Problem(items, stock, machine=machine), runs)
