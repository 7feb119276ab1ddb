"""The numbers that an example is made of, and how to shrink a record of them."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, TypeVar

Name: TypeAlias = tuple[object, ...]
"""What a choice decides: its kind, and then which run, length or stock it is about."""

ChoiceRecord: TypeAlias = dict[Name, int]
"""How far each choice lies above its least value, which is the simplest."""

_Option = TypeVar("_Option")


class Choices:
    """Whole numbers, which are written down so that they can be replayed.

    `pick(name, most)` gives one from 0 to `most`: from Hypothesis, a generator or an older record.
    """

    def __init__(self, pick: Callable[[Name, int], int]) -> None:
        self._pick = pick
        self.record: ChoiceRecord = {}

    def between(self, least: int, most: int, *name: object, tries: int = 1) -> int:
        """A number in a range, the greatest of so many tries; `least` if the range is empty."""
        self.record[name] = max(self._pick(name, max(0, most - least)) for _ in range(tries))
        return least + self.record[name]

    def plenty(self, least: int, most: int, *name: object) -> int:
        """Like `between`, but seldom small, since otherwise most problems would be trivial."""
        return self.between(least, most, *name, tries=3)

    def chance(self, tenths: int, *name: object) -> bool:
        """True so many times in ten. False is the simpler."""
        return self.between(1, 10, *name) > 10 - tenths

    def among(self, options: Sequence[_Option], *name: object) -> _Option:
        """One of some options. The first is the simplest."""
        return options[self.between(0, len(options) - 1, *name)]


def _lowered(record: ChoiceRecord, names: Sequence[Name]) -> Iterator[ChoiceRecord]:
    """The record with these choices lowered together, boldest first."""
    greatest = max(record.get(name, 0) for name in names)
    for target in sorted({0, 1, greatest // 2, greatest * 3 // 4, greatest - 2, greatest - 1}):
        if 0 <= target < greatest:
            yield record | {name: record.get(name, 0) * target // greatest for name in names}


def shrink(record: ChoiceRecord, still_fails: Callable[[ChoiceRecord], bool]) -> None:
    """Try ever simpler records, until none of the choices can be lowered without passing."""
    before = None
    while record != before:
        before = record
        # Lengths that must fit one another can often be lowered only together.
        measures = [name for name in record if name[0] in ("length", "stock", "kerf", "trim")]
        pairs = [[first, second] for at, first in enumerate(measures) for second in measures[:at]]
        for names in [*([name] for name in record), measures, *pairs]:
            record = next(filter(still_fails, _lowered(record, names)), record)
