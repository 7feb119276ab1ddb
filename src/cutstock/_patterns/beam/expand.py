"""The children of a state: for each promising frequency, the patterns that lower the score most."""

from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.jit import Floats, Floats2, Ints, entry, inlined
from cutstock._patterns.beam.knapsack import offer_patterns
from cutstock._patterns.beam.score import Scale, Step
from cutstock._patterns.beam.scratch import ITEM, MAX_FREQUENCIES, PIECES_LEFT, URGENCY, Scratch
from cutstock._patterns.beam.state import LEFT, Beam

_ROUNDING = 1e-13  # of the objects left; a state whose slack is exactly 0 must survive
_NEARLY_A_PIECE = 0.2  # a count that overshoots by this share of a run still helps to fill
_LOWEST_SHARE = 0.3  # of the highest frequency
_FEWEST_TRIED = 12


@entry
def expand(
    shop: ShopData,
    beam: Beam,
    scale: Scale,
    scratch: Scratch,
    level: int,
    places: Ints,
    variety: Floats,
    urgency: Floats2,
    work: int,
) -> int:
    """Offer the next level the children of these states, until the beam has done so much work.

    `variety` is by place, and `urgency` by place and item. Returns how many states are done.
    """
    items, done = len(shop.size), 0
    while done < len(places) and beam.work[0] < work:
        place = places[done]
        state, rows, room = beam.states[level, place], 0, 0.0
        for stock in range(len(shop.capacity)):
            room += state[LEFT + items + stock] * scale.worth[stock]
        slack = room * (1 + _ROUNDING)
        for item in range(items):
            left = state[LEFT + item]
            if left:
                scratch.rows[rows, ITEM], scratch.rows[rows, PIECES_LEFT] = item, left
                scratch.terms[rows, URGENCY] = urgency[place, item]
                slack -= left * scale.price[item]
                rows += 1
        slack = max(slack, 0.0)
        beam.work[0] += items
        for stock in range(len(shop.capacity)):
            objects = state[LEFT + items + stock]
            high = _highest_frequency(shop, scale, scratch, rows, slack, stock, objects)
            beam.work[0] += 4 * rows
            for at in range(_list_frequencies(shop, scratch, rows, high)):
                frequency = scratch.frequencies[at]
                per_object = 1 / max(1.0, room - frequency * scale.worth[stock])
                step = Step(level, place, rows, slack, variety[place], stock, frequency, per_object)
                offer_patterns(shop, beam, scale, scratch, step)
        done += 1
    return done


@inlined
def _highest_frequency(
    shop: ShopData,
    scale: Scale,
    scratch: Scratch,
    rows: int,
    slack: float,
    stock: int,
    objects: int,
) -> int:
    """About the greatest frequency at which enough pieces are left to fill an object."""
    low, high = 1, objects
    while low < high - (high >> 4):
        middle, filling = (low + high + 1) // 2, 0.0
        for row in range(rows):
            pieces = int(scratch.rows[row, PIECES_LEFT] / middle + _NEARLY_A_PIECE)
            filling += pieces * scale.price[scratch.rows[row, ITEM]]
        if filling >= scale.worth[stock] - slack / middle:
            low = middle
        else:
            high = middle - 1
    return min(objects, max(high, shop.min_run) + shop.run_multiple - 1)


@inlined
def _list_frequencies(shop: ShopData, scratch: Scratch, rows: int, high: int) -> int:
    """List all frequencies near `high` if they are few, and else those that finish some item."""
    listed, multiple, count = scratch.frequencies, shop.run_multiple, 0
    low = max(shop.min_run, min(int(high * _LOWEST_SHARE), high - _FEWEST_TRIED * multiple))
    if high - low < MAX_FREQUENCIES * multiple:
        for frequency in range(high - high % multiple, low - 1, -multiple):
            listed[count] = frequency
            count += 1
        return count
    for more_pieces in range(_FEWEST_TRIED):
        for row in range(rows):
            left = scratch.rows[row, PIECES_LEFT]
            frequency = ceil_div(left, (ceil_div(left, high) + more_pieces) * multiple) * multiple
            at = 0
            while at < count and listed[at] != frequency:
                at += 1
            if at == count and low <= frequency <= high:
                listed[count] = frequency
                count += 1
                if count == MAX_FREQUENCIES:
                    return count
    return count
