"""A cutting plan: runs that meet an order and keep every rule."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import final

import attrs

from cutstock._model.cut_list import Cut, cuts_of
from cutstock._model.errors import InvalidPlanError
from cutstock._model.length_map import LengthMap, total_length
from cutstock._model.numbers import Length, simplest
from cutstock._model.pattern import Pattern, Run, losses_of
from cutstock._model.problem import Problem, Stock, stock_identity
from cutstock._model.rules import output_of, plan_faults
from cutstock._model.tables import plan_table
from cutstock._model.values import call_repr, one_of, set_fields, tuple_of


@final
@attrs.frozen(kw_only=True)
class Balance:
    """Where the length of a plan's stock goes. The other six fields add up to `stock` exactly.

    Attributes:
        stock: The length of all objects cut.
        ordered: The length of the pieces ordered.
        surplus: The length of the pieces above demand.
        kerf: The length lost in cuts.
        trim: The length lost at the objects' ends.
        offcuts: The length of the remainders worth keeping.
        scrap: The length of the other remainders.
    """

    stock: Length
    ordered: Length
    surplus: Length
    kerf: Length
    trim: Length
    offcuts: Length
    scrap: Length


def own_stock(problem: Problem, stock: Stock) -> Stock:
    """The problem's stock that `stock` stands for, or `stock` itself if there is no one such.

    A pattern need not repeat the count on hand, and a bare length will do where it is unambiguous.
    """
    alike = [own for own in problem.stocks if stock_identity(own) == stock_identity(stock)]
    if not alike and stock.cost is None and not stock.label:
        alike = [own for own in problem.stocks if own.length == stock.length]
    return alike[0] if len(alike) == 1 else stock


def _joined(problem: Problem, runs: Iterable[Run]) -> tuple[Run, ...]:
    known = set(problem.stocks)
    joined: dict[Pattern, Run] = {}
    for run in runs:
        pattern = run.pattern
        if pattern.stock not in known:
            pattern = Pattern(own_stock(problem, pattern.stock), pattern.counts)
        earlier = joined[pattern].frequency if pattern in joined else 0
        unchanged = pattern is run.pattern and not earlier
        joined[pattern] = run if unchanged else Run(pattern, earlier + run.frequency)
    return tuple(joined.values())


@final
@attrs.frozen(init=False, repr=False)
class CuttingPlan:
    """Runs that meet a problem's order and keep all its rules.

    Building a plan checks it in exact arithmetic, so every plan that exists is valid.

    Attributes:
        problem: The problem that the plan solves.
        runs: The runs in the order given, with equal patterns joined.

    Raises:
        InvalidPlanError: The runs break a rule. The message names every broken rule.
    """

    problem: Problem
    runs: tuple[Run, ...]

    def __init__(self, problem: Problem, runs: Iterable[Run]) -> None:
        problem = one_of(Problem, problem, "a plan's problem", InvalidPlanError)
        joined = _joined(problem, tuple_of(Run, runs, "runs", InvalidPlanError))
        set_fields(self, problem=problem, runs=joined)
        if faults := plan_faults(problem, joined, self.produced):
            raise InvalidPlanError("the plan is not valid:\n- " + "\n- ".join(faults))

    @property
    def object_count(self) -> int:
        """The number of objects cut."""
        return sum(run.frequency for run in self.runs)

    @property
    def pattern_count(self) -> int:
        """The number of distinct patterns, and so of setups."""
        return len(self.runs)

    @property
    def cost(self) -> Length:
        """The cost of the objects cut; where stock has no cost, their length."""
        return self._cost

    @property
    def produced(self) -> LengthMap:
        """The pieces made, by length."""
        return self._produced

    @property
    def surplus(self) -> LengthMap:
        """The pieces made above demand, by length. A length with none is left out."""
        return self._surplus

    @property
    def offcuts(self) -> LengthMap:
        """The remainders worth keeping, by length."""
        offcuts: Counter[Length] = Counter()
        for run in self.runs:
            if offcut := losses_of(run.pattern, self.problem.machine).offcut:
                offcuts[offcut] += run.frequency
        return LengthMap(offcuts)

    @property
    def balance(self) -> Balance:
        """Where the length of the stock goes."""
        return self._balance

    @property
    def waste(self) -> Length:
        """The length lost as kerf, trim and scrap. Surplus and offcuts are not waste."""
        return simplest(self.balance.kerf + self.balance.trim + self.balance.scrap)

    def cut_list(self) -> tuple[Cut, ...]:
        """Every piece with its order line. Demands are filled first, in item order."""
        return tuple(cuts_of(self.problem.items, self.runs))

    def to_svg(self) -> str:
        """A drawing with one bar for each pattern, to scale."""
        from cutstock._report import plan_svg

        return plan_svg(self)

    def to_html(self) -> str:
        """A self-contained page to print for the operator."""
        from cutstock._report import plan_html

        return plan_html(self)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    @cached_property
    def _produced(self) -> LengthMap:
        return output_of(self.runs)

    @cached_property
    def _cost(self) -> Length:
        cost_of = self.problem.cost_of
        return simplest(sum(cost_of(run.pattern.stock) * run.frequency for run in self.runs))

    @cached_property
    def _surplus(self) -> LengthMap:
        # A valid plan makes exactly the lengths that are ordered, and both are longest first.
        pairs = zip(self.produced.items(), self.problem.demand.values(), strict=True)
        return LengthMap((length, made - demand) for (length, made), demand in pairs)

    @cached_property
    def _balance(self) -> Balance:
        machine = self.problem.machine
        losses = [(losses_of(run.pattern, machine), run.frequency) for run in self.runs]
        ordered = total_length(self.problem.demand)
        return Balance(
            stock=simplest(sum(run.pattern.stock.length * run.frequency for run in self.runs)),
            ordered=ordered,
            surplus=simplest(total_length(self.produced) - ordered),
            kerf=simplest(sum(each.kerf * objects for each, objects in losses)),
            trim=simplest(machine.trim * self.object_count),
            offcuts=simplest(sum(each.offcut * objects for each, objects in losses)),
            scrap=simplest(sum(each.scrap * objects for each, objects in losses)),
        )

    def __str__(self) -> str:
        return plan_table(self)

    def __repr__(self) -> str:
        return call_repr(self, repr(self.problem), repr(list(self.runs)))
