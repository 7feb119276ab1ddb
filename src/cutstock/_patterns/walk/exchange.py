"""The walk itself: take out a few runs, guess new frequencies, fill them, and keep what works."""

import math

from cutstock._core import lines
from cutstock._core.dice import below, chance, roll, uniform
from cutstock._core.lines import END, FREQUENCY, PAIRS, STOCK, copy_line, same_pattern
from cutstock._core.rules.runs import shortened
from cutstock._core.shop import ShopData, natural
from cutstock._native.jit import entry, inlined, kernel
from cutstock._patterns.fill import Refill, add_need, fill
from cutstock._patterns.walk.frequencies import choose_slots, leeway
from cutstock._patterns.walk.state import MAX_GROUP, Exchange, WalkState

_SMALLEST_GROUP = 1.8  # so that one group in sixteen is a single run
_SHARING = 0.85  # the chance that a run is picked for a length that it shares with the group
_MERGE_TRIES, _TRIES = 2, 8  # guesses with one run fewer, and in all
_SPLIT, _PRICED_SPLIT = 0.003, 0.3  # the chance that the last guess has one run more
_MAX_NODES = 800
_NO_SCRAP = 1e-6  # rounding; the plan that results is compared exactly


@entry
def wander(shop: ShopData, walk: WalkState, group: Refill, work: int) -> None:
    """Make exchanges until `group.work` reaches `work`. The plan is valid after each."""
    while group.work[0] < work:
        runs = walk.tally[0].runs
        size = _SMALLEST_GROUP + uniform(walk.dice) * (MAX_GROUP + 1 - _SMALLEST_GROUP)
        taken = min(runs, int(size))
        first = runs - taken
        _gather(walk, group, taken)
        old_cost = _book(shop, walk, group, first, runs, -1)
        exchange = Exchange(first, taken, _list_needs(shop, walk, group, first, runs))
        added = _propose(shop, walk, group, exchange, old_cost)
        if added >= 0 and (not walk.tidy or _is_as_tidy(shop, walk, first, runs, added)):
            walk.tally[0].cost += _book(shop, walk, group, runs, runs + added, 1) - old_cost
            _replace(walk, first, runs, added)
            group.work[0] += runs // 8
            _remember(walk, group)
        else:
            _book(shop, walk, group, first, runs, 1)


@kernel
def _book(shop: ShopData, walk: WalkState, group: Refill, first: int, end: int, sign: int) -> float:
    """Count some runs into the plan's output and stock, or out of them. Returns their cost."""
    cost = 0.0
    for run in range(natural(first), end):
        line = walk.now[run]
        stock, frequency = natural(line[STOCK]), line[FREQUENCY]
        cost += frequency * shop.cost[stock]
        walk.on_hand[stock] -= sign * frequency
        for pair in range(PAIRS, line[END], 2):
            group.allowed[natural(line[pair])] -= sign * frequency * line[pair + 1]
    return cost


@inlined
def _need_of(shop: ShopData, group: Refill, item: int) -> int:
    """The pieces of an item that the plan is short of; negative if it has a surplus."""
    return int(shop.demand[item] - (shop.most[item] - group.allowed[item]))


@inlined
def _list_needs(shop: ShopData, walk: WalkState, group: Refill, first: int, end: int) -> int:
    """Make a row of each length that is short without these runs. Returns how many there are."""
    rows = 0
    for run in range(natural(first), end):
        for pair in range(PAIRS, walk.now[run, END], 2):
            item = natural(walk.now[run, pair])
            rows = add_need(group, rows, item, _need_of(shop, group, item))
    return rows


