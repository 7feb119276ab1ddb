"""Cut lists and plans in files."""

from cutstock.io._files import read_plan, read_problem

__all__ = ["read_plan", "read_problem"]
