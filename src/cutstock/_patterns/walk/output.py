"""What a walk's plan makes and uses, and what is missing when some of its runs are taken out."""

from cutstock._core.shop import ShopData
from cutstock._native.jit import inlined, kernel
from cutstock._patterns.fill import Group
from cutstock._patterns.walk.state import Walk
from cutstock._patterns.walk.table import END, FREQUENCY, PAIRS, STOCK


@kernel
def book(shop: ShopData, walk: Walk, group: Group, first: int, end: int, sign: int) -> float:
    """Count some runs into the plan's output and stock, or out of them. Returns their cost."""
    table, cost = walk.now, 0.0
    for run in range(first, end):
        frequency = table[run, FREQUENCY]
        cost += frequency * shop.cost[table[run, STOCK]]
        walk.on_hand[table[run, STOCK]] -= sign * frequency
        for pair in range(PAIRS, table[run, END], 2):
            group.allowed[table[run, pair]] -= sign * frequency * table[run, pair + 1]
    return cost


@inlined
def need_of(shop: ShopData, group: Group, item: int) -> int:
    """The pieces of an item that the plan is short of; negative if it has a surplus."""
    return int(shop.demand[item] - (shop.most[item] - group.allowed[item]))


@inlined
def list_needs(shop: ShopData, walk: Walk, group: Group, first: int, end: int) -> int:
    """Make a row of each length that is short without these runs. Returns how many there are."""
    table, rows = walk.now, 0
    for run in range(first, end):
        row = 0
        for pair in range(PAIRS, table[run, END], 2):
            item = table[run, pair]
            while row < rows and group.item[row] < item:
                row += 1
            if need_of(shop, group, item) > 0 and (row == rows or group.item[row] != item):
                for later in range(rows, row, -1):
                    group.item[later] = group.item[later - 1]
                group.item[row] = item
                rows += 1
    for row in range(rows):
        group.need[row] = need_of(shop, group, group.item[row])
    return rows
