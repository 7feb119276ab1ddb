"""A long run of the test that draws features together. It exits with 1 if any call fails."""

import time
import traceback
from collections import Counter
from functools import partial

from benchmarks.harness import Row, Store, parser, table
from tests import guards
from tests.together.check import check
from tests.together.draw import draw
from tests.together.methods import all_methods, counting


def measure(seed: int) -> Row:
    """How the call of a seed ends, and the methods that it reaches."""
    began, fault = time.process_time(), None
    with counting() as calls:
        try:
            with guards.no_survived_faults():
                outcome = check(draw(seed))
        except Exception:
            outcome, fault = "FAILED", traceback.format_exc()
    seconds = time.process_time() - began
    return {"outcome": outcome, "fault": fault, "methods": sorted(calls), "seconds": seconds}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--first", type=int, default=0, help="the first seed")
    arguments.add_argument("--count", type=int, default=2_000)
    arguments.add_argument(
        "--check-bounds", action="store_true", help="compile the kernels with checks on each index"
    )
    options = arguments.parse_args()
    if options.check_bounds:
        guards.check_array_bounds()
    store, rows = Store(options.out / "together.jsonl"), []
    for seed in range(options.first, options.first + options.count):
        rows.append(store.get(partial(measure, seed), seed=seed, checked=options.check_bounds))
        if rows[-1]["fault"]:
            print(f"Seed {seed}: {rows[-1]['fault']}", flush=True)
    reached = Counter(method for row in rows for method in row["methods"])
    print(table(["Outcome", "Calls"], Counter(row["outcome"] for row in rows).most_common()))
    print(table(["Method", "Calls"], [[each, reached[each]] for each in sorted(all_methods())]))
    raise SystemExit(any(row["fault"] for row in rows))


if __name__ == "__main__":
    main()
