"""The phrases that tables, drawings, sheets and labels share, so that they agree."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import attrs

from cutstock._model import (
    CuttingPlan,
    Frontier,
    InvalidProblemError,
    Item,
    Length,
    Problem,
    Run,
    RunOrder,
    Solution,
    Stock,
    format_length,
    stock_name,
)
from cutstock._model.numbers import refusal, to_text
from cutstock._model.pattern import losses_of
from cutstock._model.units import MILLIMETRES, convert
from cutstock._model.worth import has_values

Planned: TypeAlias = CuttingPlan | Solution | RunOrder
Result: TypeAlias = Planned | Frontier

TIMES = "\N{MULTIPLICATION SIGN}"

_CENT = Fraction(1, 100)


def plan_of(result: Planned) -> CuttingPlan:
    """A plan, or the one that a result holds."""
    return result if isinstance(result, CuttingPlan) else result.plan


def uncut_of(result: Planned) -> tuple[Item, ...]:
    """What a partial solution leaves out of the order."""
    return result.uncut if isinstance(result, Solution) else ()


def unplanned(problem: Problem) -> Solution:
    """A problem that got no plan, as a solution that leaves all of it uncut."""
    nothing = CuttingPlan(attrs.evolve(problem, items=[]), [])
    ordered = [item for item in problem.items if item.demand]
    return Solution(nothing, cost_bound=0, object_bound=0, pattern_bound=0, uncut=ordered)


def name_of(problem: Problem) -> str:
    """A problem's label, and its material unless the label says it."""
    if problem.material in problem.label:
        return problem.label
    return f"{problem.label}, {problem.material}" if problem.label else problem.material


