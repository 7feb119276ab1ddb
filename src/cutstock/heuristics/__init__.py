"""Parts for writing a heuristic, and a way to compare it with others."""

from cutstock._core.instance import Column
from cutstock._core.relaxation import Relaxation
from cutstock._core.rules.table import UNLIMITED
from cutstock._core.shop import Shop
from cutstock._patterns.values import values_fixed
from cutstock.heuristics._compare import Comparison, compare
from cutstock.heuristics._parts import (
    ValuesByLength,
    best_pattern,
    demand_left,
    fits,
    replace_runs,
    try_replace,
)
from cutstock.heuristics._score import Score

__all__ = [
    "UNLIMITED",
    "Column",
    "Comparison",
    "Relaxation",
    "Score",
    "Shop",
    "ValuesByLength",
    "best_pattern",
    "compare",
    "demand_left",
    "fits",
    "replace_runs",
    "try_replace",
    "values_fixed",
]
