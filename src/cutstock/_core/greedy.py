"""First fit, longest first: a plan at once, and the first columns of the LP."""

from bisect import bisect_left

from cutstock._core.instance import Column, Runs
from cutstock._core.order import Order


class _FirstFit:
    def __init__(self, order: Order) -> None:
        self._shop = shop = order.shop
        self._size, self._capacity = shop.size.tolist(), shop.capacity.tolist()
        self._demand, self._most = shop.demand.tolist(), shop.most.tolist()
        self._available = shop.available.tolist()
        self._open = [item for item, demand in enumerate(self._demand) if demand]
        self._keys = [-self._size[item] for item in self._open]
        usable = [stock for stock, room in enumerate(self._capacity) if room]
        self._stocks = sorted(usable, key=lambda at: order.costs[at] / self._capacity[at])

    def runs(self) -> Runs:
        runs: Runs = {}
        while self._open:
            column = self._pattern()
            if column is None:
                self._close(self._open[0])
            else:
                runs[column] = runs.get(column, 0) + self._cut(column)
        return runs

    def _pattern(self) -> Column | None:
        """A pattern with the longest open item, on the stock that is cheapest for its size."""
        shop, longest = self._shop, self._size[self._open[0]]
        fitting = (at for at in self._stocks if self._capacity[at] >= longest)
        stock = next((at for at in fitting if self._available[at] >= shop.min_run), None)
        if stock is None:
            return None
        room, pieces, at = self._capacity[stock], 0, 0
        counts: list[tuple[int, int]] = []
        while at < len(self._open) and len(counts) < shop.max_distinct and pieces < shop.max_pieces:
            item = self._open[at]
            wanted = min(-(-self._demand[item] // shop.min_run), self._most[item] // shop.min_run)
            if count := min(wanted, room // self._size[item], shop.max_pieces - pieces):
                counts.append((item, count))
                room, pieces = room - count * self._size[item], pieces + count
            elif not counts:
                return None
            at = bisect_left(self._keys, -room, at + 1)
        used = self._capacity[stock] - room - pieces * shop.kerf
        return Column(stock, tuple(counts)) if used >= shop.min_used else None

    def _cut(self, column: Column) -> int:
        without_surplus = min(self._demand[item] // count for item, count in column.counts)
        frequency = max(self._shop.min_run, min(without_surplus, self._available[column.stock]))
        self._available[column.stock] -= frequency
        if self._available[column.stock] < self._shop.min_run:
            self._stocks.remove(column.stock)
        for item, count in column.counts:
            self._demand[item] -= count * frequency
            self._most[item] -= count * frequency
            if self._demand[item] <= 0:
                self._close(item)
        return frequency

    def _close(self, item: int) -> None:
        at = bisect_left(self._open, item)
        del self._open[at], self._keys[at]


def first_fit(order: Order) -> Runs:
    """Valid runs for as much of the order as this simple rule can place: all of a plain one."""
    return _FirstFit(order).runs()
