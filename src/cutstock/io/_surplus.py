"""The `surplus` option of the readers: how many pieces each order line may get above its demand."""

import re
from collections.abc import Callable
from typing import TypeAlias

import attrs

from cutstock._model import InvalidProblemError, Item, Length, Problem, to_length
from cutstock._model.limits import MAX_COUNT
from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, OptionError

SurplusRule: TypeAlias = Callable[[int], int | None]
"""The most surplus of an order line, from its demand."""

_WHOLE = re.compile(r"[0-9]{1,18}")


def surplus_rule(given: int | str | None) -> SurplusRule | None:
    """The rule for `any`, a number of pieces, or a percentage that is rounded down."""
    if given is None:
        return None
    word = str(given).strip().lower()
    if word == "any":
        return lambda _: None
    if word == "none" or _WHOLE.fullmatch(word):
        return lambda _: 0 if word == "none" else int(word)
    fault = f" must be any, a whole number or a percentage, got {brief_repr(given)}"
    if word.endswith("%"):
        try:
            percent = to_length(word[:-1], "the percentage", zero=True)
            return lambda demand: min(demand * percent // 100, MAX_COUNT)
        except InvalidProblemError as error:
            fault = f": {error}"
    raise OptionError(Option("surplus"), fault, field="surplus", value=given)


def with_surplus(
    problem: Problem, rule: SurplusRule | None, *, is_stored: bool, value: Length = 0
) -> Problem:
    """The problem under a rule. Without one, it keeps only the limits that its file stores.

    A filler keeps the limit that its file gives it, unless no surplus is allowed at all.
    """

    def changed(item: Item) -> Item:
        limit = item.max_surplus if is_stored else 0
        if rule and not (item.surplus_value and not item.demand and rule(MAX_COUNT) != 0):
            limit = rule(item.demand)
        share = 0 if limit is None else item.surplus_value or (value if limit else 0)
        if (limit, share) == (item.max_surplus, item.surplus_value):
            return item
        return attrs.evolve(item, max_surplus=limit, surplus_value=share)

    return attrs.evolve(problem, items=list(map(changed, problem.items)))
