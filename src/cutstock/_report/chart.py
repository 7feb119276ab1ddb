"""A frontier as SVG: patterns against cost."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from cutstock._model import Frontier, Length, Solution, format_length
from cutstock._report.markup import (
    MARGIN,
    MUTED,
    PAPER,
    RULE,
    WIDTH,
    Block,
    Markup,
    element,
    heading,
    joined,
    picture,
    stacked,
    text_at,
    text_width,
)
from cutstock._report.wording import PLAIN, Style, View, counted

_LINE = "#1c64a8"
_LEFT, _RIGHT, _TOP, _BOTTOM = 80, WIDTH - 60, 24, 304
_MOST_STEPS = 8


class _Axis(NamedTuple):
    """Round values that cover the data, and the coordinates of the first and the last."""

    ticks: list[Length]
    start: float
    end: float

    def place(self, value: Length) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return self.start + float(share) * (self.end - self.start)


def _ticks(low: Length, high: Length, *, whole: bool) -> list[Length]:
    least_step = Fraction(high - low or 1) / _MOST_STEPS
    power = Fraction(10) ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least_step)
    step = max(step, Fraction(1)) if whole else step
    first = math.floor(low / step)
    return [step * at for at in range(first, max(math.ceil(high / step), first + 1) + 1)]


def frontier_svg(frontier: Frontier, style: Style = PLAIN) -> str:
    """The chart of a frontier."""
    return str(picture(frontier_block(frontier, style), "Patterns against material"))


def frontier_block(frontier: Frontier, style: Style) -> Block:
    """Heading and chart. With one stock, material is counted in objects."""
    view, first, last = View(frontier[0]), frontier[0].plan, frontier[-1].plan
    by_objects = view.counts_objects
    spent = [point.plan.object_count if by_objects else point.plan.cost for point in frontier]
    extra = [amount - spent[0] for amount in spent]
    across = _Axis(_ticks(0, extra[-1], whole=by_objects), _LEFT + 30, _RIGHT)
    fewest = max(last.pattern_count - 1, 0)
    up = _Axis(_ticks(fewest, first.pattern_count, whole=True), _BOTTOM, _TOP)
    places = [
        (across.place(amount), up.place(point.plan.pattern_count))
        for amount, point in zip(extra, frontier, strict=True)
    ]
    # Steps, not slopes: between two points, more material buys nothing.
    steps = "M{:.1f} {:.1f}".format(*places[0]) + "".join(f"H{x:.1f}V{y:.1f}" for x, y in places)
    title = f"Extra cost, above {view.cost(first.cost)}"
    if by_objects:
        title = f"Extra {style.nouns[1]}, above {first.object_count}"
    parts = [
        *_grid(across, up, title),
        element("path", d=steps, fill="none", stroke=_LINE, stroke_width=2),
        *_points(frontier, places, style),
        *_legend(_BOTTOM + 66),
    ]
    facts = [_describe(point, style) for point in (frontier[0], *frontier[1:][-1:])]
    top = heading(view.name, [" to ".join(facts), *view.not_cut()])
    return stacked([top, Block(joined(parts), _BOTTOM + 86)])


def _describe(point: Solution, style: Style) -> str:
    view, plan = View(point), point.plan
    cost = "" if view.counts_objects else f" costing {view.cost(plan.cost)}"
    return f"{counted(plan.pattern_count, 'pattern')} in {style.objects(plan.object_count)}{cost}"


def _grid(across: _Axis, up: _Axis, title: str) -> Iterator[Markup]:
    for tick in up.ticks:
        y = up.place(tick)
        yield element("line", x1=_LEFT, x2=_RIGHT + 30, y1=y, y2=y, stroke=RULE)
        yield text_at(_LEFT - 8, y + 4, format_length(tick), fill=MUTED, text_anchor="end")
    for tick in across.ticks:
        x = across.place(tick)
        yield element("line", x1=x, x2=x, y1=_BOTTOM, y2=_BOTTOM + 5, stroke=MUTED)
        yield text_at(x, _BOTTOM + 19, format_length(tick), fill=MUTED, text_anchor="middle")
    yield text_at((_LEFT + _RIGHT) / 2, _BOTTOM + 42, title, 13, text_anchor="middle")
    upright = f"translate({MARGIN + 10} {(_TOP + _BOTTOM) / 2}) rotate(-90)"
    yield text_at(0, 0, "Patterns", 13, text_anchor="middle", transform=upright)


def _dot(x: float, y: float, tip: str, *, proved: bool) -> Markup:
    fill = _LINE if proved else PAPER
    tooltip = element("title", tip)
    return element("circle", tooltip, cx=x, cy=y, r=4.5, fill=fill, stroke=_LINE, stroke_width=2)


def _points(
    frontier: Frontier, places: list[tuple[float, float]], style: Style
) -> Iterator[Markup]:
    written = (-math.inf, -math.inf)
    for point, (x, y) in zip(frontier, places, strict=True):
        yield _dot(x, y, _describe(point, style), proved=point.patterns_optimal)
        count = str(point.plan.pattern_count)
        if x - written[0] > text_width(count, 12) + 8 or y - written[1] > 14:
            yield text_at(x + 7, y - 7, count, font_weight="bold")
            written = (x, y)


def _legend(y: float) -> Iterator[Markup]:
    entries = (0, "fewest patterns at this cost, proved", True), (250, "best found", False)
    for offset, name, proved in entries:
        yield _dot(_LEFT + offset, y - 4, name, proved=proved)
        yield text_at(_LEFT + offset + 12, y, name, fill=MUTED)
