"""The walk itself: take out a few runs, guess new frequencies, fill them, and keep what works."""

import math

from cutstock._core.jit import entry, inlined, kernel
from cutstock._core.shop import Shop
from cutstock._patterns.fill import Group, fill
from cutstock._patterns.walk.dice import below, roll, uniform
from cutstock._patterns.walk.frequencies import choose_slots
from cutstock._patterns.walk.state import (
    BEST_COST,
    BEST_RUNS,
    COST,
    IMPROVEMENTS,
    RUNS,
    Aim,
    Walk,
)
from cutstock._patterns.walk.table import (
    END,
    FREQUENCY,
    MASK,
    PAIRS,
    STOCK,
    bit_of,
    copy_run,
    cuts,
    same_pattern,
)


@entry
def wander(shop: Shop, walk: Walk, aim: Aim, group: Group, work: int) -> None:
    """Make exchanges until `group.work` reaches `work`. The plan is valid after each."""
    knob = walk.knob
    while group.work[0] < work:
        runs = walk.tally[RUNS]
        taken = min(runs, int(knob[5] + uniform(walk.dice) * knob[6]))
        first = runs - taken
        _gather(shop, walk, group, taken)
        old_cost = _book(shop, walk, group, first, runs, -1)
        rows = _list_needs(shop, walk, group, first, runs)
        added = 0 if rows == 0 and first > 0 and not aim.tidy else -1
        tries = int(knob[7] + knob[8])
        for attempt in range(tries if rows else 0):
            slots = taken - 1 if attempt < knob[7] and not aim.tidy else taken
            if (
                attempt == tries - 1
                and not aim.tidy
                and runs < walk.tally[BEST_RUNS] + knob[10]
                and runs + 2 * taken + 2 < len(walk.now)
                and uniform(walk.dice) < knob[9]
            ):
                slots += 1
            budget = old_cost + _leeway(shop, walk, aim, first, taken - slots)
            group.work[0] += 2 * slots
            if slots and choose_slots(shop, walk, aim, group, rows, first, taken, slots, budget):
                filled = fill(shop, group, rows, slots, int(knob[11]), 1 + roll(walk.dice))
                if filled > 0:
                    added = _write_out(shop, walk, aim, group, filled, slots)
                    break
        if added >= 0 and _accepts(shop, walk, aim, first, runs, added):
            new_cost = _book(shop, walk, group, runs, runs + added, 1)
            walk.costs[COST] += new_cost - old_cost
            _replace(walk, first, runs, added)
            group.work[0] += runs // 8
            _remember(walk, aim, group)
        else:
            _book(shop, walk, group, first, runs, 1)


