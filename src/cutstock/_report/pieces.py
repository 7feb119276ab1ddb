"""What the outputs by piece share: their limits, and the code that names a piece."""

from collections.abc import Iterable
from typing import Final

from cutstock._model import CutObject, format_length, printable
from cutstock._report.wording import Planned, plan_of

MAX_PIECES: Final = 200_000
"""Pieces that are listed one by one, as rows or on a sheet."""

MAX_LABELS: Final = 10_000
"""Pieces that get a label each. A code takes some milliseconds to make."""

_LONGEST_FIELD = 48  # A longer text would make the code too fine to scan from a small label.


def piece_count(results: Iterable[Planned]) -> int:
    """The pieces that some plans make."""
    return sum(sum(plan_of(result).produced.values()) for result in results)


def code_of(name: str, cut: CutObject, place: int | None) -> str:
    """The text in the QR code of an object's piece, counted from 1, or else of its offcut."""
    if place is None:
        which, length, label = "offcut", cut.offcut, cut.stock.label
    else:
        item = cut.pieces[place - 1].item
        which, length, label = str(place), item.length, item.label
    # A name keeps its end, where the material and any number are.
    texts = printable(name)[-_LONGEST_FIELD:], printable(label)[:_LONGEST_FIELD]
    fields = str(cut.number), which, format_length(length), *texts
    return "|".join(field.replace("|", "/") for field in fields)
