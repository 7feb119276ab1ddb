"""The checks that authors call."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import TYPE_CHECKING

from cutstock._model import CuttingPlan, InvalidProblemError, LengthLike, to_count
from cutstock._model.numbers import format_length
from cutstock._model.values import checked_type
from cutstock._patterns.context import Reducer, SearchContext
from cutstock._patterns.contract import name_of, to_reducers
from cutstock.testing._coverage import CheckReport
from cutstock.testing._message import error_for
from cutstock.testing._rules import Example, contract_of, faults_of
from cutstock.testing._search import Failure, Survey
from cutstock.testing.strategies import SHOP_RULES, ShopRule, known_rules

if TYPE_CHECKING:
    import pytest


def check_reducer(
    reducer: Reducer,
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    max_examples: int = 500,
    seed: int = 0,
) -> CheckReport:
    """Check a reducer against its whole contract, on many small plans and a few large ones.

    Args:
        reducer: The reducer. A `MergingReducer` has each of its merges checked too.
        rules: The shop rules that a plan may have. `()` checks the plain problem only, and
            `strategies.ALL_RULES` adds values, tags and layouts.
        max_examples: How many small plans to try.
        seed: Another seed gives other examples.

    Returns:
        How often the reducer improved a plan, in all and under each shop rule.

    Raises:
        AssertionError: A rule is broken. The message names it, and ends in a script with the
            smallest example found.

    Examples:
        >>> from cutstock import Kombi
        >>> from cutstock.testing import check_reducer
        >>> check_reducer(Kombi(), max_examples=20).improved > 0
        True
    """
    __tracebackhide__ = True
    shop_rules = known_rules(rules, "rules")
    survey = Survey(reducer, shop_rules, max_examples, seed)
    for failure in survey.failures():
        raise error_for(reducer, failure)
    return CheckReport(
        examples=len(survey.tried),
        improved=len(survey.improved),
        rules={rule: sum(rule in had for had in survey.tried) for rule in shop_rules},
        improved_under={rule: sum(rule in had for had in survey.improved) for rule in shop_rules},
        contract=survey.contract,
    )


def check_example(
    reducer: Reducer,
    plan: CuttingPlan,
    *,
    max_cost: LengthLike | None = None,
    setup_cost: LengthLike | None = None,
    same_output: bool = False,
    seed: int = 0,
    effort: float = 1.0,
) -> None:
    """Check a reducer's whole contract on one plan: a failure of `check_reducer`, kept as a test.

    Args:
        reducer: The reducer.
        plan: The plan that it starts from.
        max_cost: As in `SearchContext`; by default the plan's own cost.
        setup_cost: As in `SearchContext`.
        same_output: As in `SearchContext`.
        seed: The seed of the context's generator.
        effort: As in `SearchContext`.

    Raises:
        AssertionError: A rule is broken.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Kombi, Pattern, Problem, Run
        >>> from cutstock.testing import check_example
        >>> runs = [Run(Pattern(10, {4: 2}), 1), Run(Pattern(10, {5: 2}), 1)]
        >>> check_example(Kombi(), CuttingPlan(Problem([Item(4, 2), Item(5, 2)], 10), runs))
    """
    __tracebackhide__ = True
    contract_of(reducer)
    plan = checked_type(CuttingPlan, plan, "plan", InvalidProblemError)
    seed = to_count(seed, "seed")
    given = SearchContext(
        plan.cost if max_cost is None else max_cost,
        setup_cost=setup_cost,
        same_output=same_output,
        effort=effort,
    )
    if given.max_cost < plan.cost:
        cost, cap = format_length(plan.cost), format_length(given.max_cost)
        raise InvalidProblemError(f"max_cost must be at least the plan's cost of {cost}, got {cap}")
    example = Example(plan, given.max_cost, given.setup_cost, same_output, seed, given.effort)
    for fault in faults_of(reducer, example):
        raise error_for(reducer, Failure(fault, example))


def parametrize_with_checks(
    reducers: Iterable[Reducer],
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    max_examples: int = 500,
    seed: int = 0,
) -> pytest.MarkDecorator:
    """`check_reducer` for pytest: one test for each reducer and rule, which share one search.

    Args:
        reducers: The reducers to check.
        rules: As for `check_reducer`.
        max_examples: As for `check_reducer`.
        seed: As for `check_reducer`.

    Returns:
        A mark for a test that takes `check`, and calls it.

    Examples:
        >>> from cutstock import Kombi
        >>> from cutstock.testing import parametrize_with_checks
        >>> @parametrize_with_checks([Kombi(), Kombi(2)])
        ... def test_contract(check):
        ...     check()
    """
    try:
        import pytest
    except ImportError as error:
        raise ImportError(
            "parametrize_with_checks needs pytest: install cutstock with its 'testing' extra",
            name="pytest",
        ) from error

    def check(reducer: Reducer, rule: str, found: Callable[[], dict[str, Failure]]) -> None:
        __tracebackhide__ = True
        if rule in found():
            raise error_for(reducer, found()[rule])
        if "deadline" in found():
            pytest.skip("the search ended early, because the reducer misses its deadline")

    def survey(reducer: Reducer) -> dict[str, Failure]:
        first: dict[str, Failure] = {}
        for failure in Survey(reducer, shop_rules, max_examples, seed).failures():
            first.setdefault(failure.fault.rule, failure)
        return first

    shop_rules, checks = known_rules(rules, "rules"), []
    for reducer in to_reducers(reducers):
        found = cache(partial(survey, reducer))
        # A default repr holds an address, and a test's name must be the same in every run.
        name = type(reducer).__name__ if " at 0x" in name_of(reducer) else name_of(reducer)
        checks += [
            pytest.param(partial(check, reducer, rule, found), id=f"{name}-{rule}")
            for rule in contract_of(reducer)
        ]
    return pytest.mark.parametrize("check", checks)
