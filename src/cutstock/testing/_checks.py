"""The checks that authors call."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING

from cutstock._model import CuttingPlan, InvalidProblemError, LengthLike, to_count
from cutstock._model.numbers import format_length, shown
from cutstock._model.values import one_of
from cutstock._patterns.context import MergingReducer, Reducer, SearchContext
from cutstock._patterns.contract import name_of, to_reducers
from cutstock.testing._message import error_for
from cutstock.testing._rules import MERGE_RULES, REDUCER_RULES, Example, faults_of
from cutstock.testing._search import Failure, failures
from cutstock.testing.strategies import SHOP_RULES, ShopRule, known_rules

if TYPE_CHECKING:
    import pytest


def _rules_of(reducer: Reducer) -> tuple[str, ...]:
    if isinstance(reducer, type) or not callable(reducer):
        raise InvalidProblemError(
            f"reducer must be a function or an instance that can be called, got {shown(reducer)}"
        )
    return REDUCER_RULES + MERGE_RULES if isinstance(reducer, MergingReducer) else REDUCER_RULES


def _failures(
    reducer: Reducer, rules: Iterable[str], max_examples: int, seed: int
) -> Iterator[Failure]:
    _rules_of(reducer)
    max_examples, seed = to_count(max_examples, "max_examples", least=1), to_count(seed, "seed")
    return failures(reducer, known_rules(rules, "rules"), max_examples, seed)


def check_reducer(
    reducer: Reducer,
    *,
    rules: Iterable[ShopRule] = SHOP_RULES,
    max_examples: int = 500,
    seed: int = 0,
) -> None:
    """Check a reducer against its whole contract, on many small plans and a few large ones.

    Args:
        reducer: The reducer. A `MergingReducer` has each of its merges checked too.
        rules: The shop rules that a plan may have. `()` checks the plain problem only.
        max_examples: How many small plans to try.
        seed: Another seed gives other examples.

    Raises:
        AssertionError: A rule is broken. The message names it, and ends in a script with the
            smallest example found.
    """
    __tracebackhide__ = True
    for failure in _failures(reducer, rules, max_examples, seed):
        raise error_for(reducer, failure)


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

    The keywords are those of `SearchContext`. By default `max_cost` is the plan's own cost.

    Raises:
        AssertionError: A rule is broken.
    """
    __tracebackhide__ = True
    _rules_of(reducer)
    plan = one_of(CuttingPlan, plan, "plan", InvalidProblemError)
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

    ```python
    @parametrize_with_checks([my_reducer, Kombi(2)])
    def test_contract(check):
        check()
    ```

    The keywords are those of `check_reducer`.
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
        for failure in _failures(reducer, shop_rules, max_examples, seed):
            first.setdefault(failure.fault.rule, failure)
        return first

    shop_rules, checks = known_rules(rules, "rules"), []
    for reducer in to_reducers(reducers):
        found = cache(partial(survey, reducer))
        # A default repr holds an address, and a test's name must be the same in every run.
        name = type(reducer).__name__ if " at 0x" in name_of(reducer) else name_of(reducer)
        checks += [
            pytest.param(partial(check, reducer, rule, found), id=f"{name}-{rule}")
            for rule in _rules_of(reducer)
        ]
    return pytest.mark.parametrize("check", checks)
