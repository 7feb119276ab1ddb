"""Why a problem has no plan, in words that say what to change."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance, common_unit, pieces_made
from cutstock._core.order import Order
from cutstock._core.pricing import best_patterns
from cutstock._core.rules.runs import batch_size, shortest_run
from cutstock._core.shop import UNLIMITED
from cutstock._material.orders import Costing, unbatched
from cutstock._material.record import Record
from cutstock._material.search import MaterialSearch
from cutstock._model import InfeasibleError, Length, Machine, Problem, format_length
from cutstock._model.limits import MAX_DEMAND
from cutstock._model.numbers import brief_repr

_WORK = 0.5 * SECOND  # for each question that an explanation asks
_WORK_A_RULE, _WORK_A_TRIAL = 1 * SECOND, 0.2 * SECOND  # for a cure
_MAX_NAMED = 5
_RULES = ("min_used", "min_run", "run_multiple", "max_pieces", "max_distinct")


class _ItemFault(NamedTuple):
    """A length that cannot be cut, the end of a sentence about it, and the rules at fault."""

    length: Length
    cause: str
    rules: tuple[str, ...] = ()


def item_faults(instance: Instance) -> InfeasibleError | None:
    """What is wrong with the items that can be seen to be impossible one by one, if any are."""
    return _listed(instance.problem, list(_item_faults(instance)))


def explain(instance: Instance, clock: Clock) -> InfeasibleError:
    """The cause, for a problem that is proved to have no plan."""
    return (
        _listed(instance.problem, list(_items_without_pattern(instance, clock)))
        or _short_stock(instance, clock)
        or _clashing_rules(instance.problem, clock)
    )


def _listed(problem: Problem, faults: list[_ItemFault]) -> InfeasibleError | None:
    if not faults:
        return None
    named = [f"{_item_name(problem, each.length)} {each.cause}" for each in faults[:_MAX_NAMED]]
    more = [f"and {len(faults) - _MAX_NAMED} more"] if len(faults) > _MAX_NAMED else []
    lengths = {fault.length for fault in faults}
    return InfeasibleError(
        "; ".join(named + more),
        items=tuple(item for item in problem.items if item.demand and item.length in lengths),
        rules=tuple(dict.fromkeys(rule for fault in faults for rule in fault.rules)),
    )


def _item_name(problem: Problem, length: Length) -> str:
    lines = (item for item in problem.items if item.length == length and item.demand)
    label = next((f" {brief_repr(item.label)}" for item in lines if item.label), "")
    return f"item{label} of length {format_length(length)}"


def _item_faults(instance: Instance) -> Iterator[_ItemFault]:
    problem, shop, machine = instance.problem, instance.shop, instance.problem.machine
    least_made = np.maximum(shop.demand + -shop.demand % batch_size(shop), shortest_run(shop))
    too_long = shop.size > shop.capacity.max()
    faulty = (too_long | (least_made > shop.most)) & (shop.demand > 0)
    longest = max(stock.length for stock in problem.stocks)
    for item in np.flatnonzero(faulty).tolist():
        length = instance.lengths[item]
        if too_long[item]:
            trim = f", less a trim of {format_length(machine.trim)}" if machine.trim else ""
            cause = f"fits no stock: the longest is {format_length(longest)}{trim}"
            yield _ItemFault(length, cause)
        else:
            rule = "min_run" if machine.min_run > shop.most[item] else "run_multiple"
            cause = (
                f"has a demand of {shop.demand[item]} and a max_surplus of "
                f"{problem.surplus_limit(length)}, but with {rule}={getattr(machine, rule)} "
                f"at least {least_made[item]} are made"
            )
            yield _ItemFault(length, cause, (rule, "max_surplus"))


def _items_without_pattern(instance: Instance, clock: Clock) -> Iterator[_ItemFault]:
    """The items of which no pattern holds a piece, however much stock and surplus is allowed."""
    shop, budget = instance.shop, Budget(clock, _WORK)
    free = shop._replace(
        most=np.full_like(shop.most, UNLIMITED), available=np.full_like(shop.available, UNLIMITED)
    )
    order, floors = Order(free, instance.costs), np.zeros_like(shop.capacity)
    in_force = _rules_in_force(instance.problem.machine)
    rules = {rule: setting for rule, setting in in_force.items() if "run" not in rule}
    for item, length in enumerate(instance.lengths):
        if not shop.rules.has_floor or budget.exhausted():
            return
        if not shop.demand[item]:
            continue
        price = (np.arange(len(shop.size)) == item).astype(np.int64)
        if not best_patterns(order, price, floors, budget).worth.any():
            cause = f"is in no pattern that keeps {' and '.join(rules.values())}"
            yield _ItemFault(length, cause, tuple(rules))


def _short_stock(instance: Instance, clock: Clock) -> InfeasibleError | None:
    """How many more objects of the longest stock it would take, if they would help."""
    shop, stocks = instance.shop, instance.problem.stocks
    longest = max(range(len(stocks)), key=lambda at: (shop.capacity[at], shop.available[at]))
    stock = stocks[longest]
    if (on_hand := stock.available) is None:
        return None
    order, is_longest = Costing(instance).order.firm, np.arange(len(stocks)) == longest
    available = np.where(is_longest, UNLIMITED, order.shop.available)
    wider = order.shop._replace(available=available, cost=is_longest.astype(float))
    record = Record(Order(wider, tuple(map(int, is_longest))))
    MaterialSearch(record, Budget(clock, _WORK)).round_lp()
    if math.isinf(record.bound):
        return None
    needed = int(record.bound) * batch_size(shop)
    if record.runs is None and needed <= on_hand:
        return None
    short = max(1, needed - on_hand)
    about = "" if record.cost * batch_size(shop) == on_hand + short else "at least "
    label = f" {brief_repr(stock.label)}" if stock.label else ""
    others = ", beside all the other stock" if len(stocks) > 1 else ""
    return InfeasibleError(
        f"the stock runs out: the order needs {about}{on_hand + short} of "
        f"stock{label} of length {format_length(stock.length)}{others}, "
        f"but available is {on_hand}, so it is {about}{short} short",
        stocks=(stock,),
        rules=("available",),
    )


def _rules_in_force(machine: Machine) -> dict[str, str]:
    """Each rule that is set and can forbid a plan, with its setting as the user wrote it."""
    return {
        rule: f"{rule}={format_length(getattr(machine, rule))}"
        for rule in _RULES
        if getattr(machine, rule) != getattr(Machine(), rule)
    }


def _clashing_rules(problem: Problem, clock: Clock) -> InfeasibleError:
    """All limits, and the changes for which a plan was found. A lesser one may have been missed."""
    limits = _rules_in_force(problem.machine)
    cures = [_Cure(problem, clock).eased_rule(rule) for rule in limits]
    if lengths := [each for each in problem.demand if problem.surplus_limit(each) is not None]:
        limits["max_surplus"] = "the items' max_surplus"
        cures.append(_Cure(problem, clock).more_surplus(lengths))
    if any(stock.available is not None for stock in problem.stocks):
        limits["available"] = "the stock available"
        cures.append(_Cure(problem, clock).unlimited_stock())
    cure = f"; there is one {', or '.join(filter(None, cures))}" if any(cures) else ""
    message = f"no plan keeps all of these: {', '.join(limits.values())}{cure}"
    return InfeasibleError(message, rules=tuple(limits))


class _Cure:
    """A search for the least change to one rule that gives a plan to a problem that has none."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.budget = problem, Budget(clock, _WORK_A_RULE)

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

    def more_surplus(self, lengths: list[Length]) -> str | None:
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
        plural = "s" if len(needed) > 1 else ""
        return f"with max_surplus raised by {more} for length{plural} {names}{rest}"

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
        problem, waiting, items = self.problem, set(lengths), list(self.problem.items)
        for at, item in enumerate(items):
            if item.demand and item.length in waiting:
                waiting.remove(item.length)
                limit = min((item.max_surplus or 0) + more, MAX_DEMAND)
                items[at] = attrs.evolve(item, max_surplus=limit)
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
        if record.runs is None:
            return None
        made = pieces_made(unbatched(instance, record.runs), len(instance.lengths))
        return dict(zip(instance.lengths, made, strict=True))