def names_of(results: Sequence[Planned]) -> list[str]:
    """A name for each of a job's plans. Those that nothing else tells apart are numbered."""
    names = [name_of(plan_of(result).problem) for result in results]
    uses = Counter(names)
    return [
        name if len(names) == 1 or (name and uses[name] == 1) else f"{name or 'Plan'} #{number}"
        for number, name in enumerate(names, 1)
    ]


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 object`, `2 objects`."""
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def dotted(*phrases: str) -> str:
    """The phrases that are not empty, with a dot between them."""
    return " · ".join(filter(None, phrases))


def tags_in_words(tags: Mapping[str, str]) -> str:
    """`room: hall · mitre: 45`."""
    return " · ".join(f"{name}: {text}" for name, text in tags.items() if text)


def percent(share: Length) -> str:
    """`2.50%`."""
    return f"{float(round(Fraction(share) * 100, 2)):.2f}%"


def money(amount: Length) -> str:
    """Two decimals, or as many as it takes to show an amount below a cent."""
    amount = Fraction(amount)
    if 0 < abs(amount) < _CENT:
        return format_length(round(amount, 1 - math.floor(math.log10(abs(amount)))))
    whole, cents = divmod(math.floor(abs(amount) * 100 + Fraction(1, 2)), 100)
    return f"{'-' * (amount < 0)}{whole}.{cents:02}"


def waste_share(plans: Iterable[CuttingPlan]) -> Fraction:
    """The share of the stock cut that is lost, by length. The rest is the yield."""
    lost = cut = Fraction(0)
    for plan in plans:
        scale = MILLIMETRES.get(plan.problem.unit, 1)
        lost, cut = lost + plan.waste * scale, cut + plan.balance.stock * scale
    return lost / cut if cut else cut


def gap_of(solution: Solution) -> Fraction:
    """The share of a solution's cost that a better plan could save at most."""
    cost, bound = Fraction(solution.plan.cost), Fraction(solution.cost_bound)
    return (cost - bound) / (max(abs(cost), abs(bound)) or 1)


def _nouns(object_name: object) -> tuple[str, str]:
    one, _, many = (word.strip() for word in to_text(object_name, "object_name").partition("/"))
    if not one.removesuffix("s") or not (one + many).isprintable():
        rule = "must be a word such as bar, or a pair such as Stange/Stangen"
        raise refusal(InvalidProblemError, "object_name", rule, object_name)
    if many:
        return one, many
    if one.endswith("s") and not one.endswith("ss"):
        return one[:-1], one
    return one, one + ("es" if one.endswith(("ss", "x", "ch", "sh")) else "s")


class Style:
    """What the caller says about a job's paper: the keywords of `write`."""

    def __init__(self, *, job: str = "", object_name: str = "object", knives: bool = False) -> None:
        self.job = to_text(job, "job")
        self.nouns = _nouns(object_name)
        self.objects_heading = self.nouns[1][0].upper() + self.nouns[1][1:]
        self.knives = knives

    def objects(self, count: int) -> str:
        """`2 objects`, or `1 bar`."""
        return counted(count, *self.nouns)


PLAIN = Style()


class View:
    """One plan as every output shows it: its facts, and its numbers as its shop writes them."""

    def __init__(self, result: Planned, style: Style = PLAIN, name: str = "") -> None:
        self.result, self.style = result, style
        self.plan = plan_of(result)
        self.problem = problem = self.plan.problem
        self.name = name or name_of(problem)
        self.uncut = uncut_of(result)
        # Stock that was given its length as its cost has no price.
        self.is_priced = any(stock.cost not in (None, 0, stock.length) for stock in problem.stocks)
        # Whether least cost is fewest objects.
        self.counts_objects = len(problem.stocks) == 1 and not has_values(problem)
        self.has_kerf_or_trim = bool(problem.machine.kerf or problem.machine.trim)
        self._in_feet = problem.notation == "feet"
        self._unit = "" if self._in_feet else problem.unit

    def length(self, length: Length) -> str:
        """A length in the problem's notation."""
        return format_length(self._to_show(length), self.problem.notation)

    def measure(self, length: Length) -> str:
        """A length with its unit."""
        return f"{self.length(length)} {self._unit}".rstrip()

    def times(self, count: int, length: Length) -> str:
        """So many pieces of a length."""
        return f"{count} {TIMES} {self.length(length)}"

    def counts(self, pieces: Iterable[tuple[Length, int]]) -> str:
        """`2 x 1380 + 1 x 900`, for plain text."""
        return " + ".join(f"{count} x {self.length(length)}" for length, count in pieces)

    def stock(self, stock: Stock) -> str:
        """A stock's name."""
        shown = attrs.evolve(stock, length=self._to_show(stock.length))
        return stock_name(shown, self.problem.notation)

    def cost(self, cost: Length) -> str:
        """Money or, where stock has no price, a length. Only values make that an odd one."""
        if self.is_priced:
            return money(cost)
        if has_values(self.problem):
            parts = 1000 if self.problem.notation == "decimal" else 64
            cost = Fraction(round(cost * parts), parts)
        return self.length(cost)

    def remainder(self, run: Run) -> str:
        """What is left of each object of a run."""
        _, offcut, scrap = losses_of(run.pattern, self.problem.machine)
        rest = offcut or scrap
        return f"{'offcut' if offcut else 'scrap'} {self.length(rest)}" if rest else ""

    def losses(self) -> Iterator[tuple[str, str]]:
        """The waste, and the part of it that is scrap."""
        plan = self.plan
        share = f" ({percent(waste_share([plan]))} of the stock)" if plan.runs else ""
        yield "Waste", self.measure(plan.waste) + share
        if self.has_kerf_or_trim:
            yield "Scrap", f"{self.measure(plan.balance.scrap)} of that; the rest is kerf and trim"

    def facts(self) -> Iterator[str]:
        """The totals that head a drawing or a sheet."""
        plan, problem = self.plan, self.problem
        if plan.runs:
            only_stock = f" of {self.stock(problem.stocks[0])}" if len(problem.stocks) == 1 else ""
            yield self.style.objects(plan.object_count) + only_stock
            yield counted(plan.pattern_count, "pattern")
            yield f"waste {percent(waste_share([plan]))}"
        else:
            yield "Nothing is cut" if self.uncut else "Nothing to cut"
        if self.is_priced:
            yield f"cost {money(plan.stock_cost)}"
        if plan.surplus:
            yield counted(sum(plan.surplus.values()), "surplus piece")
        yield from self.not_cut()
        for name, loss in ("kerf", problem.machine.kerf), ("trim", problem.machine.trim):
            if loss:
                yield f"{name} {self.length(loss)}"
        if self._unit:
            yield f"lengths in {'inches' if self._unit == 'in' else self._unit}"

    def not_cut(self) -> list[str]:
        """The fact that pieces of the order are left out, if any are."""
        pieces = sum(item.demand for item in self.uncut)
        return [counted(pieces, "piece") + " not cut"] if pieces else []

    def _to_show(self, length: Length) -> Length:
        unit = self.problem.unit
        return convert(length, unit, "in") if self._in_feet and unit in MILLIMETRES else length


def views_of(results: Sequence[Result], style: Style) -> list[View]:
    """A job's plans, under names that tell them apart. Its frontiers are left out."""
    plans = [result for result in results if not isinstance(result, Frontier)]
    return [View(plan, style, name) for plan, name in zip(plans, names_of(plans), strict=True)]
