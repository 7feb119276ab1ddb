"""KOMBI as a reducer."""

from collections.abc import Iterator
from typing import final

import attrs

from cutstock._core.instance import Runs
from cutstock._model import (
    CuttingPlan,
    InvalidPlanError,
    InvalidProblemError,
    Length,
    Merge,
    Run,
    to_count,
)
from cutstock._model.values import checked_type, set_fields
from cutstock._model.worth import has_values, stock_charge
from cutstock._patterns.context import SearchContext
from cutstock._patterns.kombi.boxes import MAX_SLOTS
from cutstock._patterns.kombi.search import KombiSearch
from cutstock._patterns.stand_in import restriction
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
    small plans do not meet. Nothing is random: equal plans give equal results. Where they have a
    value, a merge keeps the fillers, and gives up an offcut only for what it may cost anyway.

    Attributes:
        flexibility: The most objects that one merge adds: the paper's T. With 0, this is the KOMBI
            of Foerster and Wäscher.
        max_group: The most runs that one merge replaces, from 2 to 4.
        reuse_surplus: Whether a merge may leave out pieces that the plan makes above demand. The
            paper's rule is that it may not; allowing it usually saves more patterns.

    Raises:
        InvalidProblemError: An argument makes no sense.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Kombi, Pattern, Problem, Run
        >>> problem = Problem([Item(500, 4), Item(200, 5)], stock=1000)
        >>> runs = [Run(Pattern(1000, {500: 2}), 2), Run(Pattern(1000, {200: 5}), 1)]
        >>> plan = CuttingPlan(problem, runs)
        >>> Kombi(0)(plan).pattern_count, Kombi(1)(plan).pattern_count
        (2, 1)
        >>> [merge.extra_objects for merge in Kombi(1).merges(plan)]
        [1]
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
            reuse_surplus=checked_type(bool, reuse_surplus, "reuse_surplus", InvalidProblemError),
        )

    def __call__(self, plan: CuttingPlan, context: SearchContext | None = None) -> CuttingPlan:
        """The plan after the last merge, or `plan` itself if there is none.

        Args:
            plan: The plan to reduce.
            context: Limits besides `flexibility`: its `max_cost`, `same_output` and deadline are
                kept, and no merge costs more than its `setup_cost`. Its `effort` plays no part.
        """
        context = self._checked(plan, context)
        if not has_values(plan.problem):  # Building the plan after each merge would take longest.
            search = self._search(plan, context)
            return search.space.plan(search.runs) if list(search.steps()) else plan
        for merge in self._merges(plan, context):
            plan = merge.plan
        return plan

    def merges(self, plan: CuttingPlan, context: SearchContext | None = None) -> Iterator[Merge]:
        """Each merge on the way to `self(plan, context)`, found as it is asked for."""
        return self._merges(plan, self._checked(plan, context))

    def _checked(self, plan: CuttingPlan, context: SearchContext | None) -> SearchContext:
        checked_type(CuttingPlan, plan, "plan", InvalidPlanError)
        if context is None:
            return SearchContext(cost_out_of_reach(plan, self.flexibility))
        return checked_type(SearchContext, context, "context", InvalidProblemError)

    def _merges(self, plan: CuttingPlan, context: SearchContext) -> Iterator[Merge]:
        while True:
            fixed = restriction(plan)
            search = self._search(fixed.plain, fixed.context(context))
            for step in search.steps():
                plain = search.space.plan(search.runs)
                after, promised = fixed.lifted(plain), plain.cost - fixed.offset
                if after is None or after.cost > promised:
                    return
                removed, added = (_as_values(search.space, runs) for runs in step[:2])
                yield Merge(fixed.lifted_runs(removed), fixed.lifted_runs(added), after)
                if (after.cost, after.pattern_count) != (promised, plain.pattern_count):
                    plan = after  # It has gained by luck, which the next merge must not undo.
                    break
            else:
                return

    def _search(self, plan: CuttingPlan, context: SearchContext) -> KombiSearch:
        return KombiSearch(plan, context, self.flexibility, self.max_group, self.reuse_surplus)


def cost_out_of_reach(plan: CuttingPlan, flexibility: int) -> Length:
    """A cap on cost that no merges of this flexibility can meet."""
    dearest = max(stock_charge(plan.problem, stock) for stock in plan.problem.stocks)
    return plan.cost + flexibility * plan.pattern_count * dearest


def _as_values(space: Workspace, runs: Runs) -> list[Run]:
    return [Run(space.pattern(column), frequency) for column, frequency in runs.items()]
