"""Reducing a plan whose offcuts or surplus have a value, with reducers that know nothing of it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import attrs

from cutstock._model import CuttingPlan, Pattern, Run
from cutstock._model.pattern import rest_of
from cutstock._model.rules import pattern_faults
from cutstock._model.worth import has_values, pattern_cost, valued_items
from cutstock._patterns.stand_in import restriction, valued_room

_Reducer = TypeVar("_Reducer", bound=Callable[..., CuttingPlan])


def values_fixed(reducer: _Reducer) -> _Reducer:
    """Let a reducer that knows nothing of `offcut_value` and `surplus_value` take plans with them.

    It is given a plan for a problem without values, in which the fillers and the valued surplus
    are demands, and each object that leaves an offcut is a shorter, cheaper stock. What it reports
    and returns is turned back. `solve` and its siblings do this for every reducer, so the decorator
    is for one that is called directly.

    Args:
        reducer: A function, or a `__call__` method, whose last arguments are plan and context.

    Returns:
        The same reducer, for any plan.

    Examples:
        >>> from cutstock import Item, Machine, Problem, SearchContext, minimize_objects
        >>> from cutstock.heuristics import values_fixed
        >>> @values_fixed
        ... def show_stocks(plan, context):
        ...     print([stock.length for stock in plan.problem.stocks])
        ...     return plan
        >>> problem = Problem([Item(3, 1)], 10, machine=Machine(min_offcut=5), offcut_value=1)
        >>> plan = minimize_objects(problem).plan
        >>> show_stocks(plan, SearchContext(plan.cost)) == plan
        [10, 3]
        True
    """

    @wraps(reducer)
    def call(*arguments: Any, **keywords: Any) -> CuttingPlan:
        plan = arguments[-2] if len(arguments) > 1 else None
        if not isinstance(plan, CuttingPlan) or not has_values(plan.problem):
            return reducer(*arguments, **keywords)
        *owner, _, context = arguments
        stand_in, most = restriction(plan), max(context.max_cost, plan.cost)
        result = reducer(*owner, stand_in.plain, stand_in.context(context, most), **keywords)
        real = None if result is stand_in.plain else stand_in.lifted(result)
        return real if real and real.cost <= most else plan

    return cast(_Reducer, call)


def topped_up(plan: CuttingPlan) -> CuttingPlan:
    """The plan with valued pieces added to its patterns, wherever they fit and pay."""
    problem, machine, room = plan.problem, plan.problem.machine, valued_room(plan)
    # The least value of each length, so that no gain is overrated.
    worth = {item.length: item.surplus_value * item.length for item in valued_items(problem)}
    lengths = sorted((length for length in room if room[length] > 0), key=lambda at: -worth[at])
    runs: list[Run] = []
    for run in plan.runs if lengths else ():
        pattern, rest = run.pattern, rest_of(run.pattern, machine)
        for length in (each for each in lengths if each <= rest):
            count = min(room[length] // run.frequency, rest // (length + machine.kerf))
            if machine.max_pieces:
                count = min(count, machine.max_pieces - pattern.piece_count)
            if count < 1:
                continue
            fuller = Pattern(pattern.stock, [*pattern.counts.items(), (length, count)])
            lost = pattern_cost(problem, fuller) - pattern_cost(problem, pattern)
            pays = lost < worth[length] * problem.price * count
            if pays and not any(pattern_faults(fuller, machine)):
                pattern, rest = fuller, rest_of(fuller, machine)
                room[length] -= count * run.frequency
        runs.append(run if pattern is run.pattern else Run(pattern, run.frequency))
    return attrs.evolve(plan, runs=runs) if runs and tuple(runs) != plan.runs else plan
