"""The extended KOMBI of Poldi, Kobersztajn and Yanasse."""

import math
from collections.abc import Iterator
from typing import final

import attrs

from cutstock._core.clock import Clock
from cutstock._core.instance import Instance, Runs
from cutstock._model import (
    CuttingPlan,
    InvalidPlanError,
    InvalidProblemError,
    Merge,
    Run,
    to_count,
)
from cutstock._model.values import one_of, set_fields
from cutstock._patterns.context import SearchContext, workspace
from cutstock._patterns.kombi_boxes import MAX_SLOTS
from cutstock._patterns.kombi_search import KombiSearch, Step
from cutstock._patterns.workspace import Workspace


@final
@attrs.frozen(init=False)
class Kombi:
    """The extended KOMBI: merges groups of runs into fewer, until no merge is left.

    A merge replaces 2 runs by 1, 3 by 2, or 4 by 3 (or by fewer still). The new runs make at least
    the pieces that the old ones made, keep all the shop's rules, and cut up to `flexibility` more
    objects. They may use any stock on hand, but a merge with `t` extra objects raises the cost by
    at most `t` times that of the dearest stock. Small groups are tried first, and each merge adds
    as few objects as its group allows.

    The search for 2 to 1 merges is complete. Those for larger groups have a fixed work limit, which
    small plans do not meet. Nothing is random: equal plans give equal results.

    Attributes:
        flexibility: The most objects that one merge adds: the paper's T. With 0, this is the KOMBI
            of Foerster and Wäscher.
        max_group: The most runs that one merge replaces, from 2 to 4.
        reuse_surplus: Whether a merge may leave out pieces that the plan makes above demand. The
            paper's rule is that it may not; allowing it usually saves more patterns.
    """

    flexibility: int = 0
    max_group: int = attrs.field(default=4, kw_only=True)
    reuse_surplus: bool = attrs.field(default=False, kw_only=True)

    def __init__(
        self, flexibility: int = 0, *, max_group: int = 4, reuse_surplus: bool = False
    ) -> None:
        set_fields(
            self,
            flexibility=to_count(flexibility, "flexibility"),
            max_group=to_count(max_group, "max_group", least=2, most=MAX_SLOTS + 1),
            reuse_surplus=one_of(bool, reuse_surplus, "reuse_surplus", InvalidProblemError),
        )

    def __call__(self, plan: CuttingPlan, context: SearchContext | None = None) -> CuttingPlan:
        """The plan after the last merge, or `plan` itself if there is none.

        Args:
            plan: The plan to reduce.
            context: Limits besides `flexibility`: its `max_cost`, `same_output` and deadline are
                kept, and no merge costs more than its `setup_cost`. Its `effort` plays no part.
        """
        search = self._search(plan, context)
        return search.instance.plan(search.runs) if list(search.steps()) else plan

    def merges(self, plan: CuttingPlan, context: SearchContext | None = None) -> Iterator[Merge]:
        """Each merge on the way to `self(plan, context)`, found as it is asked for."""
        search = self._search(plan, context)
        return (_merge(search, step) for step in search.steps())

    def _search(self, plan: CuttingPlan, context: SearchContext | None) -> KombiSearch:
        one_of(CuttingPlan, plan, "plan", InvalidPlanError)
        if context is None:
            space = Workspace(plan, False, Clock())
        else:
            space = workspace(plan, one_of(SearchContext, context, "context", InvalidProblemError))
        setup_cost = context and context.setup_cost
        return KombiSearch(
            space.instance,
            space.instance.runs(plan),
            flexibility=0 if space.same_output else self.flexibility,
            max_group=self.max_group,
            reuse_surplus=self.reuse_surplus,
            max_cost=space.cost_cap(context.max_cost) if context else math.inf,
            max_merge_cost=math.inf if setup_cost is None else space.cost_cap(setup_cost),
            should_stop=context.should_stop if context else lambda: False,
        )


def _merge(search: KombiSearch, step: Step) -> Merge:
    instance = search.instance
    removed, added = _as_values(instance, step.removed), _as_values(instance, step.added)
    return Merge(removed, added, instance.plan(search.runs))


def _as_values(instance: Instance, runs: Runs) -> list[Run]:
    return [Run(instance.pattern(column), frequency) for column, frequency in runs.items()]
