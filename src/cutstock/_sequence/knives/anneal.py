"""Annealing over the sequence of runs and their layouts, for the most knives that stay in place.

Each step picks a run and a partner with which it could share a knife, brings the run beside the
partner, alone or at the head of a stretch, and lays it out for its new neighbours.
"""

from typing import NamedTuple

from cutstock._core.dice import below, chance, uniform
from cutstock._native.jit import Ints, entry, inlined, kernel
from cutstock._sequence.contents import Contents, open_stacks
from cutstock._sequence.knives.layouts import Layouts, copy_layout, lay_out, shared

_STRANGERS = 0.05  # the share of partners that are any run
_IN_PLACE = 0.1  # the share of steps that only change a layout
_TURNS = 0.4  # of the others, the share that turn a stretch round
_ALONE = 0.5  # of the rest, the share that move one run
_LONGEST_STRETCH = 8
_STEPS_A_TRY, _STEPS_A_PIECE = 60, 8


class Tour(NamedTuple):
    """The runs in sequence, between two empty ones."""

    run: Ints
    place: Ints  # by run
    kept: Ints  # the knives that the run at each place shares with the next
    contents: Contents
    max_stacks: int  # that it may open; 0 if there is no limit


@inlined
def _link(layouts: Layouts, tour: Tour, place: int) -> None:
    tour.kept[place] = shared(layouts, tour.run[place], tour.run[place + 1])


@kernel
def _reverse(layouts: Layouts, tour: Tour, first: int, last: int) -> None:
    if first < last:
        for step in range((last - first + 1) // 2):
            low, high = first + step, last - step
            tour.run[low], tour.run[high] = tour.run[high], tour.run[low]
            tour.place[tour.run[low]], tour.place[tour.run[high]] = low, high
            tour.kept[low], tour.kept[high - 1] = tour.kept[high - 1], tour.kept[low]
        _link(layouts, tour, first - 1)
        _link(layouts, tour, last)


@kernel
def _move(layouts: Layouts, tour: Tour, first: int, last: int, gap: int, turned: bool) -> bool:
    """Move a stretch to just after the place `gap`, unless that opens too many stacks."""
    count = last - first + 1
    if gap >= last:
        whole, passed = (first, gap), (first, gap - count)
        moved = (gap - count + 1, gap)
    else:
        whole, passed = (gap + 1, last), (gap + 1 + count, last)
        moved = (gap + 1, gap + count)
    reversals = whole, passed, (moved[0], moved[0] if turned else moved[1])
    for low, high in reversals:
        _reverse(layouts, tour, low, high)
    if not tour.max_stacks or open_stacks(tour.contents, tour.run[1:-1]) <= tour.max_stacks:
        return True
    for turn in range(3):
        _reverse(layouts, tour, *reversals[2 - turn])
    return False


@inlined
def _partner(positions: Contents, dice: Ints, run: int, runs: int) -> int:
    first, stop = positions.start[run], positions.start[run + 1]
    if first == stop or chance(dice, _STRANGERS):
        return below(dice, runs)
    position = positions.length[first + below(dice, stop - first)]
    first, stop = positions.first_run[position], positions.first_run[position + 1]
    return int(positions.run[first + below(dice, stop - first)])


@inlined
def _allowed_loss(dice: Ints, heat: float) -> int:
    """A loss of n knives is allowed with probability `heat**n`."""
    loss, draw, bar = 0, uniform(dice), heat
    while draw < bar and loss < 4:
        loss, bar = loss + 1, bar * heat
    return loss


@inlined
def _pieces(layouts: Layouts, run: int) -> int:
    return int(layouts.stop[run] - layouts.start[run])


@inlined
def _adopt_trial(layouts: Layouts, tour: Tour, run: int) -> None:
    copy_layout(layouts, len(layouts.start) - 1, run)
    _link(layouts, tour, tour.place[run] - 1)
    _link(layouts, tour, tour.place[run])


@kernel
def _try_layout(layouts: Layouts, tour: Tour, dice: Ints, run: int, loss: int) -> int:
    """Lay a run out anew where it is: for both neighbours, or for one if some loss is allowed."""
    at, side, trial = tour.place[run], 1 - 2 * below(dice, 2), len(layouts.start) - 1
    one, other = tour.run[at + side], tour.run[at - side]
    steps = lay_out(layouts, dice, run, one, tour.run[0] if loss else other)
    kept = shared(layouts, trial, one) + shared(layouts, trial, other)
    if kept + loss >= tour.kept[at - 1] + tour.kept[at]:
        _adopt_trial(layouts, tour, run)
    return steps


@kernel
def _try_move(layouts: Layouts, tour: Tour, dice: Ints, run: int, partner: int, loss: int) -> int:
    """Bring a run beside its partner, with a stretch of the runs on one side of it."""
    head, goal = int(tour.place[run]), int(tour.place[partner])
    runs, kept = len(tour.run) - 2, tour.kept
    if chance(dice, _TURNS):  # The stretch reaches to the partner, and is turned where it lies.
        side = 1 if goal > head else -1
        tail, beside = goal - side, -side
    else:
        side, beside = 1 - 2 * below(dice, 2), 1 - 2 * below(dice, 2)
        extra = 0 if chance(dice, _ALONE) else 1 + below(dice, _LONGEST_STRETCH)
        tail = min(max(1, head + side * extra), runs)
    first, last, gap = min(head, tail), max(head, tail), min(goal, goal + beside)
    if first <= goal <= last:
        return 0
    gain = loss - kept[first - 1] - kept[last]
    if first - 1 <= gap <= last:
        far = tour.run[last + 1 if goal < first else first - 1]
    else:
        far = tour.run[goal + beside]
        gain += shared(layouts, tour.run[first - 1], tour.run[last + 1]) - kept[gap]
    other = far
    if head != tail:
        other = tour.run[head + side]
        gain += shared(layouts, tour.run[tail], far) - kept[min(head, head + side)]
    pieces = _pieces(layouts, run)
    if gain + min(pieces, _pieces(layouts, partner)) + min(pieces, _pieces(layouts, other)) <= 0:
        return 0
    steps, trial = lay_out(layouts, dice, run, partner, other), len(layouts.start) - 1
    if gain + shared(layouts, trial, partner) + shared(layouts, trial, other) < 0:
        return steps
    if _move(layouts, tour, first, last, gap, (head == first) != (beside > 0)):
        _adopt_trial(layouts, tour, run)
    return steps + 4 * abs(goal - head) + (tour.max_stacks > 0) * 4 * len(tour.contents.length)


@entry
def anneal(
    layouts: Layouts, positions: Contents, tour: Tour, dice: Ints, heat: float, steps: int
) -> int:
    """Take about so many steps at one heat, and return how many. With none, just count knives."""
    runs, taken = len(tour.run) - 2, 0
    for place in range(runs + 1 if steps == 0 else 0):
        _link(layouts, tour, place)
    while taken < steps:
        run, loss = below(dice, runs), _allowed_loss(dice, heat)
        partner = _partner(positions, dice, run, runs)
        if partner == run or chance(dice, _IN_PLACE):
            taken += _try_layout(layouts, tour, dice, run, loss)
        else:
            taken += _try_move(layouts, tour, dice, run, partner, loss)
        taken += _STEPS_A_TRY + _STEPS_A_PIECE * (_pieces(layouts, run) + _pieces(layouts, partner))
    return taken
