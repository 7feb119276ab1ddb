"""One value of every stored type, and one small file of every text format."""

from fractions import Fraction

from cutstock import (
    CuttingPlan,
    Frontier,
    Item,
    Machine,
    Merge,
    Pattern,
    Problem,
    Proof,
    Run,
    Solution,
    Stock,
)

THIRDS = Fraction(100, 3)
BAR = Stock(100.5, cost="12.25", available=9, label="bar")
REMNANT = Stock(70, cost=0, available=2)
MACHINE = Machine(
    kerf=0.125, trim=0.25, max_pieces=5, max_distinct=2, min_used=20, min_offcut=10, min_run=2,
    run_multiple=2,
)  # fmt: skip
ITEMS = [Item(THIRDS, 4, label='Träger "A"\n', max_surplus=4), Item(21.5, 4), Item(7, 0)]
PROBLEM = Problem(ITEMS, [BAR, REMNANT], machine=MACHINE, label="gate", unit="in")
CHEAP = CuttingPlan(
    PROBLEM, [Run(Pattern(BAR, {21.5: 2}), 2), Run(Pattern(REMNANT, {THIRDS: 2}), 2)]
)
SIMPLE = CuttingPlan(PROBLEM, [Run(Pattern(BAR, {THIRDS: 1, 21.5: 1}), 4)])
SOLUTION = Solution(
    CHEAP,
    cost_bound=12.25,
    object_bound=3,
    pattern_bound=1,
    proof=Proof.CBC,
    timed_out=True,
    uncut=[Item(200, 1, label="too long")],
)
VALUES = [
    ITEMS[0],
    BAR,
    MACHINE,
    PROBLEM,
    SIMPLE.produced,
    SIMPLE.runs[0].pattern,
    SIMPLE.runs[0],
    CHEAP,
    CHEAP.cut_list()[0],
    CHEAP.balance,
    Proof.EXACT,
    SOLUTION,
    Merge(CHEAP.runs, SIMPLE.runs, SIMPLE),
    Frontier([SOLUTION, Solution(SIMPLE, cost_bound=0, object_bound=3, pattern_bound=1)]),
]

BPPLIB = "2\r\n100\r\n50\t3\r\n30\t1\r\n"
FIBER = "L= 100\nm= 2\n50.00\t3\n30.00\t1\n"
PRX = """\
 PRX0     4 : threads
 PRX0   100 : stock
 PRX0    70 : least used
 PRX0     3 : most pieces
 PRX0     2 : most lengths
 PRX0     2 : run multiple
 PRX0     2 : patterns
 PRX0     2 : lengths
 PRX0 001   : run
 PRX1
   50   30
 PRX2
    1    1
 PRX3
    2    4
 PRX4
    2    0
    1    1
"""
