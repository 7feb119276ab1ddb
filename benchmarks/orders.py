"""`solve` on the 20 order books of a chemical fibre plant, with and without surplus.

python -m benchmarks.orders --data FOLDER
"""

from functools import partial

from benchmarks.harness import Store, fibre_orders, parser, table
from benchmarks.patterns import measure
from cutstock import warm_up

FIELDS = {
    "objects": "Objects",
    "cost_optimal": "Proved",
    "patterns": "Patterns",
    "patterns_optimal": "Proved",
    "seconds": "Seconds",
}


def main() -> None:
    arguments = parser(__doc__)
    options = arguments.parse_args()
    if not options.data:
        arguments.error("--data is needed")
    warm_up()
    store, lines = Store(options.out / "orders.jsonl"), []
    for surplus in ("Any", "None"):
        rows = [
            store.get(
                partial(measure, order if surplus == "Any" else order.without_surplus()),
                order=order.label,
                surplus=surplus,
            )
            for order in fibre_orders(options.data)
        ]
        lines.append([surplus, *(sum(row[field] for row in rows) for field in FIELDS)])
    print(table(["Surplus", *FIELDS.values()], lines))


if __name__ == "__main__":
    main()
