"""Where the numbers of a drawn example come from: Hypothesis, or a record that can be replayed."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias, TypeVar

from hypothesis import strategies as st

Name: TypeAlias = tuple[object, ...]
"""What a choice decides: its kind, and then which run, length or stock it is about."""

ChoiceRecord: TypeAlias = dict[Name, int]
"""How far each choice lies above its least value, which is the simplest."""

_Option = TypeVar("_Option")


class Choices(ABC):
    """A source of whole numbers."""

    @abstractmethod
    def _choose(self, name: Name, most: int, tries: int) -> int:
        """From 0 to `most`: the greatest of so many tries."""

    def between(self, least: int, most: int, *name: object) -> int:
        """A number in a range; `least` if the range is empty."""
        return least + self._choose(name, max(0, most - least), 1)

    def plenty(self, least: int, most: int, *name: object) -> int:
        """Like `between`, but seldom small, since otherwise most problems would be trivial."""
        return least + self._choose(name, max(0, most - least), 3)

    def chance(self, tenths: int, *name: object) -> bool:
        """True so many times in ten. False is the simpler."""
        return self.between(1, 10, *name) > 10 - tenths

    def among(self, options: Sequence[_Option], *name: object) -> _Option:
        """One of some options. The first is the simplest."""
        return options[self.between(0, len(options) - 1, *name)]


class Drawn(Choices):
    """Choices that Hypothesis makes and shrinks."""

    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def _choose(self, name: Name, most: int, tries: int) -> int:
        return max(self._draw(st.integers(0, most)) for _ in range(tries)) if most else 0


class Recorded(Choices):
    """Choices that are written down: random ones, or those of an earlier record."""

    def __init__(self, source: random.Random | Mapping[Name, int]) -> None:
        self._source = source
        self.record: ChoiceRecord = {}

    def _choose(self, name: Name, most: int, tries: int) -> int:
        if isinstance(self._source, random.Random):
            value = max(self._source.randint(0, most) for _ in range(tries))
        else:
            value = min(most, self._source.get(name, 0))
        self.record[name] = value
        return value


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
