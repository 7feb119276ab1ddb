"""Estimates in how many ways a state can be finished, and how likely each run is to be in one.

A way counts for less with each run that it takes. A run adds a share to each of its rows, and a
row's shares must add up to what is left of it. Belief propagation treats the rows as independent,
but for the messages that they exchange with the runs, one for each size of share:

- `supply[v]`: the weight of the runs that would give the row a share of v;
- `appeal[v]`: how much more easily the row adds up with a share of v already given.

A run's odds are its weight times the appeal of each of its shares.
"""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.lines import END, LOSS, PAIRS, STOCK
from cutstock._core.rules.runs import fewest_left, frequency_step, lowest_frequency
from cutstock._core.shop import natural
from cutstock._native.jit import Floats, Ints, Ints2, entry, inlined, kernel
from cutstock._patterns.rebuild.pool import WHOLE, Subproblem

SHARE_BITS = 9
MAX_LEFT = (1 << SHARE_BITS) - 1
"""The most that a row may have left."""

SLACK_STEPS = 24
"""The slack is a row too, in so many steps, and its shares may add up to less."""

HOPELESS = -1e9
"""The estimate of a state that cannot be finished."""

# Dearer runs give ways of fewer runs, but more often none.
_LEAST_RUN_COST, _RUN_COST_FACTOR = 4.0, (0.95, 1.2)
_WEIGHT_NOISE = 0.4
# Runs of lower odds are not listed. Where a row has more runs than this, each has less.
_LEAST_ODDS, _CROWDED_ROW = 3e-4, 80
# Sweeps over the rows: few are affordable with a long list of patterns.
_SWEEPS, _FEW_SWEEPS, _LONG_LIST = 20, 5, 1000
_CONVERGED = 0.02
_NO_SLACK = WHOLE >> 18
_TINY, _HUGE = 1e-280, 1e280
_RECIPROCALS = 1 / np.arange(1.0, MAX_LEFT + 2)


class Beliefs(NamedTuple):
    """The runs that can follow the state assessed last, and their odds."""

    pool: Ints2
    weight: Floats  # by pattern
    run_cost: float  # each run divides the weight of a way by e to this power
    least_odds: float
    sweeps: int
    usable: Ints  # the patterns that some state of the level has the pieces for, and then -1
    first_message: Ints  # by row: where its messages begin
    appeal: Floats
    pattern: Ints  # by run
    frequency: Ints  # by run
    odds: Floats  # by run
    shares: Ints  # of all rows: a run, shifted by SHARE_BITS, and its share
    first_share: Ints  # by row
    end_share: Ints  # by row
    scratch: Floats  # four stretches of MAX_LEFT + 1


def new_beliefs(part: Subproblem, pool: Ints2, rng: np.random.Generator) -> Beliefs:
    """Room for the runs of any state of a part. The weights vary, to give each search a chance."""
    messages = np.append(part.start[:-1], SLACK_STEPS) + 1
    first_share = np.zeros(len(part.start), np.int64)
    runs, shares, exact_runs = _reserve(part, pool, first_share)
    runs_per_row = max(1, exact_runs) / int(np.count_nonzero(part.start[:-1]))
    # A run must cost more than the choice that it brings, or ways of many runs would prevail.
    run_cost = max(_LEAST_RUN_COST, math.log(runs_per_row) * rng.uniform(*_RUN_COST_FACTOR))
    return Beliefs(
        pool=pool,
        weight=math.exp(-run_cost) * (1 + _WEIGHT_NOISE * (2 * rng.random(len(pool)) - 1)),
        run_cost=run_cost,
        least_odds=_LEAST_ODDS * math.sqrt(min(1, _CROWDED_ROW / runs_per_row)),
        sweeps=_SWEEPS if len(pool) < _LONG_LIST else _FEW_SWEEPS,
        usable=np.arange(len(pool)),
        first_message=messages.cumsum() - messages,
        appeal=np.empty(messages.sum()),
        pattern=np.empty(runs, np.int64),
        frequency=np.empty(runs, np.int64),
        odds=np.empty(runs),
        shares=np.empty(shares, np.int64),
        first_share=first_share,
        end_share=first_share.copy(),
        scratch=np.empty(4 * (MAX_LEFT + 1)),
    )


