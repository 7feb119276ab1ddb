"""The frozen values and the errors. This layer needs only attrs."""

from cutstock._model.cut_list import Cut
from cutstock._model.errors import (
    CutstockError,
    FileFormatError,
    InfeasibleError,
    InvalidPlanError,
    InvalidProblemError,
    ReducerError,
    SolverError,
)
from cutstock._model.length_map import LengthMap
from cutstock._model.numbers import Length, LengthLike, format_length, to_count, to_length
from cutstock._model.pattern import Pattern, Run
from cutstock._model.plan import Balance, CuttingPlan
from cutstock._model.problem import Item, Machine, Problem, Stock
from cutstock._model.results import Frontier, Merge, Proof, Solution
from cutstock._model.tables import printable

__all__ = [
    "Balance",
    "Cut",
    "CutstockError",
    "CuttingPlan",
    "FileFormatError",
    "Frontier",
    "InfeasibleError",
    "InvalidPlanError",
    "InvalidProblemError",
    "Item",
    "Length",
    "LengthLike",
    "LengthMap",
    "Machine",
    "Merge",
    "Pattern",
    "Problem",
    "Proof",
    "ReducerError",
    "Run",
    "Solution",
    "SolverError",
    "Stock",
    "format_length",
    "printable",
    "to_count",
    "to_length",
]
