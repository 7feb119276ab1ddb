"""Lists the ways to share out one item, a part at a time, like an odometer.

Each group in turn takes one count, or splits into parts with falling counts. Then new groups are
opened, by rising stock and falling count. So every plan is reached by exactly one path.
"""

from typing import Any

from cutstock._core.rules.patterns import add, fitting, size_wanting
from cutstock._core.rules.table import SIZE
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import Ints, inlined
from cutstock._patterns.exact.tree.state import UNSEEN, Question, TreePath

EXHAUSTED, RULED_OUT, POSSIBLE = range(3)


@inlined
def _fits(shop: ShopData, question: Question, stock: int, load: Ints, item: int) -> int:
    """The most pieces of an item that an object with this load can take, and that are of use."""
    return int(min(fitting(shop, stock, load, item, True), question.useful[item]))


@inlined
def start_parts(shop: ShopData, question: Question, tree: TreePath, depth: int) -> None:
    """Work out how much of the node's item each group could make, and go to the first part."""
    node = tree.nodes[depth]
    item, unopened, beyond = node.item, question.max_patterns - node.groups, 0
    for at in range(node.groups - 1, -1, -1):
        group = tree.groups[depth, at]
        group.fits = _fits(shop, question, group.stock, tree.loads[item, at], item)
        group.beyond = beyond
        beyond += group.fits * group.most
    node.fresh = 0
    for stock in range(len(tree.blanks)):
        blank, cost = tree.blanks[stock], question.cost[stock]
        objects = min(blank.most * unopened, node.spare // cost if cost else UNLIMITED)
        node.fresh = max(node.fresh, objects * _fits(shop, question, stock, tree.loads[0, 0], item))
    node.fresh *= min(len(tree.blanks), unopened)
    start = tree.parts[item, 0]
    start.parent, start.groups, start.lightest = -1, node.groups, UNLIMITED
    node.cursor, tree.parts[item, 1].parent = 1, UNSEEN


@inlined
def _is_possible(
    shop: ShopData, question: Question, tree: TreePath, node: Any, group: Any, load: Ints
) -> bool:
    """Add the cursor's part to the totals before it, and say whether a plan could have them."""
    part, before = tree.parts[node.item, node.cursor], tree.parts[node.item, node.cursor - 1]
    item, count = node.item, part.count
    demand, price = shop.demand[item], question.price[item]
    room = shop.capacity[group.stock] - load[SIZE] - count * shop.size[item]
    part.price = group.price + price * (min(count, demand) if price > 0 else count)
    best = part.price + question.best[item + 1, room >> question.shift]
    part.loss = max(0, question.worth[group.stock] - best)
    # A group's objects beyond the shortest run may end up in any of its parts.
    shared = part.earlier > 0 and part.parent < node.groups
    part.least_loss = min(part.loss, before.least_loss if shared else UNLIMITED)
    part.total_loss = before.total_loss + part.loss * group.lowest
    part.total_loss += part.least_loss * (part.objects - group.lowest)
    part.least = before.least + count * part.objects
    part.lightest = min(before.lightest, part.objects if count else UNLIMITED)
    surplus = node.surplus + question.surplus_price[item] * max(0, part.least - demand)
    if part.total_loss + surplus > question.slack or part.least > shop.most[item]:
        return False
    if question.lean:
        return bool(part.least - part.lightest < demand)
    # At best the later items fill the group up. After the last, this asks for a valid pattern.
    add(shop, load, tree.trial, item, count, True)
    to_come = min(room, question.fullest[item + 1, room >> question.shift])
    return bool(size_wanting(shop, group.stock, tree.trial) <= to_come)


@inlined
def next_part(shop: ShopData, question: Question, tree: TreePath, depth: int) -> int:
    """Move the part at the node's cursor to its next choice, and say what that is worth."""
    node = tree.nodes[depth]
    item, size = node.item, node.groups
    part, before = tree.parts[item, node.cursor], tree.parts[item, node.cursor - 1]
    restarts = part.parent == UNSEEN or (part.parent >= size and part.count <= 1)
    if part.parent == UNSEEN:
        part.parent = before.parent + (before.parent < size and not before.splits)
    else:
        part.parent += restarts
    opens, unopened = part.parent >= size, question.max_patterns - before.groups
    if opens and (unopened == 0 or part.parent - size == len(tree.blanks)):
        return EXHAUSTED
    group = tree.blanks[part.parent - size] if opens else tree.groups[depth, part.parent]
    load = tree.loads[0, 0] if opens else tree.loads[item, part.parent]
    part.earlier = before.earlier + 1 if part.parent == before.parent else 0

    # The price that would be lacking if this part took a pattern and all others made their most.
    lacking = node.missing - (unopened - 1 + before.opened) * question.run_price[item]
    may_split = not opens and unopened > 0 and lacking <= 0
    may_split &= group.most >= (part.earlier + 2) * group.lowest
    if opens:
        objects = max(group.lowest, lacking // max(1, question.worth[group.stock]))
    else:  # A group makes the fewest pieces when its last part, of least count, takes all it can.
        objects = max(group.lowest, group.least - part.earlier * group.lowest)

    if restarts:
        part.count = _fits(shop, question, group.stock, load, item) if opens else group.fits
        part.splits = 0
        if part.earlier > 0:
            part.count = min(part.count, before.count - 1)
        fewest = group.lowest if may_split else objects
        if question.lean and part.count > 1:
            enough = (shop.demand[item] - before.least - 1) // fewest + 1
            part.count = min(part.count, max(0, enough))
    else:
        part.splits = may_split and part.count > 0 and not part.splits
        part.count -= not part.splits
    if opens and (part.count == 0 or objects > group.most):
        part.count = 0
        return RULED_OUT

    part.objects = group.lowest if part.splits else objects
    part.groups, part.opened = before.groups + opens + part.splits, before.opened + opens
    part.most = before.most + (part.count * group.most if opens or part.earlier == 0 else 0)
    most = part.most + group.beyond + (node.fresh if unopened else 0)
    if part.count < 0 or (not opens and most < shop.demand[item]):
        return EXHAUSTED
    return POSSIBLE if _is_possible(shop, question, tree, node, group, load) else RULED_OUT
