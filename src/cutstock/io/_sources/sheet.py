"""What the readers of each kind of workbook give, and how they look into its XML."""

from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cutstock.io._sources.grid import Span


class Sheet(NamedTuple):
    """A sheet's numbered rows of cells. Its spans are known once the rows have been read."""

    name: str
    is_hidden: bool
    rows: Iterable[tuple[int, list[str]]]
    spans: list[Span]


def local_name(element: Element) -> str:
    """A tag without its namespace, which differs between versions of a format."""
    return element.tag.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    """An attribute in whichever namespace."""
    return next((text for key, text in element.items() if key.rpartition("}")[2] == name), default)
