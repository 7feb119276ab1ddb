"""Lower bounds that follow from prices on the items. All arithmetic here is exact."""

import math
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import NamedTuple

import attrs
import numpy as np

from cutstock._core.jit import Ints
from cutstock._core.order import Order

_COVER_STEPS = 3_000  # shared among the sources: with many the search would not end anyway


class Source(NamedTuple):
    """Up to `most` units, each of which has a cost and covers some price."""

    cost: int
    worth: int
    most: int


def _by_merit(sources: list[Source]) -> list[Source]:
    useful = [source for source in sources if source.worth > 0 and source.most > 0]
    if len(useful) < 2:
        return useful
    # Ratios with these denominators differ by more than 2**-128, so the key orders them exactly.
    return sorted(useful, key=lambda source: (source.cost << 128) // source.worth)


def _fractional_cover(sources: list[Source], need: int) -> tuple[Fraction, Source | None] | None:
    """The least cost of covering `need` from sorted sources, and the last one used; or `None`."""
    if need <= 0:
        return Fraction(0), None
    paid = 0
    for source in sources:
        cost, worth, most = source
        if worth * most >= need:
            return Fraction(paid * worth + cost * need, worth), source
        paid, need = paid + cost * most, need - worth * most
    return None


def _whole_cover(sources: list[Source], need: int, least: int) -> int:
    """The least cost of covering `need` in whole units, or `least` if that takes too long."""
    best: float = math.inf
    stack = [(0, need, 0, -1)]
    for _ in range(_COVER_STEPS // len(sources)):
        if not stack or best <= least:
            return int(best)
        at, need, paid, units = stack.pop()
        cost, worth, most = sources[at]
        units = min(most, -(-need // worth)) if units < 0 else units
        left, total = need - units * worth, paid + units * cost
        if left <= 0:
            best = min(best, total)
        elif at + 1 == len(sources):
            continue
        elif total - (-left * sources[at + 1].cost // sources[at + 1].worth) >= best:
            continue  # Fewer units of this source would only leave more to dearer ones.
        if units:
            stack.append((at, need, paid, units - 1))
        if left > 0:
            stack.append((at + 1, left, total, -1))
    return least


@attrs.frozen(eq=False, slots=False)
class Prices:
    """A price for each item, and for each stock a `worth` that no pattern's price exceeds.

    A plan's objects must be worth at least the price of the order, which bounds its cost.
    """

    order: Order
    price: Ints
    worth: Ints

    @cached_property
    def need(self) -> int:
        """The least total price of the pieces of any plan."""
        pieces = np.where(self.price < 0, self.order.most, self.order.shop.demand)
        return sum(map(mul, self.price.tolist(), pieces.tolist()))

    @cached_property
    def _open(self) -> tuple[list[Source], int, int]:
        """The sources to choose from, the need left for them, and the cost that is committed."""
        order, worth, committed = self.order, self.worth.tolist(), self.order.committed.tolist()
        sources = list(
            map(Source, order.costs, worth, (order.available - order.committed).tolist())
        )
        price = self.price.tolist()
        sources += [Source(cost, price[item], most) for item, cost, most in order.shortfalls]
        covered, paid = sum(map(mul, worth, committed)), sum(map(mul, order.costs, committed))
        return _by_merit(sources), self.need - covered, paid

    @cached_property
    def _cover(self) -> tuple[Fraction, Source | None] | None:
        return _fractional_cover(*self._open[:2])

    @cached_property
    def bound(self) -> Fraction | float:
        """No plan costs less. Infinite if there is no plan."""
        return math.inf if self._cover is None else self._cover[0] + self._open[2]

    @property
    def scale(self) -> Fraction | None:
        """The price that a unit of cost buys at the margin; `None` if it comes free."""
        margin = self._cover and self._cover[1]
        return Fraction(margin.worth, margin.cost) if margin and margin.cost else None

    @cached_property
    def whole_bound(self) -> int | float:
        """The bound, raised as far as it follows from objects coming whole."""
        if self._cover is None:
            return math.inf
        sources, need, paid = self._open
        if not self._cover[0]:
            return paid
        unit = math.gcd(*(source.cost for source in sources))
        return paid + _whole_cover(sources, need, math.ceil(self._cover[0] / unit) * unit)

    def least_objects(self) -> int:
        """No plan that meets all demand cuts fewer objects."""
        pairs = zip(self.worth.tolist(), self.order.available.tolist(), strict=True)
        cover = _fractional_cover(_by_merit([Source(1, *pair) for pair in pairs]), self.need)
        return math.ceil(cover[0]) if cover else 0


def prices_by_size(order: Order) -> Prices:
    """The prices that bound cost by the material ordered."""
    return Prices(order, order.shop.size, order.shop.capacity)
