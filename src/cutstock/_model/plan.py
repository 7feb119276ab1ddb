"""A cutting plan: runs that meet an order and keep every rule."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import final

import attrs

from cutstock._model.cut_list import Cut, cuts_of
from cutstock._model.errors import InvalidPlanError
from cutstock._model.length_map import LengthMap, total_length
from cutstock._model.numbers import Length, simplest
from cutstock._model.objects import CutObject, lots_by_run, lots_left, objects_of, offcut_lots
from cutstock._model.pattern import Pattern, Run, losses_of
from cutstock._model.problem import Problem
from cutstock._model.rules import output_of, plan_faults
from cutstock._model.sequence import moved_knives, stacks_by_run
from cutstock._model.stock import Stock, stock_identity, to_lots
from cutstock._model.values import call_repr, checked_type, set_fields, table_text, tuple_of
from cutstock._model.worth import cost_of_runs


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

    Examples:
        >>> from cutstock import Item, Machine, Problem, solve
        >>> problem = Problem([Item(2400, 2)], 6000, machine=Machine(kerf=3))
        >>> solve(problem).plan.balance
        Balance(stock=6000, ordered=4800, surplus=0, kerf=6, trim=0, offcuts=0, scrap=1194)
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
            run = attrs.evolve(run, pattern=pattern)
        count = len(joined)
        first = joined.setdefault(pattern, run)
        if len(joined) == count:
            joined[pattern] = attrs.evolve(first, frequency=first.frequency + run.frequency)
    return tuple(joined.values())


@final
@attrs.frozen(init=False, repr=False)
class CuttingPlan:
    """Runs that meet a problem's order and keep all its rules.

    Building a plan checks it in exact arithmetic, so every plan that exists is valid.

    Attributes:
        problem: The problem that the plan solves.
        runs: The runs in their sequence, with equal patterns joined. A joined run keeps the
            first one's place and layout.

    Raises:
        InvalidPlanError: The runs break a rule. The message names every broken rule.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Pattern, Problem, Run
        >>> problem = Problem([Item(2400, 4), Item(1100, 1)], stock=6000)
        >>> plan = CuttingPlan(problem, [Run(Pattern(6000, {2400: 2, 1100: 1}), 2)])
        >>> plan.object_count, plan.pattern_count, plan.waste, plan.surplus
        (2, 1, 200, LengthMap({1100: 1}))
    """

    problem: Problem
    runs: tuple[Run, ...]

    def __init__(self, problem: Problem, runs: Iterable[Run]) -> None:
        problem = checked_type(Problem, problem, "a plan's problem", InvalidPlanError)
        joined = _joined(problem, tuple_of(Run, runs, "runs", InvalidPlanError))
        set_fields(self, problem=problem, runs=joined)
        if faults := plan_faults(problem, joined, self.produced):
            listed = "".join(f"\n- {fault.message}" for fault in faults)
            raise InvalidPlanError(f"the plan is not valid:{listed}", faults=faults)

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
        """What `solve` minimises: `stock_cost`, unless offcuts or surplus have a value.

        With values, each object counts as the greater of its cost and its worth as an offcut. The
        worth of the offcuts and the surplus is taken off, so the cost may be below 0.
        """
        return self._cost

    @property
    def stock_cost(self) -> Length:
        """The cost of the objects cut; where stock has no cost, their length."""
        cost_of = self.problem.cost_of
        return simplest(sum(cost_of(run.pattern.stock) * run.frequency for run in self.runs))

    @property
    def stock_used(self) -> Mapping[Stock, int]:
        """The objects cut from each of the problem's lots: the list to fetch or buy."""
        used: Counter[Stock] = Counter()
        for _, lot, count in lots_by_run(self.problem, self.runs):
            used[lot] += count
        return {lot: used[lot] for lot in self.problem.lots if lot in used}

    @property
    def open_stacks(self) -> int:
        """The most stacks open in one run. A length's is open from its first run to its last."""
        return max(stacks_by_run(self.runs), default=0)

    @property
    def knife_moves(self) -> int:
        """Over all runs, the knives at a position where the run before had none.

        A run has a knife at the end of each piece, even at the object's end. All of the first
        run's count.
        """
        return sum(map(len, moved_knives(self.runs, self.problem.machine)))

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
        """Every piece with its order line. Demands are filled first, in item order.

        Surplus goes first to the item of greatest `surplus_value`.
        """
        return tuple(cuts_of(self.problem.items, self.runs))

    def objects(self) -> Iterator[CutObject]:
        """Each object with its pieces, in the sequence of cutting, worked out only as it is read.

        Pieces go to items as in `cut_list`. Of stocks that differ only in tags, those with a count
        are cut first, in the order given.
        """
        return objects_of(self.problem, self.runs)

    def stock_left(self) -> tuple[Stock, ...]:
        """The stock for the next job: counts lowered, what is used up dropped, and offcuts added.

        An offcut costs 0, and keeps the label and tags of its object. Stock without a cost is given
        its length as its cost, so that the offcuts go first.
        """
        left = lots_left(self.problem.lots, self.stock_used)
        return to_lots([*left, *offcut_lots(self.problem, self.runs)])

    def to_svg(self) -> str:
        """A drawing with one bar for each pattern, to scale."""
        from cutstock._report import plan_svg

        return plan_svg(self)

    def to_html(self) -> str:
        """A self-contained page to print for the operator."""
        from cutstock._report import sheets_html

        return sheets_html([self])

    _repr_svg_ = to_svg

    @cached_property
    def _produced(self) -> LengthMap:
        return output_of(self.runs)

    @cached_property
    def _cost(self) -> Length:
        return cost_of_runs(self.problem, self.runs, self.surplus)

    @cached_property
    def _surplus(self) -> LengthMap:
        ordered = dict(self.problem.demand.items())
        made = self.produced.items()
        return LengthMap({length: count - ordered.get(length, 0) for length, count in made})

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

    __str__ = table_text

    def __repr__(self) -> str:
        return call_repr(self, repr(self.problem), repr(list(self.runs)))
