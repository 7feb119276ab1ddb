"""The racks and cut lists that cutstock writes, which it must read back exactly."""

import json
import re
from contextlib import suppress
from typing import Literal, TypeAlias

from cutstock._model import printable
from cutstock._report.spreadsheet import FORMULA_AHEAD
from cutstock.io._sources.grid import Row, trimmed

OwnForm: TypeAlias = Literal["rack", "orders", ""]

_AFTER_LENGTH: dict[OwnForm, list[str]] = {
    "rack": ["quantity", "cost", "label"],
    "orders": ["quantity", "label"],
}
_LENGTH = re.compile(r"length(?: \((.+)\))?")
# A CSV file has an apostrophe where a spreadsheet would begin a formula.
_APOSTROPHE = re.compile(f"(^|;)'{FORMULA_AHEAD}")
_CHANGED_IN_A_FILE = re.compile(r'^".*"$|_x[0-9a-fA-F]{4}_|[\ufffe\uffff]')
_UNSAFE_IN_JSON = re.compile("'|_(?=x)|\x7f")


def own_form(row: Row) -> OwnForm:
    """Which of our tables has these headings, if one has."""
    if row.cell(0) == "material" and _LENGTH.fullmatch(row.cell(1)):
        for form, names in _AFTER_LENGTH.items():
            if list(row.cells[2 : 2 + len(names)]) == names:
                return form
    return ""


def own_unit(header: Row) -> str:
    """The unit in our heading for lengths, which may be any text."""
    match = _LENGTH.fullmatch(header.cell(1))
    return unescaped(match[1] or "") if match else ""


def quoted(text: str) -> str:
    """Any text as a JSON string that no spreadsheet changes."""
    return _UNSAFE_IN_JSON.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(text))


def escaped(text: str) -> str:
    """Text as it is if a cell keeps it so, and otherwise `quoted`."""
    is_kept = text == trimmed(text) == printable(text) and not _CHANGED_IN_A_FILE.search(text)
    return text if is_kept and not _APOSTROPHE.search(text) else quoted(text)


def unescaped(cell: str) -> str:
    """The text that was `escaped` and written."""
    text = _APOSTROPHE.sub(r"\1", cell)
    if text.startswith('"') and text.endswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text
