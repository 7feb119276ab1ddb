"""Saw a frame's parts from two lengths of new tube and from the remnants on the rack."""

from cutstock import Item, Machine, Problem, Stock, solve

parts = [
    Item(2_350, 8, label="upright"),
    Item(1_180.5, 12, label="rail"),
    Item(1_180.5, 4, label="sill"),
    Item(845, 8, label="brace"),
    Item(310, 12, label="foot"),
]
stocks = [
    Stock(6_000, cost=41.50),
    Stock(7_500, cost=49.90, available=4),
    Stock(2_410, cost=0, available=1, label="rack A"),
    Stock(1_730, cost=0, available=1, label="rack B"),
]
saw = Machine(kerf=2.5, trim=10, min_offcut=500)
problem = Problem(parts, stocks, machine=saw, label="40 x 40 tube", unit="mm").without_surplus()

solution = solve(problem)
print(solution)
