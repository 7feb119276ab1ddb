"""The sheets of an OpenDocument workbook."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from xml.etree.ElementTree import Element, fromstring

from cutstock.io._limits import MAX_COLUMNS
from cutstock.io._sources.formats import number_cell
from cutstock.io._sources.grid import Blank, NoValue, Span, cell_from, trimmed
from cutstock.io._sources.measures import Number, length_in
from cutstock.io._sources.sheet import Sheet, attribute, local_name

_SPACES = ("s", "tab", "line-break")
_CELLS = ("table-cell", "covered-table-cell")
_EXTENT = ("number-columns-repeated", "number-columns-spanned", "number-rows-spanned")
_DEFAULT_STYLE = "default-cell-style-name"
_NO_DIGIT = re.compile("[^0-9]")
_GROUP = re.compile(r"[0-9][.,'\s][0-9]{3}\b")
_MOST_DIGITS = 30
_MOST_PARENTS = 20


def _literal(text: str | None) -> str:
    return "".join(f"\\{letter}" for letter in text or "")


def _digits(number: Element) -> str:
    zeros = min(int(attribute(number, "min-integer-digits", "1")), _MOST_DIGITS)
    texts = {int(attribute(each, "position", "0")): _literal(each.text) for each in number}
    places = range(min(max(zeros, max(texts, default=0) + 1), _MOST_DIGITS))
    code = "".join("0#"[at >= zeros] + texts.get(at, "") for at in reversed(places))
    factor = float(attribute(number, "display-factor", "1"))
    return code + "," * sum(factor >= 1000**power for power in range(1, 5))


def _section(style: Element) -> str:
    return "".join(
        _digits(child) if local_name(child) == "number" else _literal(child.text) for child in style
    )


def _is_odd(style: Element) -> bool:
    return any(len(n) or attribute(n, "display-factor") for n in style.iterfind("{*}number"))


def _code(style: Element, styles: Mapping[str, Element]) -> str:
    """A style of number as Excel would write it, if it scales its digits or has text among them."""
    sections = [
        (attribute(each, "condition").removeprefix("value()").replace("!=", "<>"), styles[name])
        for each in style.iterfind("{*}map")
        if (name := attribute(each, "apply-style-name")) in styles
    ]
    if not _is_odd(style) and not any(_is_odd(each) for _, each in sections):
        return ""
    return ";".join([*(f"[{test}]{_section(each)}" for test, each in sections), _section(style)])


def _odd_formats(roots: Sequence[Element]) -> dict[str, str]:
    """By style of cell, the formats that show another number than the one that is stored."""

    def named(tag: str) -> dict[str, Element]:
        found = (each for root in roots for each in root.iterfind(f"*/{{*}}{tag}"))
        return {attribute(each, "name"): each for each in found}

    numbers, cells = named("number-style"), named("style")
    codes = {name: _code(style, numbers) for name, style in numbers.items()}
    formats = {}
    for name, style in cells.items() if any(codes.values()) else ():
        for _ in range(_MOST_PARENTS):
            if not attribute(style, "data-style-name"):
                style = cells.get(attribute(style, "parent-style-name"), style)
        if code := codes.get(attribute(style, "data-style-name")):
            formats[name] = code
    return formats


def _text(element: Element) -> str:
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return " " if local_name(element) in _SPACES else (element.text or "") + inner


def _extent(cell: Element) -> list[int]:
    """How often a cell is repeated, and how many columns and rows it covers."""
    own = {key.rpartition("}")[2]: text for key, text in cell.items()}
    return [int(own.get(name, 1)) for name in _EXTENT]


def _number(value: str, shown: str) -> str:
    measure = length_in(shown)
    unit = measure.unit if measure else ""
    number = int(value) if value.isdecimal() else float(value)
    cell = cell_from(number, unit, as_fraction="/" in shown)
    if shown != cell and isinstance(cell, Number) and not unit:
        is_whole = _NO_DIGIT.sub("", shown).strip("0") == _NO_DIGIT.sub("", cell).strip("0")
        cell.shown = shown if is_whole and not (number >= 1000 and _GROUP.search(shown)) else ""
    return cell


def _column_styles(table: Element) -> list[str]:
    styles: list[str] = []
    for column in table.iterfind(".//{*}table-column"):
        repeats = min(int(attribute(column, "number-columns-repeated", "1")), MAX_COLUMNS)
        styles += [attribute(column, _DEFAULT_STYLE)] * repeats * (len(styles) < MAX_COLUMNS)
    return styles


class _OdsBook:
    def __init__(self, content: bytes, styles: bytes) -> None:
        self.root = fromstring(content)
        self.formats = _odd_formats([fromstring(styles or b"<styles/>"), self.root])

    @cached_property
    def is_calculated(self) -> bool:
        """Whether a result of 0 is true. A program that cannot calculate saves 0 for all."""
        cells = self.root.iterfind(".//{*}table-cell")
        formulas = (each for each in cells if attribute(each, "formula"))
        results = (attribute(each, "value") or _text(each).strip() for each in formulas)
        return any(result.strip("0.") for result in results)

    def cell(self, element: Element, style: str) -> str:
        shown = trimmed("\n".join(map(_text, element.iterfind("{*}p"))))
        kinds = [text for key, text in element.items() if key.endswith("}value-type")]
        formula, value = attribute(element, "formula"), attribute(element, "value")
        if "error" in kinds:
            return NoValue(shown)
        if formula and not value.strip("0."):
            is_unsaved = element.find("{*}p") is None and not attribute(element, "string-value")
            is_false = shown.isalpha()  # A stand-in is shown as a number.
            if is_unsaved or (value and not (is_false or self.is_calculated)):
                return NoValue("=" + formula.partition("=")[2])
        if "boolean" in kinds:
            return attribute(element, "boolean-value")
        if "date" in kinds:
            return attribute(element, "date-value")
        if not value or "string" in kinds:
            text = shown or trimmed(attribute(element, "string-value"))
            return Blank() if formula and not text else text
        if "percentage" in kinds:
            return number_cell(float(value), "%")
        if self.formats and (code := self.formats.get(attribute(element, "style-name", style))):
            return number_cell(float(value), code)
        return _number(value, shown)

    def rows(self, table: Element, spans: list[Span]) -> Iterator[tuple[int, list[str]]]:
        number = 1
        styles = dict(enumerate(_column_styles(table))) if self.formats else {}
        for row in table.iterfind(".//{*}table-row"):
            cells: list[str] = []
            column = 0
            row_style = attribute(row, _DEFAULT_STYLE) if self.formats else ""
            for element in (child for child in row if local_name(child) in _CELLS):
                repeats, width, height = _extent(element)
                if width > 1 or height > 1:
                    spans.append(Span(column, column + width - 1, number, number + height - 1))
                style = row_style or styles.get(column, "")
                cell = self.cell(element, style) if local_name(element) == _CELLS[0] else ""
                if cell or type(cell) is Blank:
                    filled = [""] * min(column - len(cells), MAX_COLUMNS)
                    cells += filled + [cell] * min(repeats, MAX_COLUMNS + 1)
                column += repeats
                if len(cells) > MAX_COLUMNS:
                    break
            repeats = int(attribute(row, "number-rows-repeated", "1"))
            yield from ((number + more, list(cells)) for more in range(repeats * any(cells)))
            number += repeats


def ods_sheets(content: bytes, styles: bytes) -> Iterator[Sheet]:
    """The sheets in a package's `content.xml`, under the styles there and in `styles.xml`."""
    book = _OdsBook(content, styles)
    hidden = {
        attribute(style, "name")
        for style in book.root.iterfind("{*}automatic-styles/*")
        if any(attribute(each, "display") == "false" for each in style)
    }
    for table in book.root.iterfind("{*}body/{*}spreadsheet/{*}table"):
        spans: list[Span] = []
        is_hidden = attribute(table, "style-name") in hidden
        yield Sheet(attribute(table, "name"), is_hidden, book.rows(table, spans), spans)
