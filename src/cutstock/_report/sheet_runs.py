"""The part of a sheet that is worked from: each run, its objects to tick, and where to cut."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from cutstock._model import Cut, CuttingPlan, Item, Length, Run, RunOrder
from cutstock._model.pattern import chosen_layout, losses_of, stretches
from cutstock._model.sequence import knife_positions, moved_knives, stack_spans, stacks_by_run
from cutstock._report.bars import Bars, legend
from cutstock._report.markup import Block, Markup, element, joined, picture
from cutstock._report.pieces import MAX_PIECES, piece_count
from cutstock._report.wording import TIMES, View, counted, dotted, tags_in_words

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


def runs_html(view: View) -> Iterator[Markup]:
    """A plan's runs in their sequence. Past `MAX_PIECES` a run has one box, and no tags."""
    plan = view.plan
    if not plan.runs:
        return
    bars = Bars(view, _BAR_WIDTH - 2)
    knives = list(_knives(view)) if _sets_knives(view) else []
    yield element("h2", "Patterns")
    marks = " A knife with * is moved; the others stay from the run before." if knives else ""
    noun = view.style.nouns[0]
    guide = f"Positions are measured from the left end of the {noun} to the end of a piece."
    yield element("p", guide + marks, class_="muted guide")
    yield picture(legend(view, 1), "Legend", _BAR_WIDTH)
    batches = _by_object(plan) if piece_count([plan]) <= MAX_PIECES else _by_run(plan)
    for at, (run, stacks, own) in enumerate(zip(plan.runs, _stacks(view), batches, strict=True)):
        bar = element("g", bars.draw(run)[0], transform="translate(1 1)")
        parts = [
            _header(at + 1, run, view),
            picture(Block(bar, bars.height + 2), f"Pattern {at + 1}", _BAR_WIDTH),
            *knives[at : at + 1],
            *(_batch_html(batch, view, with_positions=not knives) for batch in own),
            element("p", stacks, class_="muted stacks"),
        ]
        yield joined([element("article", *parts), Markup("\n")])


def _sets_knives(view: View) -> bool:
    result, runs = view.result, view.plan.runs
    is_asked = view.style.knives or (isinstance(result, RunOrder) and result.by == "knife_moves")
    is_few = sum(run.pattern.piece_count for run in runs) <= MAX_PIECES
    return is_few and (is_asked or any(map(chosen_layout, runs)))


def _knives(view: View) -> Iterator[Markup]:
    runs, machine = view.plan.runs, view.problem.machine
    for run, moved in zip(runs, moved_knives(runs, machine), strict=True):
        positions = [
            element("b", f"{view.length(at)}*", class_="moved")
            if at in moved
            else element("span", view.length(at))
            for at in knife_positions(run, machine)
        ]
        moves = element("span", counted(len(moved), "move"), class_="muted")
        parts = element("span", "Knives at", class_="muted"), *positions, moves
        yield element("p", *(joined([part, " "]) for part in parts), class_="knives")


def _stacks(view: View) -> Iterator[str]:
    runs, finished = view.plan.runs, defaultdict(list)
    for length, (_, last) in stack_spans(runs).items():
        finished[last].append(view.length(length))
    for at, stacks in enumerate(stacks_by_run(runs)):
        ends = f"; finished here: {', '.join(finished[at])}" if finished[at] else ""
        yield f"{counted(stacks, 'stack')} open{ends}" if len(runs) > 1 else ""


def _header(number: int, run: Run, view: View) -> Markup:
    machine = view.problem.machine
    kerf, offcut, scrap = losses_of(run.pattern, machine)
    waste = f"waste {view.length(kerf + machine.trim + scrap)}"
    rest = view.remainder(run)
    if scrap:
        waste += f", of that {rest}" if kerf or machine.trim else ", all scrap"
    return element(
        "header",
        element("span", f"#{number}", class_="muted"),
        element("strong", f"{run.frequency} {TIMES}"),
        element("span", view.stock(run.pattern.stock), class_="stock"),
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
        remark = dotted("surplus" * is_surplus, tags_in_words(item.tags))
        yield _Pieces(item.length, len(list(alike)), item.label, remark)


def _by_run(plan: CuttingPlan) -> Iterator[list[_LikeObjects]]:
    done = 0
    for run, of_run in groupby(plan.cut_list(), lambda cut: cut.run):
        cuts = list(of_run)
        pieces = [_Pieces(size, count, _shares(cuts, size)) for size, count in stretches(run)]
        box = f"{done + 1} to {done + run.frequency}"
        yield [_LikeObjects([box], run.pattern.stock.tags, pieces)]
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


def _batch_html(batch: _LikeObjects, view: View, *, with_positions: bool) -> Markup:
    machine, rows = view.problem.machine, []
    start = machine.trim
    for length, repeats, label, remark in batch.pieces:
        pitch = length + machine.kerf
        listed = range(repeats) if repeats <= _MOST_POSITIONS else (0, 1, repeats - 1)
        ends = [view.length(start + at * pitch + length) for at in listed]
        if len(ends) < repeats:
            ends.insert(2, "…")
        positions = "at " + ", ".join(end.replace(" ", "\xa0") for end in ends)
        cells = (
            element("td", element("b", view.times(repeats, length)), class_="size"),
            *([element("td", positions, class_="at")] if with_positions else []),
            element("td", element("bdi", label), " ", element("bdi", remark, class_="remark")),
        )
        rows.append(element("tr", *cells))
        start += repeats * pitch
    boxes = [joined([element("span", box, class_="tick"), " "]) for box in batch.boxes]
    source = element("small", tags_in_words(batch.stock_tags))
    return element("div", element("div", *boxes, source), element("table", *rows), class_="batch")
