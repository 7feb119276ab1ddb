"""Holds the tree to plans with less left over than the best: surplus, then scrap, then offcuts."""

from cutstock._core.rules.table import SIZE
from cutstock._core.shop import ShopData
from cutstock._native.jit import inlined
from cutstock._patterns.exact.tree.state import Question, TreePath


@inlined
def may_be_tidier(shop: ShopData, question: Question, tree: TreePath, depth: int) -> bool:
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
