"""A plan as SVG: one bar for each pattern, and beside them a band for each open stack."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from cutstock._model import CuttingPlan, Frontier, Length, Run
from cutstock._model.pattern import stretches
from cutstock._model.sequence import stack_spans
from cutstock._report.bars import GAP, Bars, legend
from cutstock._report.chart import frontier_block
from cutstock._report.markup import (
    MARGIN,
    MUTED,
    WIDTH,
    Block,
    Markup,
    element,
    heading,
    joined,
    picture,
    shortened,
    stacked,
    text_at,
    text_width,
    wrapped,
)
from cutstock._report.wording import TIMES, Planned, Result, Style, View

_NOTE_SIZE = 11
_LONGEST_NOTE = 180
_LONGEST_REMAINDER = 150
_LANE = 13
_MOST_FULL_LANES = 9
_LANE_TEXT_SIZE = 10


def plan_svg(result: Planned) -> str:
    """The drawing of a plan."""
    view = View(result)
    return str(picture(_plan_block(view), f"Cutting plan: {', '.join(view.facts())}"))


def stacked_svg(results: Sequence[Result], style: Style) -> str:
    """One drawing of several plans and frontiers, one below the other."""
    blocks = (
        frontier_block(one, style) if isinstance(one, Frontier) else _plan_block(View(one, style))
        for one in results
    )
    return str(picture(stacked(blocks), "Cutting plan" + "s" * (len(results) > 1)))


def _plan_block(view: View) -> Block:
    return stacked([heading(view.name, [*view.facts()]), _runs(view), legend(view, MARGIN)])


def _runs(view: View) -> Block:
    """A row for each run, and at the right the stacks that are open during it."""
    plan = view.plan
    most = max((run.frequency for run in plan.runs), default=0)
    left = MARGIN + text_width(f"#{plan.pattern_count}", 12) + text_width(f"{most} {TIMES}", 15)
    left += 2 * GAP
    # One run has no sequence, and gets no bands.
    bands = _LANE * min(plan.open_stacks, _MOST_FULL_LANES) if len(plan.runs) > 1 else 0
    right = WIDTH - MARGIN - bands
    widest = max((text_width(view.remainder(run), 12) for run in plan.runs), default=0)
    width = right - left - min(widest, _LONGEST_REMAINDER) - 2 * GAP
    bars = Bars(view, width)
    rows = list(_rows(view, bars, left, width, right - left - GAP))
    if not bands:
        return stacked(rows)
    tops = [0, *accumulate(row.height for row in rows)]
    spans = [(top, bottom - GAP) for top, bottom in pairwise(tops)]
    open_at_most = f"open stacks, at most {plan.open_stacks}"
    caption = text_at(WIDTH - MARGIN, 6, open_at_most, _NOTE_SIZE, fill=MUTED, text_anchor="end")
    runs = Block(joined([stacked(rows).markup, *_bands(view, bars, right, bands, spans)]), tops[-1])
    return stacked([Block(caption, 12), runs])


def _rows(view: View, bars: Bars, left: float, width: float, room: float) -> Iterator[Block]:
    baseline = bars.height / 2 + 4.5
    for number, run in enumerate(view.plan.runs, 1):
        bar, is_legible = bars.draw(run)
        frequency = f"{run.frequency} {TIMES}"
        remainder = shortened(view.remainder(run), 12, _LONGEST_REMAINDER)
        parts = [
            text_at(MARGIN, baseline, f"#{number}", fill=MUTED),
            text_at(left - GAP, baseline, frequency, 15, font_weight="bold", text_anchor="end"),
            element("g", bar, transform=f"translate({left:.0f} 0)"),
            text_at(left + width + GAP, baseline, remainder, fill=MUTED),
        ]
        notes = [] if is_legible else _pieces_in_words(view, bars, run)
        if len(view.problem.stocks) > 1:
            name = shortened(view.stock(run.pattern.stock), _NOTE_SIZE, 2 * _LONGEST_NOTE)
            notes.insert(0, f"Stock {name}{':' if notes else ''}")
        bottom = bars.height
        for line in wrapped(notes, _NOTE_SIZE, room):
            bottom += 14
            parts.append(text_at(left, bottom - 1, line, _NOTE_SIZE, fill=MUTED))
        yield Block(joined(parts), bottom + GAP)


def _pieces_in_words(view: View, bars: Bars, run: Run) -> list[str]:
    phrases: list[str] = []
    for length, count in stretches(run):
        label = shortened(bars.label_of(run, length), _NOTE_SIZE, _LONGEST_NOTE)
        phrase = view.times(count, length) + (f" ({label})" if label else "")
        phrases.append(f"+ {phrase}" if phrases else phrase)
    return phrases


def _bands(
    view: View, bars: Bars, left: float, room: float, rows: Sequence[tuple[float, float]]
) -> Iterator[Markup]:
    """A band for each length, from the top of its first run's row to the bottom of its last."""
    width = room / view.plan.open_stacks
    for lane, length, first, last in _lanes(view.plan):
        x, top, height = left + lane * width, rows[first][0], rows[last][1] - rows[first][0]
        name, fill = view.length(length), bars.fill_of(length)
        tip = element("title", f"stack of {name}, open from #{first + 1} to #{last + 1}")
        shape: dict[str, str | float] = {"x": x, "y": top, "width": 0.88 * width, "height": height}
        yield element("rect", tip, **shape, fill=fill, stroke=MUTED, stroke_width=0.4)
        if width >= _LANE_TEXT_SIZE and text_width(name, _LANE_TEXT_SIZE) + 2 <= height:
            turn = f"translate({x + 0.44 * width:.1f} {top + 2:.1f}) rotate(-90)"
            yield text_at(0, 3.5, name, _LANE_TEXT_SIZE, text_anchor="end", transform=turn)


def _lanes(plan: CuttingPlan) -> Iterator[tuple[int, Length, int, int]]:
    """Each stack takes the first free place, so there are as many lanes as open stacks."""
    free = list(range(plan.open_stacks))
    taken: list[tuple[int, int]] = []
    for length, (first, last) in stack_spans(plan.runs).items():
        while taken and taken[0][0] < first:
            heapq.heappush(free, heapq.heappop(taken)[1])
        heapq.heappush(taken, (last, lane := heapq.heappop(free)))
        yield lane, length, first, last
