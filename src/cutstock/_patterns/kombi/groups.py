"""The scan through a plan's groups of runs, for the first that can be merged.

Groups come in the order of their last run, so a scan can begin at the first run that is new.
"""

from typing import NamedTuple

import numpy as np

from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import Floats2, Ints, entry, inlined
from cutstock._patterns.fill import GAVE_UP, IMPOSSIBLE, Group, fill
from cutstock._patterns.kombi.boxes import (
    GIVEN_UP,
    MAX_SLOTS,
    OBJECTS,
    ROWS,
    TO_HALVE,
    WAITING,
    Boxes,
    Level,
    halve_box,
    start_boxes,
    steps_for_box,
    take_box,
)
from cutstock._patterns.kombi.table import BEGIN, COUNT, END, FREQUENCY, ITEM, STOCK, RunTable

FOUND, EXHAUSTED, PAUSED = range(3)
"""How a scan ends."""

_SIZE, _LONG = range(2)
_ROUNDING = 1e-11  # Sums of sizes can pass int64, so they are floats, and prune only past this.


class Scan(NamedTuple):
    """Where a scan stands."""

    members: Ints  # the group's runs, last first
    joined: Ints  # one number: how many members have joined; the next of `members` is in turn
    supply: Ints  # by item: the pieces that the joined members make
    one_each: Floats2  # by number joined: the size of one piece of each need, and the long ones


def new_scan(shop: ShopData) -> Scan:
    """Space for a scan."""
    most = MAX_SLOTS + 2
    return Scan(
        members=np.zeros(most, np.int64),
        joined=np.zeros(1, np.int64),
        supply=np.zeros_like(shop.size),
        one_each=np.zeros((most, 2)),
    )


@entry
def find_merge(
    shop: ShopData,
    table: RunTable,
    level: Level,
    scan: Scan,
    boxes: Boxes,
    exact: Group,
    loose: Group,
    steps: int,
) -> int:
    """Carry a scan on for about so many steps. What is FOUND is in `scan` and `exact`.

    `exact` is for single choices and `loose` for wider boxes. They share their arrays but for
    `allowed`, and `loose` may always pad: higher frequencies need fewer pieces than the box's own.
    """
    members, state, joined = scan.members, boxes.state, scan.joined[0]
    last_step = boxes.work[0] + steps
    while boxes.work[0] < last_step:
        if state[WAITING]:
            growth = take_box(shop.capacity, level, boxes)
            if growth == 0:
                continue
            is_single = state[TO_HALVE] < 0
            limit = steps_for_box(level, boxes.stack, state)
            if limit == 0:
                halve_box(boxes.stack, state)
                continue
            group = exact if is_single else loose
            # Any length may pad. A pair's search has no limit, so its boxes must be tight on all.
            pads_pair = level.slots == 1 and (shop.min_used > 0 or state[ROWS] == 0)
            for row in range(len(shop.size) if pads_pair else state[ROWS]):
                item = row if pads_pair else group.item[row]
                most = table.room[item] + scan.supply[item]
                raised = int(min(most * growth + 1, UNLIMITED))
                group.allowed[item] = raised if growth > 1 else most
            rows = fill(shop, group, state[ROWS], level.slots, limit, 0)
            if rows == GAVE_UP and is_single:
                state[GIVEN_UP] += 1
                if level.slots == 1:  # A pair has no other limit to end its search.
                    state[WAITING] = 0
            elif rows != IMPOSSIBLE and is_single:
                state[ROWS] = rows
                return FOUND
            elif rows != IMPOSSIBLE:
                halve_box(boxes.stack, state)
            continue
        if joined > level.slots:
            _close_group(table, level, members, boxes.free, exact.allowed, loose.allowed)
            joined -= 1
        elif members[joined] < (members[joined - 1] if joined else len(table.runs)):
            boxes.work[0] += 1
            if _join(shop.size, table, level, scan, joined):
                joined += 1
                members[joined] = level.slots - joined
                if joined > level.slots:
                    _open_group(table, level, members, boxes, exact.allowed, loose.allowed)
                    state[ROWS] = _list_needs(table, level, scan, exact.item, exact.need)
                    start_boxes(level, boxes)
                continue
        elif joined:
            joined -= 1
        else:
            return EXHAUSTED
        _leave(table, scan.supply, members[joined])
        members[joined] += 1
    scan.joined[0] = joined
    return PAUSED


