"""The last run of a plan, which is not searched for: it is all that is left."""

from cutstock._core.shop import ShopData, ceil_div, holds
from cutstock._native.jit import Ints, Ints2, entry, inlined
from cutstock._patterns.beam.state import LEFT


@entry
def cheapest_finish(shop: ShopData, states: Ints2, keep_objects: bool) -> tuple[int, int, int]:
    """The state that one more run completes at the least cost, and its stock and frequency.

    The state is -1 if there is none.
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
            frequency = _last_frequency(shop, state, stock, on_hand, keep_objects)
            if frequency and unspent - frequency * shop.cost[stock] > most_saved:
                best, most_saved = (place, stock, frequency), unspent - frequency * shop.cost[stock]
    return best


@inlined
def _last_frequency(shop: ShopData, state: Ints, stock: int, most: int, exactly: bool) -> int:
    """The least frequency at which one pattern makes all that is left; 0 if none is found."""
    size = 0.0
    for item in range(len(shop.size)):
        size += float(state[LEFT + item]) * shop.size[item]
    frequency = most if exactly else max(shop.min_run, int(size / shop.capacity[stock]))
    # Counts change only at the frequencies that just finish some item, so step through those.
    for _ in range(64):
        frequency = ceil_div(frequency, shop.run_multiple) * shop.run_multiple
        if not shop.min_run <= frequency <= most:
            break
        load, pieces, distinct, allowed, following = 0, 0, 0, True, most + 1
        for item in range(len(shop.size)):
            left = state[LEFT + item]
            if left:
                count = ceil_div(left, frequency)
                allowed &= count * frequency - left <= shop.most[item] - shop.demand[item]
                allowed &= load + float(count) * shop.size[item] < 2e18
                load += count * shop.size[item] if allowed else 0
                pieces, distinct = pieces + count, distinct + 1
                following = min(following, ceil_div(left, count - 1) if count > 1 else following)
        if allowed and holds(shop, stock, load, pieces, distinct):
            return frequency
        frequency = following
    return 0
