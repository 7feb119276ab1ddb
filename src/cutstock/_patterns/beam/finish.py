"""The last run of a plan, which is not searched for: it is all that is left."""

from cutstock._core.rules.patterns import clear, is_pattern, try_add
from cutstock._core.rules.runs import frequency_from
from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.jit import Ints, Ints2, entry, inlined
from cutstock._patterns.beam.state import LEFT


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
        frequency = frequency_from(shop, stock, frequency)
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
