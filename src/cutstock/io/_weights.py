"""Stock whose own weight is not the one by which an order by weight was turned into pieces."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from cutstock._model import Length, Stock, format_length, stock_name
from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError
from cutstock.io._sources.measures import KILOGRAMS, MARKS, Measure, weight_in
from cutstock.io._tables.headings import Role, heading_of
from cutstock.io._words import Word

_ROUNDING = Fraction(1, 100)


def _readings(stock: Stock, weight: Measure, unit: str, target: str) -> Iterator[Fraction]:
    """All that a weight may mean: in any unit if it has none, and of one object or of the lot."""
    for own in [unit] if unit else KILOGRAMS:
        scale = Fraction(KILOGRAMS[own], KILOGRAMS[target or own])
        for count in {1, stock.available or 1}:
            yield from (weight.value(mark) * scale / count for mark in MARKS)


def _agrees(stock: Stock, name: str, full: Measure, full_length: Length) -> bool:
    heading, weight = heading_of(name), weight_in(stock.tags[name])
    is_other = heading.unit or heading.has(Word.COST, Word.LEAST, Word.MOST, Word.ASIDE)
    if not weight or not heading.weighs or is_other or Role.SECTION in heading.ranks:
        return True
    least = Fraction(full.value()) * stock.length / full_length
    most = max(least, full.value()) if stock.cost == 0 else least  # An offcut has its coil's tags.
    readings = _readings(stock, weight, weight.unit or heading.weight_unit, full.unit)
    return any(least * (1 - _ROUNDING) <= each <= most * (1 + _ROUNDING) for each in readings)


def check_own_weights(stocks: Sequence[Stock], full: Measure, full_length: Length) -> None:
    """Refuse stock with a weight among its tags that is not its share of a full object's."""
    for stock in stocks:
        for name in stock.tags:
            if stock.available != 0 and not _agrees(stock, name, full, full_length):
                weight = f"{format_length(full.value())} {full.unit}".strip()
                raise ReadError(
                    f"it orders by weight, and its pieces are counted as if every object of "
                    f"{format_length(full_length)} weighed {weight}; but stock {stock_name(stock)} "
                    f"has {brief_repr(stock.tags[name])} under {brief_repr(name)}, so the weights "
                    "that are cut would be wrong. Plan from stock of one weight at a time, with "
                    "that as ",
                    Option("object_weight"),
                    ", or order numbers of pieces",
                )
