"""The complete search for a plan with few patterns."""

from typing import Any

from cutstock._core.jit import entry, inlined
from cutstock._core.shop import UNLIMITED, Shop, has_room, holds
from cutstock._patterns.exact_ranges import narrow
from cutstock._patterns.exact_state import PLACING, Question, Tree

_STEP_WORK = 4


@inlined
def _fits(shop: Shop, question: Question, group: Any, item: int) -> int:
    """The most pieces of an item that an object of the group can take."""
    size = shop.size[item]
    if not has_room(shop, group.stock, group.size + size, group.pieces + 1, group.distinct + 1):
        return 0
    useful = shop.demand[item] if question.lean else shop.most[item]
    room = shop.capacity[group.stock] - group.size
    return int(min(room // size, shop.max_pieces - group.pieces, useful))


@inlined
def _open(shop: Shop, question: Question, tree: Tree, depth: int) -> bool:
    """Choose how a node branches. False if there is nothing left to decide."""
    node, groups = tree.nodes[depth], tree.groups[depth]
    item, placed = node.item, node.item == len(shop.size)
    node.halved, node.cursor = PLACING, 0
    if placed or question.eager:
        narrowest = UNLIMITED
        for at in range(node.groups):
            if 0 < groups[at].most - groups[at].least < narrowest:
                node.halved, narrowest = at, groups[at].most - groups[at].least
        if placed or node.halved != PLACING:
            return bool(node.halved != PLACING)
    beyond = 0
    for at in range(node.groups - 1, -1, -1):
        group = groups[at]
        group.fits, group.beyond = _fits(shop, question, group, item), beyond
        beyond += group.fits * group.most
    node.fresh = 0
    if node.groups < question.max_patterns:
        for stock in range(len(tree.blanks)):
            blank, cost = tree.blanks[stock], question.cost[stock]
            objects = blank.most * (question.max_patterns - node.groups)
            if cost > 0:
                objects = min(objects, node.spare // cost)
            node.fresh = max(node.fresh, objects * _fits(shop, question, blank, item))
        node.fresh *= min(len(tree.blanks), question.max_patterns - node.groups)
    start = tree.parts[item, 0]
    start.parent, start.splits, start.groups, start.lightest = -1, 0, node.groups, UNLIMITED
    start.least = start.most = start.total_loss = 0
    node.cursor = 1
    tree.parts[item, 1].parent = -1
    return True


@inlined
def _next_part(shop: Shop, question: Question, tree: Tree, depth: int) -> int:
    """Move the part at the cursor to its next choice. 1: good, 0: ruled out, -1: none left."""
    node = tree.nodes[depth]
    item, size = node.item, node.groups
    part, before = tree.parts[item, node.cursor], tree.parts[item, node.cursor - 1]
    demand, price = shop.demand[item], question.price[item]
    fresh = part.parent < 0
    if fresh:
        part.parent = before.parent + (1 - before.splits if before.parent < size else 0)
    elif part.parent >= size and part.count <= 1:
        part.parent += 1
        fresh = True
    opens = part.parent >= size
    if part.parent >= size + len(tree.blanks) or (opens and before.groups >= question.max_patterns):
        return -1
    group = tree.blanks[part.parent - size] if opens else tree.groups[depth, part.parent]
    part.earlier = before.earlier + 1 if part.parent == before.parent else 0
    may_split = not opens and before.groups < question.max_patterns
    may_split = may_split and group.most >= (part.earlier + 2) * shop.min_run
    whole = shop.min_run if opens else max(0, group.least - part.earlier * shop.min_run)
    if fresh:
        count = _fits(shop, question, group, item) if opens else group.fits
        if part.earlier > 0:
            count = min(count, before.count - 1)
        objects = shop.min_run if may_split else whole
        if question.lean and count > 1 and objects > 0:
            count = min(count, max(0, (demand - before.least - 1) // objects + 1))
        part.count, part.splits = count, 0
    elif may_split and part.count > 0 and not part.splits:
        part.splits = 1
    else:
        part.count, part.splits = part.count - 1, 0
    count = part.count
    if opens and (count == 0 or group.most == 0):
        part.count = 0
        return 0
    if count < 0:
        return -1

    part.groups = before.groups + (1 if opens else part.splits)
    part.most = before.most + (count * group.most if opens or part.earlier == 0 else 0)
    if (
        not opens
        and part.most + group.beyond + (node.fresh if before.groups < question.max_patterns else 0)
        < demand
    ):
        return -1
    objects = shop.min_run if part.splits else whole
    part.least = before.least + count * objects
    part.lightest = min(before.lightest, objects) if count > 0 else before.lightest
    total = group.size + count * shop.size[item]
    room = shop.capacity[group.stock] - total
    made = group.price + price * (min(count, demand) if price > 0 else count)
    gain = question.best[item + 1, room >> question.shift]
    part.loss = max(0, question.worth[group.stock] - made - gain)
    part.total_loss = before.total_loss + part.loss * objects
    lost = node.surplus + part.total_loss
    if question.lean:
        if part.least - part.lightest >= demand:
            return 0
        lost += max(0, price) * max(0, part.least - demand)
    if lost > question.slack or part.least > shop.most[item]:
        return 0
    finished = item + 1 == len(shop.size) or room < shop.size[-1]
    distinct = group.distinct + (count > 0)
    return int(not finished or holds(shop, group.stock, total, group.pieces + count, distinct))


@inlined
def _place(shop: Shop, question: Question, tree: Tree, depth: int, parts: int) -> None:
    """Make the child in which the node's item is shared out as its parts say."""
    node, child = tree.nodes[depth], tree.nodes[depth + 1]
    item, size, price = node.item, node.groups, question.price[node.item]
    child.item = item + 1
    for at in range(1, parts + 1):
        part = tree.parts[item, at]
        slot, opens = part.parent, part.parent >= size
        parent = tree.blanks[slot - size] if opens else tree.groups[depth, slot]
        if opens or part.earlier > 0:
            for placed in range(item):
                tree.counts[placed, child.groups] = 0 if opens else tree.counts[placed, slot]
            slot = child.groups
            child.groups += 1
        tree.groups[depth + 1, slot] = parent
        group, count = tree.groups[depth + 1, slot], part.count
        tree.counts[item, slot] = count
        group.size += count * shop.size[item]
        group.pieces += count
        group.distinct += count > 0
        group.price += price * (min(count, shop.demand[item]) if price > 0 else count)
        group.loss = part.loss
        if part.splits or part.earlier > 0:
            group.least = shop.min_run


@entry
def explore(shop: Shop, question: Question, tree: Tree, max_work: int) -> tuple[bool, int]:
    """Search on. Gives whether the node at `tree.depth` is a plan, and the work done."""
    depth, work, found = tree.depth[0], 0, False
    # The node where the last call stopped is looked at again if it is new, or was a plan.
    changed = 0 if depth >= 0 and tree.nodes[depth].cursor < 0 else -1
    while depth >= 0 and (work < max_work or changed >= 0):
        if changed >= 0:
            alive, spent = narrow(shop, question, tree, depth, changed)
            work += spent
            changed = -1
            if not alive:
                depth -= 1
            elif not _open(shop, question, tree, depth):
                tree.nodes[depth].cursor, found = -1, True
                break
            continue
        work += _STEP_WORK
        node = tree.nodes[depth]
        if node.halved != PLACING:
            if node.cursor == 2:
                depth -= 1
                continue
            tree.nodes[depth + 1] = node
            for at in range(node.groups):
                tree.groups[depth + 1, at] = tree.groups[depth, at]
            group = tree.groups[depth + 1, node.halved]
            middle = (group.least + group.most) // 2
            if node.cursor == 0:
                group.most = middle
            else:
                group.least = middle + 1
            node.cursor += 1
            depth, changed = depth + 1, 0
            continue
        outcome = _next_part(shop, question, tree, depth)
        if outcome < 0:
            node.cursor -= 1
            depth -= node.cursor == 0
        elif outcome > 0:
            part = tree.parts[node.item, node.cursor]
            node.cursor += 1
            tree.parts[node.item, node.cursor].parent = -1
            whole = part.parent >= node.groups - 1 and not part.splits
            if whole and part.most >= shop.demand[node.item]:
                tree.nodes[depth + 1] = node
                _place(shop, question, tree, depth, node.cursor - 1)
                depth, changed = depth + 1, (node.item if part.groups == node.groups else 0)
    tree.depth[0] = depth
    return found, work
