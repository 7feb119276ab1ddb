"""Guessing the stocks and frequencies of an exchange, before any pattern is known."""

import math

from cutstock._core.dice import below, chance, uniform
from cutstock._core.lines import FREQUENCY, STOCK
from cutstock._core.rules.runs import frequency_near, frequency_step, lowest_frequency
from cutstock._core.shop import ShopData, ceil_div, natural
from cutstock._native.jit import inlined, kernel
from cutstock._patterns.fill import Refill
from cutstock._patterns.walk.state import Exchange, WalkState

# Where a frequency comes from, as running totals of chances. The rest are uniform.
_FROM_A_NEED, _AN_OLD_ONE, _FROM_TWO_OLD, _NEAR_AN_OLD = 0.4, 0.7, 0.85, 0.97
_NEAR = 0.1  # of the old frequency
_OTHER_STOCK = 0.25

# A walk that may only get cheaper soon sticks, so some exchanges may cost more than they earn.
_HEAT = 0.25  # the mean of that excess, in setups, where setups have a price
_DRIFT = 0.3  # where they have none: the chance that a sideways exchange may use the spare cost
_THRIFT = 0.3  # the chance that a sideways exchange must save an object


@inlined
def leeway(shop: ShopData, walk: WalkState, exchange: Exchange, slots: int) -> float:
    """How much more than the old runs so many new ones may cost. It may be negative."""
    if walk.keep_objects or walk.tidy:
        return 0.0
    dice, saved, spare = walk.dice, exchange.taken - slots, walk.max_cost - walk.tally[0].cost
    if walk.setup_cost < math.inf:
        most = min(spare, walk.setup_cost * (saved - _HEAT * math.log(1 - uniform(dice))))
    else:
        most = spare if saved > 0 or chance(dice, _DRIFT) else 0.0
    if most > 0 and chance(dice, 0.5):
        most = (1 + most) ** uniform(dice) - 1
    if walk.tally[0].cost > walk.least_cost and saved <= 0 and chance(dice, _THRIFT):
        # With several stocks, a cheaper one may save less than a whole object does.
        stock = walk.now[exchange.first, STOCK]
        step = shop.cost[stock] * frequency_step(shop, stock)
        saving = step if len(shop.cost) == 1 else max(1.0, step * uniform(dice) ** 4)
        most = min(most, 0.0) - saving
    return float(most)


@kernel
def choose_slots(
    shop: ShopData, walk: WalkState, group: Refill, exchange: Exchange, slots: int, budget: float
) -> float:
    """Give each slot a stock and a frequency, most frequent first, within a budget of cost.

    Returns what is left of the budget, or -1 if the guess is no good.
    """
    for slot in range(slots):
        stock = 0
        if len(shop.cost) > 1:
            stock = walk.now[exchange.first + below(walk.dice, exchange.taken), STOCK]
            if chance(walk.dice, _OTHER_STOCK):
                stock = below(walk.dice, len(shop.cost))
        stock = natural(stock)
        most, cost = walk.on_hand[stock], shop.cost[stock]
        for earlier in range(slot):
            most -= group.frequency[earlier] * (group.stock[earlier] == stock)
        if cost > 0:
            most = min(most, int(max(0.0, min(budget / cost, 1e18))))
        if len(shop.cost) == 1:
            most -= (slots - 1 - slot) * lowest_frequency(shop, stock)
        frequency = most
        if slot < slots - 1 or cost == 0:
            frequency = _natural(shop, walk, group, exchange, slot, stock, most)
        frequency = frequency_near(shop, stock, frequency, most)
        if not frequency:
            return -1.0
        budget -= frequency * cost
        at = slot
        while at and (group.frequency[at - 1], group.stock[at - 1]) < (frequency, stock):
            group.frequency[at], group.stock[at] = group.frequency[at - 1], group.stock[at - 1]
            at -= 1
        group.frequency[at], group.stock[at] = frequency, stock
    return budget


@inlined
def _natural(
    shop: ShopData,
    walk: WalkState,
    group: Refill,
    exchange: Exchange,
    chosen: int,
    stock: int,
    most: int,
) -> int:
    """A frequency that may suit the needs, given the `chosen` slots: at most `most`, if it can."""
    dice, frequency, lowest = walk.dice, 0, lowest_frequency(shop, stock)
    for _ in range(3):
        kind = uniform(dice)
        old = walk.now[exchange.first + below(dice, exchange.taken), FREQUENCY]
        if kind < _FROM_A_NEED:
            row = below(dice, exchange.rows)
            left = group.need[row]
            for slot in range(chosen):
                if left > group.frequency[slot] and chance(dice, 0.5):
                    left -= group.frequency[slot]
            fitting = shop.capacity[stock] // shop.size[group.item[row]]
            frequency = ceil_div(left, 1 + int(uniform(dice) ** 2 * min(fitting, left)))
        elif kind < _AN_OLD_ONE:
            frequency = old
        elif kind < _FROM_TWO_OLD:
            other = walk.now[exchange.first + below(dice, exchange.taken), FREQUENCY]
            frequency = old + other if chance(dice, 0.5) else abs(old - other)
        elif kind < _NEAR_AN_OLD:
            step = 1 + int(uniform(dice) ** 2 * (2 + old * _NEAR))
            frequency = old + step if chance(dice, 0.5) else old - step
        else:
            frequency = 1 + below(dice, min(most, 10**12))
        if lowest <= frequency <= most:
            break
    return max(frequency, lowest)
