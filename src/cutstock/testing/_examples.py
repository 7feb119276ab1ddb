"""Making a plan first, and then an order that it meets, so that nothing has to be rejected."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import attrs

from cutstock._model import CuttingPlan, Item, Length, Machine, Pattern, Problem, Run, Stock
from cutstock._model.rules import objects_by_stock, output_of
from cutstock.testing._choices import Choices

UNITS = (Fraction(1, 10), Fraction(1, 8), Fraction(1, 3), Fraction(7, 1000))

# Few rules leave room for merges, and many show how rules meet. So the tenths that are on vary.
_SHARES = (3, 0, 2, 3, 4, 5, 7)
_VALUES: tuple[Length, ...] = (1, Fraction(1, 2), Fraction(4, 5), Fraction(1, 10))
_LEAST_ROOM = 4
_MOST_STOCKS = 3
# Of one length in a pattern: enough to meet every limit, and few enough to read a failure.
_MOST_PIECES = 6


class Sizes(NamedTuple):
    """How large a drawn problem may be."""

    lengths: int
    demand: int
    stock: int
    runs: int


def fill(
    choices: Choices,
    stock: Stock,
    machine: Machine,
    most: Mapping[Length, int],
    run: int = 0,
) -> dict[Length, int]:
    """Counts that fit, drawn in the order of `most` and within it. Empty only if no piece fits."""
    room = stock.length - machine.trim + machine.kerf
    counts: dict[Length, int] = {}
    for place, length in enumerate(most):
        if len(counts) == machine.max_distinct:
            break
        limit = min(most[length], room // (length + machine.kerf))
        if machine.max_pieces is not None:
            limit = min(limit, machine.max_pieces - sum(counts.values()))
        if limit > 0 and (count := choices.between(0 if counts else 1, limit, "count", run, place)):
            counts[length] = count
            room -= count * (length + machine.kerf)
    return counts


class PlanMaker:
    """One plan in the making. Its lengths are whole numbers of one unit.

    Attributes:
        rules: The shop rules that are on.
    """

    def __init__(
        self, choices: Choices, sizes: Sizes, optional: Sequence[str], fixed: Iterable[str] = ()
    ) -> None:
        self._choices, self._between, self._sizes = choices, choices.between, sizes
        share = choices.among(_SHARES, "share") if optional else 0
        self.rules = {*fixed, *(rule for rule in optional if choices.chance(share, "rule", rule))}
        if "offcut_value" in self.rules:
            self.rules.add("min_offcut")
        self._unit: Length = choices.among(UNITS, "unit") if "fractions" in self.rules else 1

    def plan(self) -> CuttingPlan:
        """A valid plan, under exactly the rules that are on."""
        unit, machine = self._unit, self._machine()
        stocks = self._stocks(machine)
        runs = self._runs(stocks, machine)
        if "min_used" in self.rules:
            least = min(run.pattern.used_length for run in runs) // unit
            machine = attrs.evolve(machine, min_used=self._choices.plenty(1, least, "used") * unit)
        if "available" in self.rules:
            stocks = self._counted(stocks, objects_by_stock(runs))
        made = enumerate(output_of(runs).items())
        items = [item for number, output in made for item in self._items(number, *output)]
        if "labels" in self.rules and self._choices.chance(3, "has idle"):
            idle = self._between(1, 2 * self._sizes.stock, "idle") * unit
            items.append(Item(idle, 0, label="idle"))
        if "surplus_value" in self.rules:
            items = self._valued(items, output_of(runs))
        if "tags" in self.rules:
            items = [attrs.evolve(item, tags={"line": str(at)}) for at, item in enumerate(items)]
            stocks = [lot for at, stock in enumerate(stocks) for lot in self._lots(stock, at)]
        if "layout" in self.rules:
            runs = [self._laid_out(run, at) for at, run in enumerate(runs)]
        value = self._choices.among(_VALUES, "offcut") if "offcut_value" in self.rules else 0
        return CuttingPlan(Problem(items, stocks, machine=machine, offcut_value=value), runs)

    def doubtful_problem(self) -> Problem:
        """A plan's problem with some of its numbers drawn afresh, so that it may have no plan."""
        problem, between, unit = self.plan().problem, self._between, self._unit
        items, machine = list(problem.items), problem.machine
        at = between(0, len(items) - 1, "changed")
        if items[at].demand:
            room = self._sizes.demand - problem.demand[items[at].length] + items[at].demand
            items[at] = attrs.evolve(items[at], demand=between(1, room, "demand"))
        longest = max(stock.length for stock in problem.stocks) // unit
        if self._choices.chance(2, "has long"):
            old, new = items[at].length, (longest + between(-2, 1, "long")) * unit
            if new not in problem.demand:
                items = [attrs.evolve(i, length=new) if i.length == old else i for i in items]
        stocks = [
            attrs.evolve(stock, available=stock.available - between(0, stock.available, "gone", at))
            if stock.available
            else stock
            for at, stock in enumerate(problem.lots)
        ]
        if machine.min_used:
            machine = attrs.evolve(machine, min_used=between(1, longest, "more used") * unit)
        return attrs.evolve(problem, items=items, stock=stocks, machine=machine)

    def _machine(self) -> Machine:
        def rule(name: str, least: int, most: int) -> int:
            return self._between(least, most, name) if name in self.rules else 0

        _, demand, stock, _ = self._sizes
        return Machine(
            kerf=rule("kerf", 1, max(3, stock // 20)) * self._unit,
            trim=rule("trim", 1, min(max(5, stock // 4), stock - _LEAST_ROOM)) * self._unit,
            max_pieces=rule("max_pieces", 1, 5) or None,
            max_distinct=rule("max_distinct", 1, 3) or None,
            min_run=rule("min_run", 2, min(4, demand)) or 1,
            run_multiple=rule("run_multiple", 2, min(3, demand)) or 1,
            min_offcut=rule("min_offcut", 1, stock // 2) * self._unit or None,
        )

    def _stocks(self, machine: Machine) -> list[Stock]:
        count = self._between(2, _MOST_STOCKS, "stocks") if "several_stocks" in self.rules else 1
        least = machine.trim // self._unit + _LEAST_ROOM
        stocks: list[Stock] = []
        for number in range(count):
            length = self._choices.plenty(least, self._sizes.stock, "stock", number) * self._unit
            priced = "cost" in self.rules
            cost = self._between(0, 12, "cost", number) * self._unit if priced else None
            stock = Stock(length, cost=cost)
            stocks.append(attrs.evolve(stock, label=f"S{number}") if stock in stocks else stock)
        return stocks

    def _some(self, most: int, kind: str) -> list[int]:
        """Most of the numbers below `most`, each behind a flag so that shrinking can drop any."""
        return [at for at in range(most) if self._choices.chance(8, kind, at)] or [0]

    def _lengths(self, room: int) -> list[Length]:
        # Short pieces give many to a pattern, and long ones few: searches treat these differently.
        longest = max(1, room // self._between(1, 4, "pieces"))
        lengths: list[int] = []
        for number in self._some(min(self._sizes.lengths, room), "has length"):
            length = self._between(1, longest, "length", number)
            while length in lengths:
                length = length % room + 1
            lengths.append(length)
        return [length * self._unit for length in lengths]

    def _runs(self, stocks: Sequence[Stock], machine: Machine) -> list[Run]:
        longest = max(stocks, key=lambda stock: stock.length)
        lengths = self._lengths((longest.length - machine.trim) // self._unit)
        left = dict.fromkeys(lengths, self._sizes.demand)
        step = machine.run_multiple
        least = -(-machine.min_run // step)
        runs: list[Run] = []
        for number in self._some(self._sizes.runs, "has run"):
            steps = self._between(least, max(left.values()) // (3 * step), "frequency", number)
            frequency = steps * step
            # The length least cut so far goes first, so that all of them get into the order.
            most = {
                length: min(_MOST_PIECES, max(0 if runs else 1, left[length] // frequency))
                for length in sorted(lengths, key=left.__getitem__, reverse=True)
            }
            for stock in self._choices.among(stocks, "cut from", number), longest:
                if counts := fill(self._choices, stock, machine, most, number):
                    runs.append(Run(Pattern(stock, counts), frequency))
                    break
            for length, count in counts.items():
                left[length] = max(0, left[length] - count * frequency)
        return runs

    def _counted(self, stocks: Sequence[Stock], used: Counter[Stock]) -> list[Stock]:
        limited = self._between(1, len(stocks), "limited")
        counted = [
            attrs.evolve(stock, available=used[stock] + self._between(0, 2, "on hand", number))
            for number, stock in enumerate(stocks[:limited])
        ]
        return [*counted, *stocks[limited:]]

    def _items(self, number: int, length: Length, made: int) -> Iterator[Item]:
        has_surplus = self._choices.chance(3, "has surplus", number)
        labelled = "labels" in self.rules
        surplus = self._between(0, made - 1, "surplus", number) if has_surplus else 0
        demand = min(made - surplus, self._sizes.demand)
        second = self._between(0, demand - 1, "second line", number) if labelled else 0
        for line, share, over in ("A", demand - second, made - demand), ("B", second, 0):
            if share:
                label = f"{line}{number + 1}" if labelled else ""
                yield Item(length, share, label=label, max_surplus=self._limit(over, number, line))

    def _limit(self, surplus: int, *item: object) -> int | None:
        if "max_surplus" not in self.rules:
            return None
        spare = self._choices.among([0, 0, 0, 1, 2, None], "spare", *item)
        return None if spare is None else surplus + spare

    def _valued(self, items: Sequence[Item], made: Mapping[Length, int]) -> list[Item]:
        """Some items with a value on their surplus, some of them fillers, and perhaps one more."""
        valued = []
        for at, item in enumerate(items):
            if at == 0 or self._choices.chance(5, "has value", at):
                unlimited = made.get(item.length, 0) + self._between(0, 1, "valued", at)
                limit = unlimited if item.max_surplus is None else item.max_surplus
                filled = item.demand if at and self._choices.chance(3, "is filler", at) else 0
                item = attrs.evolve(
                    item,
                    demand=item.demand - filled,
                    max_surplus=limit + filled,
                    surplus_value=self._choices.among(_VALUES, "value", at),
                )
            valued.append(item)
        if self._choices.chance(5, "has filler"):
            length = self._between(1, self._sizes.stock // 2, "filler") * self._unit
            limit, value = self._between(1, 3, "fills"), self._choices.among(_VALUES, "worth")
            valued.append(Item(length, 0, max_surplus=limit, surplus_value=value))
        return valued

    def _lots(self, stock: Stock, number: int) -> list[Stock]:
        """A stock as one or two that differ only in tags."""
        apart = self._between(0, 2 if stock.available is None else stock.available, "lot", number)
        rest = None if stock.available is None else stock.available - apart
        first = attrs.evolve(stock, available=rest, tags={"heat": "A"})
        return [first, attrs.evolve(stock, available=apart, tags={"heat": "B"})][: 1 + bool(apart)]

    def _laid_out(self, run: Run, number: int) -> Run:
        turn = self._between(0, run.pattern.piece_count - 1, "turn", number)
        return attrs.evolve(run, layout=run.layout[turn:] + run.layout[:turn])
