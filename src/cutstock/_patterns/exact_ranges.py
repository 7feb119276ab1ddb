"""Narrows the frequencies of a node's groups to those that a plan below it could have."""

from typing import Any

from cutstock._core.jit import inlined
from cutstock._core.shop import UNLIMITED, Shop
from cutstock._patterns.exact_state import Question, Records, Tree

_EMPTY = -1

# Ranges can shrink by one object a pass for ever; halving them is then quicker.
_MAX_PASSES = 6


@inlined
def _cap(group: Any, room: int, weight: int) -> int:
    """Keep `weight * (frequency - least)` within `room`. Gives 1 if the range shrank, else 0."""
    if weight * (group.most - group.least) <= room:
        return 0
    group.most = group.least + room // weight
    return 1


@inlined
def _narrow_item(
    shop: Shop, question: Question, tree: Tree, groups: Records, size: int, item: int, left: int
) -> tuple[int, int]:
    """Hold an item's output within its limits. Gives the ranges shrunk, and the least surplus."""
    least = most = 0
    lightest, light = UNLIMITED, -1
    for at in range(size):
        count, group = tree.counts[item, at], groups[at]
        least += count * group.least
        most += count * group.most
        if count > 0 and group.least < lightest:
            lightest, light = group.least, at
    demand = shop.demand[item]
    room = shop.most[item] - least
    needless = UNLIMITED
    if question.lean:
        needless = demand - 1 + lightest - least
        if question.price[item] > 0:
            room = min(room, demand + left // question.price[item] - least)
    if most < demand or room < 0 or needless < 0:
        return _EMPTY, 0
    shrunk = 0
    for at in range(size if least < most else 0):
        count, group = tree.counts[item, at], groups[at]
        if count > 0:
            floor = group.least
            if count * (group.most - group.least) > most - demand:
                floor = group.most - (most - demand) // count
            shrunk += _cap(group, room, count)
            shrunk += _cap(group, needless, count - (at == light))
            if floor > group.most:
                return _EMPTY, 0
            shrunk += floor > group.least
            group.least = floor
    return shrunk, max(0, least - demand)


@inlined
def _undecided(groups: Records, size: int) -> bool:
    width = 0
    for at in range(size):
        width += groups[at].most - groups[at].least
    return width > 0


@inlined
def _can_cut_all(shop: Shop, tree: Tree, node: Any, groups: Records) -> bool:
    """Whether the groups can still take every available object."""
    if node.item < len(shop.size):
        return True
    for stock in range(len(tree.blanks)):
        uncut = shop.available[stock]
        for at in range(node.groups):
            uncut -= groups[at].most if groups[at].stock == stock else 0
        if uncut > 0:
            return False
    return True


@inlined
def narrow(shop: Shop, question: Question, tree: Tree, depth: int, first: int) -> tuple[bool, int]:
    """Whether any frequencies are left, and the work done. Items before `first` are unchanged."""
    node, groups = tree.nodes[depth], tree.groups[depth]
    size, work, passes = node.groups, 0, 0
    while True:
        work += size * (node.item - first + 2)
        spare, left = question.max_cost, question.slack
        for at in range(size):
            tree.objects[groups[at].stock] = 0
        for at in range(size):
            group = groups[at]
            spare -= question.cost[group.stock] * group.least
            left -= group.loss * group.least
            tree.objects[group.stock] += group.least
        if spare < 0 or left < node.surplus:
            return False, work
        node.spare = min(node.spare, spare)
        shrunk = 0
        for at in range(size):
            group = groups[at]
            on_hand = shop.available[group.stock] - tree.objects[group.stock]
            if on_hand < 0:
                return False, work
            shrunk += _cap(group, on_hand, 1)
            shrunk += _cap(group, spare, question.cost[group.stock])
            shrunk += _cap(group, left - node.surplus, group.loss)
        surplus = node.surplus if first > 0 else 0
        for item in range(first, node.item):
            more, pieces = _narrow_item(shop, question, tree, groups, size, item, left)
            if more == _EMPTY:
                return False, work
            shrunk += more
            if question.lean:
                surplus += max(0, question.price[item]) * pieces
        node.surplus = max(node.surplus, surplus)
        if left < node.surplus:
            return False, work
        first, passes = 0, passes + 1
        if shrunk == 0 or (passes >= _MAX_PASSES and _undecided(groups, size)):
            return not question.all_objects or _can_cut_all(shop, tree, node, groups), work
