"""Drawing a plan first, and then an order that it meets, so that nothing has to be rejected."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import attrs
from hypothesis import strategies as st

from cutstock._model import CuttingPlan, Item, Length, Machine, Pattern, Problem, Run, Stock
from cutstock._model.rules import objects_by_stock, output_of

UNITS = (Fraction(1, 10), Fraction(1, 8), Fraction(1, 3), Fraction(7, 1000))
_LEAST_ROOM = 4
_MOST_STOCKS = 3
# Enough for any search to meet its limits, and few enough that a failure can be read.
_MOST_PIECES = 6


@attrs.frozen
class Sizes:
    """How large a drawn problem may be."""

    lengths: int
    demand: int
    stock: int
    runs: int


def fill(
    draw: st.DrawFn, stock: Stock, machine: Machine, most: Mapping[Length, int]
) -> dict[Length, int]:
    """Counts that fit, drawn in the order of `most` and within it. Empty only if no piece fits."""
    room = stock.length - machine.trim + machine.kerf
    counts: dict[Length, int] = {}
    for length in most:
        if len(counts) == machine.max_distinct:
            break
        limit = min(most[length], room // (length + machine.kerf))
        if machine.max_pieces is not None:
            limit = min(limit, machine.max_pieces - sum(counts.values()))
        if limit > 0 and (count := draw(st.integers(0 if counts else 1, limit))):
            counts[length] = count
            room -= count * (length + machine.kerf)
    return counts


@attrs.frozen
class Drawing:
    """One plan in the making. Lengths are drawn as whole numbers of `unit`."""

    draw: st.DrawFn
    rules: frozenset[str]
    sizes: Sizes
    unit: Length

    def between(self, least: int, most: int) -> int:
        return self.draw(st.integers(least, max(least, most)))

    def plenty(self, least: int, most: int) -> int:
        """Like `between`, but seldom small. Hypothesis alone would make most problems trivial."""
        return max(self.between(least, most) for _ in range(3))

    def plan(self) -> CuttingPlan:
        """A valid plan, under exactly the rules that are on."""
        machine = self._machine()
        stocks = self._stocks(machine)
        runs = self._runs(stocks, machine)
        if "min_used" in self.rules:
            least = min(run.pattern.used_length for run in runs) // self.unit
            machine = attrs.evolve(
                machine, min_used=(least - self.between(0, least - 1)) * self.unit
            )
        if "available" in self.rules:
            stocks = self._counted(stocks, objects_by_stock(runs))
        items = [item for made in output_of(runs).items() for item in self._items(*made)]
        if "labels" in self.rules and self.between(0, 3) == 3:
            idle = self.between(1, 2 * self.sizes.stock) * self.unit
            items.append(Item(idle, 0, label="idle"))
        return CuttingPlan(Problem(items, stocks, machine=machine), runs)

    def tightened(self, problem: Problem) -> Problem:
        """The problem with some of its numbers drawn afresh, so that it may have no plan."""
        items, machine = list(problem.items), problem.machine
        at = self.between(0, len(items) - 1)
        if items[at].demand:
            others = problem.demand[items[at].length] - items[at].demand
            items[at] = attrs.evolve(items[at], demand=self.between(1, self.sizes.demand - others))
        longest = max(stock.length for stock in problem.stocks) // self.unit
        if self.between(0, 5) == 5:
            length = (longest + self.between(-2, 1)) * self.unit
            items = [
                attrs.evolve(item, length=length) if item.length == items[at].length else item
                for item in items
                if item.length != length or item.length == items[at].length
            ]
        stocks = [
            attrs.evolve(stock, available=stock.available - self.between(0, stock.available))
            if stock.available
            else stock
            for stock in problem.stocks
        ]
        if machine.min_used:
            machine = attrs.evolve(machine, min_used=self.between(1, longest) * self.unit)
        return Problem(items, stocks, machine=machine)

    def _machine(self) -> Machine:
        def rule(name: str, least: int, most: int) -> int:
            return self.between(least, most) if name in self.rules else 0

        return Machine(
            kerf=rule("kerf", 1, max(3, self.sizes.stock // 20)) * self.unit,
            trim=rule("trim", 1, min(5, self.sizes.stock - _LEAST_ROOM)) * self.unit,
            max_pieces=rule("max_pieces", 1, 5) or None,
            max_distinct=rule("max_distinct", 1, 3) or None,
            min_run=rule("min_run", 2, min(4, self.sizes.demand)) or 1,
            run_multiple=rule("run_multiple", 2, min(3, self.sizes.demand)) or 1,
            min_offcut=rule("min_offcut", 1, self.sizes.stock // 2) * self.unit or None,
        )

    def _stocks(self, machine: Machine) -> list[Stock]:
        count = self.between(2, _MOST_STOCKS) if "several_stocks" in self.rules else 1
        stocks: list[Stock] = []
        for number in range(count):
            length = self.plenty(machine.trim // self.unit + _LEAST_ROOM, self.sizes.stock)
            cost = self.between(0, 12) * self.unit if "cost" in self.rules else None
            stock = Stock(length * self.unit, cost=cost)
            stocks.append(attrs.evolve(stock, label=f"S{number}") if stock in stocks else stock)
        return stocks

    def _lengths(self, room: int) -> list[Length]:
        # Short pieces give many to a pattern, and long ones few: searches treat these differently.
        longest = max(1, room // self.between(1, 4))
        count = self.plenty(1, self.sizes.lengths)
        lengths: list[int] = []
        for _ in range(min(count, room)):
            length = self.between(1, longest)
            while length in lengths:
                length = length % room + 1
            lengths.append(length)
        return [length * self.unit for length in lengths]

    def _runs(self, stocks: Sequence[Stock], machine: Machine) -> list[Run]:
        longest = max(stocks, key=lambda stock: stock.length)
        lengths = self._lengths((longest.length - machine.trim) // self.unit)
        left = dict.fromkeys(lengths, self.sizes.demand)
        step = machine.run_multiple
        least = -(-machine.min_run // step)
        runs: list[Run] = []
        for _ in range(self.plenty(1, self.sizes.runs)):
            frequency = self.between(least, max(left.values()) // (3 * step)) * step
            # The length least cut so far goes first, so that all of them get into the order.
            order = sorted(lengths, key=left.__getitem__, reverse=True)
            most = {length: min(_MOST_PIECES, left[length] // frequency) for length in order}
            if not runs:
                most = {length: max(1, count) for length, count in most.items()}
            stock = self.draw(st.sampled_from(stocks))
            if not (counts := fill(self.draw, stock, machine, most)):
                stock, counts = longest, fill(self.draw, longest, machine, most)
            if not counts:
                break
            runs.append(Run(Pattern(stock, counts), frequency))
            for length, count in counts.items():
                left[length] = max(0, left[length] - count * frequency)
        return runs

    def _counted(self, stocks: Sequence[Stock], used: Counter[Stock]) -> list[Stock]:
        limited = self.between(1, len(stocks))
        counted = [
            attrs.evolve(stock, available=used[stock] + self.between(0, 2))
            for stock in stocks[:limited]
        ]
        return [*counted, *stocks[limited:]]

    def _items(self, length: Length, made: int) -> Iterator[Item]:
        surplus = self.between(0, made - 1) if self.between(0, 2) == 2 else 0
        demand = min(made - surplus, self.sizes.demand)
        first = demand - self.between(0, demand - 1) if "labels" in self.rules else demand
        for line, (share, over) in enumerate([(first, made - demand), (demand - first, 0)]):
            if share:
                label = f"{'AB'[line]}{length // self.unit}" if "labels" in self.rules else ""
                yield Item(length, share, label=label, max_surplus=self._limit(over))

    def _limit(self, surplus: int) -> int | None:
        if "max_surplus" not in self.rules:
            return None
        spare = self.draw(st.sampled_from([0, 0, 0, 1, 2, None]))
        return None if spare is None else surplus + spare
