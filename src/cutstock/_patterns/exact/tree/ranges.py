"""Narrows the frequencies of a node's groups to those that a plan below it could have."""

from typing import Any

from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import inlined
from cutstock._patterns.exact.tree.state import Question, TreePath

# Ranges can go on shrinking by one object a pass; halving them is then quicker.
_MAX_PASSES = 6


@inlined
def _steps(most: int, room: int, weight: int) -> int:
    """How many steps of `weight` fit in `room`, up to `most`."""
    return most if weight * most <= room else room // weight


@inlined
def _shrink(node: Any, group: Any, rise: int, fall: int) -> None:
    """Keep a frequency within `rise` of its least and within `fall` of its most."""
    least, most = group.least, group.most
    if min(rise, fall) < most - least:
        group.least, group.most = most - fall, least + rise
        node.pending |= group.items
        node.alive &= group.least <= group.most


@inlined
def _narrow_by_item(
    shop: ShopData, question: Question, tree: TreePath, depth: int, item: int, slack: int
) -> int:
    """Hold an item's output within its limits. Gives the price of its least surplus."""
    node = tree.nodes[depth]
    least = most = light = 0
    lightest = UNLIMITED
    for at in range(node.groups):
        count, group = tree.counts[item, at], tree.groups[depth, at]
        least += count * group.least
        most += count * group.most
        if count > 0 and group.least < lightest:
            lightest, light = group.least, at
    demand, price = shop.demand[item], question.surplus_price[item]
    room = shop.most[item] - least
    if price > 0:
        room = min(room, demand + slack // price - least)
    # With as much surplus as a group has objects, that group could do with one piece fewer.
    lean_room = demand - 1 + lightest - least if question.lean else UNLIMITED
    node.alive &= min(most - demand, min(room, lean_room)) >= 0
    for at in range(node.groups if least < most else 0):
        count, group = tree.counts[item, at], tree.groups[depth, at]
        if count > 0 and node.alive:
            width = group.most - group.least
            rise = _steps(_steps(width, room, count), lean_room, count - (at == light))
            _shrink(node, group, rise, _steps(width, most - demand, count))
    return int(price * max(0, least - demand))


@inlined
def narrow(shop: ShopData, question: Question, tree: TreePath, depth: int) -> int:
    """Narrow the ranges, and clear the node's `alive` if one is left empty. Gives the work done.

    A node that stays alive with every frequency fixed keeps all the limits on quantities and cost.
    """
    node = tree.nodes[depth]
    size, work, passes = node.groups, 0, 0
    unopened = (question.max_patterns - size) * question.run_price[node.item]
    while node.alive:
        work += 2 * size
        spare, slack, widths = question.max_cost, question.slack, 0
        node.missing = question.ordered + node.surplus
        for at in range(size):
            tree.objects[tree.groups[depth, at].stock] = 0
        for at in range(size):
            group = tree.groups[depth, at]
            spare -= question.cost[group.stock] * group.least
            slack -= group.loss * group.least
            node.missing -= max(0, question.worth[group.stock] - group.loss) * group.most
            widths += group.most - group.least
            tree.objects[group.stock] += group.least
        node.spare = min(node.spare, spare)
        node.alive &= min(spare, min(slack - node.surplus, unopened - node.missing)) >= 0
        settled = passes > 0 and not node.pending
        if not node.alive or settled or (passes >= _MAX_PASSES and widths > 0):
            break
        for at in range(size):
            group = tree.groups[depth, at]
            on_hand = shop.available[group.stock] - tree.objects[group.stock]
            node.alive &= on_hand >= 0
            width = group.most - group.least
            if width > 0 and node.alive:
                rise = _steps(min(width, on_hand), spare, question.cost[group.stock])
                rise = _steps(rise, slack - node.surplus, group.loss)
                price = question.worth[group.stock] - group.loss
                _shrink(node, group, rise, _steps(width, unopened - node.missing, price))
        pending, node.pending, surplus = node.pending, 0, 0
        for item in range(node.item - 1, -1, -1):
            if pending & question.bit[item] and node.alive:
                work += size
                surplus += _narrow_by_item(shop, question, tree, depth, item, slack)
        node.surplus = max(node.surplus, surplus)
        node.alive &= slack >= node.surplus
        passes += 1
        if widths == 0:
            break
    return int(work)
