"""The scan through a plan's groups of runs, for the first that can be merged.

Groups are sorted by their last run, so a scan can begin at the first run that is new.
"""

from typing import NamedTuple

from cutstock._core.lines import END, FREQUENCY, PAIRS, STOCK
from cutstock._core.shop import UNLIMITED, ShopData, natural
from cutstock._native.jit import Floats2, Ints, Ints2, entry, inlined
from cutstock._patterns.fill import GAVE_UP, IMPOSSIBLE, Refill, add_need, fill
from cutstock._patterns.kombi import boxes as branching
from cutstock._patterns.kombi.boxes import Boxes, MergeLevel

FOUND, EXHAUSTED, PAUSED = range(3)
"""How a scan ends."""

_SIZE, _LONG = range(2)
_ROUNDING = 1e-11  # Sums of sizes can pass int64, so they are floats, and prune only past this.


class GroupScan(NamedTuple):
    """A plan as the kernel sees it, and where a scan of it stands."""

    lines: Ints2  # by place
    places: Ints  # by run
    reusable: Ints  # by item: the surplus that a group need not make again
    room: Ints  # by item: the pieces that the plan may still add
    longest: int  # the greatest capacity of a stock
    members: Ints  # the group's runs, last first
    joined: Ints  # one number: how many members have joined; the next of `members` is in turn
    supply: Ints  # by item: the pieces that the joined members make
    one_each: Floats2  # by number joined: the size of one piece of each need, and the long ones


@entry
def find_merge(
    shop: ShopData,
    loosest: ShopData,
    level: MergeLevel,
    scan: GroupScan,
    boxes: Boxes,
    exact: Refill,
    loose: Refill,
    steps: int,
) -> int:
    """Carry a scan on for about so many steps. What is FOUND is in `scan` and `exact`.

    `shop` and `exact` are for single choices, and `loosest` and `loose` for wider boxes. The groups
    share their arrays but for `allowed`, and `loose` may always pad: higher frequencies need fewer
    pieces than the box's own.
    """
    members, state, joined = scan.members, boxes.state[0], scan.joined[0]
    last_step = boxes.work[0] + steps
    while boxes.work[0] < last_step:
        if state.waiting:
            growth = branching.take_box(shop, level, boxes)
            if growth == 0:
                continue
            is_single = state.to_halve < 0
            limit = branching.steps_for_box(level, boxes.stack, state)
            if limit == 0:
                branching.halve_box(boxes.stack, state)
                continue
            ruled, group = (shop, exact) if is_single else (loosest, loose)
            # Any length may pad. A pair's search has no limit, so its boxes must be tight on all.
            pads_pair = level.slots == 1 and (shop.rules.has_floor or state.rows == 0)
            for row in range(len(shop.size) if pads_pair else state.rows):
                item = row if pads_pair else group.item[row]
                most = scan.room[item] + scan.supply[item]
                raised = int(min(most * growth + 1, UNLIMITED))
                group.allowed[item] = raised if growth > 1 else most
            rows = fill(ruled, group, state.rows, level.slots, limit, 0)
            if rows == GAVE_UP and is_single:
                state.given_up += 1
                if level.slots == 1:  # A pair has no other limit to end its search.
                    state.waiting = 0
            elif rows != IMPOSSIBLE and is_single:
                state.rows = rows
                return FOUND
            elif rows != IMPOSSIBLE:
                branching.halve_box(boxes.stack, state)
            continue
        if joined > level.slots:
            _close_group(scan, members[:joined], boxes.free, exact.allowed, loose.allowed)
            joined -= 1
        elif members[joined] < (members[joined - 1] if joined else len(scan.places)):
            boxes.work[0] += 1
            if _join(shop.size, level, scan, joined):
                joined += 1
                members[joined] = level.slots - joined
                if joined > level.slots:
                    _open_group(level, scan, boxes, exact, loose.allowed)
                    branching.start_boxes(level, boxes)
                continue
        elif joined:
            joined -= 1
        else:
            return EXHAUSTED
        _leave(scan, members[joined])
        members[joined] += 1
    scan.joined[0] = joined
    return PAUSED


@inlined
def _join(sizes: Ints, level: MergeLevel, scan: GroupScan, joined: int) -> bool:
    """Add the run in turn. False if the new patterns cannot hold even one piece of each need.

    More members only add needs, so that rules out every group with these members.
    """
    line = scan.lines[natural(scan.places[natural(scan.members[joined])])]
    size, long = scan.one_each[joined, _SIZE], scan.one_each[joined, _LONG]
    for pair in range(PAIRS, line[END], 2):
        item = natural(line[pair])
        before = scan.supply[item]
        scan.supply[item] += line[pair + 1] * line[FREQUENCY]
        if before <= scan.reusable[item] < scan.supply[item]:
            size += sizes[item]
            long += 2 * sizes[item] > scan.longest
    scan.one_each[joined + 1, _SIZE], scan.one_each[joined + 1, _LONG] = size, long
    return bool(long <= level.slots and size <= level.slots * (1 + _ROUNDING) * scan.longest)


@inlined
def _leave(scan: GroupScan, run: int) -> None:
    line = scan.lines[natural(scan.places[natural(run)])]
    for pair in range(PAIRS, line[END], 2):
        scan.supply[natural(line[pair])] -= line[pair + 1] * line[FREQUENCY]


@inlined
def _open_group(
    level: MergeLevel, scan: GroupScan, boxes: Boxes, exact: Refill, loose: Ints
) -> None:
    """Let the new runs have the objects and the pieces of the old ones, and list their needs."""
    rows, objects, saving = 0, 0, 0.0
    for run in scan.members[: level.slots + 1]:
        line = scan.lines[scan.places[run]]
        stock, frequency = line[STOCK], line[FREQUENCY]
        boxes.free[stock] += frequency
        objects += frequency
        saving += boxes.saving[stock] * frequency
        for pair in range(PAIRS, line[END], 2):
            item = natural(line[pair])
            exact.allowed[item] += line[pair + 1] * frequency
            loose[item] = UNLIMITED
            rows = add_need(exact, rows, item, scan.supply[item] - scan.reusable[item])
    state = boxes.state[0]
    state.rows, state.objects, boxes.saving[-1] = rows, objects // level.multiple, saving


@inlined
def _close_group(scan: GroupScan, members: Ints, free: Ints, exact: Ints, loose: Ints) -> None:
    """Undo `_open_group`."""
    for run in members:
        line = scan.lines[scan.places[run]]
        free[line[STOCK]] -= line[FREQUENCY]
        for item in line[PAIRS : line[END] : 2]:
            exact[item] = scan.room[item]
            loose[item] = UNLIMITED if scan.room[item] else 0
