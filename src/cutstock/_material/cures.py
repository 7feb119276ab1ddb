"""The least change to each rule, on its own, that gives a plan to a problem that has none."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance, common_unit, pieces_made
from cutstock._material.orders import Costing, unbatched
from cutstock._material.record import Record
from cutstock._material.search import MaterialSearch
from cutstock._model import Length, Machine, Problem, format_length
from cutstock._model.limits import MAX_DEMAND

_WORK_A_RULE, _WORK_A_TRIAL = 1 * SECOND, 0.2 * SECOND
_MAX_NAMED = 5
_RULES = ("min_used", "min_run", "run_multiple", "max_pieces", "max_distinct")


def rules_in_force(machine: Machine) -> dict[str, str]:
    """Each rule that is set and can forbid a plan, with its setting as the user wrote it."""
    return {
        rule: f"{rule}={format_length(getattr(machine, rule))}"
        for rule in _RULES
        if getattr(machine, rule) != getattr(Machine(), rule)
    }


def limits_in_force(problem: Problem) -> dict[str, str]:
    """The same, with the limits on surplus and stock."""
    limits = rules_in_force(problem.machine)
    if _limited_lengths(problem):
        limits["max_surplus"] = "the items' max_surplus"
    if any(stock.available is not None for stock in problem.stocks):
        limits["available"] = "the stock available"
    return limits


def cures(problem: Problem, clock: Clock) -> Iterator[str]:
    """Changes for each of which a plan was found. A lesser one may have a plan that was missed."""
    for rule in limits_in_force(problem):
        trials = _Trials(problem, Budget(clock, _WORK_A_RULE))
        if rule == "max_surplus":
            cure = trials.more_surplus()
        elif rule == "available":
            cure = trials.unlimited_stock()
        else:
            cure = trials.eased_rule(rule)
        if cure:
            yield cure


def _limited_lengths(problem: Problem) -> list[Length]:
    return [length for length in problem.demand if problem.surplus_limit(length) is not None]


@attrs.frozen
class _Trials:
    problem: Problem
    budget: Budget

    def eased_rule(self, rule: str) -> str | None:
        machine = self.problem.machine
        now, off = getattr(machine, rule), getattr(Machine(), rule)
        if not self._has_plan_with(rule, off):
            return None
        step: Length
        if off is None:
            step, last = 1, sum(self.problem.demand.values())
        elif rule == "min_used":
            step = -common_unit([now, *self.problem.demand])
            last = now // -step
        else:
            step, last = -1, now - off
        steps = self._least(lambda steps: self._has_plan_with(rule, now + steps * step), last)
        if steps is None or now + steps * step == off:
            return f"without {rule}"
        return f"with {rule}={format_length(now + steps * step)}"

    def more_surplus(self) -> str | None:
        lengths = _limited_lengths(self.problem)
        if self._excess(lengths, MAX_DEMAND) is None:
            return None
        more = self._least(lambda more: self._excess(lengths, more) is not None, MAX_DEMAND)
        if more is None or not (needed := self._excess(lengths, more)):
            return "without the items' max_surplus"
        for length in list(needed):
            others = [each for each in needed if each != length]
            if length in needed and others:
                needed = self._excess(others, more) or needed
        names = ", ".join(format_length(length) for length in needed[:_MAX_NAMED])
        rest = f" and {len(needed) - _MAX_NAMED} more" if len(needed) > _MAX_NAMED else ""
        return (
            f"with max_surplus raised by {more} for length{'s' * (len(needed) > 1)} {names}{rest}"
        )

    def unlimited_stock(self) -> str | None:
        stocks = [attrs.evolve(stock, available=None) for stock in self.problem.stocks]
        made = self._output(attrs.evolve(self.problem, stock=stocks))
        return None if made is None else "without a limit on the stock available"

    def _least(self, works: Callable[[int], bool], last: int) -> int | None:
        """The fewest steps found to work, by doubling and then halving."""
        low, high = 0, 1
        while not works(high):
            if high >= last or self.budget.exhausted():
                return None
            low, high = high, min(2 * high, last)
        while high - low > 1 and not self.budget.exhausted():
            middle = (low + high) // 2
            low, high = (low, middle) if works(middle) else (middle, high)
        return high

    def _has_plan_with(self, rule: str, value: Any) -> bool:
        machine = attrs.evolve(self.problem.machine, **{rule: value})
        return self._output(attrs.evolve(self.problem, machine=machine)) is not None

    def _excess(self, lengths: list[Length], more: int) -> list[Length] | None:
        """The lengths that pass their limits in a plan that may have so many more of these."""
        problem, waiting, items = self.problem, set(lengths), []
        for item in problem.items:
            if item.demand and item.length in waiting:
                waiting.remove(item.length)
                limit = min((item.max_surplus or 0) + more, MAX_DEMAND)
                items.append(attrs.evolve(item, max_surplus=limit))
            else:
                items.append(item)
        if (made := self._output(attrs.evolve(problem, items=items))) is None:
            return None
        most = {at: problem.demand[at] + (problem.surplus_limit(at) or 0) for at in lengths}
        return [length for length in lengths if made[length] > most[length]]

    def _output(self, problem: Problem) -> dict[Length, int] | None:
        """The pieces of some plan, if one is found quickly."""
        if self.budget.exhausted():
            return None
        instance = Instance(problem)
        record = Record(Costing(instance).order.firm)
        MaterialSearch(record, self.budget.part(_WORK_A_TRIAL)).find_any()
        if math.isinf(record.cost):
            return None
        made = pieces_made(unbatched(instance, record.runs or {}), len(instance.lengths))
        return dict(zip(instance.lengths, made, strict=True))
