"""The step that every exchange shares: given the new frequencies, find the new patterns.

A group is some runs taken out of a plan. Its rows are the lengths that must be made again, and its
slots are the runs that replace it, each with a stock and a frequency already chosen. A cover of a
row is a count for each slot that makes enough of that length, and from which no piece can be
spared. `fill` lists the covers of each row, and searches depth first for one of each such that all
fit together. Patterns that are then too light for the shop's rules are padded with surplus pieces.
"""

from typing import NamedTuple

import numpy as np

from cutstock._core.rules import patterns as rules
from cutstock._core.rules.table import SIZE
from cutstock._core.shop import ShopData, ceil_div, natural
from cutstock._native.jit import Floats, Floats2, Ints, Ints2, Ints3, inlined, kernel

IMPOSSIBLE = -1
"""What `fill` returns when it has shown that no patterns exist."""

GAVE_UP = -2
"""What `fill` returns when it ran out of nodes, or of room for covers."""

_MAX_COVERS = 1 << 14
# Totals of size times frequency can pass int64, so they are floats, and prune only past this share.
_ROUNDING = 1e-11

# The size that the rows from one on add to a slot; and what is known of one row.
_LEAST_AHEAD, _MOST_AHEAD = range(2)
_FIRST, _CHOICES, _TRIED, _CHOSEN, _SHORTEST_AHEAD = range(5)
_SPARE_SIZE, _SPARE_VALUE, _LEAST_EXCESS = range(3)
# What is known of one slot while the covers of a row are listed.
_COUNT, _CAP, _LEFT, _REACH = range(4)


class Refill(NamedTuple):
    """A group of runs to make again: the question put to `fill`, its answer, and scratch space."""

    item: Ints  # by row, longest first or nearly; `fill` may add rows to pad with
    need: Ints  # by row: the fewest pieces to make, above 0
    allowed: Ints  # by item: the most pieces that the slots may make
    stock: Ints  # by slot
    frequency: Ints  # by slot; fastest with the highest first and equal slots side by side
    counts: Ints2  # the answer, by row and slot
    work: Ints  # one number: the nodes that all calls have visited
    price: Floats  # by item, and `worth` by stock: the LP's values to prune by, or zeros
    worth: Floats
    may_pad: bool  # whether any surplus is allowed
    covers: Ints2  # by cover: the count in each slot, and last the pieces above need
    loads: Ints3  # by row and slot, before that row; padding goes on from the last
    ahead: Ints3  # by row and slot
    row_state: Ints2
    row_slack: Floats2
    odometer: Ints2


def new_group(shop: ShopData, max_slots: int) -> Refill:
    """Space for groups of up to `max_slots` new patterns. It prunes by length alone."""
    rows = len(shop.size) + 1
    return Refill(
        item=np.zeros(rows, np.int64),
        need=np.zeros(rows, np.int64),
        allowed=shop.most.copy(),
        stock=np.zeros(max_slots, np.int64),
        frequency=np.zeros(max_slots, np.int64),
        counts=np.zeros((rows, max_slots), np.int64),
        work=np.zeros(1, np.int64),
        price=np.zeros(len(shop.size)),
        worth=np.zeros(len(shop.capacity)),
        may_pad=bool((shop.most > shop.demand).any()),
        covers=np.empty((_MAX_COVERS, max_slots + 1), np.int64),
        loads=rules.new_loads(shop, 2 * rows, max_slots),
        ahead=np.zeros((rows, max_slots, 2), np.int64),
        row_state=np.zeros((rows, 5), np.int64),
        row_slack=np.zeros((rows, 3)),
        odometer=np.zeros((max_slots + 1, 4), np.int64),
    )


@inlined
def add_need(group: Refill, rows: int, item: int, need: int) -> int:
    """Give an item a row, unless it has one or needs none. Items rise. Returns the rows."""
    place = rows = natural(rows)
    while place > 0 and group.item[place - 1] > item:
        place -= 1
    if need <= 0 or (place > 0 and group.item[place - 1] == item):
        return rows
    for row in range(rows, place, -1):
        group.item[row], group.need[row] = group.item[row - 1], group.need[row - 1]
    group.item[place], group.need[place] = item, need
    return rows + 1


