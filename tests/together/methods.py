"""Counts the methods that really ran, so that a draw that no longer reaches one is noticed."""

from collections import Counter
from contextlib import ExitStack, contextmanager
from functools import wraps
from pkgutil import resolve_name
from unittest import mock

from cutstock._native.entries import all_entries
from cutstock._native.jit import Entry

# Stages that have no kernel of their own, each where its caller looks it up.
STAGES = {
    "first fit": "_material.search:first_fit",
    "column generation": "_material.search:generate",
    "dive": "_material.dive:Dive.run",
    "branching on stocks": "_material.mix:Mixes.grow",
    "cover by cost": "_material.mix:cheapest_cover",
    "split by frequency": "_material.search:try_split",
    "arc flow": "_material.search:solve_graph",
    "partial order": "_planning.least_cost:partial_order",
    "why there is no plan": "_planning.least_cost:explain",
    "dive within stacks": "_material.stacks.dives:Dives.dive",
    "lengths kept apart": "_material.stacks.apart:search_patterns",
    "fewest runs with values": "_material.listed.fewest:search_patterns",
    "stretches": "_planning.parts.stretches:_pass_over",
    "replanning": "_planning.parts.replan:Replanning._try",
    "tidying": "_patterns.exact.recut:Recutter.recut",
}


def all_methods():
    """Every stage, and every kernel. A reducer's kernels run only if the plan suits it."""
    return {*STAGES, *(name.removeprefix("cutstock.") for name in all_entries())}


@contextmanager
def counting():
    """Yields the calls of each method within the block."""
    calls = Counter()

    def counted(function, name):
        @wraps(function)
        def call(*arguments, **keywords):
            calls[name or arguments[0].name.removeprefix("cutstock.")] += 1
            return function(*arguments, **keywords)

        return call

    with ExitStack() as patches:
        patches.enter_context(mock.patch.object(Entry, "__call__", counted(Entry.__call__, None)))
        for name, path in STAGES.items():
            module, _, qualified = path.partition(":")
            owner, _, function = qualified.rpartition(".")
            home = resolve_name(f"cutstock.{module}:{owner}")
            spy = counted(getattr(home, function), name)
            patches.enter_context(mock.patch.object(home, function, spy))
        yield calls
