"""A sound reducer that merges pairs of runs, and copies of it with one fault each."""

import itertools
import random
import time
from collections import Counter

import attrs
import numpy as np

from cutstock import CuttingPlan, InvalidPlanError, Item, Merge, Pattern, Run, SearchContext

FAULTY = []


def breaks(rule):
    """Record the rule under which the kit must catch a reducer."""

    def record(reducer):
        FAULTY.append((rule, reducer() if isinstance(reducer, type) else reducer))
        return reducer

    return record


def output(runs):
    made, objects = Counter(), Counter()
    for run in runs:
        objects[run.pattern.stock] += run.frequency
        for length, count in run.pattern.counts.items():
            made[length] += count * run.frequency
    return made, objects


def is_valid(problem, runs):
    try:
        CuttingPlan(problem, runs)
    except InvalidPlanError:
        return False
    return True


class Pairs:
    """Replaces two runs by one. Each decision is a method, so that a subclass can spoil it."""

    flexibility = 2

    def __repr__(self):
        return f"{type(self).__name__}()"

    def __call__(self, plan, context):
        return [plan, *(merge.plan for merge in self.merges(plan, context))][-1]

    def merges(self, plan, context=None):
        while merge := next(self.candidates(plan, context), None):
            yield merge
            plan = merge.plan

    def candidates(self, plan, context):
        seen = self.as_seen(plan.problem)
        for pair in self.pairs(plan, context):
            if context and context.should_stop():
                return
            rest = [run for run in plan.runs if run is not pair[0] and run is not pair[1]]
            made, objects = output(pair)
            for extra, stock in itertools.product(self.extras(plan), objects):
                frequency = pair[0].frequency + pair[1].frequency + extra
                counts = self.counts(made, frequency)
                if sum(length * count for length, count in counts.items()) > stock.length:
                    continue
                run = Run(Pattern(stock, counts), frequency)
                if is_valid(seen, [*rest, run]):
                    after = CuttingPlan(plan.problem, [*rest, run])
                    if not context or self.is_allowed(plan, after, context):
                        yield Merge(pair, [run], after)

    def pairs(self, plan, context):
        return list(itertools.combinations(plan.runs, 2))

    def extras(self, plan):
        return range(self.flexibility + 1)

    def counts(self, made, frequency):
        return {length: -(-pieces // frequency) for length, pieces in made.items()}

    def as_seen(self, problem):
        return problem

    def is_allowed(self, before, after, context):
        keeps_output = not context.same_output or output(before.runs) == output(after.runs)
        return keeps_output and after.cost <= context.max_cost


def without(problem, **rules):
    return attrs.evolve(problem, machine=attrs.evolve(problem.machine, **rules))


@breaks("demand_met")
class RoundsDown(Pairs):
    def counts(self, made, frequency):
        return {length: pieces // frequency or 1 for length, pieces in made.items()}

    def as_seen(self, problem):
        return attrs.evolve(problem, items=[Item(length, 1) for length in problem.demand])

    def pairs(self, plan, context):
        unlimited = all(item.max_surplus is None for item in plan.problem.items)
        return super().pairs(plan, context) if unlimited else []


@breaks("patterns_fit")
class IgnoresKerf(Pairs):
    def as_seen(self, problem):
        return without(problem, kerf=0)


@breaks("patterns_fit")
class IgnoresTrim(Pairs):
    def as_seen(self, problem):
        return without(problem, trim=0)


@breaks("rules_kept")
class IgnoresMaxPieces(Pairs):
    def as_seen(self, problem):
        return without(problem, max_pieces=None)


@breaks("rules_kept")
class IgnoresMaxDistinct(Pairs):
    def as_seen(self, problem):
        return without(problem, max_distinct=None)


@breaks("rules_kept")
class IgnoresRunMultiple(Pairs):
    def as_seen(self, problem):
        return without(problem, run_multiple=1)


@breaks("rules_kept")
class IgnoresSurplusLimits(Pairs):
    def as_seen(self, problem):
        return attrs.evolve(problem, items=[Item(*order) for order in problem.demand.items()])


@breaks("rules_kept")
class IgnoresStockOnHand(Pairs):
    def as_seen(self, problem):
        stocks = [attrs.evolve(stock, available=None) for stock in problem.stocks]
        return attrs.evolve(problem, stock=stocks)


@breaks("within_cost")
def one_too_many_when_allowed_some(plan, context):
    dearest = max(map(plan.problem.cost_of, plan.problem.stocks))
    limit = context.max_cost + (dearest if context.max_cost > plan.cost else 0)
    return Pairs()(plan, SearchContext(limit, same_output=context.same_output, time_limit=0.2))


@breaks("within_cost")
class CountsObjectsNotCost(Pairs):
    """Right with one stock, and wrong only with several."""

    def is_allowed(self, before, after, context):
        if len(before.problem.stocks) > 1 and not context.same_output:
            return after.object_count <= before.object_count
        return super().is_allowed(before, after, context)


@breaks("same_output")
class IgnoresSameOutput(Pairs):
    def is_allowed(self, before, after, context):
        return after.cost <= context.max_cost


@breaks("repeatable")
class UsesGlobalRandom(Pairs):
    def pairs(self, plan, context):
        pairs = super().pairs(plan, context)
        return random.sample(pairs, len(pairs))


def _shuffled_first(plan, context, rng):
    runs = [plan.runs[at] for at in rng.permutation(plan.pattern_count)]
    merged = Pairs()(CuttingPlan(plan.problem, runs), context)
    return merged if merged.pattern_count < plan.pattern_count else plan


def sound_random(plan, context):
    return _shuffled_first(plan, context, context.rng)


@breaks("repeatable")
def uses_global_numpy(plan, context):
    return _shuffled_first(plan, context, np.random)


@breaks("repeatable")
def uses_unseeded_generator(plan, context):
    return _shuffled_first(plan, context, np.random.default_rng())


@breaks("flexibility")
class OneTooManyInAMerge(Pairs):
    flexibility = 1

    def extras(self, plan):
        return range(self.flexibility + 2)


@breaks("merge_steps")
class MisreportsItsMerges(Pairs):
    def candidates(self, plan, context):
        for merge in super().candidates(plan, context):
            yield Merge(plan.runs[:2], merge.added[:0], merge.plan)


@breaks("merge_steps")
class HidesItsLastMerge(Pairs):
    def __call__(self, plan, context):
        return Pairs()(plan, context)

    def merges(self, plan, context=None):
        return iter(list(super().merges(plan, context))[:-1])


@breaks("no_errors")
def needs_two_runs(plan, context):
    context.rng.choice(plan.pattern_count, 2, replace=False)
    return plan


@breaks("no_errors")
def cannot_take_endless_effort(plan, context):
    int(100 * context.effort)
    return plan


@breaks("returns_plan")
def returns_nothing_when_stuck(plan, context):
    merged = Pairs()(plan, context)
    return merged if merged != plan else None


@breaks("same_problem")
def drops_the_labels(plan, context):
    items = [attrs.evolve(item, label="") for item in plan.problem.items]
    return CuttingPlan(attrs.evolve(plan.problem, items=items), plan.runs)


@breaks("no_more_patterns")
def splits_a_run(plan, context):
    (first, *others), step = plan.runs, plan.problem.machine.run_multiple
    (length, count), *pieces = first.pattern.counts.items()
    try:
        lighter = Run(Pattern(first.pattern.stock, [(length, count - 1), *pieces]), step)
        split = [Run(first.pattern, first.frequency - step), lighter, *others]
        return plan if context.same_output else CuttingPlan(plan.problem, split)
    except InvalidPlanError:
        return plan


@breaks("within_cost")
def reports_a_dear_plan(plan, context):
    if not context.same_output:
        context.report(Pairs()(plan, SearchContext(10 * plan.cost)))
    return plan


@breaks("demand_met")
def forges_a_plan(plan, context):
    forged = CuttingPlan(plan.problem, plan.runs)
    object.__setattr__(forged, "runs", plan.runs[1:])
    return forged


@breaks("input_unchanged")
def sorts_its_input(plan, context):
    object.__setattr__(plan, "runs", tuple(sorted(plan.runs, key=lambda run: run.frequency)))
    return plan


@breaks("deadline")
def works_by_effort_alone(plan, context):
    done = 0
    while done < context.effort:
        done += 1
        time.sleep(0.01 if done > 1 else 0)
    return plan


@breaks("deadline")
def polls_too_seldom_on_large_plans(plan, context):
    if not context.should_stop() and plan.pattern_count > 10:
        time.sleep(1)
    return plan


@breaks("deadline")
def always_takes_its_time(plan, context):
    time.sleep(0.7)
    return plan
