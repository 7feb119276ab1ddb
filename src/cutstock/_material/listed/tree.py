"""The branch and bound: depth first, with bounds tightened by the rows and by reduced costs."""

from typing import NamedTuple

from cutstock._material.listed.simplex import (
    IMPOSSIBLE,
    NO_BOUND,
    SOLVED,
    Lp,
    Matrix,
    proved_bound,
    solve,
)
from cutstock._native.jit import Floats, Floats2, Floats3, Ints, Ints2, entry, inlined, kernel

DEPTH, LIVE, TRAIL, TARGET, DOUBTS, LATEST, SIDE = range(7)
"""The places in `ListTree.state`. The depth is -1 once the search is complete.

`LATEST` is the depth of the branch that has just been taken, or -1; its `SIDE` is 0 for above.
"""

_WHOLE = 1e-6
_LEARNING, _LEAST_EFFECT = 0.2, 0.02
_ONCE_CUT = 0.1  # whether a pattern is cut at all matters more than how often


class Domain(NamedTuple):
    """The values that the variables may take, and the scale of their costs."""

    patterns: int  # the first variables, which are frequencies
    shortest: Ints  # by pattern: a frequency is 0, or at least this and a multiple of `step`
    step: Ints
    max_runs: int  # the most frequencies that may be above 0
    items: int  # the first rows; the totals of the others are made whole before anything else
    dearest: float
    reach: float  # for `proved_bound`


class ListTree(NamedTuple):
    """The way to the current node, and what it takes to go back."""

    state: Ints
    branches: Ints2  # by depth: a variable, its other range, and the live and trail to go back to
    bases: Ints2
    inverses: Floats3
    trail: Ints2  # a variable, and the bounds that it had
    room: Ints  # by row
    slacks: Floats  # by depth, how far the bound was below the target
    effects: Floats2  # by variable and side, the share of the slack that its branches have taken
    taste: Floats  # by variable, a random weight
    best: Ints  # the values of the best solution


@inlined
def _in_steps(domain: Domain, pattern: int, down: int, up: int) -> tuple[int, int]:
    """One number rounded down, and one up, to multiples of a pattern's step."""
    step = domain.step[pattern]
    return (down - down % step, up + -up % step) if step > 1 else (down, up)


@inlined
def _narrow(domain: Domain, lp: Lp, tree: ListTree, variable: int, least: int, most: int) -> None:
    if variable < domain.patterns:
        most, least = _in_steps(domain, variable, most, least)
        shortest = domain.shortest[variable]
        least, most = max(least, shortest) if least else 0, most * (most >= shortest)
    at = tree.state[TRAIL]
    tree.trail[at, 0], tree.trail[at, 1] = variable, lp.least[variable]
    tree.trail[at, 2], tree.state[TRAIL] = lp.most[variable], at + 1
    lp.least[variable], lp.most[variable] = least, most


@inlined
def _trail_has_room(tree: ListTree) -> bool:
    """Narrowing by inference is optional, and leaves a place for a branch."""
    return bool(tree.state[TRAIL] + 1 < len(tree.trail))


@inlined
def _runs_left(domain: Domain, lp: Lp, tree: ListTree) -> int:
    """How many patterns may be cut beside those that must be."""
    left = domain.max_runs
    if left < domain.patterns:
        for variable in lp.live[: tree.state[LIVE]]:
            left -= variable < domain.patterns and lp.least[variable] > 0
    return left


