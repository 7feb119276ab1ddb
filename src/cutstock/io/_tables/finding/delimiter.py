"""Text to a table: finding its delimiter. That may be spaces, which also stand inside cells."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, islice

from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError, line_error
from cutstock.io._limits import MAX_COLUMNS
from cutstock.io._options import Settings
from cutstock.io._sources.grid import ReadSoFar, Row, Table, trimmed
from cutstock.io._sources.measures import has_digit, is_number, length_in, unit_named
from cutstock.io._sources.text import split_rows
from cutstock.io._tables.finding.header import (
    SEARCHED_ROWS,
    data_test,
    find_header,
    heading_count,
    holds_data,
    is_header,
    known_header,
)
from cutstock.io._tables.finding.remarks import fact_in, is_remark, speaks_of_total
from cutstock.io._tables.headings import Role, heading_of
from cutstock.io._tables.own_form import own_form
from cutstock.io._words import plain

_NEVER_IN_NUMBERS = "\t;|"
_DELIMITERS = _NEVER_IN_NUMBERS + ","
_SAMPLE = 2**17
_SAMPLED_ROWS = 2 * SEARCHED_ROWS
_LONGEST_LINE = 2**17
_STATED_DELIMITER = re.compile(r'"?sep=([^\w\n"])"?[ \t,;]*(?=\n)', re.IGNORECASE)
_ONE_COMMA = re.compile(r"([0-9]+),([0-9]+)(.*)")
_GAP = re.compile(r"\s{2,}|\t")
_TIMES = ("x", "@", "*")


def _continues(number: str, word: str) -> bool:
    """Whether a word belongs to the number before it, as a unit or a fraction does."""
    before, own = length_in(number), length_in(word)
    if not before or plain(word) in _TIMES or not is_number(f"{number} {word}"):
        return False
    return not own or "/" in plain(word) or (bool(own.unit) and bool(before.unit))


def _words(line: str) -> list[str]:
    words: list[str] = []
    for word in line.split(maxsplit=MAX_COLUMNS):
        is_bracketed_unit = word[0] in "([" and bool(unit_named(word))
        if words and not word.isdecimal() and (is_bracketed_unit or _continues(words[-1], word)):
            words[-1] += " " + word
        else:
            words.append(word)
    return [word for word in words if plain(word) not in _TIMES]


def _phrases(words: list[str]) -> list[str]:
    """Numbers on their own, and the words between them joined."""
    return [
        cell
        for numbers, run in groupby(words, key=lambda word: is_number(word) or word[0].isdigit())
        for cell in (run if numbers else [" ".join(run)])
    ]


def _under_header(line: Row, header: Row) -> list[str]:
    """The cells of a line, one for each heading. With fewer, they could be in the wrong columns."""
    width = len(header.cells)
    words = _words(line.cells[0])
    spread = _GAP.split(line.cells[0])
    for cells in (spread, words, _phrases(words)):
        if len(cells) == width and (cells is spread or any(map(is_number, cells))):
            return cells
    if not any(map(is_number, words)) or is_remark(line) or any(map(speaks_of_total, words[:2])):
        return list(line.cells)
    last = heading_of(header.cells[-1]).ranks
    if Role.LABEL in last and len(words) >= width - 1:
        return [*words[: width - 1], " ".join(words[width - 1 :])]
    raise line_error(
        line.number,
        f"{brief_repr(line.cells[0])} does not have one value for each of the "
        f"{width} headings; save the table with commas or tabs, or leave it out with ",
        Option("skip_lines", [line.number]),
    )


def _as_header(line: Row, settings: Settings) -> Row | None:
    for cells in (_GAP.split(line.cells[0], MAX_COLUMNS), _words(line.cells[0])):
        row = Row(line.number, cells)
        if settings.header is None:
            # A line of nothing but headings may begin as a remark does, with `Project`.
            is_all = 2 < len(cells) == heading_count(row, settings)
            if is_header(row, settings) and (is_all or not is_remark(line)):
                return row
        elif line.number == settings.header and len(cells) > 1:
            return row
    return None


def _spaced_rows(text: str, settings: Settings) -> Iterator[Row]:
    """The rows of a table that is typed or printed with spaces."""
    # Whole lines are rows of one cell, and too many are refused before any is split.
    whole, budget, skipped = ReadSoFar(), ReadSoFar(), settings.skip_lines
    numbered = enumerate(text.split("\n"), 1)
    lines = [whole.row(at, [trimmed(line)]) for at, line in numbered if at not in skipped]
    header = None
    has_data = False
    for line in filter(None, lines):
        if found := _as_header(line, settings):
            cells = found.cells
            header = header if has_data else found
        elif fact_in(line):
            cells = line.cells
        elif header:
            cells = _under_header(line, header)
        else:
            cells = _phrases(_words(line.cells[0]))
            if is_remark(line) and sum(map(is_number, cells)) < 2:
                cells = line.cells
        if row := budget.row(line.number, list(map(trimmed, cells))):
            has_data = has_data or (header is not None and holds_data(row))
            yield row


def _rows(text: str, delimiter: str, settings: Settings) -> Iterator[Row]:
    if delimiter == " ":
        return _spaced_rows(text, settings)
    return split_rows(text, delimiter, settings.skip_lines)


def _sample(text: str, delimiter: str, settings: Settings) -> list[Row]:
    rows: list[Row] = []
    with suppress(ReadError):  # It is raised again if this turns out to be the delimiter.
        for row in islice(_rows(text[:_SAMPLE], delimiter, settings), _SAMPLED_ROWS):
            rows.append(row)
    return rows


def _clean_numbers(rows: Sequence[Row]) -> int:
    """A wrong delimiter leaves cells that have digits and are no numbers."""
    cells = [cell for row in rows for cell in row.cells if has_digit(cell)]
    return sum(1 if is_number(cell) else -1 for cell in cells)


def _find_delimiter(text: str, settings: Settings) -> str:
    samples = {each: _sample(text, each, settings) for each in _DELIMITERS + " "}
    if samples[","] and own_form(samples[","][0]):
        return ","
    find = known_header if settings.header is None else find_header
    headers = {each: row for each, rows in samples.items() if (row := find(rows, settings))}
    counts = {each: heading_count(row, settings) for each, row in headers.items()}
    split = [each for each, row in headers.items() if len(row.cells) > 1 and each != " "]
    if split:
        return max(split, key=lambda each: (counts[each], _clean_numbers(samples[each])))
    spaced_data = filter(data_test(headers.get(" "), settings), samples[" "])
    if counts.get(" ", 0) > 1 and any(len(row.cells) > 1 for row in spaced_data):
        return " "
    for each in _NEVER_IN_NUMBERS:
        rows = [row for row in samples[each] if any(map(has_digit, row.cells))]
        if 2 * sum(len(row.cells) > 1 and holds_data(row) for row in rows) > len(rows):
            return each
    if headers or settings.decimal == ",":
        del samples[","]
    return max(samples, key=lambda each: _clean_numbers(samples[each]))


def _check_lone_commas(table: Table, settings: Settings) -> None:
    """Refuse rows such as `1,25`, which may be one decimal or a length and a quantity."""
    header = find_header(table.rows, settings)
    if header and len(header.filled) > 1:
        return
    rows = [row for row in table.rows[:_SAMPLED_ROWS] if holds_data(row)]
    if table.delimiter != "," and any(len(row.cells) > 1 for row in rows):
        return
    texts = [",".join(row.cells) for row in rows]
    pairs = [pair for text in texts if length_in(text) and (pair := _ONE_COMMA.fullmatch(text))]
    if not pairs or not all(map(length_in, texts)):
        return
    small = all(int(pair[1]) < 10 for pair in pairs)
    like_decimals = small or any(re.match("0.", pair[2]) or pair[3] for pair in pairs)
    like_pairs = len(pairs) == len(rows) and not like_decimals
    if like_decimals if table.delimiter == "," else like_pairs:
        raise table.refusal(
            rows[texts.index(pairs[0][0])],
            f"{brief_repr(pairs[0][0])} may be one length, or a length and a quantity; say ",
            Option("decimal", ","),
            " for the first, or ",
            Option("delimiter", ","),
            " for the second",
        )


def table_in_text(text: str, settings: Settings, notes: Sequence[str]) -> Table:
    """The table in a text whose lines end in line feeds."""
    lengths = list(map(len, text.split("\n")))
    if max(lengths) >= _LONGEST_LINE:
        number = lengths.index(max(lengths)) + 1
        raise line_error(number, f"it is longer than {_LONGEST_LINE:,} characters")
    delimiter = settings.delimiter
    if stated := _STATED_DELIMITER.match(text):
        text, delimiter = text[stated.end() :], delimiter or stated[1]
    found = delimiter or _find_delimiter(text, settings)
    table = Table(list(_rows(text, found, settings)), "line", found, notes)
    if not delimiter and found != " " and not settings.decimal:
        _check_lone_commas(table, settings)
    return table
