"""The search for a plan as good as the best, with more of an old plan's patterns."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Set
from functools import partial
from random import Random
from typing import NamedTuple, TypeAlias

import attrs

from cutstock._core.rules.runs import frequency_from, frequency_up_to
from cutstock._model import CuttingPlan, Length, Pattern, Run, Stock
from cutstock._planning.allowance import Allowance
from cutstock._planning.least_cost import Start, quick_plan
from cutstock._planning.line import SearchLine
from cutstock._planning.parts.part import PlanPart
from cutstock._planning.search import Search
from cutstock._planning.steps import follow

# For each number of runs given up, at an effort of 1: the choices drawn, and of the likeliest,
# those whose rest is cut, and those whose rest is reduced too.
_DRAWS, _CUTS, _REDUCTIONS = 150, 12, 4
_EFFORT = 1 / 16  # of one reduction
_MAX_EFFORT = 8
_LARGE_PLAN = 25  # Beyond so many runs each choice takes longer, and so there are fewer.
_MAX_WINS = 10


@attrs.frozen(eq=False)
class _PricedPattern:
    """A pattern, with what the draws ask of it."""

    pattern: Pattern
    stock: int  # its place in the problem
    counts: dict[Length, int]
    loss: int  # how far the price of its pieces falls short of what the stock can hold
    is_old: bool


_Choice: TypeAlias = dict[_PricedPattern, int]
"""The runs that stay, with their frequencies."""


class _Completion(NamedTuple):
    """What some runs leave to be cut, a plan for that, and the plan of both together."""

    part: PlanPart
    start: Start
    whole: CuttingPlan


class Replanning:
    """Lets some runs stay, and has the rest of the order cut anew.

    Args:
        old: Runs whose patterns the search's problem allows.
        changed: The lengths whose demand has changed.
    """

    def __init__(self, search: Search, old: list[Run], changed: Set[Length]) -> None:
        self._search, self._changed = search, changed
        self._random = Random(search.options.seed)
        self._work = min(search.options.effort, _MAX_EFFORT) * min(1, _LARGE_PLAN / (len(old) or 1))
        self._price, self._worth = ({}, {}) if search.is_over() else _prices(search.prover())
        self._stocks = {stock: at for at, stock in enumerate(search.problem.stocks)}
        self._known: dict[Pattern, _PricedPattern] = {}
        self._old = self._choice(old, is_old=True)
        self._tried: set[frozenset[tuple[_PricedPattern, int]]] = set()
        self._demand = dict(search.problem.demand.items())
        lengths = {item.length for item in search.problem.items}
        self._limits = {length: search.problem.surplus_limit(length) for length in lengths}
        # It is made first and even with no time left, so that a good plan is not lost.
        self._fitted_plan = self._completed(self._fitted(self._old, [])) if old else None

    def reduce_if_cheaper(self) -> None:
        """Search from the old runs if they beat step 1, since a fresh search will then lose."""
        search, fitted = self._search, self._fitted_plan
        if fitted and fitted.whole.cost < search.first.cost and (plan := search.keep(fitted.whole)):
            follow(search, search.line(plan), search.allowance, search.options.effort)

    def run(self) -> None:
        """Give up ever more old runs until a plan is as good as the best; then win some back."""
        search, old = self._search, self._old
        if not old:
            return
        if self._fitted_plan:
            search.keep(self._fitted_plan.whole)
        for count in _growing(0, len(old)):
            if len(old) - count <= search.old_patterns_in(search.best()):
                break
            self._try(partial(self._giving_up, count))
        for _ in range(_MAX_WINS):
            held = self._choice(search.best().runs)
            missing = [each for each in old if each not in held]
            counts = _growing(1, sum(not each.is_old for each in held) + 1) if missing else ()
            if not any(self._try(partial(self._winning_back, held, missing, n)) for n in counts):
                break

    def _choice(self, runs: Iterable[Run], *, is_old: bool = False) -> _Choice:
        choice = {}
        for run in runs:
            if (pattern := run.pattern) not in self._known:
                counts = dict(pattern.counts.items())
                price = sum(self._price.get(length, 0) * n for length, n in counts.items())
                loss = max(0, self._worth.get(pattern.stock, 0) - price)
                self._known[pattern] = _PricedPattern(
                    pattern, self._stocks[pattern.stock], counts, loss, is_old
                )
            choice[self._known[pattern]] = run.frequency
        return choice

    def _try(self, draw: Callable[[], _Choice]) -> bool:
        """Draw many choices, and try those that leave least to do. Returns whether one gained."""
        search = self._search
        if not self._work or search.is_over():
            return False
        best = search.best()
        slack, hopes = _slack(search.prover(), best.cost), {}
        for _ in range(math.ceil(_DRAWS * self._work)):
            if search.is_over():
                return False
            lost, open_lengths = self._left(choice := draw())
            if lost <= slack and (key := frozenset(choice.items())) not in self._tried:
                hopes[key] = open_lengths * (1 + lost / (slack or 1)), choice
        reductions = _REDUCTIONS * self._work
        for key in sorted(hopes, key=lambda at: hopes[at][0])[: math.ceil(_CUTS * self._work)]:
            if reductions <= 0 or search.best() is not best or search.is_over():
                break
            self._tried.add(key)
            reductions -= self._cut(hopes[key][1])
        return search.best() is not best

    def _giving_up(self, count: int) -> _Choice:
        """The old runs but for so many, and a few of them with another frequency."""
        staying = dict(self._old)
        loose = self._loosened(staying, staying, count + self._few(), self._changed)
        self._random.shuffle(loose)
        return self._fitted(staying, loose[count:])

    def _winning_back(self, held: _Choice, missing: list[_PricedPattern], count: int) -> _Choice:
        """The runs of a plan, with one more old pattern in place of so many new ones."""
        staying, wanted = dict(held), self._random.choice(missing)
        new, old = ([each for each in held if each.is_old == kind] for kind in (False, True))
        self._loosened(staying, new, count, wanted.counts.keys())
        resized = [wanted, *self._loosened(staying, old, self._few(), wanted.counts.keys())]
        self._random.shuffle(resized)
        return self._fitted(staying, resized)

    def _few(self) -> int:
        return self._random.choice([0, 0, 1, 1, 2, 3])

    def _loosened(
        self, staying: _Choice, among: Iterable[_PricedPattern], count: int, lengths: Set[Length]
    ) -> list[_PricedPattern]:
        """Take runs out: mostly ones that hold these lengths, share lengths, and waste much."""
        waste = {each: each.loss * staying[each] for each in among}
        total = sum(waste.values()) or 1
        ties = {each: 0.1 + 5 * len(each.counts.keys() & lengths) for each in waste}
        loose: list[_PricedPattern] = []
        while ties and len(loose) < count and not self._search.is_over():
            weights = [tie * (1 + len(waste) * waste[each] / total) for each, tie in ties.items()]
            [gone] = self._random.choices(list(ties), weights)
            del staying[gone], ties[gone]
            loose.append(gone)
            for each in ties:
                ties[each] += not each.counts.keys().isdisjoint(gone.counts)
        return loose

    def _fitted(self, staying: _Choice, resized: list[_PricedPattern]) -> _Choice:
        """Frequencies within the problem's limits: those given, and drawn ones for `resized`."""
        shop, draw = self._search.started.instance.shop, self._random
        need, cut, choice = dict(self._demand), Counter[Stock](), {}
        for each in [*staying, *resized]:
            counts, stock = each.counts.items(), each.pattern.stock
            if (frequency := staying.get(each)) is None:
                meeting = [-(-need.get(length, 0) // count) for length, count in counts]
                near = draw.choice([min(meeting), draw.choice(meeting), self._old[each]])
                frequency = near + draw.choice([0, 0, -1, -1, 1, -draw.randint(0, max(0, near))])
            frequency = frequency_from(shop, each.stock, frequency)
            for length, count in counts:
                if (limit := self._limits[length]) is not None:
                    frequency = min(frequency, (need.get(length, 0) + limit) // count)
            if stock.available is not None:
                frequency = min(frequency, stock.available - cut[stock])
            if frequency := frequency_up_to(shop, each.stock, frequency):
                choice[each] = frequency
                if stock.available is not None:
                    cut[stock] += frequency
                for length, count in counts:
                    need[length] = need.get(length, 0) - count * frequency
        return choice

    def _left(self, choice: _Choice) -> tuple[int, int]:
        """The price that the runs lose in waste and surplus, and the lengths left open."""
        need, lost = dict(self._demand), 0
        for each, frequency in choice.items():
            lost += each.loss * frequency
            for length, count in each.counts.items():
                need[length] = need.get(length, 0) - count * frequency
        lost += sum(-n * max(0, self._price.get(length, 0)) for length, n in need.items() if n < 0)
        return lost, sum(n > 0 for n in need.values())

    def _completed(self, choice: _Choice) -> _Completion | None:
        """These runs with the rest of the order cut anew, if it can be."""
        search = self._search
        part = PlanPart(
            search, [Run(each.pattern, frequency) for each, frequency in choice.items()]
        )
        start = quick_plan(part.problem, search.clock)
        return start and _Completion(part, start, part.whole(start.solution.plan))

    def _cut(self, choice: _Choice) -> bool:
        """Offer the search these runs with the rest cut anew. Returns whether reducers were run."""
        if (completion := self._completed(choice)) is None:
            return False
        search, (part, start, whole) = self._search, completion
        search.keep(whole)
        plan, best = start.solution.plan, search.best()
        if not plan.runs or whole.cost > best.cost:
            return False
        line, spare = part.line(plan, start), best.cost - whole.cost
        if len(choice) + line.pattern_bound(plan.cost + spare) > best.pattern_count:
            return False
        part.reduce(line, Allowance(extra_cost=spare, base=plan), _EFFORT)
        return True


def _prices(line: SearchLine) -> tuple[dict[Length, int], dict[Stock, int]]:
    """The LP's price of each length, and the most that one object of each stock can hold."""
    space, stocks = line.space, line.stand_in.real.problem.stocks
    price, worth = space.prices.price.tolist(), space.prices.worth.tolist()
    return dict(zip(space.lengths, price, strict=True)), dict(zip(stocks, worth, strict=True))


def _slack(line: SearchLine, max_cost: Length) -> int:
    """The most price that a plan within this cost can lose in waste and surplus."""
    spare = line.space.cost_cap(max_cost + line.stand_in.offset) - line.space.prices.bound
    return int(spare * line.space.prices.scale)


def _growing(size: int, limit: int) -> Iterator[int]:
    while size < limit:
        yield size
        size += 1 + size // 3