@inlined
def _gather(shop: Shop, walk: Walk, group: Group, taken: int) -> None:
    """Move `taken` runs to the end of the table; most share a length, or nearly, with another."""
    table, runs, dice = walk.now, walk.tally[RUNS], walk.dice
    for left in range(runs, runs - taken, -1):
        run = below(dice, left)
        if left < runs and uniform(dice) < walk.knob[12]:
            friend = left + below(dice, runs - left)
            item = table[friend, PAIRS + 2 * below(dice, (table[friend, END] - PAIRS) // 2)]
            if uniform(dice) < walk.knob[13]:
                item = min(max(item + below(dice, 5) - 2, 0), len(shop.size) - 1)
            for _ in range(left):
                if cuts(table, run, item):
                    break
                run = run + 1 if run + 1 < left else 0
        copy_run(table, run, table, runs)
        copy_run(table, left - 1, table, run)
        copy_run(table, runs, table, left - 1)
        group.work[0] += 4 + runs // 16


@kernel
def _book(shop: Shop, walk: Walk, group: Group, first: int, end: int, sign: int) -> float:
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
def _need(shop: Shop, group: Group, item: int) -> int:
    return int(shop.demand[item] - (shop.most[item] - group.allowed[item]))


@inlined
def _list_needs(shop: Shop, walk: Walk, group: Group, first: int, end: int) -> int:
    """Make a row of each length that is short without these runs. Returns how many there are."""
    table, rows = walk.now, 0
    for run in range(first, end):
        row = 0
        for pair in range(PAIRS, table[run, END], 2):
            item = table[run, pair]
            while row < rows and group.item[row] < item:
                row += 1
            if _need(shop, group, item) > 0 and (row == rows or group.item[row] != item):
                for later in range(rows, row, -1):
                    group.item[later] = group.item[later - 1]
                group.item[row] = item
                rows += 1
    for row in range(rows):
        group.need[row] = _need(shop, group, group.item[row])
    return rows


@inlined
def _leeway(shop: Shop, walk: Walk, aim: Aim, first: int, saved: int) -> float:
    """How much more than the old runs the new ones may cost, if they are `saved` fewer."""
    if aim.keep_objects or aim.tidy:
        return 0.0
    spare = aim.max_cost - walk.costs[COST]
    step = shop.cost[walk.now[first, STOCK]] * shop.run_multiple
    dice, knob = walk.dice, walk.knob
    if aim.setup_cost < math.inf:
        heat = -knob[14] * aim.setup_cost * math.log(1 - uniform(dice))
        most = min(spare, saved * aim.setup_cost + heat)
    else:
        most = spare if saved > 0 or uniform(dice) < knob[15] else 0.0
    if most > 0 and roll(dice) & 1:
        most *= uniform(dice) ** 2
    if walk.costs[COST] > aim.least_cost and saved <= 0 and uniform(dice) < knob[16]:
        most = min(most, 0.0) - step
    return float(most)


@inlined
def _write_out(shop: Shop, walk: Walk, aim: Aim, group: Group, rows: int, slots: int) -> int:
    """Put the filled slots after the table's runs, each as short as it can be. Returns how many."""
    table, run, counts = walk.now, walk.tally[RUNS], group.counts
    for slot in range(slots):
        frequency = spare = group.frequency[slot]
        end, mask = PAIRS, 0
        for row in range(rows):
            count, item = counts[row, slot], group.item[row]
            if count == 0:
                continue
            if end == table.shape[1]:
                return -1
            if spare:
                surplus = -_need(shop, group, item)
                for each in range(slots):
                    surplus += counts[row, each] * group.frequency[each]
                spare = min(spare, surplus // count)
            pair = end
            while pair > PAIRS and table[run, pair - 2] > item:
                table[run, pair], table[run, pair + 1] = table[run, pair - 2], table[run, pair - 1]
                pair -= 2
            table[run, pair], table[run, pair + 1] = item, count
            end, mask = end + 2, mask | bit_of(item)
        if spare == frequency:
            frequency = 0
        elif spare:
            frequency = max(shop.min_run, frequency - spare + spare % shop.run_multiple)
        group.frequency[slot] = table[run, FREQUENCY] = frequency
        table[run, STOCK], table[run, MASK], table[run, END] = group.stock[slot], mask, end
        run += frequency > 0
    return int(run - walk.tally[RUNS])


@inlined
def _accepts(shop: Shop, walk: Walk, aim: Aim, first: int, runs: int, added: int) -> bool:
    """Whether the lines after the table's runs should replace those from `first`."""
    table = walk.now
    if not aim.tidy:
        if added != runs - first:
            return True
        gain = 0.0
        for run in range(first, runs + added):
            sign = 1 if run < runs else -1
            gain += sign * (
                math.log(table[run, FREQUENCY]) * walk.knob[17]
                + table[run, END] / 2 * walk.knob[18]
            )
        return gain >= 0 or uniform(walk.dice) < math.exp(gain)
    cost = pieces = scrap = offcuts = 0.0
    for run in range(first, runs + added):
        stock, load = table[run, STOCK], 0
        objects = float(table[run, FREQUENCY]) * (1 if run >= runs else -1)
        for pair in range(PAIRS, table[run, END], 2):
            load += table[run, pair + 1] * shop.size[table[run, pair]]
            pieces += objects * table[run, pair + 1]
        cost += objects * shop.cost[stock]
        if load <= walk.offcut_load[stock]:
            offcuts += objects
        else:
            scrap += objects * max(0.0, walk.room[stock] - load)
        for other in range(run if run >= runs else 0):
            if not first <= other < runs and same_pattern(table, run, other):
                return False
    scrap = scrap if abs(scrap) > 1e-6 else 0.0
    return added == runs - first and cost == 0 and (pieces, scrap, offcuts) <= (0.0, 0.0, 0.0)


@inlined
def _replace(walk: Walk, first: int, runs: int, added: int) -> None:
    """Move the new lines down over the old, joining each with an equal pattern if there is one."""
    table, end = walk.now, first
    for run in range(runs, runs + added):
        twin = 0
        while twin < end and not same_pattern(table, run, twin):
            twin += 1
        if twin < end:
            table[twin, FREQUENCY] += table[run, FREQUENCY]
        else:
            copy_run(table, run, table, end)
            end += 1
    walk.tally[RUNS] = end


@inlined
def _remember(walk: Walk, aim: Aim, group: Group) -> None:
    """Keep the plan if it is the best so far."""
    runs, cost = walk.tally[RUNS], walk.costs[COST]
    saved, dearer = walk.tally[BEST_RUNS] - runs, cost - walk.costs[BEST_COST]
    gain = (saved * aim.setup_cost if saved else 0.0) - dearer
    if runs <= aim.max_patterns and (gain > 0 or (gain == 0 and dearer < 0)):
        for run in range(runs):
            copy_run(walk.now, run, walk.best, run)
        walk.tally[BEST_RUNS], walk.costs[BEST_COST] = runs, cost
        walk.tally[IMPROVEMENTS] += 1
        group.work[0] += runs