@kernel
def _propagate(matrix: Matrix, domain: Domain, lp: Lp, tree: ListTree, runs_left: int) -> int:
    """Cap each variable by the room in its rows, and set aside those that must be 0."""
    totals, live = len(lp.least) - len(lp.basis), tree.state[LIVE]
    for row in range(len(lp.basis)):
        tree.room[row] = lp.most[totals + row]
    for variable in lp.live[:live]:
        if variable < totals and lp.least[variable]:
            for at in range(matrix.start[variable], matrix.start[variable + 1]):
                tree.room[matrix.row[at]] -= matrix.amount[at] * lp.least[variable]
    for place in range(live - 1, -1, -1):
        variable = lp.live[place]
        least, more = lp.least[variable], lp.most[variable] - lp.least[variable]
        if variable < totals and more > 0:
            if variable < domain.patterns and not least and runs_left <= 0:
                more = 0
            for at in range(matrix.start[variable], matrix.start[variable + 1]):
                if matrix.amount[at] * more > tree.room[matrix.row[at]]:
                    more = max(0, tree.room[matrix.row[at]]) // matrix.amount[at]
            if least + more < lp.most[variable] and _trail_has_room(tree):
                _narrow(domain, lp, tree, variable, least, least + more)
        if lp.most[variable] == 0:
            live -= 1
            lp.live[place], lp.live[live] = lp.live[live], variable
    tree.state[LIVE] = live
    return int(live)


