"""The sheets of an xlsx workbook, in its usual or its Strict form.

The XML is read here since no library gives all that a right reading needs: formulas that were
never calculated, errors, number formats and merged cells, in either form and without warnings.
"""

import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from xml.etree.ElementTree import Element, fromstring, iterparse

from cutstock.io._errors import ReadError
from cutstock.io._sources.formats import DAYS_TO_1904, number_cell
from cutstock.io._sources.grid import Blank, NoValue, Span, trimmed
from cutstock.io._sources.sheet import Sheet, attribute, local_name

_SPAN = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})")
_ZERO = re.compile(r"\s*[+-]?0*\.?0+(?:[eE][+-]?[0-9]+)?\s*|\s*0\.\s*")
_RESULT = re.compile(rb"<(?:/(?:\w+:)?f|(?:\w+:)?f\b[^<>]*/)>\s*<(?:\w+:)?v\b[^<>/]*>([^<]+)<")
_ESCAPED_LETTER = re.compile(r"_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_TRUE = ("1", "true")
_BUILT_IN_FORMATS = {
    2: "0.00",
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([12, 13], "# ?/?"),
    **dict.fromkeys([*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)], "yyyy"),
}


def _related(parts: Mapping[str, bytes], source: str) -> dict[str, tuple[str, str]]:
    """By their ids, the kind and the name of the parts that a part refers to."""
    folder, name = posixpath.split(source)
    return {
        link.get("Id", ""): (
            link.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))[1:].lower(),
        )
        for link in fromstring(parts[posixpath.join(folder, "_rels", f"{name}.rels")])
    }


def _text(element: Element) -> str:
    """A string, without the phonetic guide that Japanese text has."""
    runs = [child for child in element if local_name(child) != "rPh"]
    text = "".join(t.text or "" for run in runs for t in run.iter() if local_name(t) == "t")
    return trimmed(_ESCAPED_LETTER.sub(lambda code: chr(int(code[1], 16)), text))


def _formats(styles: Element) -> list[str]:
    """The number format of each style of cell."""
    own = styles.iterfind("{*}numFmts/*")
    codes = _BUILT_IN_FORMATS | {int(e.get("numFmtId", 0)): e.get("formatCode", "") for e in own}
    return [codes.get(int(xf.get("numFmtId", 0)), "") for xf in styles.iterfind("{*}cellXfs/*")]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column {letters}")
    return sum((ord(letter) - ord("@")) * 26**at for at, letter in enumerate(letters[::-1])) - 1


class _XlsxBook:
    def __init__(self, parts: Mapping[str, bytes]) -> None:
        name = dict(_related(parts, "").values())["officeDocument"]
        self.root, self.related = fromstring(parts[name]), _related(parts, name)
        shared = {kind: parts[part] for kind, part in self.related.values() if part in parts}
        self.strings = []
        for _, element in iterparse(io.BytesIO(shared.get("sharedStrings", b"<sst/>"))):
            if local_name(element) == "si":
                self.strings.append(_text(element))
                element.clear()
        self.formats = _formats(fromstring(shared.get("styles", b"<styleSheet/>")))
        flags = {key for element in self.root for key, text in element.items() if text in _TRUE}
        self.day_zero = DAYS_TO_1904 * ("date1904" in flags)
        self._parts, self._asks_to_calculate = parts, "fullCalcOnLoad" in flags

    @cached_property
    def is_calculated(self) -> bool:
        """Whether a result of 0 is true. Programs that cannot calculate save 0 for every formula.

        Most ask to have them calculated, but LibreOffice drops the request and keeps the zeros.
        """
        if self._asks_to_calculate:
            return False
        kinds = self.related.values()
        if any(kind == "calcChain" for kind, _ in kinds):  # Excel's record of a calculation.
            return True
        sheets = (self._parts.get(part, b"") for kind, part in kinds if kind == "worksheet")
        results = (found[1] for sheet in sheets for found in _RESULT.finditer(sheet))
        return not all(_ZERO.fullmatch(result.decode("latin-1")) for result in results)

    def cell(self, element: Element) -> str:
        children = {local_name(child): child for child in element}
        kind = element.get("t", "n")
        saved = children["v"].text or "" if "v" in children else ""
        if "is" in children:
            return _text(children["is"])
        if "f" in children:
            if not saved.strip() and kind == "str" and "v" in children:
                return Blank()
            is_false = kind == "b" and not self._asks_to_calculate  # A stand-in is a number.
            if not saved or (_ZERO.fullmatch(saved) and not (is_false or self.is_calculated)):
                return NoValue(f"={children['f'].text or 'formula'}")
        if not saved or kind in ("str", "d"):
            return trimmed(saved)
        if kind == "s":
            return self.strings[int(saved)]
        if kind != "n":
            return str(saved in _TRUE) if kind == "b" else NoValue(saved)
        style = int(element.get("s", 0))
        number = int(saved) if saved.isdecimal() else float(saved)
        return number_cell(number, "".join(self.formats[style : style + 1]), self.day_zero)

    def rows(self, source: bytes, spans: list[Span]) -> Iterator[tuple[int, list[str]]]:
        number = 0
        for _, element in iterparse(io.BytesIO(source)):
            if element.tag.endswith("mergeCell") and (span := _SPAN.match(element.get("ref", ""))):
                spans.append(Span(_column(span[1]), _column(span[3]), int(span[2]), int(span[4])))
            if not element.tag.endswith("main}row"):
                continue
            before, number = number, int(element.get("r", number + 1))
            if number <= before:
                raise ReadError("it is damaged: its rows are out of order")
            yield number, self._cells(element)
            element.clear()

    def _cells(self, row: Element) -> list[str]:
        cells: list[str] = []
        column = -1
        for element in row:
            letters = element.get("r", "").rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if len(element) and ((cell := self.cell(element)) or type(cell) is Blank):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cell
        return cells


def xlsx_sheets(parts: Mapping[str, bytes]) -> Iterator[Sheet]:
    """The worksheets in the parts of a package, whose names are in lower case."""
    book = _XlsxBook(parts)
    seen = set()
    for element in book.root.iterfind("{*}sheets/*"):
        kind, part = book.related[attribute(element, "id")]
        if part in seen:
            raise ReadError("its sheets repeat the same data")
        seen.add(part)
        if kind == "worksheet":
            spans: list[Span] = []
            is_hidden = element.get("state", "visible") != "visible"
            yield Sheet(element.get("name", ""), is_hidden, book.rows(parts[part], spans), spans)
