"""Why a problem has no plan, in words that say what to change."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._core.order import Order
from cutstock._core.pricing import best_patterns
from cutstock._core.shop import UNLIMITED
from cutstock._model import Length, Machine, Problem, Stock, format_length
from cutstock._model.numbers import shown
from cutstock._objects.orders import whole_order
from cutstock._objects.record import Record
from cutstock._objects.search import Search

_WORK = 0.5 * SECOND  # for each question that an explanation asks
_MAX_NAMED = 5
_RULES = ("min_used", "min_run", "run_multiple", "max_pieces", "max_distinct")


def item_faults(instance: Instance) -> str | None:
    """What is wrong with the items that can be seen to be impossible one by one, if any are."""
    return _listed(list(_item_faults(instance)))


def explain(instance: Instance, clock: Clock) -> str:
    """The cause, for a problem that is proved to have no plan."""
    return (
        _listed(list(_items_without_pattern(instance, clock)))
        or _short_stock(instance, clock)
        or _clashing_rules(instance.problem, clock)
    )


def _listed(faults: list[str]) -> str | None:
    more = [f"and {len(faults) - _MAX_NAMED} more"] if len(faults) > _MAX_NAMED else []
    return "; ".join(faults[:_MAX_NAMED] + more) or None


def _item_name(problem: Problem, length: Length) -> str:
    lines = (item for item in problem.items if item.length == length and item.demand)
    label = next((f" {shown(item.label)}" for item in lines if item.label), "")
    return f"item{label} of length {format_length(length)}"


def _stock_name(stock: Stock) -> str:
    label = f" {shown(stock.label)}" if stock.label else ""
    return f"stock{label} of length {format_length(stock.length)}"


def _item_faults(instance: Instance) -> Iterator[str]:
    problem, shop, machine = instance.problem, instance.shop, instance.problem.machine
    least_made = np.maximum(-(-shop.demand // shop.run_multiple) * shop.run_multiple, shop.min_run)
    too_long = shop.size > shop.capacity.max()
    longest = max(stock.length for stock in problem.stocks)
    for at, item in enumerate(np.flatnonzero(too_long | (least_made > shop.most)).tolist()):
        length = instance.lengths[item]
        name = _item_name(problem, length) if at < _MAX_NAMED else ""
        if too_long[item]:
            trim = f", less a trim of {format_length(machine.trim)}" if machine.trim else ""
            yield f"{name} fits no stock: the longest is {format_length(longest)}{trim}"
        else:
            rule = "min_run" if machine.min_run > shop.most[item] else "run_multiple"
            yield (
                f"{name} has a demand of {shop.demand[item]} and a max_surplus of "
                f"{problem.surplus_limit(length)}, but with {rule}={getattr(machine, rule)} "
                f"at least {least_made[item]} are made"
            )


def _items_without_pattern(instance: Instance, clock: Clock) -> Iterator[str]:
    """The items of which no pattern holds a piece, however much stock and surplus is allowed."""
    shop, budget = instance.shop, Budget(clock, _WORK)
    free = shop._replace(
        most=np.full_like(shop.most, UNLIMITED), available=np.full_like(shop.available, UNLIMITED)
    )
    order, floors = Order(free, instance.costs), np.zeros_like(shop.capacity)
    rules = [name for name in _rules_in_force(instance.problem.machine) if "run" not in name]
    for item, length in enumerate(instance.lengths):
        if not shop.min_used or budget.exhausted():
            return
        price = (np.arange(len(shop.size)) == item).astype(np.int64)
        if not best_patterns(order, price, floors, budget).worth.any():
            name = _item_name(instance.problem, length)
            yield f"{name} is in no pattern that keeps {' and '.join(rules)}"


def _short_stock(instance: Instance, clock: Clock) -> str | None:
    """How many more objects of the longest stock it would take, if they would help."""
    shop, stocks = instance.shop, instance.problem.stocks
    longest = max(range(len(stocks)), key=lambda at: (shop.capacity[at], shop.available[at]))
    if (on_hand := stocks[longest].available) is None:
        return None
    order, is_longest = whole_order(instance), np.arange(len(stocks)) == longest
    available = np.where(is_longest, UNLIMITED, order.shop.available)
    wider = order.shop._replace(available=available, cost=is_longest.astype(float))
    record = _glance(Order(wider, tuple(map(int, is_longest))), clock)
    if math.isinf(record.bound):
        return None
    needed = int(record.bound) * shop.run_multiple
    if record.runs is None and needed <= on_hand:
        return None
    short = max(1, needed - on_hand)
    about = "" if record.cost * shop.run_multiple == on_hand + short else "at least "
    others = ", beside all the other stock" if len(stocks) > 1 else ""
    return (
        f"the stock runs out: the order needs {about}{on_hand + short} of "
        f"{_stock_name(stocks[longest])}{others}, but available is {on_hand}, "
        f"so it is {about}{short} short"
    )


def _rules_in_force(machine: Machine) -> dict[str, str]:
    """Each rule that is set, as the user wrote it, with its field."""
    return {
        f"{rule}={format_length(getattr(machine, rule))}": rule
        for rule in _RULES
        if getattr(machine, rule) != getattr(Machine(), rule)
    }


def _clashing_rules(problem: Problem, clock: Clock) -> str:
    machine, eased = problem.machine, {}
    for name, rule in _rules_in_force(machine).items():
        without = attrs.evolve(machine, **{rule: getattr(Machine(), rule)})
        eased[name] = attrs.evolve(problem, machine=without)
    if any(item.max_surplus is not None and item.demand for item in problem.items):
        items = [attrs.evolve(item, max_surplus=None) for item in problem.items]
        eased["the items' max_surplus"] = attrs.evolve(problem, items=items)
    if any(stock.available is not None for stock in problem.stocks):
        stocks = [attrs.evolve(stock, available=None) for stock in problem.stocks]
        eased["the stock available"] = attrs.evolve(problem, stock=stocks)
    cures = [
        name
        for name, each in eased.items()
        if not clock.expired() and _glance(whole_order(Instance(each)), clock).runs is not None
    ]
    cure = f"; there is one without {', or without '.join(cures)}" if cures else ""
    return f"no plan keeps all of these: {', '.join(eased)}{cure}"


def _glance(order: Order, clock: Clock) -> Record:
    search = Search(Record(order), Budget(clock, _WORK))
    search.round_lp()
    return search.record