@kernel
def fill(shop: ShopData, group: Refill, rows: int, slots: int, max_nodes: int, salt: int) -> int:
    """Find a valid pattern for every slot, so that each row gets from its need to its allowance.

    Returns the number of rows in `group.counts`, or IMPOSSIBLE, or GAVE_UP. Two slots may get the
    same pattern. Covers are tried from the first if `salt` is 0, and else from one that it sets.
    The caller answers for the frequencies: that they are allowed, and the stock on hand.
    """
    rows, slots, last_node = natural(rows), natural(slots), group.work[0] + max_nodes
    group.work[0] += rows
    spare_size = spare_value = 0.0
    for slot in range(slots):
        objects = group.frequency[slot] * (1 + _ROUNDING)
        spare_size += objects * shop.capacity[group.stock[slot]]
        spare_value += objects * group.worth[group.stock[slot]]
    for row in range(rows):
        item = natural(group.item[row])
        price = group.price[item]
        spare_size -= float(group.need[row]) * shop.size[item]
        spare_value -= price * (group.need[row] if price >= 0 else group.allowed[item])

    listed = 0
    for row in range(rows):
        if spare_size < 0 or spare_value < 0:
            return IMPOSSIBLE
        item = natural(group.item[row])
        price = max(group.price[item], 0.0)
        excess = spare_size / shop.size[item]
        if price * excess > spare_value:
            excess = spare_value / price
        max_excess = min(group.allowed[item] - group.need[row], int(min(excess, 2e18)))
        end = _list_covers(shop, group, row, slots, max_excess, natural(listed), last_node)
        if end <= listed:
            return GAVE_UP if end < 0 else IMPOSSIBLE
        group.row_state[row, _FIRST], group.row_state[row, _CHOICES] = listed, end - listed
        least = group.covers[listed, slots]
        for cover in range(listed + 1, end):
            least = min(least, group.covers[cover, slots])
        group.row_slack[row, _LEAST_EXCESS] = least
        spare_size -= float(least) * shop.size[item]
        spare_value -= least * price
        listed = end
    group.row_slack[0, _SPARE_SIZE], group.row_slack[0, _SPARE_VALUE] = spare_size, spare_value
    _look_ahead(shop, group, rows, slots)
    return _search(shop, group, rows, slots, last_node, salt)


@inlined
def _list_covers(
    shop: ShopData, group: Refill, row: int, slots: int, max_excess: int, end: int, last_node: int
) -> int:
    """Append a row's covers to the `end` that there are. Returns the new end, or GAVE_UP."""
    need, item, wheel = group.need[row], natural(group.item[row]), group.odometer
    wheel[slots, _REACH] = 0
    for slot in range(slots - 1, -1, -1):
        frequency, stock = group.frequency[slot], natural(group.stock[slot])
        cap = rules.fitting(shop, stock, group.loads[0, slot], item, True)
        if float(cap) * frequency > 2e18:
            cap = ceil_div(need, frequency)
        wheel[slot, _CAP] = cap
        wheel[slot, _REACH] = min(need, wheel[slot + 1, _REACH] + cap * frequency)
    if wheel[0, _REACH] < need:
        return end
    wheel[0, _LEFT] = need
    slot, nodes, max_nodes = 0, 0, last_node - group.work[0]
    while slot >= 0:
        end = natural(end)
        # Turn each later wheel to the least count that leaves the rest within reach.
        for later in range(natural(slot), slots):
            left, frequency = wheel[later, _LEFT], natural(group.frequency[later])
            beyond = left - wheel[later + 1, _REACH]
            count = natural(beyond - 1) // frequency + 1 if beyond > 0 else 0  # rounded up
            wheel[later, _COUNT], wheel[later + 1, _LEFT] = count, left - count * frequency
        excess = -wheel[slots, _LEFT]
        if excess <= max_excess:
            minimal = True
            for each in range(slots):
                group.covers[end, each] = wheel[each, _COUNT]
                minimal &= (wheel[each, _COUNT] == 0) | (excess < group.frequency[each])
            group.covers[end, slots] = excess
            end += minimal
        nodes += 1
        if end == _MAX_COVERS or nodes > max_nodes:
            end = GAVE_UP
            break
        slot = slots - 2
        while slot >= 0 and (
            wheel[slot, _COUNT] == wheel[slot, _CAP] or wheel[slot + 1, _LEFT] <= 0
        ):
            slot -= 1
        if slot >= 0:
            wheel[slot, _COUNT] += 1
            wheel[slot + 1, _LEFT] -= group.frequency[slot]
            slot += 1
    group.work[0] += nodes
    return end


