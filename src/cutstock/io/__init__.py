"""Cut lists in, cutting plans out: files, rows and data frames."""

from cutstock.io._job import Job, read_job
from cutstock.io._options import ReadOptions
from cutstock.io._output.rows import piece_rows, to_rows, to_summary, uncut_rows
from cutstock.io._output.target import check_output
from cutstock.io._output.write import to_text, write, write_labels, write_pieces, write_uncut
from cutstock.io._readers import (
    explain_file,
    explain_rows,
    inventory_from_rows,
    problem_from_rows,
    problems_from_rows,
    read_inventory,
    read_plan,
    read_problem,
    read_problems,
    read_results,
)
from cutstock.io._reading import ColumnUse, Reading
from cutstock.io._stored.document import FORMAT_VERSION, dumps, loads

__all__ = [
    "FORMAT_VERSION",
    "ColumnUse",
    "Job",
    "ReadOptions",
    "Reading",
    "check_output",
    "dumps",
    "explain_file",
    "explain_rows",
    "inventory_from_rows",
    "loads",
    "piece_rows",
    "problem_from_rows",
    "problems_from_rows",
    "read_inventory",
    "read_job",
    "read_plan",
    "read_problem",
    "read_problems",
    "read_results",
    "to_rows",
    "to_summary",
    "to_text",
    "uncut_rows",
    "write",
    "write_labels",
    "write_pieces",
    "write_uncut",
]
