"""Plans as drawings, sheets and cut lists. Only a workbook needs more than the standard library."""

from cutstock._report.chart import frontier_svg
from cutstock._report.drawing import plan_svg
from cutstock._report.sheet import plan_html

__all__ = ["frontier_svg", "plan_html", "plan_svg"]
