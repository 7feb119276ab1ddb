"""What can follow a state: a run that finishes it, or else its children.

The children are, for each promising frequency, the patterns that lower the score most. The last
run of a plan is not searched for: it is all that is left.
"""

from cutstock._core.rules import runs
from cutstock._core.rules.patterns import clear, fitting, is_pattern, try_add
from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.jit import Ints, Ints2, entry, inlined
from cutstock._patterns.beam.knapsack import MAX_FREQUENCIES, Expansion, offer_patterns
from cutstock._patterns.beam.score import NextRun
from cutstock._patterns.beam.state import LEFT

_ROUNDING = 1e-13  # of the objects left; a state whose slack is exactly 0 must survive
_NEARLY_A_PIECE = 0.2  # a count that overshoots by this share of a run still helps to fill
_LOWEST_SHARE = 0.3  # of the highest frequency
_FEWEST_TRIED = 12


@entry
def expand(shop: ShopData, scratch: Expansion, level: int, places: Ints, work: int) -> int:
    """Offer the next level the children of these states, until the beam has done so much work.

    Returns how many states are done.
    """
    beam, scale, items, done = scratch.beam, scratch.scale, len(shop.size), 0
    while done < len(places) and beam.work[0] < work:
        place = places[done]
        state, rows, room = beam.states[level, place], 0, 0.0
        for stock in range(len(shop.capacity)):
            room += state[LEFT + items + stock] * scale.worth[stock]
        slack = room * (1 + _ROUNDING)
        for item in range(items):
            left = state[LEFT + item]
            if left:
                row = scratch.rows[rows]
                row.item, row.left, row.urgency = item, left, scratch.urgency[place, item]
                slack -= left * scale.price[item]
                rows += 1
        slack, variety = max(slack, 0.0), scratch.variety[place]
        beam.work[0] += items
        for stock in range(len(shop.capacity)):
            objects = state[LEFT + items + stock]
            clear(scratch.load)
            for row in scratch.rows[:rows]:
                row.fits = fitting(shop, stock, scratch.load, row.item, True)
            high = _highest_frequency(shop, scratch, rows, slack, stock, objects)
            beam.work[0] += 4 * rows
            for at in range(_list_frequencies(shop, scratch, rows, stock, high)):
                frequency = scratch.frequencies[at]
                per_object = 1 / max(1.0, room - frequency * scale.worth[stock])
                step = NextRun(level, place, rows, slack, variety, stock, frequency, per_object)
                offer_patterns(shop, scratch, step)
        done += 1
    return done


@inlined
def _highest_frequency(
    shop: ShopData, scratch: Expansion, rows: int, slack: float, stock: int, objects: int
) -> int:
    """About the greatest frequency at which enough pieces are left to fill an object."""
    scale, low, high = scratch.scale, 1, objects
    while low < high - (high >> 4):
        middle, filling = (low + high + 1) // 2, 0.0
        for row in scratch.rows[:rows]:
            filling += int(row.left / middle + _NEARLY_A_PIECE) * scale.price[row.item]
        if filling >= scale.worth[stock] - slack / middle:
            low = middle
        else:
            high = middle - 1
    return min(objects, runs.frequency_from(shop, stock, high))


@inlined
def _list_frequencies(shop: ShopData, scratch: Expansion, rows: int, stock: int, high: int) -> int:
    """List all frequencies near `high` if they are few, and else those that finish some item."""
    listed, multiple, count = scratch.frequencies, runs.frequency_step(shop, stock), 0
    low = min(int(high * _LOWEST_SHARE), high - _FEWEST_TRIED * multiple)
    low = max(low, runs.lowest_frequency(shop, stock))
    if high - low < MAX_FREQUENCIES * multiple:
        for frequency in range(runs.frequency_up_to(shop, stock, high), low - 1, -multiple):
            listed[count] = frequency
            count += 1
        return count
    for more_pieces in range(_FEWEST_TRIED):
        for row in scratch.rows[:rows]:
            pieces = ceil_div(row.left, high) + more_pieces
            frequency = runs.frequency_from(shop, stock, ceil_div(row.left, pieces))
            at = 0
            while at < count and listed[at] != frequency:
                at += 1
            if at == count and low <= frequency <= high:
                listed[count] = frequency
                count += 1
                if count == MAX_FREQUENCIES:
                    return count
    return count


@entry
def cheapest_finish(
    shop: ShopData, states: Ints2, load: Ints, keep_objects: bool
) -> tuple[int, int, int]:
    """The state that one more run completes at the least cost, and its stock and frequency.

    The state is -1 if there is none. `load` is scratch space.
    """
    items, best, most_saved = len(shop.size), (-1, 0, 0), -1.0
    for place in range(len(states)):
        state, unspent, objects = states[place], 0.0, 0
        for stock in range(len(shop.capacity)):
            unspent += state[LEFT + items + stock] * shop.cost[stock]
            objects += state[LEFT + items + stock]
        for stock in range(len(shop.capacity)):
            on_hand = state[LEFT + items + stock]
            if on_hand < (objects if keep_objects else 1):
                continue
            frequency = _last_frequency(shop, state, load, stock, on_hand, keep_objects)
            if frequency and unspent - frequency * shop.cost[stock] > most_saved:
                best, most_saved = (place, stock, frequency), unspent - frequency * shop.cost[stock]
    return best


@inlined
def _last_frequency(
    shop: ShopData, state: Ints, load: Ints, stock: int, most: int, exactly: bool
) -> int:
    """The least frequency at which one pattern makes all that is left; 0 if none is found."""
    size = 0.0
    for item in range(len(shop.size)):
        size += float(state[LEFT + item]) * shop.size[item]
    frequency = most if exactly else int(size / shop.capacity[stock])
    # Counts change only at the frequencies that just finish some item, so step through those.
    for _ in range(64):
        frequency = runs.frequency_from(shop, stock, frequency)
        if frequency > most:
            break
        allowed, following = True, most + 1
        clear(load)
        for item in range(len(shop.size)):
            left = state[LEFT + item]
            if left:
                count = ceil_div(left, frequency)
                allowed &= count * frequency - left <= shop.most[item] - shop.demand[item]
                allowed = allowed and try_add(shop, stock, load, item, count)
                following = min(following, ceil_div(left, count - 1) if count > 1 else following)
        if allowed and is_pattern(shop, stock, load):
            return frequency
        frequency = following
    return 0
