"""Plans as drawings, sheets and cut lists. Only a workbook needs more than the standard library."""

from cutstock._report.chart import frontier_svg
from cutstock._report.drawing import plan_svg, stacked_svg
from cutstock._report.sheet import plan_html, sheets_html
from cutstock._report.spreadsheet import csv_bytes, xlsx_bytes

__all__ = [
    "csv_bytes",
    "frontier_svg",
    "plan_html",
    "plan_svg",
    "sheets_html",
    "stacked_svg",
    "xlsx_bytes",
]
