"""A plan as SVG: one bar for each pattern."""

from collections.abc import Iterator, Sequence

from cutstock._model import CuttingPlan, Frontier, Run
from cutstock._model.pattern import losses_of
from cutstock._report.bars import OFFCUT_FILL, SAWN_FILL, SCRAP_FILL, Bars, box, textures
from cutstock._report.chart import frontier_block
from cutstock._report.markup import (
    MARGIN,
    MUTED,
    WIDTH,
    Block,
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
from cutstock._report.wording import TIMES, Planned, facts_of, plan_of, stock_name, times

_GAP = 10
_NOTE_SIZE = 11
_LONGEST_NOTE = 180
_REMAINDER_ROOM = 100


def plan_svg(result: Planned) -> str:
    """The drawing of a plan."""
    return str(picture(plan_block(result), f"Cutting plan: {', '.join(facts_of(result))}"))


def stacked_svg(results: Sequence[Planned | Frontier]) -> str:
    """One drawing of several plans and frontiers, one below the other."""
    blocks = (frontier_block(r) if isinstance(r, Frontier) else plan_block(r) for r in results)
    return str(picture(stacked(blocks), "Cutting plan" + "s" * (len(results) > 1)))


def plan_block(result: Planned) -> Block:
    """Heading, bars and legend."""
    plan = plan_of(result)
    top = heading(plan.problem.label, facts_of(result))
    return stacked([top, *_rows(plan), legend(plan, MARGIN)])


def _rows(plan: CuttingPlan) -> Iterator[Block]:
    most = max((run.frequency for run in plan.runs), default=0)
    left = MARGIN + text_width(f"#{plan.pattern_count}", 12) + text_width(f"{most} {TIMES}", 15)
    left += 2 * _GAP
    width = WIDTH - left - _REMAINDER_ROOM - MARGIN
    bars = Bars(plan, width)
    baseline = bars.height / 2 + 4.5
    for number, run in enumerate(plan.runs, 1):
        bar = bars.draw(run)
        frequency = f"{run.frequency} {TIMES}"
        remainder = shortened(bars.remainder(run), 12, _REMAINDER_ROOM + MARGIN - _GAP)
        parts = [
            text_at(MARGIN, baseline, f"#{number}", fill=MUTED),
            text_at(left - _GAP, baseline, frequency, 15, font_weight="bold", text_anchor="end"),
            element("g", bar.markup, transform=f"translate({left:.0f} 0)"),
            text_at(left + width + _GAP, baseline, remainder, fill=MUTED),
        ]
        notes = [] if bar.legible else _pieces_in_words(bars, run)
        if len(plan.problem.stocks) > 1:
            name = shortened(stock_name(run.pattern.stock), _NOTE_SIZE, 2 * _LONGEST_NOTE)
            notes.insert(0, f"Stock {name}{':' if notes else ''}")
        bottom = bars.height
        for line in wrapped(notes, _NOTE_SIZE, width + _REMAINDER_ROOM):
            bottom += 14
            parts.append(text_at(left, bottom - 1, line, _NOTE_SIZE, fill=MUTED))
        yield Block(joined(parts), bottom + _GAP)


def _pieces_in_words(bars: Bars, run: Run) -> list[str]:
    phrases: list[str] = []
    for length, count in run.pattern.counts.items():
        label = shortened(bars.label_of(run, length), _NOTE_SIZE, _LONGEST_NOTE)
        phrase = times(count, length) + (f" ({label})" if label else "")
        phrases.append(f"+ {phrase}" if phrases else phrase)
    return phrases


def legend(plan: CuttingPlan, left: float) -> Block:
    """The textures that the plan's bars use, and what they mean."""
    machine = plan.problem.machine
    losses = [losses_of(run.pattern, machine) for run in plan.runs]
    entries = [
        ("offcut, to keep", OFFCUT_FILL, any(each.offcut for each in losses)),
        ("scrap", SCRAP_FILL, any(each.scrap for each in losses)),
        ("kerf and trim", SAWN_FILL, bool(losses and (machine.kerf or machine.trim))),
    ]
    parts = []
    for name, fill, is_used in entries:
        if is_used:
            parts += [box(left, 26, 14, fill, name), text_at(left + 32, 11, name, fill=MUTED)]
            left += 52 + text_width(name, 12)
    swatches = element("g", textures(), *parts, transform="translate(0 4)")
    return Block(swatches, 34 if parts else _GAP)
