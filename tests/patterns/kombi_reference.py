"""The extended KOMBI in plain Python, for one stock and no shop rules.

A run is `(counts, frequency)`, with `counts` a tuple of `(length, count)` pairs, longest first.
It tries frequencies one by one, and shares no code with the library.
"""

import math
from collections import Counter
from itertools import combinations


class OutOfStepsError(Exception):
    pass


def runs_of(plan):
    return [(tuple(run.pattern.counts.items()), run.frequency) for run in plan.runs]


def output(runs):
    made = Counter()
    for counts, frequency in runs:
        for length, count in counts:
            made[length] += count * frequency
    return made


def groups(runs, size):
    """The groups of a size, in the order of their last run."""
    for last, run in enumerate(runs):
        for others in combinations(runs[:last], size - 1):
            yield (*others, run)


def splits(total, parts, most):
    """Each way to write `total` as a falling sum of positive parts, none above `most`."""
    if parts == 1:
        if 0 < total <= most:
            yield (total,)
        return
    for first in range(-(-total // parts), min(most, total - parts + 1) + 1):
        for rest in splits(total - first, parts - 1, first):
            yield (first, *rest)


def covers(need, frequencies, caps):
    """The counts, one for each frequency and within its cap, that just make `need` pieces."""
    enough = max(0, -(-need // frequencies[0]))
    if len(frequencies) == 1:
        if enough <= caps[0]:
            yield (enough,)
        return
    for count in range(min(enough, caps[0]) + 1):
        for rest in covers(need - count * frequencies[0], frequencies[1:], caps[1:]):
            yield (count, *rest)


class Reference:
    """KOMBI for one problem. It is complete, unless it is given limits.

    They count the covers tried for groups of three or four: `group_steps` for one group at one t,
    and `stage_steps` for all groups of one size at one t.
    """

    def __init__(
        self, problem, flexibility, reuse_surplus=False, group_steps=math.inf, stage_steps=math.inf
    ):
        self.stock, self.demand = problem.stocks[0].length, dict(problem.demand.items())
        self.flexibility, self.reuse_surplus = flexibility, reuse_surplus
        self.group_steps, self.stage_steps = group_steps, stage_steps
        self.spent = Counter()
        self.failed = set()
        self.steps = 0

    def reduce(self, runs):
        """The runs after the last merge."""
        while merge := self.first_merge(runs):
            group, added, _ = merge
            joined = Counter(dict(run for run in runs if run not in group))
            for counts, frequency in added:
                joined[counts] += frequency
            runs = list(joined.items())
        return runs

    def first_merge(self, runs):
        """`(group, new runs, t)` with the smallest group and then the least t, or `None`."""
        made, runs = output(runs), sorted(runs, key=lambda run: run[1])
        spare = {length: made[length] - self.demand[length] for length in made}
        for size in range(2, min(4, len(runs)) + 1):
            for extra in range(self.flexibility + 1):
                for group in groups(runs, size):
                    if size > 2 and self.spent[size, extra] > self.stage_steps:
                        break
                    supply = output(group)
                    if self.reuse_surplus:
                        supply -= Counter(spare)
                    needs = tuple(sorted(supply.items(), reverse=True))
                    question = needs, sum(frequency for _, frequency in group) + extra, size - 1
                    if question not in self.failed:
                        self.steps = 0
                        added = self.new_runs(*question)
                        self.spent[size, extra] += self.steps
                        if added:
                            return group, added, extra
                        self.failed.add(question)
        return None

    def new_runs(self, needs, objects, parts):
        if sum(length for length, _ in needs) > parts * self.stock:
            return None
        slack = objects * self.stock - sum(length * need for length, need in needs)
        filler = ((min(self.demand), 1),)
        try:
            for frequencies in splits(objects, parts, objects):
                found = self.fill(needs, frequencies, [self.stock] * parts, slack)
                if found is not None:
                    patterns = [tuple(pieces) or filler for pieces in found]
                    return list(zip(patterns, frequencies, strict=True))
        except OutOfStepsError:
            pass
        return None

    def fill(self, needs, frequencies, rooms, slack):
        """The pieces of each new pattern, placed length by length; `None` if they cannot fit."""
        if not needs:
            return [[] for _ in frequencies]
        length, need = needs[0]
        for counts in covers(need, frequencies, [room // length for room in rooms]):
            self.steps += 1
            if self.steps > self.group_steps and len(frequencies) > 1:
                raise OutOfStepsError
            pairs = list(zip(counts, frequencies, strict=True))
            excess = sum(count * frequency for count, frequency in pairs) - need
            if excess * length > slack or any(count and each <= excess for count, each in pairs):
                continue
            left = [room - count * length for room, count in zip(rooms, counts, strict=True)]
            found = self.fill(needs[1:], frequencies, left, slack - excess * length)
            if found is not None:
                return [
                    [(length, count), *pieces] if count else pieces
                    for count, pieces in zip(counts, found, strict=True)
                ]
        return None
