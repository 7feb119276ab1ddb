"""Layouts inside kernels: the knives that two share, and a good one between two neighbours."""

from typing import NamedTuple

from cutstock._core.dice import below, chance
from cutstock._native.bits import lowest_bit
from cutstock._native.jit import Ints, inlined, kernel

WINDOW = 6
"""So many pieces in a row are put in their best arrangement at once, in 2**WINDOW states."""

MARKS = 2**11


class Buffers(NamedTuple):
    """Room to work in. `marks` and `spare` hold zeros between uses."""

    marks: Ints  # by the hash of a position, the neighbours with a knife there
    spare: Ints  # by length
    place: Ints  # this and the next two by subset of a window
    score: Ints
    last: Ints
    window: Ints


class Layouts(NamedTuple):
    """Run r has the pieces from `start[r]` to `stop[r]`, from left to right.

    After the runs come an empty one, which stands at both ends of the sequence, and one for trials.
    """

    start: Ints
    stop: Ints
    length: Ints  # by piece
    knife: Ints  # by piece, the total size up to its end
    size: Ints  # by length, with its kerf
    scratch: Buffers


@kernel
def shared(layouts: Layouts, one: int, other: int) -> int:
    """The positions at which both runs have a knife."""
    at, stop, count = layouts.start[one], layouts.stop[one], 0
    other_at, other_stop = layouts.start[other], layouts.stop[other]
    while at < stop and other_at < other_stop:
        gap = layouts.knife[at] - layouts.knife[other_at]
        count, at, other_at = count + (gap == 0), at + (gap <= 0), other_at + (gap >= 0)
    return count


@inlined
def copy_layout(layouts: Layouts, source: int, target: int) -> None:
    """Give one run the layout of another."""
    first, to = layouts.start[source], layouts.start[target]
    pieces = layouts.stop[source] - first
    layouts.stop[target] = to + pieces
    for at in range(pieces):
        layouts.length[to + at] = layouts.length[first + at]
        layouts.knife[to + at] = layouts.knife[first + at]


@inlined
def _set_knives(layouts: Layouts, first: int, stop: int, position: int) -> None:
    for at in range(first, stop):
        position += layouts.size[layouts.length[at]]
        layouts.knife[at] = position


@inlined
def _slot(position: int) -> int:
    return (position * 0x2545F4914F6CDD1D >> 40) & (MARKS - 1)


@inlined
def _mark(layouts: Layouts, run: int, low: int, high: int, change: int) -> None:
    for knife in layouts.knife[layouts.start[run] : layouts.stop[run]]:
        layouts.scratch.marks[_slot(knife)] += change * (low < knife <= high)


@inlined
def _best_window(layouts: Layouts, first: int, pieces: int, left: int) -> None:
    """Arrange some pieces, which begin at `left`, so that they end at the most marks."""
    scratch = layouts.scratch
    place, score, last, window = scratch.place, scratch.score, scratch.last, scratch.window
    place[0] = left
    for subset in range(1, 1 << pieces):
        place[subset] = place[subset & (subset - 1)] + layouts.size[window[lowest_bit(subset)]]
        best, members = 0, subset
        while members:
            piece = lowest_bit(members)
            best = max(best, score[subset ^ (1 << piece)] * 8 + piece)
            members &= members - 1
        score[subset] = (best >> 3) + scratch.marks[_slot(place[subset])]
        last[subset] = best & 7
    subset = (1 << pieces) - 1
    for at in range(first + pieces - 1, first - 1, -1):
        layouts.length[at], layouts.knife[at] = window[last[subset]], place[subset]
        subset ^= 1 << last[subset]


@kernel
def _follow(layouts: Layouts, run: int, leader: int, trial: int) -> int:
    """Lay out the trial with the leader's pieces first. Returns how many knives then agree."""
    own = layouts.length[layouts.start[run] : layouts.stop[run]]
    led = layouts.length[layouts.start[leader] : layouts.stop[leader]]
    first = to = layouts.start[trial]
    spare = layouts.scratch.spare
    for length in own:
        spare[length] += 1
    for source in (led, own):
        for length in source:
            if spare[length]:
                spare[length] -= 1
                layouts.length[to] = length
                to += 1
    _set_knives(layouts, first, to, 0)
    alike = 0
    while alike < min(len(own), len(led)) and layouts.length[first + alike] == led[alike]:
        alike += 1
    return alike


@kernel
def lay_out(layouts: Layouts, dice: Ints, run: int, one: int, other: int) -> int:
    """Make the trial a layout of a run that suits two neighbours. Returns the steps taken."""
    trial, window = len(layouts.start) - 1, layouts.scratch.window
    copy_layout(layouts, run, trial)
    start, stop = layouts.start[trial], layouts.stop[trial]
    first, pieces = start, min(WINDOW, stop - start)
    if stop - start > WINDOW:
        if chance(dice, 0.3):
            first += _follow(layouts, run, one, trial)
        else:
            first += below(dice, stop - start - WINDOW + 1)
        first = min(first, stop - WINDOW)
        if chance(dice, 0.5):  # Bring a piece from further right into the window.
            near, far = first + below(dice, WINDOW), first + below(dice, stop - first)
            layouts.length[near], layouts.length[far] = layouts.length[far], layouts.length[near]
            _set_knives(layouts, start, stop, 0)
    for at in range(pieces):  # Shuffled, so that ties fall by chance.
        swap = below(dice, at + 1)
        window[at] = window[swap]
        window[swap] = layouts.length[first + at]
    left = layouts.knife[first - 1] if first > start else 0
    right = layouts.knife[first + pieces - 1]
    for neighbour in (one, other):
        _mark(layouts, neighbour, left, right, 1)
    _best_window(layouts, first, pieces, left)
    for neighbour in (one, other):
        _mark(layouts, neighbour, left, right, -1)
    return pieces << pieces
