"""Sheets of sticky labels: one for each piece and each offcut, in the sequence of cutting."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cutstock._model import CutObject
from cutstock._report.markup import FONT, RULE, Markup, element, joined, web_page
from cutstock._report.pieces import code_of
from cutstock._report.wording import Planned, Style, View, dotted, tags_in_words, views_of

_UNTITLED = "Labels"


class _Paper(NamedTuple):
    """A sheet of labels, in millimetres. They are centred on it, with no gap between rows."""

    size: str
    page_width: float
    page_height: float
    across: int
    down: int
    width: float
    height: float
    gap: float


PAPERS = {
    "a4": _Paper("A4", 210, 297, 3, 7, 63.5, 38.1, 2.54),
    "letter": _Paper("letter", 215.9, 279.4, 2, 7, 101.6, 33.87, 4.76),
}


def _style_for(paper: _Paper) -> str:
    top = (paper.page_height - paper.down * paper.height) / 2
    return f"""
@page {{ size: {paper.size}; margin: 0 }}
html {{ background: white; color: black; font: 7.5pt/1.2 {FONT} }}
body {{ margin: 0 }}
* {{ box-sizing: border-box; min-width: 0 }}
section {{ width: {paper.page_width}mm; margin: 0 auto; display: grid; justify-content: center }}
section {{ grid-template: {top:.2f}mm / repeat({paper.across}, {paper.width}mm) }}
section {{ grid-auto-rows: {paper.height}mm; column-gap: {paper.gap}mm }}
section + section {{ break-before: page }}
header {{ grid-column: 1 / -1; display: flex; gap: 4mm; align-items: end; padding: 2mm 3mm }}
header span, article p {{ overflow: hidden; white-space: nowrap; text-overflow: ellipsis }}
header span:first-child {{ flex: 1 }}
article {{ display: grid; grid-template: auto 1fr auto / 1fr 22mm; padding: 2.5mm 3mm }}
article > p {{ grid-column: 1 / -1 }}
article div {{ height: {paper.height - 12.4:.1f}mm; overflow: hidden; overflow-wrap: anywhere }}
article svg {{ width: 22mm; height: 22mm; align-self: center }}
p {{ margin: 0 }}
strong {{ display: block; font-size: 14pt }}
div > b {{ display: block; font-size: 9pt }}
@media screen {{ article {{ outline: 1px solid {RULE}; border-radius: 2mm }} }}
"""


def labels_html(results: Sequence[Planned], style: Style, paper: str) -> str:
    """The labels of a job. Each page names the job and its materials in the top margin."""
    sheet = PAPERS[paper]
    labels = [(view.name, label) for view in views_of(results, style) for label in _labels(view)]
    per_page = sheet.across * sheet.down
    pages = [labels[at : at + per_page] for at in range(0, len(labels), per_page)] or [[]]
    sections = []
    for number, page in enumerate(pages, 1):
        names = dict.fromkeys([style.job or _UNTITLED, *(name for name, _ in page if name)])
        header = element("span", " · ".join(names)), element("span", f"{number} / {len(pages)}")
        parts = element("header", *header), *(label for _, label in page)
        sections.append(element("section", *parts))
    return web_page(f"{style.job} {_UNTITLED}".strip(), _style_for(sheet), sections)


def _labels(view: View) -> Iterator[Markup]:
    for cut in view.plan.objects():
        yield from (_label(view, cut, place) for place in range(1, len(cut.pieces) + 1))
        if cut.offcut:
            yield _label(view, cut, None)


def _label(view: View, cut: CutObject, place: int | None) -> Markup:
    if place is None:
        length, heading = cut.offcut, f"Offcut {cut.stock.label}".rstrip()
        tags, which = cut.stock.tags, "offcut"
    else:
        piece = cut.pieces[place - 1]
        length, heading, tags = piece.item.length, piece.item.label, piece.item.tags
        which = f"piece {place} of {len(cut.pieces)}" + ", surplus" * piece.is_surplus
    where = dotted(f"{view.style.nouns[0]} {cut.number}, {which}", view.style.job)
    text = element("strong", view.measure(length)), element("b", heading), tags_in_words(tags)
    parts = element("p", element("b", view.name)), element("div", *text)
    code = _qr_code(code_of(view.name, cut, place))
    return joined([element("article", *parts, code, element("p", where)), Markup("\n")])


def _qr_code(text: str) -> Markup:
    import segno

    # Without the ECI mark a scanner has to guess at anything but ASCII.
    code = segno.make_qr(text, error="m", encoding="utf-8", eci=not text.isascii())
    return Markup(code.svg_inline(omitsize=True, svgclass=None, lineclass=None))
