"""A plan as a self-contained HTML page, to print for the operator."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from cutstock._model import Cut, CuttingPlan, Frontier, Item, Length, Pattern, Run, format_length
from cutstock._model.rules import objects_by_stock
from cutstock._report.bars import Bars
from cutstock._report.chart import frontier_svg
from cutstock._report.drawing import legend
from cutstock._report.markup import FONT, INK, MUTED, RULE, Block, Markup, element, joined, picture
from cutstock._report.wording import TIMES, Planned, facts_of, plan_of, stock_name, times, uncut_of

_BAR_WIDTH = 720
_UNTITLED = "Cutting plan"
_WORD_COLUMNS = {"Label", "From patterns"}

_STYLE = Markup(f"""
@page {{ margin: 14mm; font: 9pt {FONT} }}
@page {{ @bottom-right {{ content: counter(page) " / " counter(pages) }} }}
html {{ background: white; color: {INK}; font: 10.5pt/1.35 {FONT}; print-color-adjust: exact }}
body {{ max-width: 52rem; margin: 0 auto; overflow-wrap: anywhere }}
@media screen {{ body {{ padding: 1.5rem }} section + section {{ margin-top: 4rem }} }}
section + section {{ break-before: page }}
h1 {{ font-size: 1.6rem; margin: 0 }}
h2 {{ font-size: 1.15rem; margin: 1.3rem 0 .3rem; break-after: avoid }}
p {{ margin: .2rem 0 }}
svg {{ display: block }}
table {{ border-collapse: collapse }}
th, td {{ border-bottom: 1px solid {RULE}; padding: .15rem .5rem }}
th, td {{ text-align: left; vertical-align: top }}
th, .muted {{ color: {MUTED}; font-weight: normal }}
.number {{ text-align: right; white-space: nowrap; width: 4rem }}
.words {{ min-width: 10rem; padding-left: 1.2rem }}
tr, article {{ break-inside: avoid }}
article {{ border-top: 1px solid {MUTED}; padding: .4rem 0 .5rem }}
article header {{ display: flex; gap: .8rem; align-items: baseline; margin-bottom: .25rem }}
article header > :not(.stock) {{ flex: none }}
article strong {{ font-size: 1.2rem }}
article svg {{ width: 100% }}
.stock {{ flex: 1 }}
.done {{ width: .9rem; height: .9rem; border: 1.5px solid; align-self: center }}
ul {{ display: flex; flex-wrap: wrap; gap: 0 1.6rem }}
ul {{ list-style: none; margin: .25rem 0 0; padding: 0 }}
""")


def plan_html(result: Planned) -> str:
    """The sheet of one plan."""
    return sheets_html([result])


def sheets_html(results: Sequence[Planned | Frontier]) -> str:
    """One page with a sheet for each plan. A frontier gives its chart, and then all its plans."""
    first = results[0][0] if isinstance(results[0], Frontier) else results[0]
    title = plan_of(first).problem.label if len(results) == 1 else ""
    head = element(
        "head",
        Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        element("title", title or _UNTITLED),
        element("style", _STYLE),
    )
    body = element("body", *(section for result in results for section in _sections(result)))
    return f"<!DOCTYPE html>\n{element('html', head, body, lang='en')}\n"


def _sections(result: Planned | Frontier) -> Iterator[Markup]:
    if isinstance(result, Frontier):
        yield element("section", Markup(frontier_svg(result)))
        for point in result:
            yield from _sections(point)
        return
    plan = plan_of(result)
    cuts = plan.cut_list()
    uncut = ((item.demand, item.length, item.label) for item in uncut_of(result))
    fetched = (
        (count, kind.length, kind.label) for kind, count in objects_by_stock(plan.runs).items()
    )
    offcuts = ((count, length, "") for length, count in plan.offcuts.items())
    yield element(
        "section",
        element("h1", plan.problem.label or _UNTITLED),
        element("p", " · ".join(facts_of(result)), class_="muted"),
        *_tally("Not cut", "Pieces", uncut),
        *_tally("Stock to fetch", "Objects", fetched),
        *_patterns(plan, cuts),
        *_table("Pieces by order line", list(_order_lines(plan, cuts))),
        *_tally("Offcuts to keep", "Offcuts", offcuts),
    )


def _table(title: str, rows: Sequence[dict[str, str]]) -> list[Markup]:
    """A table without its empty columns; without rows, nothing."""
    if not rows:
        return []
    columns = [column for column in rows[0] if any(row[column] for row in rows)]

    def line(tag: str, cells: dict[str, str]) -> Markup:
        kinds = {column: "words" if column in _WORD_COLUMNS else "number" for column in columns}
        return element("tr", *(element(tag, cells[name], class_=kinds[name]) for name in columns))

    head = element("thead", line("th", {column: column for column in columns}))
    body = element("tbody", *(line("td", row) for row in rows))
    return [element("h2", title), element("table", head, body)]


def _tally(title: str, noun: str, entries: Iterable[tuple[int, Length, str]]) -> list[Markup]:
    rows = [
        {noun: str(count), "Length": format_length(length), "Label": label}
        for count, length, label in entries
    ]
    return _table(title, rows)


def _order_lines(plan: CuttingPlan, cuts: Iterable[Cut]) -> Iterator[dict[str, str]]:
    numbers = {run.pattern: number for number, run in enumerate(plan.runs, 1)}
    sources: dict[Item, Counter[int]] = defaultdict(Counter)
    surplus: Counter[Item] = Counter()
    for cut in cuts:
        sources[cut.item][numbers[cut.run.pattern]] += cut.pieces
        surplus[cut.item] += cut.surplus
    # Lines that are equal in every field cannot be told apart, and are shown as one.
    for item, lines in Counter(item for item in plan.problem.items if item.demand).items():
        origin = ", ".join(f"#{number}\xa0({pieces})" for number, pieces in sources[item].items())
        yield {
            "Ordered": str(item.demand * lines),
            "Length": format_length(item.length),
            "Surplus": str(surplus[item] or ""),
            "Label": item.label,
            "From patterns": origin,
        }


def _patterns(plan: CuttingPlan, cuts: Iterable[Cut]) -> Iterator[Markup]:
    if not plan.runs:
        return
    by_pattern: dict[Pattern, list[Cut]] = defaultdict(list)
    for cut in cuts:
        by_pattern[cut.run.pattern].append(cut)
    bars = Bars(plan, _BAR_WIDTH - 2)
    yield element("h2", "Patterns")
    yield picture(legend(plan, 1), "Legend", _BAR_WIDTH)
    for number, run in enumerate(plan.runs, 1):
        header = element(
            "header",
            element("span", f"#{number}", class_="muted"),
            element("strong", f"{run.frequency} {TIMES}"),
            element("span", stock_name(run.pattern.stock), class_="stock"),
            element("span", bars.remainder(run), class_="muted"),
            element("span", class_="done"),
        )
        bar = element("g", bars.draw(run).markup, transform="translate(1 1)")
        drawing = picture(Block(bar, bars.height + 2), f"Pattern {number}", _BAR_WIDTH)
        pieces = element("ul", *_pieces(run, by_pattern[run.pattern]))
        yield joined([element("article", header, drawing, pieces), Markup("\n")])


def _pieces(run: Run, cuts: Sequence[Cut]) -> Iterator[Markup]:
    """Each length in a run. Where order lines share it, how many of all its pieces each gets."""
    for length, count in run.pattern.counts.items():
        shares: Counter[str] = Counter()
        for cut in cuts:
            if cut.item.length == length:
                shares[cut.item.label] += cut.pieces
        labels = next(iter(shares))
        if len(shares) > 1:
            labels = ", ".join(f"{name or 'no label'} ({each})" for name, each in shares.items())
        yield element("li", element("b", times(count, length)), " ", element("bdi", labels))