@inlined
def _look_ahead(shop: ShopData, group: Refill, rows: int, slots: int) -> None:
    """For each row and slot, the least and the most size that this row and the later ones add."""
    state = group.ahead
    group.row_state[rows, _SHORTEST_AHEAD] = 1 << 62
    for slot in range(slots):
        state[rows, slot, _LEAST_AHEAD] = state[rows, slot, _MOST_AHEAD] = 0
    for row in range(rows - 1, -1, -1):
        size, first = shop.size[group.item[row]], natural(group.row_state[row, _FIRST])
        shortest = min(size, group.row_state[row + 1, _SHORTEST_AHEAD])
        group.row_state[row, _SHORTEST_AHEAD] = shortest
        for slot in range(slots):
            least = most = group.covers[first, slot]
            for cover in range(first + 1, first + group.row_state[row, _CHOICES]):
                least = min(least, group.covers[cover, slot])
                most = max(most, group.covers[cover, slot])
            too_much = shop.capacity[group.stock[slot]] + 1
            least = min(too_much, least * size + state[row + 1, slot, _LEAST_AHEAD])
            most = min(too_much, most * size + state[row + 1, slot, _MOST_AHEAD])
            state[row, slot, _LEAST_AHEAD], state[row, slot, _MOST_AHEAD] = least, most


@inlined
def _search(shop: ShopData, group: Refill, rows: int, slots: int, last_node: int, salt: int) -> int:
    """Choose a cover for each row in turn, and back up when the slots cannot take one."""
    state = group.row_state
    row = state[0, _TRIED] = 0
    while row >= 0:
        if group.work[0] > last_node:
            return GAVE_UP
        if row == rows:
            answer = _finish(shop, group, rows, slots, last_node)
            if answer != IMPOSSIBLE:
                return answer
            row -= 1
            continue
        first, choices, tried = state[row, _FIRST], state[row, _CHOICES], state[row, _TRIED]
        if tried == choices:
            row -= 1
            continue
        if tried == 0:
            noise = (salt * (group.work[0] | 1) * 0x2545F4914F6CDD1D >> 32) & 0xFFFFFFFF
            cover = first + (noise * choices >> 32)
        else:
            cover = state[row, _CHOSEN] + 1
            cover = first if cover == first + choices else cover
        state[row, _CHOSEN], state[row, _TRIED] = cover, tried + 1
        group.work[0] += 1
        if _place(shop, group, natural(row), slots, natural(cover)):
            row += 1
            state[row, _TRIED] = 0
    return IMPOSSIBLE


