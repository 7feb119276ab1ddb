"""Looking for the smallest example on which a reducer breaks a rule.

The plans are those of `strategies.plans`, but drawn from a plain generator. Most of Hypothesis's
examples are near copies of an earlier one, and a subtle fault shows in about one plan in fifty.
"""

import math
import random
from collections.abc import Callable, Collection, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import NamedTuple

import attrs

from cutstock._model import CuttingPlan, Item, Length, Pattern, Problem, Run
from cutstock._model.numbers import simplest
from cutstock._patterns.best import standing
from cutstock._patterns.context import Reducer
from cutstock.testing._choices import ChoiceRecord, Choices, Recorded, shrink
from cutstock.testing._examples import PlanMaker, Sizes
from cutstock.testing._rules import Breach, Example, faults_of

# Each has an equal share of the examples, small first so that a failure starts out small.
_SIZES = (Sizes(2, 8, 12, 3), Sizes(3, 15, 24, 4), Sizes(4, 30, 60, 5), Sizes(6, 60, 100, 8))
# Objects allowed above the start's cost. The half catches a limit that is rounded up.
_ALLOWANCES: tuple[Length, ...] = (0, 1, 2, Fraction(3, 2), 3, 100)
# Setup costs, in objects.
_PRICES: tuple[Length, ...] = (1, 0, Fraction(1, 2), 5)
_LADDER = (2, 3, 5, 10, 20, 40)


@attrs.frozen
class Failure:
    """A fault, and the example that shows it."""

    fault: Breach
    example: Example


class TriedExample(NamedTuple):
    """The shop rules of an example, and whether the reducer found a better plan."""

    rules: Collection[str]
    improved: bool


def _example(choices: Choices, sizes: Sizes, shop_rules: Sequence[str]) -> Example:
    maker = PlanMaker(choices, sizes, shop_rules)
    plan = maker.plan()
    dearest = max(map(plan.problem.cost_of, plan.problem.stocks))
    priced = choices.chance(2, "has price")
    return Example(
        plan,
        max_cost=simplest(plan.cost + choices.among(_ALLOWANCES, "allowance") * dearest),
        setup_cost=simplest(choices.among(_PRICES, "price") * dearest) if priced else None,
        same_output=not priced and choices.chance(2, "same output"),
        seed=choices.between(0, 999, "seed"),
        effort=choices.among([1.0, 1.0, 1.0, 1.0, 0.1, 0.0], "effort"),
        rules=frozenset(maker.rules),
    )


def _first_failure(reducer: Reducer, rules: Collection[str], example: Example) -> Failure | None:
    faults = (fault for fault in faults_of(reducer, example) if fault.rule in rules)
    return next((Failure(fault, example) for fault in faults), None)


def _shrunk(
    reducer: Reducer, failure: Failure, record: ChoiceRecord, remake: Callable[[Choices], Example]
) -> Failure:
    verdicts = {failure.example: True}

    def still_fails(simpler: ChoiceRecord) -> bool:
        nonlocal failure
        example = remake(Recorded(simpler))
        if example not in verdicts:
            found = _first_failure(reducer, [failure.fault.rule], example)
            verdicts[example] = found is not None
            if found and len(repr(example)) <= len(repr(failure.example)):
                failure = found
        return verdicts[example]

    shrink(record, still_fails)
    return failure


def _drawn_failures(
    reducer: Reducer,
    shop_rules: Sequence[str],
    max_examples: int,
    seed: int,
    trials: list[TriedExample],
) -> Iterator[Failure]:
    """For each rule that a small plan can break, the smallest example found."""
    rng = random.Random(seed)
    broken: set[str] = set()
    for number in range(max_examples):
        sizes = _SIZES[number * len(_SIZES) // max_examples]
        make, choices = partial(_example, sizes=sizes, shop_rules=shop_rules), Recorded(rng)
        example = make(choices)
        plans = [example.plan]
        for fault in faults_of(reducer, example, plans.append):
            if fault.rule not in broken:
                broken.add(fault.rule)
                failure = Failure(fault, example)
                # A missed deadline takes seconds to show, which is too slow to shrink.
                slow = fault.rule == "deadline"
                yield failure if slow else _shrunk(reducer, failure, choices.record, make)
        ranks = [standing(each, example.setup_cost) for each in plans]
        trials.append(TriedExample(example.rules, min(ranks) < ranks[0]))


def _ladder(seed: int) -> Iterator[Example]:
    """Ever larger plans with endless effort, up to the 40 lengths of the paper's problems."""
    rng = random.Random(seed)
    for size in _LADDER:
        lengths = rng.sample(range(150, 330), size)
        made = dict.fromkeys(lengths, 0)
        runs = []
        for length, neighbour in zip(lengths, [*lengths[1:], lengths[0]], strict=True):
            counts = {length: 2, neighbour: (1000 - 2 * length) // neighbour}
            runs.append(Run(Pattern(1000, counts), rng.randint(5, 60)))
            for piece, count in counts.items():
                made[piece] += count * runs[-1].frequency
        plan = CuttingPlan(Problem([Item(*order) for order in made.items()], 1000), runs)
        yield Example(plan, max_cost=plan.cost + 1000, seed=seed, effort=math.inf)


def failures(
    reducer: Reducer,
    shop_rules: Sequence[str],
    max_examples: int,
    seed: int,
    trials: list[TriedExample],
) -> Iterator[Failure]:
    """Failures, as they are found. After a missed deadline it is too slow to look further.

    Each small example is added to `trials`.
    """
    # The deadline comes first, since a reducer that is always slow would hold up every example.
    large = []
    for example in _ladder(seed):
        large += [Failure(fault, example) for fault in faults_of(reducer, example)]
        if large and large[-1].fault.rule == "deadline":
            yield large[-1]
            return
    for failure in chain(_drawn_failures(reducer, shop_rules, max_examples, seed, trials), large):
        yield failure
        if failure.fault.rule == "deadline":
            return