@inlined
def _gather(walk: WalkState, group: Refill, taken: int) -> None:
    """Move `taken` runs to the end of the table. Most share a length with another of them."""
    table, runs, dice = walk.now, walk.tally[0].runs, walk.dice
    for left in range(runs, runs - taken, -1):
        run = below(dice, left)
        if left < runs and chance(dice, _SHARING):
            friend = left + below(dice, runs - left)
            item = table[friend, PAIRS + 2 * below(dice, (table[friend, END] - PAIRS) // 2)]
            for _ in range(left):
                if lines.cuts(table[natural(run)], item):
                    break
                run = run + 1 if run + 1 < left else 0
        copy_line(table[run], table[runs])
        copy_line(table[left - 1], table[run])
        copy_line(table[runs], table[left - 1])
        group.work[0] += table[runs, END] // 2 + runs // 16


@inlined
def _propose(
    shop: ShopData, walk: WalkState, group: Refill, exchange: Exchange, old_cost: float
) -> int:
    """Put runs that could replace the old ones after the table's. Returns how many, or -1."""
    if exchange.rows == 0:
        return 0
    runs, split = walk.tally[0].runs, _SPLIT if walk.setup_cost == math.inf else _PRICED_SPLIT
    may_split = runs <= min(walk.tally[0].best_runs, walk.max_patterns) and not walk.tidy
    for attempt in range(_MERGE_TRIES if walk.tidy or exchange.taken == 1 else 0, _TRIES):
        slots = exchange.taken - (attempt < _MERGE_TRIES)
        slots += attempt == _TRIES - 1 and may_split and chance(walk.dice, split)
        budget = old_cost + leeway(shop, walk, exchange, slots)
        group.work[0] += 2 * slots
        unspent = choose_slots(shop, walk, group, exchange, slots, budget)
        if unspent == 0 or (unspent > 0 and not walk.keep_objects):
            rows = fill(shop, group, exchange.rows, slots, _MAX_NODES, 1 + roll(walk.dice))
            if rows > 0:
                return _write_out(shop, walk, group, rows, slots)
    return -1


@inlined
def _write_out(shop: ShopData, walk: WalkState, group: Refill, rows: int, slots: int) -> int:
    """Put the filled slots after the table's runs, each as short as it can be. Returns how many."""
    table, run, counts = walk.now, walk.tally[0].runs, group.counts
    for slot in range(slots):
        frequency = spare = group.frequency[slot]
        line = table[run]
        lines.start_line(line, group.stock[slot], frequency)
        for row in range(rows):
            count, item = counts[row, slot], group.item[row]
            if count == 0:
                continue
            if line[END] == len(line):
                return -1
            if spare:
                surplus = -_need_of(shop, group, item)
                for each in range(slots):
                    surplus += counts[row, each] * group.frequency[each]
                spare = min(spare, surplus // count)
            lines.put_pieces(line, item, count)
        if spare:
            frequency = shortened(shop, group.stock[slot], frequency, spare)
        group.frequency[slot] = line[FREQUENCY] = frequency
        run += frequency > 0
    return int(run - walk.tally[0].runs)


@inlined
def _is_as_tidy(shop: ShopData, walk: WalkState, first: int, runs: int, added: int) -> bool:
    """Whether the new lines keep patterns and cost, with no more surplus, scrap or offcuts."""
    table = walk.now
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
            if not first <= other < runs and same_pattern(table[run], table[other]):
                return False
    scrap = scrap if abs(scrap) > _NO_SCRAP else 0.0
    return added == runs - first and cost == 0 and (pieces, scrap, offcuts) <= (0.0, 0.0, 0.0)


@inlined
def _replace(walk: WalkState, first: int, runs: int, added: int) -> None:
    """Move the new lines down over the old, joining each with an equal pattern if there is one."""
    table, end = walk.now, first
    for run in range(runs, runs + added):
        twin = 0
        while twin < end and not same_pattern(table[run], table[twin]):
            twin += 1
        if twin < end:
            table[twin, FREQUENCY] += table[run, FREQUENCY]
        else:
            copy_line(table[run], table[end])
            end += 1
    walk.tally[0].runs = end


@inlined
def _remember(walk: WalkState, group: Refill) -> None:
    """Keep the plan if it is the best so far."""
    tally = walk.tally[0]
    saved, dearer = tally.best_runs - tally.runs, tally.cost - tally.best_cost
    gain = (saved * walk.setup_cost if saved else 0.0) - dearer
    if tally.runs <= walk.max_patterns and (gain > 0 or (gain == 0 and dearer < 0)):
        for run in range(tally.runs):
            copy_line(walk.now[run], walk.best[run])
        tally.best_runs, tally.best_cost = tally.runs, tally.cost
        tally.improvements += 1
        group.work[0] += tally.runs
