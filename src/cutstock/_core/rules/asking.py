"""Questions about the rules that only Python asks: of whole patterns, and of all stocks at once."""

from collections.abc import Iterable, Mapping
from inspect import unwrap

import numpy as np
from numpy.typing import NDArray

from cutstock._core.rules.patterns import add, is_pattern, wanting
from cutstock._core.rules.runs import frequency_from, shortest_run
from cutstock._core.rules.table import OTHERS
from cutstock._core.shop import ShopData
from cutstock._native.jit import Ints

_add, _frequency_from = unwrap(add), unwrap(frequency_from)  # as plain functions, for speed


def with_lists(shop: ShopData) -> ShopData:
    """The shop with its sizes and rules in lists, which Python reads much faster than arrays."""
    rules = shop.rules
    names = ["least", "most", "shortest", "step", "counted_in"]
    if rules.has_floor or rules.most.shape[1] > OTHERS:  # Else nothing is read by item.
        names += ["weight", "member"]
    rules = rules._replace(**{name: getattr(rules, name).tolist() for name in names})
    return shop._replace(size=shop.size.tolist(), capacity=shop.capacity.tolist(), rules=rules)


def load_of(shop: ShopData, counts: Iterable[tuple[int, int]]) -> Ints:
    """The load of `(item, count)` pairs, as a list."""
    load = [0] * (len(shop.rules.most[0]) + len(shop.rules.counted_in))
    for item, count in counts:
        _add(shop, load, load, item, count, True)
    return load  # type: ignore[return-value]


def spare_pieces(shop: ShopData, stock: int, counts: Mapping[int, int], item: int) -> int:
    """The most pieces of an item that a pattern can lose, and still be valid or else empty."""
    if not shop.rules.has_floor:
        return counts[item]
    others = load_of(shop, (pair for pair in counts.items() if pair[0] != item))
    needed = 0 if is_pattern(shop, stock, others) else max(1, wanting(shop, stock, others, item))
    return counts[item] - int(needed)


def frequencies_between(shop: ShopData, stock: int, least: int, most: int) -> range:
    """The allowed frequencies from `least` to `most`, rising."""
    return range(_frequency_from(shop, stock, least), most + 1, shop.rules.step[stock])


def stocks_allowing(shop: ShopData, frequency: int) -> NDArray[np.bool_]:
    """By stock, whether a run may have this frequency."""
    return np.asarray((shop.rules.shortest <= frequency) & (frequency % shop.rules.step == 0))


def basic_frequencies(shop: ShopData) -> range:
    """Any run can be split into runs whose frequencies are allowed, and lie in this range."""
    return range(shortest_run(shop), 2 * int(shop.rules.shortest.max()))


def most_objects(shop: ShopData) -> int:
    """No plan without a needless run cuts more: split up, it has a run for each piece at most."""
    return basic_frequencies(shop).stop * int(sum(shop.demand.tolist()))