@kernel
def _narrow_by_cost(domain: Domain, lp: Lp, tree: ListTree, slack: int) -> None:
    """No variable can move so far from its cheaper bound that it alone uses up the slack."""
    for variable in lp.live[: tree.state[LIVE]]:
        reduced, least, most = lp.exact[variable], lp.least[variable], lp.most[variable]
        if abs(float(reduced)) * (most - least) > slack and _trail_has_room(tree):
            steps = min(slack // abs(reduced), most - least)
            if reduced > 0:
                _narrow(domain, lp, tree, variable, least, least + steps)
            else:
                _narrow(domain, lp, tree, variable, most - steps, most)


@inlined
def _neighbours(domain: Domain, lp: Lp, variable: int) -> tuple[int, int]:
    """The allowed values on either side of a variable's, or that twice if it is allowed."""
    value = lp.value[variable]
    below, above = int(value + _WHOLE), int(value + 1 - _WHOLE)
    if variable < domain.patterns and above > 0:
        # Under a limit on runs, a pattern is cut only once a branch has counted it.
        is_uncounted = domain.max_runs < domain.patterns and not lp.least[variable]
        if below < domain.shortest[variable] or is_uncounted:
            return 0, domain.shortest[variable]
        return _in_steps(domain, variable, below, above)
    return below, above


@kernel
def _choose(domain: Domain, lp: Lp, tree: ListTree) -> int:
    """The variable to branch on, or -1 if all have allowed values."""
    totals = len(lp.least) - len(lp.basis)
    best, highest = -1, -1.0
    for variable in lp.live[: tree.state[LIVE]]:
        if lp.value[variable] < _WHOLE:
            continue
        below, above = _neighbours(domain, lp, variable)
        if below == above:
            continue
        share, score = (lp.value[variable] - below) / (above - below), 0.0
        if variable >= totals + domain.items:
            score = 2.0 + len(lp.least) - variable
        elif variable < domain.patterns and domain.max_runs < domain.patterns and not below:
            score = 2.0 - 1 / (1 + lp.value[variable])  # Long runs leave least for the others.
        elif variable < domain.patterns:
            score = share * (1 - share) * (_ONCE_CUT if below else 1.0) * tree.taste[variable]
            score *= tree.effects[variable, 0] * tree.effects[variable, 1]
        if score > highest:
            best, highest = variable, score
    return best


@kernel
def _keep_solution(matrix: Matrix, lp: Lp, tree: ListTree) -> None:
    """Take the LP's values as the best solution, if in integers they are one and a better one."""
    totals, cost = len(lp.least) - len(lp.basis), 0
    tree.room[:] = 0
    for variable in lp.live[: tree.state[LIVE]]:
        value = int(lp.value[variable] + 0.5) if variable < totals else 0
        cost += matrix.cost[variable] * value
        for at in range(matrix.start[variable], matrix.start[variable + 1]):
            tree.room[matrix.row[at]] += matrix.amount[at] * value
    for row, total in enumerate(tree.room):
        if not lp.least[totals + row] <= total <= lp.most[totals + row]:
            return
    if cost <= tree.state[TARGET]:
        tree.state[TARGET] = cost - 1
        tree.best[:] = 0
        for variable in lp.live[: tree.state[LIVE]]:
            tree.best[variable] = int(lp.value[variable] + 0.5)


@kernel
def _branch(domain: Domain, lp: Lp, tree: ListTree, variable: int) -> None:
    """Go down to the values above the variable's, and note the way to those below."""
    depth, (below, above) = tree.state[DEPTH], _neighbours(domain, lp, variable)
    least, most, branch = lp.least[variable], lp.most[variable], tree.branches[depth]
    if above > most or below < least:  # Reduced costs have ruled out a side, or both.
        return
    branch[0], branch[1], branch[2] = variable, least, below
    branch[3], branch[4] = tree.state[LIVE], tree.state[TRAIL]
    for row in range(len(lp.basis)):
        tree.bases[depth, row] = lp.basis[row]
        for other in range(len(lp.basis)):
            tree.inverses[depth, row, other] = lp.inverse[row, other]
    tree.state[DEPTH] = depth + 1
    tree.state[LATEST], tree.state[SIDE] = depth, 0
    _narrow(domain, lp, tree, variable, above, most)


@kernel
def _back_up(domain: Domain, lp: Lp, tree: ListTree) -> None:
    """Go to the other side of the latest branch."""
    tree.state[DEPTH] = depth = tree.state[DEPTH] - 1
    if depth < 0:
        return
    branch = tree.branches[depth]
    for at in range(tree.state[TRAIL] - 1, branch[4] - 1, -1):
        variable = tree.trail[at, 0]
        lp.least[variable], lp.most[variable] = tree.trail[at, 1], tree.trail[at, 2]
    tree.state[LIVE], tree.state[TRAIL] = branch[3], branch[4]
    for variable in lp.basis:
        lp.place[variable] = -1
    for row in range(len(lp.basis)):
        lp.basis[row], lp.place[tree.bases[depth, row]] = tree.bases[depth, row], row
        for other in range(len(lp.basis)):
            lp.inverse[row, other] = tree.inverses[depth, row, other]
    lp.dual[:] = 0
    tree.state[LATEST], tree.state[SIDE] = depth, 1
    _narrow(domain, lp, tree, branch[0], branch[1], branch[2])


@inlined
def _learn(tree: ListTree, slack: float) -> None:
    """Note what the latest branch has left of the slack."""
    depth, side = tree.state[LATEST], tree.state[SIDE]
    if depth >= 0:
        variable, effect = tree.branches[depth, 0], 1 - slack / tree.slacks[depth]
        change = max(effect, _LEAST_EFFECT) - tree.effects[variable, side]
        tree.effects[variable, side] += _LEARNING * change
    tree.state[LATEST] = -1


@entry
def search(matrix: Matrix, domain: Domain, lp: Lp, tree: ListTree, work: int) -> int:
    """Search on for solutions up to the target, for about so much work. Returns the work done.

    A node that is left without a proof in integers counts as a doubt.
    """
    state, rows, done = tree.state, len(lp.basis), 0
    while state[DEPTH] >= 0 and done < work:
        runs_left = _runs_left(domain, lp, tree)
        live = _propagate(matrix, domain, lp, tree, runs_left)
        outcome, pivots = solve(matrix, lp, live, state[TARGET] + 0.5, domain.dearest)
        done += (pivots + 4) * (rows * rows // 4 + 5 * live + 100)
        variable = _choose(domain, lp, tree) if outcome == SOLVED else -1
        if outcome == SOLVED and variable < 0 and runs_left >= 0:
            _keep_solution(matrix, lp, tree)
        dearest = 0.0 if outcome == IMPOSSIBLE else domain.dearest
        scale, bound = proved_bound(matrix, lp, live, dearest, domain.reach)
        slack = (state[TARGET] * scale if dearest else 0) - bound if runs_left >= 0 else -1
        is_open = slack >= 0 and variable >= 0 and bound != NO_BOUND
        left = slack / scale + _LEAST_EFFECT if is_open else 0.0
        _learn(tree, left)
        if is_open and state[DEPTH] < len(tree.branches) and _trail_has_room(tree):
            tree.slacks[state[DEPTH]] = left
            _narrow_by_cost(domain, lp, tree, slack)
            _branch(domain, lp, tree, variable)
        else:
            state[DOUBTS] += slack >= 0
            _back_up(domain, lp, tree)
    return done