@inlined
def _place(shop: ShopData, group: Refill, row: int, slots: int, cover: int) -> bool:
    """Add a cover to the slots. False if that breaks a rule, or leaves the later rows no room."""
    item, loads, slack = natural(group.item[row]), group.loads, group.row_slack
    size, shortest = shop.size[item], group.row_state[row + 1, _SHORTEST_AHEAD]
    excess = group.covers[cover, slots] - slack[row, _LEAST_EXCESS]
    spare_size = slack[row, _SPARE_SIZE] - excess * size
    spare_value = slack[row, _SPARE_VALUE] - excess * max(group.price[item], 0.0)
    unusable = 0.0
    for slot in range(slots):
        count, stock = group.covers[cover, slot], natural(group.stock[slot])
        room = shop.capacity[stock] - loads[row, slot, SIZE] - count * size
        if room < group.ahead[row + 1, slot, _LEAST_AHEAD]:
            return False
        usable = min(room, group.ahead[row + 1, slot, _MOST_AHEAD]) if room >= shortest else 0
        unusable += float(room - usable) * group.frequency[slot]
    slack[row + 1, _SPARE_SIZE], slack[row + 1, _SPARE_VALUE] = spare_size, spare_value
    if unusable > spare_size or spare_value < 0:
        return False
    # Sizes alone rule out most covers, so the rules are asked only now.
    for slot in range(slots):
        stock, load = natural(group.stock[slot]), loads[row + 1, slot]
        rules.add(shop, loads[row, slot], load, item, group.covers[cover, slot], True)
        if not rules.has_room(shop, stock, load):
            return False
        if shop.rules.has_floor and not group.may_pad:
            room = shop.capacity[stock] - load[SIZE]
            usable = min(room, group.ahead[row + 1, slot, _MOST_AHEAD]) if room >= shortest else 0
            if usable < rules.size_wanting(shop, stock, load):
                return False
    for slot in range(1, slots):
        # Of two equal slots that are both still empty, the first takes the greater count.
        if (
            loads[row, slot - 1, SIZE] + loads[row, slot, SIZE] == 0
            and group.frequency[slot - 1] == group.frequency[slot]
            and group.stock[slot - 1] == group.stock[slot]
            and group.covers[cover, slot - 1] < group.covers[cover, slot]
        ):
            return False
    return True


@inlined
def _finish(shop: ShopData, group: Refill, rows: int, slots: int, last_node: int) -> int:
    """Write out the chosen covers, padded if they must be."""
    complete = True
    for slot in range(slots):
        complete &= rules.is_pattern(shop, group.stock[slot], group.loads[rows, slot])
        for row in range(rows):
            group.counts[row, slot] = group.covers[group.row_state[row, _CHOSEN], slot]
    if complete:
        return rows
    return _pad(shop, group, rows, slots, last_node) if group.may_pad else IMPOSSIBLE


@kernel
def _pad(shop: ShopData, group: Refill, rows: int, slots: int, last_node: int) -> int:
    """Add surplus pieces until every slot is a pattern: depth first by slot and row, most first."""
    total = rows
    for item in range(len(shop.size)):
        row = 0
        while row < rows and group.item[row] != item:
            row += 1
        if row == rows and group.allowed[item] > 0:
            group.item[total] = item
            for slot in range(slots):
                group.counts[total, slot] = 0
            total += 1
    group.work[0] += len(shop.size)

    loads, slot, row, advancing = group.loads[rows:], 0, 0, True
    while 0 <= slot < slots:
        group.work[0] += 1
        if group.work[0] > last_node:
            return GAVE_UP
        if advancing and row == total:
            advancing = rules.is_pattern(shop, group.stock[slot], loads[row, slot])
            slot, row = (slot + 1, 0) if advancing else (slot, row - 1)
            continue
        if row < 0:
            slot, row = slot - 1, total - 1
            continue
        item, load = group.item[row], loads[row, slot]
        covered = group.covers[group.row_state[row, _CHOSEN], slot] if row < rows else 0
        if advancing:
            spare = group.allowed[item]
            for each in range(slots):
                spare -= group.counts[row, each] * group.frequency[each]
            extra = rules.padding(shop, group.stock[slot], load, item, covered == 0)
            extra = min(extra, spare // group.frequency[slot]) if extra else 0
        else:
            advancing = group.counts[row, slot] > covered
            extra = group.counts[row, slot] - covered - advancing
        group.counts[row, slot] = covered + extra
        rules.add(shop, load, loads[row + 1, slot], item, extra, covered == 0)
        row += 1 if advancing else -1
    return total if slot == slots else IMPOSSIBLE
