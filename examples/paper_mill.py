"""Plan a winder that has a limited number of knives, edge trim and tolerances on each order."""

from cutstock import Item, Machine, Problem, solve

ORDERS = [  # customer, width in mm, rolls
    ("Alder Print", 1_180, 42),
    ("Birch Pack", 940, 60),
    ("Cedar Labels", 520, 84),
    ("Dogwood Press", 1_450, 36),
    ("Elm Cartons", 760, 54),
    ("Fir Books", 1_020, 30),
]

# Each customer takes up to 5% more rolls than ordered.
items = [
    Item(width, rolls, label=customer, max_surplus=rolls * 5 // 100)
    for customer, width, rolls in ORDERS
]
winder = Machine(trim=60, max_pieces=6, max_distinct=4, min_used=5_000, min_run=2)
problem = Problem(items, stock=5_400, machine=winder, label="Winder 2", unit="mm")

solution = solve(problem)
print(solution)
