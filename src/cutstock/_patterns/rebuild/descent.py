"""A beam search over listed patterns, which keeps the states that have the most ways left."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cutstock._core.lines import END, PAIRS
from cutstock._core.records import Records, record
from cutstock._native.jit import Floats, Floats3, Ints, entry, inlined
from cutstock._patterns.beam import state as levels
from cutstock._patterns.beam.state import LEFT, MIXER, PARENT, BeamLevels, threshold
from cutstock._patterns.lanes import Stop
from cutstock._patterns.rebuild import belief
from cutstock._patterns.rebuild.belief import HOPELESS, MAX_LEFT, SHARE_BITS, SLACK_STEPS, Beliefs
from cutstock._patterns.rebuild.parts import Listed
from cutstock._patterns.rebuild.pool import Subproblem

_SLICE = 10_000_000  # nodes between two looks at the clock: some ten milliseconds
_MAX_MESSAGES = 1_000_000  # of one level
# The first state has no parent's messages to start from, so it is assessed over and over, at first
# with nearly all its runs.
_FIRST_TURNS, _THOROUGH_TURNS, _THOROUGH_ODDS = 4, 2, 1e-9
_SURPRISE = 1.0  # An estimate is believed up to this much above what the state's parent expected.

_GOING, _FAILED = -1, -2
# `done` counts the level's states. The best state of all is the one with the highest estimate.
_CURSOR = record("level", "done", "last_node", "first_work", "best_level", "best_place")


class Descent(NamedTuple):
    """A search under way. What is left in a state is by row of the part."""

    part: Subproblem
    beliefs: Beliefs
    beam: BeamLevels
    level_work: int
    supply: Floats3  # by the level's parity and place
    ranking: Ints  # the places of the level, the best first
    promise: Floats  # by place: the estimate that its parent made
    cursor: Annotated[Records, _CURSOR, 1]  # one record
    best: Floats  # one number: the highest estimate of any state
    most_left: Ints  # by row, in any state of the level


def descend(
    part: Subproblem,
    beliefs: Beliefs,
    width: int,
    max_runs: int,
    level_work: int,
    should_stop: Stop,
) -> tuple[Listed, int, int]:
    """Search for up to `max_runs` that make a part. A level ends when it has had its work.

    Returns those runs, or else the nearest to them; the work; and that of the first state alone.
    """
    width = max(1, min(width, _MAX_MESSAGES // len(beliefs.appeal)))
    beam = levels.new_beam(part.start, max_runs + 1, width)
    descent = Descent(
        part,
        beliefs,
        beam,
        level_work=level_work,
        supply=np.empty((2, width, len(beliefs.appeal))),
        ranking=np.zeros(width, np.int64),
        promise=np.full(width, math.inf),
        cursor=np.zeros(1, _CURSOR),
        best=np.full(1, -math.inf),
        most_left=np.zeros(len(part.start), np.int64),
    )
    descent.supply[0, 0], place = belief.even_supply(part, beliefs), _GOING
    while place == _GOING and not should_stop():
        place = _advance(descent, int(beam.work[0]) + _SLICE)
    runs, (last, _, _, first_work, *best) = [], descent.cursor[0].tolist()
    last, place = (last, place) if place >= 0 else best
    for level in range(last, 0, -1):
        place, pattern, frequency = beam.states[level, place, :LEFT].tolist()
        runs.append((beliefs.pool[pattern].tolist(), frequency))
    return runs, int(beam.work[0]), first_work


@entry
def _advance(descent: Descent, work: int) -> int:
    """Go on until so much work is done. Returns the place of a finished state, or how it stands."""
    beliefs, beam, cursor = descent.beliefs, descent.beam, descent.cursor[0]
    while beam.work[0] < work:
        level = cursor.level
        is_late = beam.work[0] > cursor.last_node and beam.filled[level + 1] > 0
        if cursor.done == beam.filled[level] or is_late:
            outcome = _next_level(descent)
            if outcome != _GOING:
                return outcome
            continue
        place = descent.ranking[cursor.done]
        cursor.done += 1
        # A state whose estimate is below this can have no child that the next level takes.
        too_low = -threshold(beam, level + 1) - beliefs.run_cost
        ceiling = descent.promise[place] + _SURPRISE
        if ceiling <= too_low:
            continue
        estimate = min(ceiling, _assessed(descent, level, place, too_low + 1))
        if estimate > HOPELESS:
            if estimate > descent.best[0]:
                descent.best[0], cursor.best_level, cursor.best_place = estimate, level, place
            _branch(descent, level, place, estimate + beliefs.run_cost)
    return _GOING


@inlined
def _assessed(descent: Descent, level: int, place: int, too_low: float) -> float:
    """A state's estimate, starting from its parent's messages."""
    part, beliefs, beam = descent.part, descent.beliefs, descent.beam
    state, supply = beam.states[level, place], descent.supply[level & 1, place]
    left, inherited = state[LEFT:], descent.supply[~level & 1, state[PARENT]]
    for row in range(len(left) if level else 0):
        first, total = beliefs.first_message[row], left[row] if row < len(left) - 1 else SLACK_STEPS
        for cell in range(first, first + total + 1):
            supply[cell] = inherited[cell]
    estimate = HOPELESS
    for turn in range(1 if level else _FIRST_TURNS):
        least_odds = beliefs.least_odds if level or turn >= _THOROUGH_TURNS else _THOROUGH_ODDS
        estimate = belief.assess(part, beliefs, left, supply, least_odds, too_low, beam.work)
    return estimate


@inlined
def _next_level(descent: Descent) -> int:
    """Step to the states just made. Returns the place of a finished one, or how it stands."""
    beam, cursor, most_left = descent.beam, descent.cursor[0], descent.most_left
    level = cursor.level + 1
    cursor.level, cursor.done, filled = level, 0, beam.filled[level]
    cursor.last_node = beam.work[0] + descent.level_work
    if level == 1:
        cursor.first_work = beam.work[0]
    for row in range(len(most_left)):
        most_left[row] = 0
    levels.rank(beam, filled, descent.ranking)
    for place in descent.ranking[:filled]:
        descent.promise[place], left = -beam.scores[place], 0
        for row in range(len(most_left) - 1):
            left += beam.states[level, place, LEFT + row]
            most_left[row] = max(most_left[row], beam.states[level, place, LEFT + row])
        if not left:
            return int(place)
    _drop_unusable(descent.beliefs, most_left)
    return _GOING if filled and level + 1 < len(beam.filled) else _FAILED


@inlined
def _drop_unusable(beliefs: Beliefs, most_left: Ints) -> None:
    kept = 0
    for pattern in beliefs.usable:
        if pattern < 0:
            break
        line, usable = beliefs.pool[pattern], True
        for pair in range(PAIRS, line[END], 2):
            usable &= most_left[line[pair]] >= line[pair + 1]
        beliefs.usable[kept] = pattern
        kept += usable
    if kept < len(beliefs.usable):
        beliefs.usable[kept] = -1


@inlined
def _branch(descent: Descent, level: int, place: int, estimate: float) -> None:
    """Offer the next level each run of the row whose runs are the surest and the largest."""
    beliefs, beam = descent.beliefs, descent.beam
    left, surest, chosen, key = beam.states[level, place, LEFT:], 0.0, 0, 0
    for row in range(len(left) - 1):
        key, sureness = key + left[row] * _hash(row), 0.0
        for each in beliefs.shares[beliefs.first_share[row] : beliefs.end_share[row]]:
            sure = min(1.0, beliefs.odds[each >> SHARE_BITS]) * (each & MAX_LEFT)
            sureness += sure * sure
        if sureness > surest * left[row]:
            surest, chosen = sureness / left[row], row
    least_odds = math.exp(-threshold(beam, level + 1) - estimate)
    for each in beliefs.shares[beliefs.first_share[chosen] : beliefs.end_share[chosen]]:
        run = each >> SHARE_BITS
        odds = min(1.0, beliefs.odds[run]) * math.sqrt((each & MAX_LEFT) / left[chosen])
        if odds > least_odds:
            _offer(descent, level, place, key, run, -estimate - math.log(odds))


@inlined
def _offer(descent: Descent, level: int, place: int, key: int, run: int, score: float) -> None:
    """Give the next level the state that a run leads to, if it is new and good."""
    beliefs, beam = descent.beliefs, descent.beam
    pattern, frequency = beliefs.pattern[run], beliefs.frequency[run]
    line, left = beliefs.pool[pattern], beam.states[level, place, LEFT:]
    for pair in range(PAIRS, line[END], 2):
        key -= min(left[line[pair]], frequency * line[pair + 1]) * _hash(line[pair])
    cell = (key >> 32) & (len(beam.seen) - 1)
    if score >= threshold(beam, level + 1) or beam.seen[cell] == key | 1:
        return
    beam.seen[cell] = key | 1
    # A listed pattern names its stock, so it takes the stock's place in the state.
    child_place = levels.add_child(beam, level, place, pattern, frequency, score)
    child = beam.states[level + 1, child_place, LEFT:]
    child[-1] -= belief.loss_of(descent.part, line, left, frequency)
    for pair in range(PAIRS, line[END], 2):
        child[line[pair]] = max(0, left[line[pair]] - frequency * line[pair + 1])
    beam.work[0] += 50 + LEFT + len(child)


@inlined
def _hash(row: int) -> int:
    mixed = (row + 1) * MIXER
    return (mixed ^ (mixed >> 29)) * MIXER
