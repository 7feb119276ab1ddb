"""Looking for the smallest example on which a reducer breaks a rule.

The plans are those of `strategies.plans`, but drawn from a plain generator. Most of Hypothesis's
examples are near copies of an earlier one, and a subtle fault shows in about one plan in fifty.
"""

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from cutstock._model import CuttingPlan, Item, Length, Pattern, Problem, Run
from cutstock._model.numbers import simplest, to_count
from cutstock._model.rules import output_of
from cutstock._patterns.best import standing
from cutstock._patterns.context import Reducer
from cutstock.testing._choices import ChoiceRecord, Choices, shrink
from cutstock.testing._examples import PlanMaker, Sizes
from cutstock.testing._rules import Breach, Example, contract_of, faults_of

# Each has an equal share of the examples, small first so that a failure starts out small.
_SIZES = (Sizes(2, 8, 12, 3), Sizes(3, 15, 24, 4), Sizes(4, 30, 60, 5), Sizes(6, 60, 100, 8))
# Objects allowed above the start's cost. The half catches a limit that is rounded up.
_ALLOWANCES: tuple[Length, ...] = (0, 1, 2, Fraction(3, 2), 3, 100)
# Setup costs, in objects.
_PRICES: tuple[Length, ...] = (1, 0, Fraction(1, 2), 5)
_LADDER = (2, 3, 5, 10, 20, 40)


class Failure(NamedTuple):
    """A fault, and the example that shows it."""

    fault: Breach
    example: Example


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


def _ladder(seed: int) -> Iterator[Example]:
    """Ever larger plans with endless effort, up to the 40 lengths of the paper's problems."""
    rng = random.Random(seed)
    for size in _LADDER:
        lengths = rng.sample(range(150, 330), size)
        runs = []
        for length, neighbour in zip(lengths, [*lengths[1:], lengths[0]], strict=True):
            counts = {length: 2, neighbour: (1000 - 2 * length) // neighbour}
            runs.append(Run(Pattern(1000, counts), rng.randint(5, 60)))
        made = output_of(runs)
        plan = CuttingPlan(Problem([Item(length, made[length]) for length in lengths], 1000), runs)
        yield Example(plan, max_cost=plan.cost + 1000, seed=seed, effort=math.inf)


class Survey:
    """One search for the faults of a reducer.

    Attributes:
        contract: The rules that the reducer has to keep.
        tried: The shop rules of each small example so far.
        improved: Those of each one on which the reducer found a better plan.
    """

    def __init__(
        self, reducer: Reducer, shop_rules: Sequence[str], max_examples: int, seed: int
    ) -> None:
        self.contract = contract_of(reducer)
        self.tried: list[frozenset[str]] = []
        self.improved: list[frozenset[str]] = []
        self._reducer, self._shop_rules = reducer, shop_rules
        self._max_examples = to_count(max_examples, "max_examples", least=1)
        self._seed = to_count(seed, "seed")

    def failures(self) -> Iterator[Failure]:
        """Failures, as they are found. After a missed deadline it is too slow to look further."""
        # The deadline comes first, since a reducer that is always slow would hold up every example.
        large = []
        for example in _ladder(self._seed):
            large += [Failure(fault, example) for fault in faults_of(self._reducer, example)]
            if large and large[-1].fault.rule == "deadline":
                yield large[-1]
                return
        for failure in chain(self._small_failures(), large):
            yield failure
            if failure.fault.rule == "deadline":
                return

    def _small_failures(self) -> Iterator[Failure]:
        """For each rule that a small plan can break, the smallest example found."""
        rng = random.Random(self._seed)
        broken: set[str] = set()
        for number in range(self._max_examples):
            sizes = _SIZES[number * len(_SIZES) // self._max_examples]
            choices = Choices(lambda _, most: rng.randint(0, most))
            example = _example(choices, sizes, self._shop_rules)
            plans = [example.plan]
            for fault in faults_of(self._reducer, example, plans.append):
                if fault.rule not in broken:
                    broken.add(fault.rule)
                    failure = Failure(fault, example)
                    # A missed deadline takes seconds to show, which is too slow to shrink.
                    slow = fault.rule == "deadline"
                    yield failure if slow else self._shrunk(failure, choices.record, sizes)
            ranks = [standing(each, example.setup_cost) for each in plans]
            self.tried.append(example.rules)
            if min(ranks) < ranks[0]:
                self.improved.append(example.rules)

    def _shrunk(self, failure: Failure, record: ChoiceRecord, sizes: Sizes) -> Failure:
        rule, verdicts = failure.fault.rule, {failure.example: True}

        def still_fails(simpler: ChoiceRecord) -> bool:
            nonlocal failure
            choices = Choices(lambda name, most: min(most, simpler.get(name, 0)))
            example = _example(choices, sizes, self._shop_rules)
            if example not in verdicts:
                faults = faults_of(self._reducer, example)
                fault = next((each for each in faults if each.rule == rule), None)
                verdicts[example] = fault is not None
                if fault and len(repr(example)) <= len(repr(failure.example)):
                    failure = Failure(fault, example)
            return verdicts[example]

        shrink(record, still_fails)
        return failure
