"""What the exact search keeps: the question asked, groups of objects, and the path of nodes."""

from typing import Annotated, NamedTuple

from cutstock._core.records import Records, record
from cutstock._native.jit import Ints, Ints2, Ints3

GROUP = record(
    "stock",
    "lowest",  # frequency of that stock
    "items",  # the `Question.bit` of each item held
    "price",  # of the pieces in one object
    "loss",  # the least by which one finished object will fall short of its stock's worth
    "least",  # objects
    "most",
    "fits",  # the most pieces of the node's item that one object can take
    "beyond",  # the most pieces of that item that all later groups can make
)
"""Objects that hold the same pieces so far. Their number is known only as a range."""

NODE = record(
    "item",  # the first item not yet placed
    "groups",
    "alive",  # 0 once no plan can lie below
    "pending",  # the `Question.bit` of each item whose groups' ranges have changed
    "surplus",  # the least price of the surplus pieces so far
    "spare",  # the most that groups not yet opened may cost
    "missing",  # the least price that they must make
    "fresh",  # the most pieces of the item that they can make
    "halved",  # the group whose range this node halves, or PLACING
    "cursor",  # the halves tried, or the part being chosen, or UNSEEN
)
"""One step of the path: it either places an item or halves a range."""

PLACING = -1
UNSEEN = -1

PART = record(
    "parent",  # a group; or, counting on from the last group, a stock to open one on; or UNSEEN
    "count",  # pieces of the item in each object
    "splits",  # whether another part of the same group follows, with a smaller count
    "earlier",  # parts of the same parent before this one
    "objects",  # the fewest that the totals below may assume
    "price",  # as in the group that it will be
    "loss",
    "least_loss",  # of this part and the earlier ones of its group
    # The rest are over this part and all before it.
    "groups",
    "opened",
    "least",  # pieces made
    "most",
    "lightest",  # the fewest objects of a part that takes the item
    "total_loss",
)
"""Those objects of a group that take the same count of an item. Part 0 is a placeholder."""


class TidyAims(NamedTuple):
    """What a plan must leave less of. Lengths are in a unit that may be finer than a size's."""

    to_beat: Ints  # surplus pieces, scrap and offcuts, by priority; or empty if any plan will do
    remainder: Ints  # by stock: what is left of it, before the pieces and their kerfs are taken
    grain: int  # the length of a size of 1
    min_offcut: int  # above 0


class Question(NamedTuple):
    """Is there a plan with at most `max_patterns` patterns that costs at most `max_cost`?"""

    max_patterns: int
    max_cost: int
    slack: int  # the most that losses and surplus may add up to, in price
    cost: Ints  # by stock
    worth: Ints  # by stock: no pattern has a greater price
    price: Ints  # by item
    surplus_price: Ints  # by item: the least that a surplus piece takes of the slack
    useful: Ints  # by item: the greatest count worth trying
    bit: Ints  # by item; items far apart may share one
    ordered: int  # the least price of all that a plan makes
    run_price: Ints  # by item: the greatest price of a whole run that holds no earlier item
    best: Ints2  # [item, room >> shift]: the most that this item and later ones add to a price
    fullest: Ints2  # likewise, the most that they add to a size
    shift: int
    lean: bool  # whether a pattern stays valid when a piece is taken from it
    all_objects: bool  # whether every available object must be cut
    aims: TidyAims


class TreePath(NamedTuple):
    """The path of a depth-first search, which can be left and taken up again."""

    nodes: Annotated[Records, NODE, 1]  # [depth]
    groups: Annotated[Records, GROUP, 2]  # [depth, group]
    parts: Annotated[Records, PART, 2]  # [item, part]
    blanks: Annotated[Records, GROUP, 1]  # [stock]: a group of uncut objects
    counts: Ints2  # [item, group]
    loads: Ints3  # [item, group]: of one object, before that item; the first item's are all empty
    trial: Ints  # a load: scratch
    objects: Ints  # [stock]: scratch
    depth: Ints  # one number; -1 once the search is complete
