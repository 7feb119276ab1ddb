"""A job as a self-contained HTML page, to print for the shop."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from cutstock._model import Frontier, Item
from cutstock._report.chart import frontier_svg
from cutstock._report.markup import FONT, INK, MUTED, RULE, Markup, element, joined, web_page
from cutstock._report.sheet_runs import runs_html
from cutstock._report.summary import (
    LABEL,
    SOURCES,
    WORD_COLUMNS,
    TextTable,
    described,
    list_tables,
    summary_tables,
)
from cutstock._report.wording import PLAIN, Result, Style, View, percent, views_of, waste_share

_UNTITLED = "Cutting plan"
_LONGEST_HEAD = 160

_STYLE = f"""
@page {{ margin: 12mm 14mm 14mm; font: 9pt {FONT} }}
@page {{ @bottom-right {{ content: "Page " counter(page) " / " counter(pages) }} }}
html {{ background: white; color: {INK}; font: 10pt/1.3 {FONT}; print-color-adjust: exact }}
body {{ max-width: 56rem; margin: 0 auto; overflow-wrap: anywhere }}
@media screen {{ body {{ padding: 1.5rem }} section + section {{ margin-top: 4rem }} }}
@media screen {{ .pages > thead {{ display: none }} }}
section + section {{ break-before: page }}
h1 {{ font-size: 1.6rem; margin: 0 }}
h2 {{ font-size: 1.15rem; margin: 1.2rem 0 .3rem }}
h2, .guide, .guide + svg {{ break-after: avoid }}
p {{ margin: .2rem 0 }}
svg {{ display: block }}
table {{ border-collapse: collapse }}
th, td {{ text-align: left; vertical-align: top; padding: 0 }}
th, .muted, small {{ color: {MUTED}; font-weight: normal }}
.pages {{ width: 100%; table-layout: fixed }}
.pages > thead th {{ font-size: 9pt; padding-bottom: .6rem }}
.list th, .list td {{ border-bottom: 1px solid {RULE}; padding: .15rem .5rem }}
.list tr, .batch tr, article {{ break-inside: avoid }}
.number {{ text-align: right; white-space: nowrap; width: 4rem }}
.words {{ min-width: 7rem }}
.list .number + .words {{ padding-left: 1.2rem }}
.totals tbody tr:last-child {{ font-weight: bold }}
article {{ border-top: 1px solid {MUTED}; padding: .3rem 0 .25rem }}
article header {{ display: flex; flex-wrap: wrap; gap: 0 .8rem; align-items: baseline }}
article strong {{ font-size: 1.2rem }}
article svg {{ width: 100%; margin: .15rem 0 }}
.stock {{ flex: 1 1 6rem }}
.knives {{ display: flex; flex-wrap: wrap; gap: 0 1rem }}
.moved {{ text-decoration: underline }}
.batch {{ display: flex; flex-wrap: wrap; gap: .1rem .5rem; padding: .2rem 0 }}
.batch + .batch {{ border-top: 1px dotted {MUTED} }}
.batch > div {{ min-width: 7.5rem }}
.batch table {{ flex: 1 1 40rem }}
.batch small {{ display: block; width: 0; min-width: 100% }}
.batch td {{ padding-right: .6rem }}
.size {{ width: 7.5rem; white-space: nowrap }}
.at {{ width: 24% }}
.remark {{ color: {MUTED}; font-size: 8.5pt }}
bdi:not(:empty) + .remark {{ margin-left: .4rem }}
.tick {{ display: inline-block; min-width: 3.4rem; line-height: 1.5 }}
.tick::before {{ content: ""; display: inline-block; width: .8rem; height: .8rem }}
.tick::before {{ border: 1.5px solid; margin-right: .25rem; vertical-align: -.15rem }}
.stacks {{ font-size: 8pt; margin: 0; text-align: right }}
"""


def sheets_html(results: Sequence[Result], style: Style = PLAIN) -> str:
    """A summary of several plans, then a sheet for each. A frontier gives its chart and plans."""
    views = views_of(results, style)
    sections = [_summary(views, style)] if len(views) > 1 else []
    for result in results:
        if isinstance(result, Frontier):
            sections += _frontier(result, style)
        else:
            sections.append(_sheet(views.pop(0)))
    first = results[0][0] if isinstance(results[0], Frontier) else results[0]
    title = View(first).name if len(results) == 1 else ""
    return web_page(style.job or title or _UNTITLED, _STYLE, sections)


def _pages(name: str, style: Style, parts: Iterable[Markup]) -> Markup:
    """A section under a running head. Browsers repeat the head of a table on each page."""
    names = dict.fromkeys(filter(None, [style.job or _UNTITLED, name]))
    shown = (text if len(text) <= _LONGEST_HEAD else f"…{text[-_LONGEST_HEAD:]}" for text in names)
    head = element("thead", element("tr", element("th", " · ".join(shown))))
    body = element("tbody", element("tr", element("td", *parts)))
    return element("section", element("table", head, body, class_="pages", role="presentation"))


def _summary(views: Sequence[View], style: Style) -> Markup:
    totals, *lists = summary_tables(views)
    meaning = "The yield is the share of the stock cut that ends as pieces or as offcuts to keep."
    parts = [
        element("h1", style.job or _UNTITLED),
        _table(totals, "list totals"),
        element("p", meaning, class_="muted"),
        *map(_table, lists),
    ]
    return _pages("Summary of all materials", style, parts)


def _frontier(frontier: Frontier, style: Style) -> Iterator[Markup]:
    name = View(frontier[0]).name
    yield _pages(name, style, [Markup(frontier_svg(frontier, style))])
    for number, point in enumerate(frontier, 1):
        yield _sheet(View(point, style, f"{name or _UNTITLED}, point {number}"))


def _sheet(view: View) -> Markup:
    losses = [f"{loss} {amount}" for loss, amount in view.losses()]
    totals = [f"Yield {percent(1 - waste_share([view.plan]))}", *losses] if view.plan.runs else []
    lines = TextTable("Pieces by order line", list(_order_lines(view)))
    parts = [
        element("h1", view.name or view.style.job or _UNTITLED),
        element("p", " · ".join(view.facts()), class_="muted"),
        element("p", " · ".join(totals), class_="muted"),
        *map(_table, list_tables([view], named=False)),
        *runs_html(view),
        *([_table(lines)] if lines.rows else []),
    ]
    return _pages(view.name, view.style, parts)


def _table(table: TextTable, kind: str = "list") -> Markup:
    names, *rows = table.cells()
    kinds = ["words" if name in WORD_COLUMNS else "number" for name in names]

    def line(tag: str, row: list[str]) -> Markup:
        return element("tr", *(element(tag, cell, class_=kinds[at]) for at, cell in enumerate(row)))

    head = element("thead", line("th", names))
    body = element("tbody", *(line("td", row) for row in rows))
    return joined([element("h2", table.title), element("table", head, body, class_=kind)])


def _order_lines(view: View) -> Iterator[dict[str, str]]:
    plan = view.plan
    numbers = {run.pattern: number for number, run in enumerate(plan.runs, 1)}
    sources: dict[Item, Counter[int]] = defaultdict(Counter)
    surplus: Counter[Item] = Counter()
    for cut in plan.cut_list():
        sources[cut.item][numbers[cut.run.pattern]] += cut.pieces
        surplus[cut.item] += cut.surplus
    # Lines that are equal in every field cannot be told apart, and are shown as one.
    for item, lines in Counter(item for item in plan.problem.items if item in sources).items():
        origin = ", ".join(f"#{number}\xa0({pieces})" for number, pieces in sources[item].items())
        yield {
            "Ordered": str(item.demand * lines),
            "Length": view.length(item.length),
            "Surplus": str(surplus[item] or ""),
            LABEL: described(item),
            SOURCES: origin,
        }
