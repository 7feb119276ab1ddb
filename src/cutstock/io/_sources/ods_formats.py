"""The formats of an OpenDocument workbook that show another number than the one that is stored."""

from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from cutstock.io._sources.sheet import attribute, local_name

_MOST_DIGITS = 30
_MOST_PARENTS = 20


def _literal(text: str | None) -> str:
    return "".join(f"\\{letter}" for letter in text or "")


def _digits(number: Element) -> str:
    zeros = min(int(attribute(number, "min-integer-digits", "1")), _MOST_DIGITS)
    texts = {int(attribute(each, "position", "0")): _literal(each.text) for each in number}
    places = range(min(max(zeros, max(texts, default=0) + 1), _MOST_DIGITS))
    code = "".join("0#"[at >= zeros] + texts.get(at, "") for at in reversed(places))
    factor = float(attribute(number, "display-factor", "1"))
    return code + "," * sum(factor >= 1000**power for power in range(1, 5))


def _section(style: Element) -> str:
    return "".join(
        _digits(child) if local_name(child) == "number" else _literal(child.text) for child in style
    )


def _is_odd(style: Element) -> bool:
    return any(len(n) or attribute(n, "display-factor") for n in style.iterfind("{*}number"))


def _code(style: Element, styles: Mapping[str, Element]) -> str:
    """A style of number as Excel would write it, if it scales its digits or has text among them."""
    sections = [
        (attribute(each, "condition").removeprefix("value()").replace("!=", "<>"), styles[name])
        for each in style.iterfind("{*}map")
        if (name := attribute(each, "apply-style-name")) in styles
    ]
    if not _is_odd(style) and not any(_is_odd(each) for _, each in sections):
        return ""
    return ";".join([*(f"[{test}]{_section(each)}" for test, each in sections), _section(style)])


def odd_formats(roots: Sequence[Element]) -> dict[str, str]:
    """Such formats, by the name of each style of cell that has one."""

    def named(tag: str) -> dict[str, Element]:
        found = (each for root in roots for each in root.iterfind(f"*/{{*}}{tag}"))
        return {attribute(each, "name"): each for each in found}

    numbers, cells = named("number-style"), named("style")
    codes = {name: _code(style, numbers) for name, style in numbers.items()}
    formats = {}
    for name, style in cells.items() if any(codes.values()) else ():
        for _ in range(_MOST_PARENTS):
            if not attribute(style, "data-style-name"):
                style = cells.get(attribute(style, "parent-style-name"), style)
        if code := codes.get(attribute(style, "data-style-name")):
            formats[name] = code
    return formats
