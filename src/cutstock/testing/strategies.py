"""Hypothesis strategies for items, problems, patterns and plans.

They build valid values directly and shrink to tiny ones. Each takes `rules`, the shop rules that an
example may have, and `always`, those that every example has. So `plans(rules=())` gives plans of
the plain problem, and `plans(rules=(), always=["kerf"])` adds a kerf to each. Values, tags and
layouts are drawn only when asked for, as by `plans(rules=ALL_RULES)`.
"""

from collections.abc import Callable, Iterable
from typing import Final, Literal, TypeAlias, TypeVar, get_args

import attrs
from hypothesis import assume
from hypothesis import strategies as st

from cutstock._model import CuttingPlan, InvalidProblemError, Item, LengthLike, Pattern, Problem
from cutstock._model.numbers import brief_repr, refusal, to_count
from cutstock._model.rules import pattern_faults
from cutstock._model.values import checked_type
from cutstock.testing._choices import Choices
from cutstock.testing._examples import UNITS, PlanMaker, Sizes, fill

__all__ = ["ALL_RULES", "SHOP_RULES", "ShopRule", "items", "patterns", "plans", "problems"]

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
    "offcut_value",
    "surplus_value",
    "tags",
    "layout",
]
"""A way to differ from the plain problem. Most are named after their field.

`"fractions"` gives lengths and costs that are not whole. `"labels"` gives labelled items, some of
which repeat a length or have a demand of 0. `"offcut_value"` brings `"min_offcut"` with it, and
`"surplus_value"` gives fillers too.
"""

ALL_RULES: Final[tuple[ShopRule, ...]] = get_args(ShopRule)
"""Every shop rule. Later releases may add to it."""

SHOP_RULES: Final[tuple[ShopRule, ...]] = ALL_RULES[:14]
"""The rules drawn by default, up to `"labels"`. It never grows, so a green test stays green."""

_Value = TypeVar("_Value")
_LEAST_STOCK = 5


def known_rules(rules: Iterable[str], name: str) -> list[str]:
    """The rules given, checked and in a fixed order."""
    if isinstance(rules, str) or not isinstance(rules, Iterable):
        raise refusal(InvalidProblemError, name, "must be a collection of shop rules", rules)
    given = list(rules)
    for rule in given:
        if rule not in ALL_RULES:
            known = ", ".join(ALL_RULES)
            raise InvalidProblemError(f"{name} must be among {known}; got {brief_repr(rule)}")
    return [rule for rule in ALL_RULES if rule in given]


def _choices(draw: st.DrawFn) -> Choices:
    return Choices(lambda _, most: draw(st.integers(0, most)) if most else 0)


