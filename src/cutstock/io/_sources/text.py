"""Text files: bytes to text, whichever way they were saved, and text to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from functools import cache

from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError, line_error
from cutstock.io._limits import MAX_COLUMNS, MAX_LINES
from cutstock.io._sources.grid import ReadSoFar, Row, trimmed
from cutstock.io._sources.measures import is_number

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SAMPLE = 2**16
_LINE_ENDS = "\r\x85\u2028\u2029"
_CONTROL_CODE = re.compile(r"[\x00-\x08]")
_PADDING = re.compile(r"""(?<!\x00)\x00++(?=[,;|\t\n"])""")


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and separators leave every other byte of UTF-16 empty.
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    if odd.count(0) > len(odd) // 3 + even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) // 3 + odd.count(0) else None


def decode(
    data: bytes, encoding: str | None = None, *, guess: bool = True
) -> tuple[str, list[str]]:
    """The text in some bytes, and a note if its code page is guessed, which `guess` allows."""
    stated = encoding or _unicode_form(data)
    try:
        return data.decode(stated or "utf-8").lstrip("\ufeff"), []
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    fault = f"the text is not valid {stated or 'utf-8'}"
    if not guess:
        raise line_error(line, fault)
    from cutstock.io._sources.code_pages import code_page, readings

    if not stated and (page := code_page(data)):
        return data.decode(page), [f"the text is taken to be in {page}"]
    choices = "" if stated else readings(data)
    raise line_error(line, f"{fault}{choices}; name its encoding with ", Option("encoding"))


def with_plain_line_ends(text: str) -> str:
    """Text whose lines all end in a line feed, without the padding that old programs add."""
    if max(map(text.count, "\n" + _LINE_ENDS)) > MAX_LINES:
        raise ReadError(f"it has more than {MAX_LINES:,} lines")
    text = text.rstrip("\x00\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n")
    for end in _LINE_ENDS:
        text = text.replace(end, "\n")
    if "\x00" in text:
        text = _PADDING.sub("", text)
    if code := _CONTROL_CODE.search(text):
        line = text.count("\n", 0, code.start()) + 1
        raise line_error(
            line,
            f"this is not text, it holds the control code {brief_repr(code[0])}; "
            "if it is text after all, name its encoding with ",
            Option("encoding"),
        )
    return text


def _swallows_rows(cell: str, delimiter: str) -> bool:
    """Whether a quoted cell runs on over lines that look like rows of their own."""
    lines = cell.split("\n")
    inner = [piece for line in lines[1:] for piece in line.split(delimiter, MAX_COLUMNS)]
    inner += lines[0].split(delimiter, MAX_COLUMNS)[1:]
    return any(is_number(piece.strip(' "')) for piece in inner)


def split_rows(text: str, delimiter: str, skipped: Collection[int]) -> Iterator[Row]:
    """The rows of a text whose lines end in line feeds."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    # Equal cells become one object, which makes every pass over a column quicker.
    trim = cache(str.strip if text.isascii() else trimmed)
    budget = ReadSoFar()
    number = 1
    try:
        for cells in reader:
            spans = reader.line_num > number or (cells and "\n" in cells[-1])
            if spans and any("\n" in cell and _swallows_rows(cell, delimiter) for cell in cells):
                raise line_error(
                    number,
                    "a quotation mark opens a cell that runs on over what may be orders; remove "
                    "the mark, or the line breaks in that cell",
                )
            if number not in skipped and (row := budget.row(number, list(map(trim, cells)))):
                yield row
            number = reader.line_num + 1
    except csv.Error:
        raise line_error(number, "a quotation mark opens a cell that never ends") from None
