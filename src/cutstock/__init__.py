"""One-dimensional cutting stock with the least material and few setups."""

import logging
from importlib import import_module
from typing import TYPE_CHECKING

from cutstock._model import (
    Balance,
    CountsLike,
    Cut,
    CutObject,
    CutstockError,
    CuttingPlan,
    Fault,
    FileFormatError,
    Frontier,
    InfeasibleError,
    InvalidPlanError,
    InvalidProblemError,
    Inventory,
    Item,
    Length,
    LengthLike,
    LengthMap,
    Machine,
    Merge,
    Notation,
    Pattern,
    Piece,
    Problem,
    Proof,
    ReducerError,
    Run,
    RunOrder,
    Solution,
    SolverError,
    Stock,
    StockLike,
    format_length,
)

if TYPE_CHECKING:
    from cutstock._patterns.beam import BeamSearch
    from cutstock._patterns.context import MergingReducer, Reducer, SearchContext
    from cutstock._patterns.exact import ExactFinish
    from cutstock._patterns.kombi import Kombi
    from cutstock._patterns.rebuild import Rebuild
    from cutstock._patterns.rounds import Rounds
    from cutstock._patterns.walk import ExchangeWalk
    from cutstock._patterns.workspace import Workspace
    from cutstock._planning.batch import call_many, solve_many
    from cutstock._planning.defaults import DEFAULT_REDUCERS
    from cutstock._planning.frontier import tradeoff
    from cutstock._planning.minimize import minimize_objects
    from cutstock._planning.sequence import order_runs
    from cutstock._planning.solve import reduce_patterns, solve
    from cutstock._planning.two_steps import solve_with_kombi
    from cutstock._planning.warm import warm_up

__version__ = "0.1.0"

__all__ = [
    "DEFAULT_REDUCERS",
    "Balance",
    "BeamSearch",
    "CountsLike",
    "Cut",
    "CutObject",
    "CutstockError",
    "CuttingPlan",
    "ExactFinish",
    "ExchangeWalk",
    "Fault",
    "FileFormatError",
    "Frontier",
    "InfeasibleError",
    "InvalidPlanError",
    "InvalidProblemError",
    "Inventory",
    "Item",
    "Kombi",
    "Length",
    "LengthLike",
    "LengthMap",
    "Machine",
    "Merge",
    "MergingReducer",
    "Notation",
    "Pattern",
    "Piece",
    "Problem",
    "Proof",
    "Rebuild",
    "Reducer",
    "ReducerError",
    "Rounds",
    "Run",
    "RunOrder",
    "SearchContext",
    "Solution",
    "SolverError",
    "Stock",
    "StockLike",
    "Workspace",
    "call_many",
    "format_length",
    "minimize_objects",
    "order_runs",
    "reduce_patterns",
    "solve",
    "solve_many",
    "solve_with_kombi",
    "tradeoff",
    "warm_up",
]

# These need numpy, numba or highspy, so they are imported on first use.
_HOMES = {
    "BeamSearch": "_patterns.beam",
    "DEFAULT_REDUCERS": "_planning.defaults",
    "ExactFinish": "_patterns.exact",
    "ExchangeWalk": "_patterns.walk",
    "Kombi": "_patterns.kombi",
    "MergingReducer": "_patterns.context",
    "Rebuild": "_patterns.rebuild",
    "Reducer": "_patterns.context",
    "Rounds": "_patterns.rounds",
    "SearchContext": "_patterns.context",
    "Workspace": "_patterns.workspace",
    "call_many": "_planning.batch",
    "minimize_objects": "_planning.minimize",
    "order_runs": "_planning.sequence",
    "reduce_patterns": "_planning.solve",
    "solve": "_planning.solve",
    "solve_many": "_planning.batch",
    "solve_with_kombi": "_planning.two_steps",
    "tradeoff": "_planning.frontier",
    "warm_up": "_planning.warm",
}
_SUBMODULES = {"cutgen", "heuristics", "io", "testing"}

# Without a handler, Python would print the library's warnings on standard error.
logging.getLogger(__name__).addHandler(logging.NullHandler())

if not TYPE_CHECKING:  # Hidden from type checkers, which would then accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted([*__all__, "__version__"])