@inlined
def _join(sizes: Ints, table: RunTable, level: Level, scan: Scan, joined: int) -> bool:
    """Add the run in turn. False if the new patterns cannot hold even one piece of each need.

    More members only add needs, so that rules out every group with these members.
    """
    run = scan.members[joined]
    size, long = scan.one_each[joined, _SIZE], scan.one_each[joined, _LONG]
    for at in range(table.runs[run, BEGIN], table.runs[run, END]):
        item = table.pieces[at, ITEM]
        before = scan.supply[item]
        scan.supply[item] += table.pieces[at, COUNT] * table.runs[run, FREQUENCY]
        if before <= table.reusable[item] < scan.supply[item]:
            size += sizes[item]
            long += 2 * sizes[item] > table.longest
    scan.one_each[joined + 1, _SIZE], scan.one_each[joined + 1, _LONG] = size, long
    return bool(long <= level.slots and size <= level.slots * (1 + _ROUNDING) * table.longest)


@inlined
def _leave(table: RunTable, supply: Ints, run: int) -> None:
    for at in range(table.runs[run, BEGIN], table.runs[run, END]):
        supply[table.pieces[at, ITEM]] -= table.pieces[at, COUNT] * table.runs[run, FREQUENCY]


@inlined
def _open_group(
    table: RunTable, level: Level, members: Ints, boxes: Boxes, exact: Ints, loose: Ints
) -> None:
    """Let the new runs have the objects and the pieces of the old ones."""
    objects, saving = 0, 0.0
    for member in range(level.slots + 1):
        run = members[member]
        stock, frequency = table.runs[run, STOCK], table.runs[run, FREQUENCY]
        boxes.free[stock] += frequency
        objects += frequency
        saving += boxes.saving[stock] * frequency
        for at in range(table.runs[run, BEGIN], table.runs[run, END]):
            exact[table.pieces[at, ITEM]] += table.pieces[at, COUNT] * frequency
            loose[table.pieces[at, ITEM]] = UNLIMITED
    boxes.state[OBJECTS], boxes.saving[-1] = objects // level.multiple, saving


@inlined
def _close_group(
    table: RunTable, level: Level, members: Ints, free: Ints, exact: Ints, loose: Ints
) -> None:
    """Undo `_open_group`."""
    for member in range(level.slots + 1):
        run = members[member]
        free[table.runs[run, STOCK]] -= table.runs[run, FREQUENCY]
        for at in range(table.runs[run, BEGIN], table.runs[run, END]):
            item = table.pieces[at, ITEM]
            exact[item] = table.room[item]
            loose[item] = UNLIMITED if table.room[item] else 0


@inlined
def _list_needs(table: RunTable, level: Level, scan: Scan, items: Ints, needs: Ints) -> int:
    """Write out the items that the group must make again, longest first. Returns how many."""
    rows = 0
    for member in range(level.slots + 1):
        run = scan.members[member]
        for at in range(table.runs[run, BEGIN], table.runs[run, END]):
            item, place = table.pieces[at, ITEM], rows
            while place > 0 and items[place - 1] > item:
                place -= 1
            need = scan.supply[item] - table.reusable[item]
            if need > 0 and (place == 0 or items[place - 1] != item):
                for row in range(rows, place, -1):
                    items[row], needs[row] = items[row - 1], needs[row - 1]
                items[place], needs[place] = item, need
                rows += 1
    return rows
