"""Plans as tables, drawings, sheets and labels. These are what a value shows itself with."""

from cutstock._report.chart import frontier_svg
from cutstock._report.drawing import plan_svg
from cutstock._report.sheet import sheets_html
from cutstock._report.tables import table_of

__all__ = ["frontier_svg", "plan_svg", "sheets_html", "table_of"]
