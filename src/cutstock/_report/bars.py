"""One pattern as a bar, to scale."""

from collections import defaultdict
from collections.abc import Iterator

from cutstock._model import Length, Pattern, Run
from cutstock._model.pattern import losses_of, stretches
from cutstock._report.markup import (
    INK,
    MUTED,
    PAPER,
    Block,
    Markup,
    element,
    joined,
    shortened,
    text_at,
    text_width,
)
from cutstock._report.wording import View

# Pale enough for dark text, also in grey print. Colour only helps to follow a length down the page.
_PIECE_FILLS = (
    *("#a8d1f0", "#f9cf9a", "#b5e0b0", "#f3b8c0", "#d3c4ee", "#f5eb9e", "#a3e0db"),
    *("#e2c7b0", "#f4c6ea", "#d5e59b", "#bcc6f5", "#fbbda0", "#c9dbe0"),
)
_SCRAP_FILL = "url(#cutstock-scrap) #9aa5b1"
_OFFCUT_FILL = "url(#cutstock-offcut) #ffffff"
_SAWN_FILL = "#52606d"

GAP = 10
_LENGTH_SIZE = 13
_LABEL_SIZE = 11
_PADDING = 4
_NARROWEST_PIECE = 3  # Narrower ones would be all outline, so they are drawn as one block.
_NARROWEST_LABEL = 30


def _textures() -> Markup:
    """Hatching for scrap and dots for an offcut, which tell them apart without colour."""
    paper = element("rect", width=6, height=6, fill=PAPER)
    tile: dict[str, str | float] = {"width": 6, "height": 6, "patternUnits": "userSpaceOnUse"}
    line = element("rect", width=1.6, height=6, fill=_SAWN_FILL)
    dot = element("circle", cx=3, cy=3, r=0.9, fill="#2f7d4f")
    return element(
        "defs",
        element("pattern", paper, line, id="cutstock-scrap", patternTransform="rotate(45)", **tile),
        element("pattern", paper, dot, id="cutstock-offcut", **tile),
    )


def _rectangle(left: float, width: float, height: float, fill: str, tip: str) -> Markup:
    """An outlined rectangle, with the text that a pointer resting on it shows."""
    shape: dict[str, str | float] = {"x": left, "width": width, "height": height, "fill": fill}
    return element("rect", element("title", tip), **shape, stroke=INK, stroke_width=0.7)


def legend(view: View, left: float) -> Block:
    """The textures that a plan's bars use, and what they mean."""
    balance = view.plan.balance
    entries = [
        ("offcut, to keep", _OFFCUT_FILL, balance.offcuts),
        ("scrap", _SCRAP_FILL, balance.scrap),
        ("kerf and trim", _SAWN_FILL, view.plan.runs and view.has_kerf_or_trim),
    ]
    parts = []
    for name, fill, is_used in entries:
        if is_used:
            parts += [
                _rectangle(left, 26, 14, fill, name),
                text_at(left + 32, 11, name, fill=MUTED),
            ]
            left += 52 + text_width(name, 12)
    swatches = element("g", _textures(), *parts, transform="translate(0 4)")
    return Block(swatches, 34 if parts else GAP)


