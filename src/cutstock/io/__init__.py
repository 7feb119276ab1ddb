"""Cut lists in, cutting plans out: files, rows and data frames."""

from cutstock.io._files import read_plan, read_problem, read_problems
from cutstock.io._options import ReadOptions
from cutstock.io._rows import problem_from_rows, problems_from_rows, to_rows
from cutstock.io._storage import FORMAT_VERSION, dumps, loads
from cutstock.io._write import write

__all__ = [
    "FORMAT_VERSION",
    "ReadOptions",
    "dumps",
    "loads",
    "problem_from_rows",
    "problems_from_rows",
    "read_plan",
    "read_problem",
    "read_problems",
    "to_rows",
    "write",
]
