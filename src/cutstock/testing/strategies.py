"""Hypothesis strategies for items, problems, patterns and plans.

They build valid values directly and shrink to tiny ones. Each takes `rules`, the shop rules that an
example may have, and `always`, those that every example has. So `plans(rules=())` gives plans of
the plain problem, and `plans(rules=(), always=["kerf"])` adds a kerf to each.
"""

from collections.abc import Callable, Iterable
from typing import Final, Literal, TypeAlias, TypeVar, get_args

from hypothesis import assume
from hypothesis import strategies as st

from cutstock._model import CuttingPlan, InvalidProblemError, Item, Pattern, Problem, to_count
from cutstock._model.numbers import shown
from cutstock._model.rules import pattern_faults
from cutstock._model.values import one_of
from cutstock.testing._choices import Drawn
from cutstock.testing._drawing import UNITS, Drawing, Sizes, fill

__all__ = ["SHOP_RULES", "ShopRule", "items", "patterns", "plans", "problems"]

ShopRule: TypeAlias = Literal[
    "kerf",
    "trim",
    "max_surplus",
    "several_stocks",
    "cost",
    "available",
    "max_pieces",
    "max_distinct",
    "min_used",
    "min_run",
    "run_multiple",
    "min_offcut",
    "fractions",
    "labels",
]
"""A way to differ from the plain problem. Most are named after their field.

`"fractions"` gives lengths and costs that are not whole. `"labels"` gives labelled items, some of
which repeat a length or have a demand of 0.
"""

SHOP_RULES: Final[tuple[ShopRule, ...]] = get_args(ShopRule)
"""Every shop rule."""

_Value = TypeVar("_Value")
_LEAST_STOCK = 5


def known_rules(rules: Iterable[str], name: str) -> list[str]:
    """The rules given, checked and in a fixed order."""
    if isinstance(rules, str) or not isinstance(rules, Iterable):
        raise InvalidProblemError(f"{name} must be a collection of shop rules, got {shown(rules)}")
    given = list(rules)
    for rule in given:
        if rule not in SHOP_RULES:
            known = ", ".join(SHOP_RULES)
            raise InvalidProblemError(f"{name} must be among {known}; got {shown(rule)}")
    return [rule for rule in SHOP_RULES if rule in given]


def _drawings(
    rules: Iterable[str], always: Iterable[str], sizes: Sizes, make: Callable[[Drawing], _Value]
) -> st.SearchStrategy[_Value]:
    optional, fixed = known_rules(rules, "rules"), known_rules(always, "always")

    @st.composite
    def drawn(draw: st.DrawFn) -> _Value:
        return make(Drawing(Drawn(draw), sizes, optional, fixed))

    return drawn()


def _sizes(max_lengths: int, max_demand: int, max_stock: int, max_runs: int) -> Sizes:
    return Sizes(
        to_count(max_lengths, "max_lengths", least=1),
        to_count(max_demand, "max_demand", least=1),
        to_count(max_stock, "max_stock", least=_LEAST_STOCK),
        to_count(max_runs, "max_runs", least=1),
    )


def plans(
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    always: Iterable[ShopRule] = (),
    max_lengths: int = 5,
    max_demand: int = 30,
    max_stock: int = 60,
    max_runs: int = 6,
) -> st.SearchStrategy[CuttingPlan]:
    """Valid plans. They are seldom the best, so their runs can often be merged.

    Args:
        rules: The shop rules that an example may have.
        always: The shop rules that every example has.
        max_lengths: The most different lengths ordered.
        max_demand: The most pieces ordered of one length.
        max_stock: The longest stock, at least 5. With `"fractions"` it is counted in a small unit.
        max_runs: The most runs.
    """
    sizes = _sizes(max_lengths, max_demand, max_stock, max_runs)
    return _drawings(rules, always, sizes, Drawing.plan)


def problems(
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    always: Iterable[ShopRule] = (),
    max_lengths: int = 5,
    max_demand: int = 30,
    max_stock: int = 60,
    allow_infeasible: bool = False,
) -> st.SearchStrategy[Problem]:
    """Problems that have a plan. The rules and sizes are those of `plans`.

    With `max_lengths=3, max_demand=4, max_stock=15` they are small enough for brute force. With
    `allow_infeasible=True` some have no plan: stock runs out, a piece is too long, or rules clash.
    """
    sizes = _sizes(max_lengths, max_demand, max_stock, 2 * to_count(max_lengths, "max_lengths"))
    if allow_infeasible:
        return _drawings(rules, always, sizes, Drawing.doubtful_problem)
    return _drawings(rules, always, sizes, lambda drawing: drawing.plan().problem)


def items(
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    always: Iterable[ShopRule] = (),
    max_length: int = 60,
    max_demand: int = 30,
) -> st.SearchStrategy[Item]:
    """Order lines. Only the rules `"max_surplus"`, `"fractions"` and `"labels"` bear on them."""
    optional, fixed = known_rules(rules, "rules"), known_rules(always, "always")

    def under(
        rule: str, plain: object, ruled: st.SearchStrategy[object]
    ) -> st.SearchStrategy[object]:
        if rule in fixed:
            return ruled
        return st.just(plain) | ruled if rule in optional else st.just(plain)

    steps = st.integers(1, to_count(max_length, "max_length", least=1))
    unit = under("fractions", 1, st.sampled_from(UNITS))
    return st.builds(
        Item,
        st.builds(lambda count, step: count * step, steps, unit),
        st.integers(1, to_count(max_demand, "max_demand", least=1)),
        label=under("labels", "", st.text(min_size=1, max_size=8)),
        max_surplus=under("max_surplus", None, st.integers(0, 3)),
    )


def patterns(
    problem: Problem | None = None,
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    always: Iterable[ShopRule] = (),
) -> st.SearchStrategy[Pattern]:
    """Patterns that the machine of `problem` can cut; without one, patterns of drawn plans."""
    if problem is None:
        drawn = plans(rules=rules, always=always, max_runs=1)
        return drawn.map(lambda plan: plan.runs[0].pattern)
    return _patterns_of(one_of(Problem, problem, "problem", InvalidProblemError))


@st.composite
def _patterns_of(draw: st.DrawFn, problem: Problem) -> Pattern:
    machine, stock = problem.machine, draw(st.sampled_from(problem.stocks))
    order = draw(st.permutations(list(problem.demand)))
    counts = fill(Drawn(draw), stock, machine, {length: stock.length // length for length in order})
    assume(counts)
    pattern = Pattern(stock, counts)
    for length in problem.demand:
        # Below min_used, add as many pieces as the other rules allow.
        while pattern.used_length < machine.min_used:
            fuller = Pattern(stock, [*pattern.counts.items(), (length, 1)])
            if any("min_used" not in fault for fault in pattern_faults(fuller, machine)):
                break
            pattern = fuller
    assume(pattern.used_length >= machine.min_used)
    return pattern