class Bars:
    """Draws the runs of one plan, all to the same scale and with one colour for each length."""

    def __init__(self, view: View, width: float) -> None:
        self._view, plan = view, view.plan
        self._machine = plan.problem.machine
        self._longest = max((run.pattern.stock.length for run in plan.runs), default=1)
        self._width = width
        self._ranks = {length: rank for rank, length in enumerate(plan.produced)}
        self._labels: dict[tuple[Pattern, Length], dict[str, None]] = defaultdict(dict)
        for cut in plan.cut_list():
            if cut.item.label:
                self._labels[cut.run.pattern, cut.item.length][cut.item.label] = None
        self.height = 36 if self._labels else 28

    def fill_of(self, length: Length) -> str:
        """The colour of a length."""
        return _PIECE_FILLS[self._ranks[length] % len(_PIECE_FILLS)]

    def label_of(self, run: Run, length: Length) -> str:
        """The order lines that a run's pieces of one length go to."""
        return ", ".join(self._labels.get((run.pattern, length), ()))

    def draw(self, run: Run) -> tuple[Markup, bool]:
        """A bar, and whether every length in it could be written on it.

        Trim comes first, then the pieces as laid out with kerf between them, then the remainder.
        """
        stock, machine = run.pattern.stock.length, self._machine
        parts, legible = [self._box(0, stock, _SAWN_FILL, "kerf and trim")], True
        start = machine.trim
        for length, count in stretches(run):
            parts += self._pieces(run, start, length, count)
            writing = list(self._writing(run, start, length, count))
            parts += writing
            legible &= bool(writing)
            start += count * (length + machine.kerf)
        _, offcut, scrap = losses_of(run.pattern, machine)
        if rest := offcut or scrap:
            fill = _OFFCUT_FILL if offcut else _SCRAP_FILL
            parts.append(self._box(stock - rest, rest, fill, self._view.remainder(run)))
        return joined(parts), legible

    def _scaled(self, length: Length) -> float:
        return float(length / self._longest) * self._width

    def _box(self, start: Length, length: Length, fill: str, tip: str) -> Markup:
        return _rectangle(self._scaled(start), self._scaled(length), self.height, fill, tip)

    def _span(self, length: Length, count: int) -> Length:
        return count * length + (count - 1) * self._machine.kerf

    def _pieces(self, run: Run, start: Length, length: Length, count: int) -> list[Markup]:
        fill = self.fill_of(length)
        label = shortened(self.label_of(run, length), 1, 200)
        if self._scaled(length) < _NARROWEST_PIECE:
            tip = f"{self._view.times(count, length)} {label}".rstrip()
            return [self._box(start, self._span(length, count), fill, tip)]
        pitch, tip = length + self._machine.kerf, f"{self._view.length(length)} {label}".rstrip()
        return [self._box(start + at * pitch, length, fill, tip) for at in range(count)]

    def _writing(self, run: Run, start: Length, length: Length, count: int) -> Iterator[Markup]:
        """The length on each piece; or once across them all, or upright on each, or not at all."""
        label, span = self.label_of(run, length), self._span(length, count)
        text, all_of_them = self._view.length(length), self._view.times(count, length)
        lefts = (start + at * (length + self._machine.kerf) for at in range(count))
        is_short = text_width(text, _LABEL_SIZE) + 2 <= self.height
        if self._fits(text, length):
            yield from (self._centred(text, label, left, length) for left in lefts)
        elif self._fits(all_of_them, span):
            yield self._centred(all_of_them, label, start, span, backing=self.fill_of(length))
        elif is_short and self._scaled(length) >= _LABEL_SIZE:
            for left in lefts:
                x = self._scaled(left) + self._scaled(length) / 2
                turn = f"translate({x:.1f} {self.height / 2}) rotate(-90)"
                yield text_at(0, 4, text, _LABEL_SIZE, text_anchor="middle", transform=turn)

    def _fits(self, text: str, length: Length) -> bool:
        return text_width(text, _LENGTH_SIZE) + _PADDING <= self._scaled(length)

    def _centred(
        self, text: str, label: str, start: Length, length: Length, backing: str = ""
    ) -> Markup:
        room = self._scaled(length) - _PADDING
        x, middle = self._scaled(start) + self._scaled(length) / 2, self.height / 2
        label = shortened(label, _LABEL_SIZE, room) if room >= _NARROWEST_LABEL else ""
        parts = []
        if backing:
            width = max(text_width(text, _LENGTH_SIZE), text_width(label, _LABEL_SIZE)) + 2
            height = 28 if label else 16
            left, top = x - width / 2, middle - height / 2
            parts.append(element("rect", x=left, y=top, width=width, height=height, fill=backing))
        parts.append(text_at(x, middle + (-2 if label else 4.5), text, _LENGTH_SIZE))
        if label:
            parts.append(text_at(x, middle + 11, label, _LABEL_SIZE))
        return element("g", *parts, text_anchor="middle", pointer_events="none")