def _strategy(
    rules: Iterable[str], always: Iterable[str], sizes: Sizes, make: Callable[[PlanMaker], _Value]
) -> st.SearchStrategy[_Value]:
    optional, fixed = known_rules(rules, "rules"), known_rules(always, "always")

    @st.composite
    def drawn(draw: st.DrawFn) -> _Value:
        return make(PlanMaker(_choices(draw), sizes, optional, fixed))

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

    Raises:
        InvalidProblemError: A rule is unknown, or a size is too small.

    Examples:
        >>> from hypothesis import given, settings
        >>> from cutstock.testing.strategies import plans
        >>> @settings(max_examples=5, deadline=None, database=None)
        ... @given(plans(rules=["kerf"], always=["offcut_value"]))
        ... def test(plan):
        ...     assert plan.problem.offcut_value > 0
        >>> test()
    """
    sizes = _sizes(max_lengths, max_demand, max_stock, max_runs)
    return _strategy(rules, always, sizes, PlanMaker.plan)


def problems(
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    always: Iterable[ShopRule] = (),
    max_lengths: int = 5,
    max_demand: int = 30,
    max_stock: int = 60,
    allow_infeasible: bool = False,
) -> st.SearchStrategy[Problem]:
    """Problems that have a plan.

    With `max_lengths=3, max_demand=4, max_stock=15` they are small enough for brute force.

    Args:
        rules: The shop rules that an example may have.
        always: The shop rules that every example has.
        max_lengths: As for `plans`.
        max_demand: As for `plans`.
        max_stock: As for `plans`.
        allow_infeasible: Let some have no plan: stock runs out, a piece is too long, or rules
            clash.

    Raises:
        InvalidProblemError: A rule is unknown, or a size is too small.

    Examples:
        >>> from hypothesis import given, settings
        >>> from cutstock.testing.strategies import problems
        >>> @settings(max_examples=5, deadline=None, database=None)
        ... @given(problems(rules=(), max_lengths=3))
        ... def test(problem):
        ...     assert len(problem.demand) <= 3
        >>> test()
    """
    sizes = _sizes(max_lengths, max_demand, max_stock, 2 * to_count(max_lengths, "max_lengths"))
    if allow_infeasible:
        return _strategy(rules, always, sizes, PlanMaker.doubtful_problem)
    return _strategy(rules, always, sizes, lambda maker: maker.plan().problem)


def items(
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    always: Iterable[ShopRule] = (),
    max_length: int = 60,
    max_demand: int = 30,
) -> st.SearchStrategy[Item]:
    """Order lines.

    Args:
        rules: The shop rules that an example may have. Only `"max_surplus"`, `"fractions"`,
            `"labels"`, `"surplus_value"` and `"tags"` bear on an item.
        always: The shop rules that every example has.
        max_length: The longest piece. With `"fractions"` it is counted in a small unit.
        max_demand: The most pieces ordered.

    Raises:
        InvalidProblemError: A rule is unknown, or a size is too small.

    Examples:
        >>> from hypothesis import given, settings
        >>> from cutstock.testing.strategies import items
        >>> @settings(max_examples=5, deadline=None, database=None)
        ... @given(items(always=["labels"]))
        ... def test(item):
        ...     assert item.label
        >>> test()
    """
    optional, fixed = known_rules(rules, "rules"), known_rules(always, "always")

    def under(
        rule: str, plain: object, ruled: st.SearchStrategy[object]
    ) -> st.SearchStrategy[object]:
        if rule in fixed:
            return ruled
        return st.just(plain) | ruled if rule in optional else st.just(plain)

    steps = st.integers(1, to_count(max_length, "max_length", least=1))
    unit = under("fractions", 1, st.sampled_from(UNITS))
    lines = st.builds(
        Item,
        st.builds(lambda count, step: count * step, steps, unit),
        st.integers(1, to_count(max_demand, "max_demand", least=1)),
        label=under("labels", "", st.text(min_size=1, max_size=8)),
        max_surplus=under("max_surplus", None, st.integers(0, 3)),
        tags=under("tags", {}, st.dictionaries(st.text(max_size=4), st.text(), min_size=1)),
    )
    shares = st.fractions(0, 1, max_denominator=10).filter(bool)
    return st.builds(_with_value, lines, under("surplus_value", 0, shares))


def _with_value(item: Item, share: LengthLike) -> Item:
    if not share:
        return item
    return attrs.evolve(item, surplus_value=share, max_surplus=item.max_surplus or 1)


def patterns(
    problem: Problem | None = None,
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    always: Iterable[ShopRule] = (),
) -> st.SearchStrategy[Pattern]:
    """Patterns that a machine can cut.

    Args:
        problem: Gives the lengths, the stocks and the machine. Without it, these are drawn too.
        rules: The shop rules that a drawn problem may have.
        always: The shop rules that every drawn problem has.

    Raises:
        InvalidProblemError: A rule is unknown.

    Examples:
        >>> from hypothesis import given, settings
        >>> from cutstock.testing.strategies import patterns
        >>> @settings(max_examples=5, deadline=None, database=None)
        ... @given(patterns())
        ... def test(pattern):
        ...     assert pattern.used_length <= pattern.stock.length
        >>> test()
    """
    if problem is None:
        drawn = plans(rules=rules, always=always, max_runs=1)
        return drawn.map(lambda plan: plan.runs[0].pattern)
    return _patterns_of(checked_type(Problem, problem, "problem", InvalidProblemError))


@st.composite
def _patterns_of(draw: st.DrawFn, problem: Problem) -> Pattern:
    machine, stock = problem.machine, draw(st.sampled_from(problem.stocks))
    lengths = draw(st.permutations(list(problem.demand)))
    counts = fill(_choices(draw), stock, machine, {each: stock.length // each for each in lengths})
    assume(counts)
    pattern = Pattern(stock, counts)
    for length in problem.demand:
        # Below min_used, add as many pieces as the other rules allow.
        while pattern.used_length < machine.min_used:
            fuller = Pattern(stock, [*pattern.counts.items(), (length, 1)])
            if any(rule != "min_used" for rule, _ in pattern_faults(fuller, machine)):
                break
            pattern = fuller
    assume(pattern.used_length >= machine.min_used)
    return pattern
