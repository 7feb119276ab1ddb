"""Lower bounds on cost from dual prices on the items. All arithmetic here is exact."""

import math
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import NamedTuple

import attrs
import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.instance import Column, ints
from cutstock._core.order import Order
from cutstock._core.pricing import PRICE_RANGE, list_patterns
from cutstock._native.jit import Ints

_COVER_STEPS = 3_000  # shared among the supplies: with many the search would not end anyway


class _Supply(NamedTuple):
    """Up to `most` objects or omitted pieces, each of which has a cost and covers some price."""

    cost: int
    worth: int
    most: int


def _by_merit(supplies: list[_Supply]) -> list[_Supply]:
    useful = [supply for supply in supplies if supply.worth > 0 and supply.most > 0]
    if len(useful) < 2:
        return useful
    # Ratios with these denominators differ by more than 2**-128, so the key orders them exactly.
    return sorted(useful, key=lambda supply: (supply.cost << 128) // supply.worth)


def _fractional_cover(supplies: list[_Supply], need: int) -> tuple[Fraction, _Supply | None] | None:
    """The least cost of covering `need` from sorted supplies, and the last one used; or `None`."""
    if need <= 0:
        return Fraction(0), None
    paid = 0
    for supply in supplies:
        cost, worth, most = supply
        if worth * most >= need:
            return Fraction(paid * worth + cost * need, worth), supply
        paid, need = paid + cost * most, need - worth * most
    return None


def _whole_cover(supplies: list[_Supply], need: int, least: int) -> int:
    """The least cost of covering `need` in whole units, or `least` if that takes too long."""
    best: float = math.inf
    stack = [(0, need, 0, -1)]
    for _ in range(_COVER_STEPS // len(supplies)):
        if not stack or best <= least:
            return int(best)
        at, need, paid, units = stack.pop()
        cost, worth, most = supplies[at]
        units = min(most, -(-need // worth)) if units < 0 else units
        left, total = need - units * worth, paid + units * cost
        if left <= 0:
            best = min(best, total)
        elif at + 1 == len(supplies):
            continue
        elif total - (-left * supplies[at + 1].cost // supplies[at + 1].worth) >= best:
            continue  # Fewer units of this supply would only leave more to dearer ones.
        if units:
            stack.append((at, need, paid, units - 1))
        if left > 0:
            stack.append((at + 1, left, total, -1))
    return least


class OffcutPrices(NamedTuple):
    """An offcut is priced as one more piece: `scale` times its worth, plus its stock's `bonus`."""

    scale: Fraction
    bonus: list[int]

    def net(self, order: Order, price: Ints) -> Ints:
        """The price of each item, less what a piece takes from the price of an offcut."""
        assert order.offcuts is not None
        above, below = (self.scale * order.offcuts.rate).as_integer_ratio()
        sizes = np.where(order.keeping.limit > 0, order.shop.size, 0).tolist()
        return price - ints(size * above // below for size in sizes)

    def whole(self, order: Order) -> list[int]:
        """By stock, the price of the offcut before any piece is cut."""
        assert order.offcuts is not None
        above, below = self.scale.as_integer_ratio()
        pairs = zip(order.offcuts.credit, self.bonus, strict=True)
        return [bonus - (-credit * above // below) for credit, bonus in pairs]


@attrs.frozen(eq=False, slots=False)
class DualPrices:
    """A price for each item, and for each stock a `worth` that no pattern's price exceeds.

    A plan's objects must be worth at least the price of the order, which bounds its cost. Whatever
    more they are worth may go into offcuts, and come off that cost.
    """

    order: Order
    price: Ints
    worth: Ints
    offcut: OffcutPrices | None = None

    @cached_property
    def need(self) -> int:
        """The least total price of the pieces of any plan."""
        pieces = np.where(self.price < 0, self.order.most, self.order.shop.demand)
        need: int = sum(map(mul, self.price.tolist(), pieces.tolist()))
        if self.offcut and (offcuts := self.order.offcuts):
            limits = self.offcut.bonus, offcuts.least.tolist(), offcuts.most.tolist()
            need += sum(min(b * least, b * most) for b, least, most in zip(*limits, strict=True))
        return need

    @cached_property
    def _open(self) -> tuple[list[_Supply], int, int]:
        """The supplies to choose from, the need left for them, and the cost that is committed."""
        order, worth, committed = self.order, self.worth.tolist(), self.order.committed.tolist()
        supplies = list(
            map(_Supply, order.costs, worth, (order.available - order.committed).tolist())
        )
        price = self.price.tolist()
        supplies += [_Supply(cost, price[item], most) for item, cost, most in order.shortfalls]
        covered, paid = sum(map(mul, worth, committed)), sum(map(mul, order.costs, committed))
        supplies = _by_merit(supplies)
        if self.offcut:  # A supply that is worth more than it costs would pay as offcuts alone.
            above, below = self.offcut.scale.as_integer_ratio()
            paying = [each for each in supplies if each.worth * below > each.cost * above]
            covered += sum(each.worth * each.most for each in paying)
            paid += sum(each.cost * each.most for each in paying)
            supplies = [each for each in supplies if each.worth * below <= each.cost * above]
        return supplies, self.need - covered, paid

    @cached_property
    def _cover(self) -> tuple[Fraction, _Supply | None] | None:
        return _fractional_cover(*self._open[:2])

    @cached_property
    def bound(self) -> Fraction | float:
        """No plan costs less. Infinite if there is no plan."""
        _, need, paid = self._open
        if self.offcut and need <= 0:
            return paid + need / self.offcut.scale
        return math.inf if self._cover is None else self._cover[0] + paid

    @property
    def scale(self) -> Fraction | None:
        """The price that a unit of cost buys at the margin; `None` if it comes free."""
        if self.offcut and self._open[1] <= 0:
            return self.offcut.scale
        margin = self._cover and self._cover[1]
        return Fraction(margin.worth, margin.cost) if margin and margin.cost else None

    @cached_property
    def whole_bound(self) -> int | float:
        """The bound, raised as far as it follows from objects coming whole."""
        if self._cover is None:
            return math.inf
        supplies, need, paid = self._open
        if self.offcut:  # Offcuts refund whatever part of an object is not needed.
            return math.ceil(self.bound)
        if not self._cover[0]:
            return paid
        unit = math.gcd(*(supply.cost for supply in supplies))
        return paid + _whole_cover(supplies, need, math.ceil(self._cover[0] / unit) * unit)

    def least_for(self, target: Fraction | float) -> Ints:
        """By stock, the least price of a pattern in a plan that costs at most `target`.

        What a pattern falls short of its stock's cost and worth, each of its objects adds to the
        bound. The cost of objects that are committed is in the bound already.
        """
        order, scale, limit = self.order, self.scale, 4 * PRICE_RANGE
        if scale is None or target == math.inf:
            return np.full_like(self.worth, -limit)
        gap = (Fraction(target) - Fraction(self.bound)) * scale
        slack = {run: gap / run for run in set(order.shortest)}  # for each object of a run
        stocks = zip(self.worth.tolist(), order.costs, order.committed.tolist(), strict=True)
        full = (
            worth if committed else max(worth, cost * scale) for worth, cost, committed in stocks
        )
        least = (math.ceil(a - slack[run]) for a, run in zip(full, order.shortest, strict=True))
        return ints(min(max(each, -limit), limit) for each in least)

    def patterns_within(
        self, target: Fraction | float, most: int, budget: Budget
    ) -> list[Column] | None:
        """The patterns that plans up to a cost can hold; `None` if there are more than `most`."""
        order, least = self.order, self.least_for(target)
        columns = list_patterns(order, self.price, least, most, budget)
        if columns is None or not self.offcut:
            return columns
        price, least = self.offcut.net(order, self.price), least - self.offcut.whole(order)
        keeping = list_patterns(order.keeping, price, least, most, budget)
        return None if keeping is None else list(dict.fromkeys(columns + keeping))

    def least_objects(self) -> int:
        """No plan that meets all firm demand cuts fewer objects."""
        need = DualPrices(self.order.firm, self.price, self.worth).need
        pairs = zip(self.worth.tolist(), self.order.available.tolist(), strict=True)
        cover = _fractional_cover(_by_merit([_Supply(1, *pair) for pair in pairs]), need)
        return math.ceil(cover[0]) if cover else 0


def prices_by_size(order: Order) -> DualPrices:
    """The prices that bound cost by the material ordered."""
    shop = order.shop
    if order.offcuts is None:
        return DualPrices(order, shop.size, shop.capacity)
    offcut = OffcutPrices(Fraction(1, order.offcuts.rate), [0] * len(order.costs))
    return DualPrices(order, shop.size, np.maximum(shop.capacity, offcut.whole(order)), offcut)
