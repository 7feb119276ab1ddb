"""Text to a table: finding the delimiter, and splitting at it."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from cutstock._model.numbers import shown
from cutstock.io._errors import Option, ReadError
from cutstock.io._grid import Budget, Row, Table
from cutstock.io._header import SEARCHED_ROWS, find_header, heading_count, holds_data, known_header
from cutstock.io._limits import MAX_COLUMNS
from cutstock.io._measures import has_digit, is_number, length_in
from cutstock.io._options import Settings
from cutstock.io._spaced import spaced_rows

_NEVER_IN_NUMBERS = "\t;|"
_DELIMITERS = _NEVER_IN_NUMBERS + ","
_SAMPLE = 2**17
_SAMPLED_ROWS = 2 * SEARCHED_ROWS
_LONGEST_LINE = 2**17
_LONG_LINE = re.compile(rf"^[^\n]{{{_LONGEST_LINE}}}", re.MULTILINE)
_STATED_DELIMITER = re.compile(r'"?sep=([^\w\n"])"?[ \t,;]*(?=\n)', re.IGNORECASE)
_ONE_COMMA = re.compile(r"([0-9]+),([0-9]+)(.*)")


def _swallows_rows(cell: str, delimiter: str) -> bool:
    """Whether a quoted cell runs on over lines that look like rows of their own."""
    lines = cell.split("\n")
    inner = [piece for line in lines[1:] for piece in line.split(delimiter, MAX_COLUMNS)]
    inner += lines[0].split(delimiter, MAX_COLUMNS)[1:]
    return any(is_number(piece.strip(' "')) for piece in inner)


def _split_rows(text: str, delimiter: str, settings: Settings) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    budget = Budget()
    number = 1
    try:
        for cells in reader:
            budget.pass_over(len(cells))
            spans = reader.line_num > number or any("\n" in cell for cell in cells[-1:])
            if spans and any("\n" in cell and _swallows_rows(cell, delimiter) for cell in cells):
                raise ReadError(
                    f"line {number}: a quotation mark opens a cell that runs on over what may be "
                    "orders; remove the mark, or the line breaks in that cell"
                )
            if number not in settings.skip_lines and (row := budget.row(number, cells)):
                yield row
            number = reader.line_num + 1
    except csv.Error:
        raise ReadError(f"line {number}: a quotation mark opens a cell that never ends") from None


def _rows(text: str, delimiter: str, settings: Settings) -> Iterator[Row]:
    if delimiter == " ":
        return spaced_rows(text, settings)
    return _split_rows(text, delimiter, settings)


def _sample(text: str, delimiter: str, settings: Settings) -> list[Row]:
    rows: list[Row] = []
    try:
        for row in islice(_rows(text[:_SAMPLE], delimiter, settings), _SAMPLED_ROWS):
            rows.append(row)
    except ReadError:
        pass  # It is raised again if this turns out to be the delimiter.
    return rows


def _clean_numbers(rows: Sequence[Row]) -> int:
    """A wrong delimiter leaves cells that have digits and are no numbers."""
    cells = [cell for row in rows for cell in row.cells if has_digit(cell)]
    return sum(1 if is_number(cell) else -1 for cell in cells)


def _find_delimiter(text: str, settings: Settings) -> str:
    samples = {each: _sample(text, each, settings) for each in _DELIMITERS + " "}
    find = known_header if settings.header is None else find_header
    headers = {each: row for each, rows in samples.items() if (row := find(rows, settings))}
    counts = {each: heading_count(row, settings) for each, row in headers.items()}
    split = [each for each, row in headers.items() if len(row.cells) > 1 and each != " "]
    if split:
        return max(split, key=lambda each: (counts[each], _clean_numbers(samples[each])))
    if counts.get(" ", 0) > 1 and any(
        len(row.cells) > 1 for row in samples[" "] if holds_data(row)
    ):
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
            f"{shown(pairs[0][0])} may be one length, or a length and a quantity; say ",
            Option("decimal", ","),
            " for the first, or ",
            Option("delimiter", ","),
            " for the second",
        )


def table_in_text(text: str, settings: Settings, notes: Sequence[str]) -> Table:
    """The table in a text whose lines end in line feeds."""
    if long_line := _LONG_LINE.search(text):
        number = text.count("\n", 0, long_line.start()) + 1
        raise ReadError(f"line {number}: it is longer than {_LONGEST_LINE:,} characters")
    delimiter = settings.delimiter
    if stated := _STATED_DELIMITER.match(text):
        text, delimiter = text[stated.end() :], delimiter or stated[1]
    is_found = not delimiter
    delimiter = delimiter or _find_delimiter(text, settings)
    table = Table(list(_rows(text, delimiter, settings)), "line", delimiter, notes)
    if is_found and delimiter != " " and not settings.decimal:
        _check_lone_commas(table, settings)
    return table