def even_supply(part: Subproblem, beliefs: Beliefs) -> Floats:
    """Messages to begin with: a supply of 1 / v gives all possible shares the same appeal."""
    first, cells = beliefs.first_message, len(beliefs.appeal)
    rows = np.arange(len(first)).repeat(np.diff(first, append=cells))
    shares = np.arange(cells) - first[rows]
    least = np.append(fewest_left(part.shop, part.spare[:-1]), 0)
    supply: Floats = (shares >= least[rows]) / shares.clip(1)
    return supply


@entry
def _reserve(part: Subproblem, pool: Ints2, first_share: Ints) -> tuple[int, int, int]:
    """Give each row room for its shares. Returns the most runs, shares, and runs of no surplus."""
    runs = shares = exact_runs = 0
    for line in pool:
        longest, allowed = lowest_frequency(part.shop, line[STOCK]), MAX_LEFT
        exact = part.start[-1] // line[LOSS] if line[LOSS] else MAX_LEFT
        for pair in range(PAIRS, line[END], 2):
            row, count = line[pair], line[pair + 1]
            exact = min(exact, part.start[row] // count)
            longest = max(longest, part.start[row])
            allowed = min(allowed, (part.start[row] + part.spare[row]) // count)
        for pair in range(PAIRS, line[END], 2):
            first_share[line[pair]] += min(longest, allowed)
        runs += min(longest, allowed)
        exact_runs += exact
    first_share[-1] = runs
    for row in range(len(first_share)):
        first_share[row], shares = shares, shares + first_share[row]
    return runs, shares, exact_runs


@inlined
def loss_of(part: Subproblem, line: Ints, left: Ints, frequency: int) -> int:
    """What a run takes from a state's slack, surplus included; -1 if it makes too much."""
    loss, step = frequency * line[LOSS], frequency_step(part.shop, line[STOCK])
    needed = frequency == lowest_frequency(part.shop, line[STOCK])
    for pair in range(PAIRS, line[END], 2):
        row, count = line[pair], line[pair + 1]
        surplus = count * frequency - left[row]
        needed |= surplus < count * step
        if surplus > 0:
            if surplus > part.spare[row] or surplus >= frequency:
                return -1
            loss += surplus * part.price[row]
    return int(loss) if needed and loss <= left[-1] else -1


@inlined
def total_of(left: Ints, row: int) -> int:
    """What a row's shares must add up to."""
    return int(left[row]) if row < len(left) - 1 else int(left[row] * _slack_step(left) + 0.5)


@inlined
def _slack_step(left: Ints) -> float:
    """The steps of the slack's row that a loss of 1 makes."""
    return float(SLACK_STEPS / left[-1]) if left[-1] > _NO_SLACK else 0.0


@kernel
def assess(
    part: Subproblem,
    beliefs: Beliefs,
    left: Ints,
    supply: Floats,
    least_odds: float,
    too_low: float,
    work: Ints,
) -> float:
    """The logarithm of a state's weighted ways, or HOPELESS. It improves the `supply` given.

    It stops early if the estimate falls below `too_low`.
    """
    slack = len(left) - 1
    for row in range(len(left)):
        beliefs.end_share[row] = beliefs.first_share[row]
        first, total = beliefs.first_message[row], total_of(left, row)
        ways = _answer(beliefs, supply[first:], beliefs.appeal[first:], total, row == slack)
        work[0] += total * (total + 16) // 2
        if not _TINY < ways < _HUGE:
            return HOPELESS
    runs = _list_runs(part, beliefs, left, least_odds, work)
    estimate = math.inf
    for _ in range(beliefs.sweeps):
        before, estimate = estimate, 0.0
        for row in range(len(left)):
            total = total_of(left, row)
            if total:
                estimate += _balance(beliefs, supply, least_odds, row, total, row == slack)
                work[0] += total * (total + 24) // 2
                work[0] += 2 * (beliefs.end_share[row] - beliefs.first_share[row])
                if estimate < HOPELESS / 2:
                    return HOPELESS
        for run in range(runs):
            estimate += beliefs.odds[run]
        work[0] += runs
        if estimate < too_low or abs(estimate - before) < _CONVERGED:
            break
    return estimate


@kernel
def _answer(beliefs: Beliefs, supply: Floats, appeal: Floats, total: int, at_most: bool) -> float:
    """The weight of all ways to add a row up to its total. It sets the appeal of each share."""
    ways, rate = beliefs.scratch[: total + 1], beliefs.scratch[MAX_LEFT + 1 :]
    # These are the coefficients of the exponential of the power series `supply`.
    for share in range(total):
        ways[share + 1] = rate[share] = (share + 1) * supply[share + 1]
    ways[0] = 1.0
    for reached in range(total):
        found = ways[reached + 1] = ways[reached + 1] * _RECIPROCALS[reached]
        beyond = ways[reached + 2 :]
        for share in range(len(beyond)):
            beyond[share] += rate[share] * found
    for reached in range(total if at_most else 0):
        ways[reached + 1] += ways[reached]
    per_way = 1 / max(ways[total], _TINY)
    for share in range(total + 1):
        appeal[share] = ways[total - share] * per_way
    return float(ways[total])


@inlined
def _list_runs(
    part: Subproblem, beliefs: Beliefs, left: Ints, least_odds: float, work: Ints
) -> int:
    """List the runs whose odds are worth a thought, each with its rows. Returns how many."""
    runs, nodes, slack, step = 0, 0, len(left) - 1, _slack_step(left)
    appeal, first, end = beliefs.appeal, beliefs.first_message, beliefs.end_share
    for pattern in beliefs.usable:
        if pattern < 0:
            break
        line, exact = beliefs.pool[pattern], MAX_LEFT
        for pair in range(PAIRS, line[END], 2):
            rest, count = left[natural(line[pair])], line[pair + 1]
            exact = min(exact, rest if count == 1 else rest // count)
        nodes += 8
        stock = natural(line[STOCK])
        frequency = lowest_frequency(part.shop, stock) if exact else MAX_LEFT + 1
        while frequency <= MAX_LEFT:
            loss = frequency * line[LOSS]
            if frequency > exact:
                loss = loss_of(part, line, left, frequency)
            if not 0 <= loss <= left[slack]:
                break
            lost = int(loss * step + 0.5)
            odds = beliefs.weight[pattern] * appeal[first[slack] + lost]
            for pair in range(PAIRS, line[END], 2):
                row = natural(line[pair])
                odds *= appeal[natural(first[row] + min(left[row], frequency * line[pair + 1]))]
            nodes += 8
            if odds > least_odds:
                beliefs.pattern[runs], beliefs.frequency[runs] = pattern, frequency
                beliefs.odds[runs] = odds
                for pair in range(PAIRS, line[END], 2):
                    row = natural(line[pair])
                    share = min(left[row], frequency * line[pair + 1])
                    beliefs.shares[end[row]] = runs << SHARE_BITS | share
                    end[row] += 1
                if lost:
                    beliefs.shares[end[slack]] = runs << SHARE_BITS | lost
                    end[slack] += 1
                runs += 1
            frequency += frequency_step(part.shop, stock)
    work[0] += nodes + 12 * runs
    return runs


@inlined
def _balance(
    beliefs: Beliefs, supplies: Floats, least_odds: float, row: int, total: int, at_most: bool
) -> float:
    """Scale the odds of a row's runs to suit it. Returns its term of Bethe's estimate."""
    first, odds = beliefs.first_message[row], beliefs.odds
    supply, appeal = supplies[first:], beliefs.appeal[first:]
    expected = beliefs.scratch[2 * (MAX_LEFT + 1) :]
    change = beliefs.scratch[3 * (MAX_LEFT + 1) :]
    shares = beliefs.shares[beliefs.first_share[row] : beliefs.end_share[row]]
    if not len(shares) and not at_most:
        return HOPELESS
    for share in range(total + 1):  # This much stands for the runs that are not listed.
        expected[share] = min(least_odds, supply[share] * appeal[share])
    for each in shares:
        expected[each & MAX_LEFT] += odds[natural(each >> SHARE_BITS)]
    for share in range(total + 1):
        change[share] = 1 / max(appeal[share], _TINY)
        supply[share] = expected[share] * change[share]
    ways = _answer(beliefs, supply, appeal, total, at_most)
    if not _TINY < ways < _HUGE:
        return HOPELESS
    term = math.log(ways)
    for share in range(1, total + 1):
        change[share] *= appeal[share]
        term -= expected[share] * change[share]
    for each in shares:
        odds[natural(each >> SHARE_BITS)] *= change[each & MAX_LEFT]
    return term
