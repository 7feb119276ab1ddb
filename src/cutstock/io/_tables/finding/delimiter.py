"""Text to a table: finding the delimiter that makes one of it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError, line_error
from cutstock.io._options import Settings
from cutstock.io._sources.grid import Row, Table
from cutstock.io._sources.measures import has_digit, is_number, length_in
from cutstock.io._sources.text import split_rows
from cutstock.io._tables.finding.header import (
    SEARCHED_ROWS,
    data_test,
    find_header,
    heading_count,
    holds_data,
    known_header,
)
from cutstock.io._tables.finding.spaced import spaced_rows
from cutstock.io._tables.own_form import own_form

_NEVER_IN_NUMBERS = "\t;|"
_DELIMITERS = _NEVER_IN_NUMBERS + ","
_SAMPLE = 2**17
_SAMPLED_ROWS = 2 * SEARCHED_ROWS
_LONGEST_LINE = 2**17
_STATED_DELIMITER = re.compile(r'"?sep=([^\w\n"])"?[ \t,;]*(?=\n)', re.IGNORECASE)
_ONE_COMMA = re.compile(r"([0-9]+),([0-9]+)(.*)")


def _rows(text: str, delimiter: str, settings: Settings) -> Iterator[Row]:
    if delimiter == " ":
        return spaced_rows(text, settings)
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
