"""The part of a sheet that is worked from: each run, its objects to tick, and where to cut."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from cutstock._model import Cut, CuttingPlan, Item, Length, Run, RunOrder
from cutstock._model.pattern import chosen_layout, losses_of, stretches
from cutstock._model.sequence import knife_positions, moved_knives, stack_spans, stacks_by_run
from cutstock._report.bars import Bars, remainder_of
from cutstock._report.drawing import legend
from cutstock._report.markup import Block, Markup, element, joined, picture
from cutstock._report.pieces import MAX_PIECES, piece_count
from cutstock._report.wording import TIMES, Planned, Style, counted, plan_of, tags_in_words

_BAR_WIDTH = 720
_MOST_POSITIONS = 100


class _Pieces(NamedTuple):
    """Pieces side by side that have the same length and go to the same place."""

    length: Length
    repeats: int
    label: str
    remark: str = ""


class _LikeObjects(NamedTuple):
    """Objects of a run that are alike to the last tag, with the text of each box to tick."""

    boxes: Sequence[str]
    stock_tags: Mapping[str, str]
    pieces: Sequence[_Pieces]


def runs_html(result: Planned, style: Style) -> Iterator[Markup]:
    """A plan's runs in their sequence. Past `MAX_PIECES` a run has one box, and no tags."""
    plan = plan_of(result)
    if not plan.runs:
        return
    bars = Bars(plan, _BAR_WIDTH - 2)
    by_piece = piece_count([plan]) <= MAX_PIECES
    knives = list(_knives(plan, bars)) if _sets_knives(result, style) else []
    yield element("h2", "Patterns")
    marks = " A knife with * is moved; the others stay from the run before." if knives else ""
    guide = (
        f"Positions are measured from the left end of the {style.nouns[0]} to the end of a piece."
    )
    yield element("p", guide + marks, class_="muted guide")
    yield picture(legend(plan, 1), "Legend", _BAR_WIDTH)
    batches = _by_object(plan) if by_piece else _by_run(plan)
    for at, (run, stacks, own) in enumerate(
        zip(plan.runs, _stacks(plan, bars), batches, strict=True)
    ):
        bar = element("g", bars.draw(run).markup, transform="translate(1 1)")
        parts = [
            _header(at + 1, run, plan, bars),
            picture(Block(bar, bars.height + 2), f"Pattern {at + 1}", _BAR_WIDTH),
            *knives[at : at + 1],
            *(_batch_html(batch, plan, bars, with_positions=not knives) for batch in own),
            element("p", stacks, class_="muted stacks"),
        ]
        yield joined([element("article", *parts), Markup("\n")])


def _sets_knives(result: Planned, style: Style) -> bool:
    runs = plan_of(result).runs
    is_asked = style.knives or (isinstance(result, RunOrder) and result.by == "knife_moves")
    is_few = sum(run.pattern.piece_count for run in runs) <= MAX_PIECES
    return is_few and (is_asked or any(map(chosen_layout, runs)))


def _knives(plan: CuttingPlan, bars: Bars) -> Iterator[Markup]:
    machine = plan.problem.machine
    for run, moved in zip(plan.runs, moved_knives(plan.runs, machine), strict=True):
        positions = [
            element("b", f"{bars.words.length(at)}*", class_="moved")
            if at in moved
            else element("span", bars.words.length(at))
            for at in knife_positions(run, machine)
        ]
        moves = element("span", counted(len(moved), "move"), class_="muted")
        parts = element("span", "Knives at", class_="muted"), *positions, moves
        yield element("p", *(joined([part, " "]) for part in parts), class_="knives")


def _stacks(plan: CuttingPlan, bars: Bars) -> Iterator[str]:
    finished = defaultdict(list)
    for length, (_, last) in stack_spans(plan.runs).items():
        finished[last].append(bars.words.length(length))
    for at, stacks in enumerate(stacks_by_run(plan.runs)):
        ends = f"; finished here: {', '.join(finished[at])}" if finished[at] else ""
        yield f"{counted(stacks, 'stack')} open{ends}" if len(plan.runs) > 1 else ""


def _header(number: int, run: Run, plan: CuttingPlan, bars: Bars) -> Markup:
    machine = plan.problem.machine
    kerf, offcut, scrap = losses_of(run.pattern, machine)
    waste = f"waste {bars.words.length(kerf + machine.trim + scrap)}"
    rest = remainder_of(plan, run)
    if scrap:
        waste += f", of that {rest}" if kerf or machine.trim else ", all scrap"
    return element(
        "header",
        element("span", f"#{number}", class_="muted"),
        element("strong", f"{run.frequency} {TIMES}"),
        element("span", bars.words.stock(run.pattern.stock), class_="stock"),
        element("span", waste, class_="muted"),
        *([element("b", rest)] if offcut else []),
    )


def _by_object(plan: CuttingPlan) -> Iterator[list[_LikeObjects]]:
    for _, objects in groupby(plan.objects(), lambda cut: cut.run):
        alike = groupby(
            objects, lambda cut: (cut.stock, [(each.item, each.is_surplus) for each in cut.pieces])
        )
        yield [
            _LikeObjects([str(cut.number) for cut in cuts], stock.tags, list(_side_by_side(owners)))
            for (stock, owners), cuts in alike
        ]


def _side_by_side(owners: Sequence[tuple[Item, bool]]) -> Iterator[_Pieces]:
    for (item, is_surplus), alike in groupby(owners):
        remark = " · ".join(filter(None, ["surplus" * is_surplus, tags_in_words(item.tags)]))
        yield _Pieces(item.length, len(list(alike)), item.label, remark)


def _by_run(plan: CuttingPlan) -> Iterator[list[_LikeObjects]]:
    done = 0
    for run, of_run in groupby(plan.cut_list(), lambda cut: cut.run):
        cuts = list(of_run)
        pieces = [_Pieces(size, count, _shares(cuts, size)) for size, count in stretches(run)]
        yield [
            _LikeObjects([f"{done + 1} to {done + run.frequency}"], run.pattern.stock.tags, pieces)
        ]
        done += run.frequency


def _shares(cuts: Sequence[Cut], length: Length) -> str:
    """Where order lines share a length, how many of all the run's pieces each gets."""
    shares: Counter[str] = Counter()
    for cut in cuts:
        if cut.item.length == length:
            shares[cut.item.label] += cut.pieces
    if len(shares) == 1:
        return next(iter(shares))
    return ", ".join(f"{name or 'no label'} ({each})" for name, each in shares.items())


def _batch_html(
    batch: _LikeObjects, plan: CuttingPlan, bars: Bars, *, with_positions: bool
) -> Markup:
    machine, rows = plan.problem.machine, []
    start = machine.trim
    for length, repeats, label, remark in batch.pieces:
        pitch = length + machine.kerf
        listed = range(repeats) if repeats <= _MOST_POSITIONS else (0, 1, repeats - 1)
        ends = [bars.words.length(start + at * pitch + length) for at in listed]
        if len(ends) < repeats:
            ends.insert(2, "…")
        positions = "at " + ", ".join(end.replace(" ", "\xa0") for end in ends)
        cells = (
            element("td", element("b", bars.words.times(repeats, length)), class_="size"),
            *([element("td", positions, class_="at")] if with_positions else []),
            element("td", element("bdi", label), " ", element("bdi", remark, class_="remark")),
        )
        rows.append(element("tr", *cells))
        start += repeats * pitch
    boxes = [joined([element("span", box, class_="tick"), " "]) for box in batch.boxes]
    source = element("small", tags_in_words(batch.stock_tags))
    return element("div", element("div", *boxes, source), element("table", *rows), class_="batch")
