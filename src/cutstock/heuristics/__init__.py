"""Parts for writing a heuristic, and a way to compare it with others."""

from cutstock.heuristics._compare import Comparison, Score, compare
from cutstock.heuristics._parts import best_pattern, demand_left, fits, replace_runs, try_replace

__all__ = [
    "Comparison",
    "Score",
    "best_pattern",
    "compare",
    "demand_left",
    "fits",
    "replace_runs",
    "try_replace",
]
