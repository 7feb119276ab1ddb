"""The driver of the search for few knife moves."""

import math
from collections.abc import Sequence
from fractions import Fraction

import attrs
import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.dice import new_dice
from cutstock._core.instance import common_unit, ints
from cutstock._model import Length, Run
from cutstock._model.pattern import stretches
from cutstock._native.jit import Ints
from cutstock._sequence.contents import contents_of
from cutstock._sequence.knives.anneal import Tour, anneal
from cutstock._sequence.knives.layouts import MARKS, WINDOW, Buffers, Layouts
from cutstock._sequence.knives.positions import least_moves, positions_of

_WORK_A_RUN = 0.025 * SECOND
_FEW_RUNS, _MANY_RUNS = 20, 200  # below this a run needs less work, and above it gets less
_BOUND_WORK = 0.5 * SECOND
_WORK_A_STEP = 0.7
_WORK_A_TURN = 5_000_000
_HOT, _COLD, _HEATS = 0.03, 0.001, 40  # the chance that one more knife move is accepted
_MAX_POSITION = 2**62


class KnifeSearch:
    """Improves the sequence and the layouts of some runs, under a limit on stacks that they keep.

    Attributes:
        moves: The knife moves of the best sequence so far.
        bound: No sequence has fewer.
    """

    def __init__(
        self,
        runs: Sequence[Run],
        kerf: Length,
        max_open_stacks: int | None,
        clock: Clock,
        rng: np.random.Generator,
    ) -> None:
        self._runs, self._clock, self._dice = runs, clock, new_dice(rng)
        contents = contents_of(run.pattern.counts for run in runs)
        self._lengths = list(dict.fromkeys(each for run in runs for each in run.pattern.counts))
        unit = common_unit(length + kerf for length in self._lengths)
        size = {length: (length + kerf) // unit for length in self._lengths}
        sized = [{size[each]: n for each, n in run.pattern.counts.items()} for run in runs]
        self._positions = positions_of(sized)
        self.bound = least_moves(sized, self._positions, Budget(clock, _BOUND_WORK))
        longest = max(sum(each * n for each, n in run.items()) for run in sized)
        if longest > _MAX_POSITION:  # The caller counts the true moves of what is found.
            scale = Fraction(10) ** (17 - len(str(math.ceil(longest * unit))))
            size = {length: round((length + kerf) * scale) or 1 for length in size}
        self._layouts = self._given_layouts(ints(size.values()))
        limit = max_open_stacks if max_open_stacks and max_open_stacks < len(size) else 0
        place = np.arange(1, len(runs) + 1)
        sequence = np.r_[len(runs), place - 1, len(runs)]
        self._tour = Tour(sequence, place, np.r_[place, 0], contents, limit)
        self._pieces = int(self._layouts.start[-1])
        self.moves = self._pieces + 1
        self._anneal(0.0, 0)

    def _given_layouts(self, size: Ints) -> Layouts:
        number = {length: at for at, length in enumerate(self._lengths)}
        alike = [(number[length], n) for run in self._runs for length, n in stretches(run)]
        pieces = [run.pattern.piece_count for run in self._runs]
        length = np.repeat(*np.array([*alike, (0, max(pieces))], np.int64).T)
        start = np.cumsum([0, *pieces, 0])
        knife = np.cumsum(size[length])  # It may wrap round, which the next line undoes.
        knife[: start[-1]] -= np.repeat(np.r_[0, knife[start[1:-2] - 1]], pieces)
        scratch = (np.zeros(n, np.int64) for n in (MARKS, len(size), *[2**WINDOW] * 3, WINDOW))
        return Layouts(start, np.r_[start[1:], start[-1]], length, knife, size, Buffers(*scratch))

    @property
    def is_settled(self) -> bool:
        """Whether it is proved that no sequence is better."""
        return self.moves <= self.bound

    def improve(self, effort: float) -> None:
        """Anneal once, from hot to cold."""
        runs = len(self._runs)
        work = effort * _WORK_A_RUN * min(runs, _MANY_RUNS) * min(1, runs / _FEW_RUNS)
        budget = Budget(self._clock, work)
        while not self.is_settled and not budget.exhausted():
            cooled = 1 - budget.spent / work
            heat = _COLD + (_HOT - _COLD) * cooled * cooled
            steps = int(min(_WORK_A_TURN, work / _HEATS) / _WORK_A_STEP) + 1
            budget.spend(self._anneal(heat, steps) * _WORK_A_STEP)

    def _anneal(self, heat: float, steps: int) -> int:
        """Take about so many steps, and keep the tour if it is the best. Returns how many."""
        taken = anneal(self._layouts, self._positions, self._tour, self._dice, heat, steps)
        if (moves := self._pieces - int(self._tour.kept.sum())) < self.moves:
            self.moves = moves
            self._best = self._tour.run[1:-1].tolist(), self._layouts.length[: self._pieces].copy()
        return taken

    def runs(self) -> list[Run]:
        """The runs in the best sequence so far, with their layouts."""
        (sequence, length), start = self._best, self._layouts.start.tolist()
        return [
            attrs.evolve(
                self._runs[at],
                layout=map(self._lengths.__getitem__, length[start[at] : start[at + 1]].tolist()),
            )
            for at in sequence
        ]
