"""The open stacks of a plan, as coloured bands beside its runs."""

import heapq
from collections.abc import Iterator, Sequence

from cutstock._model import CuttingPlan, Length
from cutstock._model.sequence import stack_spans
from cutstock._report.bars import Bars
from cutstock._report.markup import MUTED, Markup, element, joined, text_at, text_width

_LANE = 13
_MOST_FULL_LANES = 9
_TEXT_SIZE = 10


def stacks_width(plan: CuttingPlan) -> float:
    """The room that the bands take. One run has no sequence, and gets none."""
    return _LANE * min(plan.open_stacks, _MOST_FULL_LANES) if len(plan.runs) > 1 else 0


def stack_lanes(
    plan: CuttingPlan, bars: Bars, left: float, rows: Sequence[tuple[float, float]]
) -> Markup:
    """A band for each length, from the top of its first run's row to the bottom of its last."""
    width, parts = stacks_width(plan) / plan.open_stacks, []
    for lane, length, first, last in _lanes(plan):
        x, top, height = left + lane * width, rows[first][0], rows[last][1] - rows[first][0]
        name = bars.words.length(length)
        tip = element("title", f"stack of {name}, open from #{first + 1} to #{last + 1}")
        shape: dict[str, str | float] = {"x": x, "y": top, "width": 0.88 * width, "height": height}
        fill = bars.fill_of(length)
        parts.append(element("rect", tip, **shape, fill=fill, stroke=MUTED, stroke_width=0.4))
        if width >= _TEXT_SIZE and text_width(name, _TEXT_SIZE) + 2 <= height:
            turn = f"translate({x + 0.44 * width:.1f} {top + 2:.1f}) rotate(-90)"
            parts.append(text_at(0, 3.5, name, _TEXT_SIZE, text_anchor="end", transform=turn))
    return joined(parts)


def _lanes(plan: CuttingPlan) -> Iterator[tuple[int, Length, int, int]]:
    """Each stack takes the first free place, so there are as many lanes as open stacks."""
    free = list(range(plan.open_stacks))
    taken: list[tuple[int, int]] = []
    for length, (first, last) in stack_spans(plan.runs).items():
        while taken and taken[0][0] < first:
            heapq.heappush(free, heapq.heappop(taken)[1])
        heapq.heappush(taken, (last, lane := heapq.heappop(free)))
        yield lane, length, first, last
