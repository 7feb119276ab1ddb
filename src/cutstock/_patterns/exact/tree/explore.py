"""Branch and bound for a plan with few patterns.

Items are placed longest first. Objects that hold the same pieces so far form a group, so the groups
after the last item are the patterns. Frequencies stay ranges for as long as they can, and are then
found by halving.
"""

from cutstock._core.rules.patterns import add
from cutstock._core.rules.table import SIZE
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import entry, inlined
from cutstock._patterns.exact.tree.parts import EXHAUSTED, POSSIBLE, next_part, start_parts
from cutstock._patterns.exact.tree.ranges import narrow
from cutstock._patterns.exact.tree.state import PLACING, UNSEEN, Question, TreePath

# The unit of work is one look at a group while narrowing; a step of the search takes about this.
_STEP_WORK = 4


@inlined
def _can_cut_all(shop: ShopData, tree: TreePath, depth: int) -> bool:
    """Whether the groups can take every available object."""
    for stock in range(len(tree.blanks)):
        tree.objects[stock] = shop.available[stock]
    for at in range(tree.nodes[depth].groups):
        tree.objects[tree.groups[depth, at].stock] -= tree.groups[depth, at].most
    uncut = 0
    for stock in range(len(tree.blanks)):
        uncut = max(uncut, tree.objects[stock])
    return uncut == 0


@inlined
def _may_be_tidier(shop: ShopData, question: Question, tree: TreePath, depth: int) -> bool:
    """Whether a plan below the node could have all the patterns and cost, and less left over."""
    node, aims = tree.nodes[depth], question.aims
    placed = node.item == len(shop.size)
    surplus = scrap = offcuts = cost = 0
    for item in range(node.item):
        made = 0
        for at in range(node.groups):
            made += tree.counts[item, at] * tree.groups[depth, at].least
        surplus += max(0, made - shop.demand[item])
    for at in range(node.groups):
        group, size = tree.groups[depth, at], tree.loads[node.item, at, SIZE]
        room = shop.capacity[group.stock] - size
        most = aims.remainder[group.stock] - size * aims.grain
        least = most - min(room, question.fullest[node.item, room >> question.shift]) * aims.grain
        if most < aims.min_offcut:
            scrap += max(0, least) * group.least
        elif least >= aims.min_offcut:
            offcuts += group.least
        cost += question.cost[group.stock] * group.most
    if placed and (node.groups < question.max_patterns or cost < question.max_cost):
        return False
    if surplus != aims.to_beat[0]:
        return bool(surplus < aims.to_beat[0])
    return bool(scrap < aims.to_beat[1] if scrap != aims.to_beat[1] else offcuts < aims.to_beat[2])


@inlined
def _narrowest(tree: TreePath, depth: int) -> int:
    """The group with the narrowest range that is not yet one frequency, or else PLACING."""
    chosen, narrowest = PLACING, UNLIMITED
    for at in range(tree.nodes[depth].groups):
        width = tree.groups[depth, at].most - tree.groups[depth, at].least
        if 0 < width < narrowest:
            chosen, narrowest = at, width
    return chosen


@inlined
def _halve(tree: TreePath, depth: int) -> None:
    """Make the child that has the next half of the node's range, the lower half first."""
    node = tree.nodes[depth]
    tree.nodes[depth + 1] = node
    for at in range(node.groups):
        tree.groups[depth + 1, at] = tree.groups[depth, at]
    child, group = tree.nodes[depth + 1], tree.groups[depth + 1, node.halved]
    middle = (group.least + group.most) // 2
    if node.cursor == 0:
        group.most = middle
    else:
        group.least = middle + 1
    child.cursor = UNSEEN
    child.pending |= group.items
    node.cursor += 1


@inlined
def _place(shop: ShopData, question: Question, tree: TreePath, depth: int) -> None:
    """Make the child in which the node's item is shared out as the parts before its cursor say."""
    node = tree.nodes[depth]
    tree.nodes[depth + 1] = node
    child, item = tree.nodes[depth + 1], node.item
    child.item, child.cursor = item + 1, UNSEEN
    child.pending |= question.bit[item]
    surplus = tree.parts[item, node.cursor - 1].least - shop.demand[item]
    child.surplus += question.surplus_price[item] * max(0, surplus)
    for at in range(1, node.cursor):
        part = tree.parts[item, at]
        slot, opens = part.parent, part.parent >= node.groups
        parent = tree.blanks[slot - node.groups] if opens else tree.groups[depth, slot]
        load = tree.loads[0, 0] if opens else tree.loads[item, slot]
        if opens or part.earlier > 0:
            for placed in range(item):
                tree.counts[placed, child.groups] = 0 if opens else tree.counts[placed, slot]
            slot = child.groups
            child.groups += 1
        tree.groups[depth + 1, slot] = parent
        group = tree.groups[depth + 1, slot]
        tree.counts[item, slot] = part.count
        group.price, group.loss = part.price, part.loss
        if part.splits or part.earlier > 0:
            group.least = group.lowest
            child.pending |= group.items
        add(shop, load, tree.loads[item + 1, slot], item, part.count, True)
        if part.count > 0:
            group.items |= question.bit[item]


@entry
def explore(shop: ShopData, question: Question, tree: TreePath, max_work: int) -> tuple[bool, int]:
    """Search on. Gives whether the node at `tree.depth` is a plan, and the work done."""
    depth, work, found = tree.depth[0], 0, False
    while depth >= 0 and work < max_work and not found:
        node = tree.nodes[depth]
        placed = node.item == len(shop.size)
        if node.cursor == UNSEEN:
            work += len(tree.blanks) + narrow(shop, question, tree, depth)
            if placed and question.all_objects:
                node.alive &= _can_cut_all(shop, tree, depth)
            if node.alive and len(question.aims.to_beat):
                work += node.groups * (4 + node.item) // 4
                node.alive = _may_be_tidier(shop, question, tree, depth)
            if not node.alive:
                depth -= 1
                continue
            node.halved = _narrowest(tree, depth) if placed else PLACING
            if node.halved != PLACING:
                node.cursor = 0
            elif placed:
                found = True  # It stays unseen, so a call with a lower cost looks at it again.
            else:
                start_parts(shop, question, tree, depth)
            continue
        work += _STEP_WORK
        if node.halved != PLACING:
            if node.cursor < 2:
                _halve(tree, depth)
                depth += 1
            else:
                depth -= 1
            continue
        outcome = next_part(shop, question, tree, depth)
        if outcome == EXHAUSTED:
            node.cursor -= 1
            depth -= node.cursor == 0
        elif outcome == POSSIBLE:
            part = tree.parts[node.item, node.cursor]
            node.cursor += 1
            tree.parts[node.item, node.cursor].parent = UNSEEN
            every_group = part.parent >= node.groups - 1 and not part.splits
            if every_group and part.most >= shop.demand[node.item]:
                _place(shop, question, tree, depth)
                depth += 1
    tree.depth[0] = depth
    return found, work
