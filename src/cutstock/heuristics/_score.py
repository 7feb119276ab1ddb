"""How a reducer did in a comparison, and the table that sets such scores side by side."""

import re
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import final

import attrs

from cutstock import _paper
from cutstock._model import CuttingPlan, Problem, printable
from cutstock._report.tables import columns

_LEGEND = (
    "SK is the paper's plan of fewest objects, before any reduction. T0 to T5 are its KOMBI,\n"
    "where each merge may add up to 0 to 5 objects."
)
_CUTGEN_LABEL = re.compile(r"CUTGEN1 class ([0-9]{1,2}), problem [0-9]+")


@final
@attrs.frozen(kw_only=True)
class Score:
    """How one reducer did. Each tuple has one entry for each problem.

    Attributes:
        name: The reducer's name.
        plans: The best plan that it returned or reported.
        seconds: How long it took, without the compile of the library's kernels.
        verdicts: 1 where it beat the first reducer, -1 where it lost, and 0 in a tie.

    Examples:
        >>> from cutstock import Kombi, cutgen
        >>> from cutstock.heuristics import compare
        >>> comparison = compare({"KOMBI": Kombi()}, cutgen.instances(13, count=2))
        >>> len(comparison["KOMBI"].plans), comparison["KOMBI"].verdicts
        (2, (0, 0))
    """

    name: str
    plans: tuple[CuttingPlan, ...] = attrs.field(repr=False)
    seconds: tuple[float, ...] = attrs.field(repr=False)
    verdicts: tuple[int, ...] = attrs.field(repr=False)

    @property
    def mean_objects(self) -> float:
        """The objects of a plan, on average."""
        return fmean(plan.object_count for plan in self.plans)

    @property
    def mean_patterns(self) -> float:
        """The patterns of a plan, on average."""
        return fmean(plan.pattern_count for plan in self.plans)

    @property
    def mean_seconds(self) -> float:
        """The time for a problem, on average."""
        return fmean(self.seconds)

    @property
    def wins(self) -> int:
        """The problems on which it beat the first reducer."""
        return self.verdicts.count(1)

    @property
    def losses(self) -> int:
        """The problems on which it lost to the first reducer."""
        return self.verdicts.count(-1)


def _class_of(problem: Problem) -> int | None:
    """The CUTGEN1 class of a problem, unless shop rules have made it another kind of problem."""
    label = _CUTGEN_LABEL.fullmatch(problem.label)
    plain = Problem(problem.items, 1000, label=problem.label, unit=problem.unit)
    unlimited = all(item.max_surplus is None for item in problem.items)
    known = label and int(label[1]) in _paper.OBJECTS and problem == plain and unlimited
    return int(label[1]) if label and known else None


def _means(plans: Sequence[CuttingPlan], with_cost: bool) -> list[str]:
    cost = [fmean(plan.cost for plan in plans)] if with_cost else []
    objects = fmean(plan.object_count for plan in plans)
    return [f"{mean:.2f}" for mean in (objects, *cost, fmean(plan.pattern_count for plan in plans))]


def _section(
    title: str, all_starts: Sequence[CuttingPlan], scores: Sequence[Score], members: Sequence[int]
) -> list[str]:
    starts = [all_starts[at] for at in members]
    with_cost = any(len(start.problem.stocks) > 1 for start in starts)
    rows = [
        ["Objects", *["Cost"] * with_cost, "Patterns", "Seconds", "Wins", "Losses", "Reducer"],
        [*_means(starts, with_cost), "", "", "", "(start)"],
    ]
    for score in scores:
        verdicts = [score.verdicts[at] for at in members]
        record = [str(verdicts.count(1)), str(verdicts.count(-1))]
        rows.append(
            [
                *_means([score.plans[at] for at in members], with_cost),
                f"{fmean(score.seconds[at] for at in members):.3f}",
                *(["-", "-"] if score is scores[0] else record),
                printable(score.name),
            ]
        )
    count = "1 problem" if len(members) == 1 else f"means over {len(members)} problems"
    return [f"{title}: {count}", *columns(rows), ""]


def _paper_lines(class_number: int) -> list[str]:
    rows = [
        [*_paper.METHODS, "The paper, over its 100 problems"],
        [*(f"{mean:.2f}" for mean in _paper.OBJECTS[class_number]), "objects"],
        [*(f"{mean:.2f}" for mean in _paper.PATTERNS[class_number]), "patterns"],
    ]
    return [*columns(rows), ""]


def comparison_table(starts: Sequence[CuttingPlan], scores: Sequence[Score]) -> str:
    """A section for each CUTGEN1 class, and one for all problems unless that would repeat it."""
    classes: dict[int | None, list[int]] = defaultdict(list)
    for at, start in enumerate(starts):
        classes[_class_of(start.problem)].append(at)
    lines = []
    for number in sorted(filter(None, classes)):
        lines += _section(f"CUTGEN1 class {number}", starts, scores, classes[number])
        lines += _paper_lines(number)
    if len(classes) > 1 or None in classes:
        lines += _section("All", starts, scores, range(len(starts)))
    return "\n".join([*lines, *[_LEGEND] * any(classes)]).rstrip()
