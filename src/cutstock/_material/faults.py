"""Why a problem has no plan, in words that say what to change."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._core.order import Order
from cutstock._core.pricing import best_patterns
from cutstock._core.rules.runs import batch_size, shortest_run
from cutstock._core.shop import UNLIMITED
from cutstock._material.cures import cures, limits_in_force, rules_in_force
from cutstock._material.orders import Costing
from cutstock._material.record import Record
from cutstock._material.search import MaterialSearch
from cutstock._model import InfeasibleError, Length, Problem, Stock, format_length
from cutstock._model.numbers import brief_repr

_WORK = 0.5 * SECOND  # for each question that an explanation asks
_MAX_NAMED = 5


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


def _stock_name(stock: Stock) -> str:
    label = f" {brief_repr(stock.label)}" if stock.label else ""
    return f"stock{label} of length {format_length(stock.length)}"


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
    in_force = rules_in_force(instance.problem.machine)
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
    if (on_hand := stocks[longest].available) is None:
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
    others = ", beside all the other stock" if len(stocks) > 1 else ""
    return InfeasibleError(
        f"the stock runs out: the order needs {about}{on_hand + short} of "
        f"{_stock_name(stocks[longest])}{others}, but available is {on_hand}, "
        f"so it is {about}{short} short",
        stocks=(stocks[longest],),
        rules=("available",),
    )


def _clashing_rules(problem: Problem, clock: Clock) -> InfeasibleError:
    limits, changes = limits_in_force(problem), ", or ".join(cures(problem, clock))
    cure = f"; there is one {changes}" if changes else ""
    message = f"no plan keeps all of these: {', '.join(limits.values())}{cure}"
    return InfeasibleError(message, rules=tuple(limits))
