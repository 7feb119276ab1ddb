"""Guessing the stocks and frequencies of an exchange, before any pattern is known."""

from cutstock._core.jit import inlined
from cutstock._core.shop import Shop, ceil_div
from cutstock._patterns.fill import Group
from cutstock._patterns.walk.dice import below, roll, uniform
from cutstock._patterns.walk.state import Aim, Walk
from cutstock._patterns.walk.table import FREQUENCY, STOCK


@inlined
def choose_slots(
    shop: Shop,
    walk: Walk,
    aim: Aim,
    group: Group,
    rows: int,
    first: int,
    taken: int,
    slots: int,
    budget: float,
) -> bool:
    """Give each slot a stock and a frequency, most frequent first, within a budget of cost.

    The `taken` runs to replace are the table's lines from `first`. False if the guess is no good.
    """
    for slot in range(slots):
        stock = 0
        if len(shop.capacity) > 1:
            stock = walk.now[first + below(walk.dice, taken), STOCK]
            if roll(walk.dice) % 4 == 0:
                stock = below(walk.dice, len(shop.capacity))
        most = walk.on_hand[stock]
        for earlier in range(slot):
            most -= group.frequency[earlier] * (group.stock[earlier] == stock)
        if shop.cost[stock] > 0:
            most = min(most, int(min(budget / shop.cost[stock], 1e18)))
        if slot == slots - 1 and shop.cost[stock] > 0:
            frequency = most
        else:
            if shop.cost[stock] > 0 and len(shop.capacity) == 1:
                most -= (slots - 1 - slot) * shop.min_run
            frequency = _natural(shop, walk, group, rows, first, taken, slot, stock, most)
        if shop.run_multiple > 1:
            frequency = ceil_div(frequency, shop.run_multiple) * shop.run_multiple
            frequency -= shop.run_multiple * (frequency > most)
        if not shop.min_run <= frequency <= most:
            return False
        budget -= frequency * shop.cost[stock]
        while slot and (group.frequency[slot - 1], group.stock[slot - 1]) < (frequency, stock):
            group.frequency[slot] = group.frequency[slot - 1]
            group.stock[slot] = group.stock[slot - 1]
            slot -= 1
        group.frequency[slot], group.stock[slot] = frequency, stock
    return budget == 0 or not aim.keep_objects


@inlined
def _natural(
    shop: Shop,
    walk: Walk,
    group: Group,
    rows: int,
    first: int,
    taken: int,
    chosen: int,
    stock: int,
    most: int,
) -> int:
    """A frequency that may suit the needs, given the `chosen` slots: at most `most`, if it can."""
    dice, knob = walk.dice, walk.knob
    frequency = 0
    for _ in range(3):
        kind = uniform(dice)
        old = walk.now[first + below(dice, taken), FREQUENCY]
        if kind < knob[0]:
            row = below(dice, rows)
            left = group.need[row]
            for slot in range(chosen):
                if left > group.frequency[slot] and roll(dice) & 1:
                    left -= group.frequency[slot]
            fitting = shop.capacity[stock] // shop.size[group.item[row]]
            frequency = ceil_div(left, 1 + int(uniform(dice) ** 2 * min(fitting, left)))
        elif kind < knob[1]:
            frequency = old
        elif kind < knob[2]:
            other = walk.now[first + below(dice, taken), FREQUENCY]
            frequency = old + other if roll(dice) & 1 else abs(old - other)
        elif kind < knob[3]:
            step = 1 + int(uniform(dice) ** 2 * (2 + old * knob[4]))
            frequency = old + step if roll(dice) & 1 else old - step
        else:
            frequency = 1 + below(dice, most)
        if shop.min_run <= frequency <= most:
            break
    return max(frequency, shop.min_run)
