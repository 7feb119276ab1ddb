"""Telling the code page of a text that is not Unicode."""

import re
from collections.abc import Iterator
from contextlib import suppress

from cutstock._model.numbers import brief_repr
from cutstock.io._words import meaning_of, words_of

_WESTERN = ["cp1252", "cp850", "mac_roman"]
_EUROPEAN = [*_WESTERN, "cp1250", "cp1254", "cp1251", "cp1253", "cp1257"]
_PAGES = [*_EUROPEAN, "cp866", "koi8_r", "gb18030", "cp932", "cp949", "cp950"]
_SAMPLE = 2**16
_HEAD = 4_000
_FOREIGN_WORD = re.compile(r"[^\W\d_]*[^\W\x00-\x7f][^\W\d_]*")
_UNLIKE_WESTERN = re.compile(
    r"[\ufffdðþýÐÞÝ\u0192\u02c6\u02dc\u2020\u2021\u0161\u0178\u017e]"  # rare in cp1252
    r"|[a-zA-Z][\xa1-\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbf\u201a\u201e][a-z]"  # a sign inside a word
    r"|[\xc0-\xff]{3}|[^\x00-\x7f\xa0\u2013\u2014\u2026]{4}"  # another alphabet
)
_CLEAR_LEAD = 0.2
"""By how much, from 0 to 1, one page must make the text more like a language than the others."""

# Each page keeps the everyday letters of its language together. Korean's lie within Chinese's.
_EVERYDAY_LETTERS = {
    "cp1251": rb"(?<![a-zA-Z\x80-\xff])[\xc0-\xdf\xa8]?[\xe0-\xff\xb8]{2,}+(?![a-zA-Z\x80-\xff])",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xb0-\xd7\xa1\xa3][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc]",
    "cp950": rb"[\xa4-\xc6\xa1][\x40-\x7e\xa1-\xfe]",
}
_MOST_RARE = {"cp1251": 0.35, "cp949": 0.02}
_USUALLY_RARE = 0.1
_FEWEST_BYTES = 8
_USUAL_LETTER = re.compile("[\xa0-\u017f\u0410-\u044f\u2010-\u20ac\u3040-\ud7a3]")
_FOREIGN_BYTES = re.compile(rb"[a-zA-Z]{0,12}[\x80-\xff][a-zA-Z\x80-\xff]{0,11}")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")


def _foreign_lines(data: bytes) -> bytes:
    lines = [line for line in data[: 16 * _SAMPLE].splitlines() if not line.isascii()]
    return b"\n".join(lines)


def _valid_pages(data: bytes) -> Iterator[str]:
    for page in _PAGES:
        with suppress(UnicodeError):
            data.decode(page)
            yield page


def _known_letters(text: str) -> int:
    """The letters of the foreign words that are known; one or two alone may be chance."""
    words = {word for run in _FOREIGN_WORD.findall(text) for word in words_of(run)}
    return sum(len(word) for word in words if len(word.encode()) > 3 and meaning_of(word))


def _in_everyday_letters(foreign: bytes, page: str) -> bool:
    every = len(_NOT_ASCII.findall(foreign))
    rare = len(_NOT_ASCII.findall(re.sub(_EVERYDAY_LETTERS[page], b"", foreign)))
    return every >= _FEWEST_BYTES and rare <= every * _MOST_RARE.get(page, _USUALLY_RARE)


def _is_damaged_utf8(foreign: bytes) -> bool:
    """Whether most of the letters are valid UTF-8, which any page would garble."""
    text = foreign.decode("utf-8", "replace")
    # Two bytes of an East Asian page often make a rare letter by chance.
    return len(_USUAL_LETTER.findall(text)) >= text.count("\ufffd") > 0


def code_page(data: bytes) -> str | None:
    """The page in which the headings or the labels make sense, if one stands out."""
    foreign = _foreign_lines(data)
    if _is_damaged_utf8(foreign):
        return None
    pages = list(_valid_pages(data))
    known = {page: _known_letters(foreign[:_HEAD].decode(page, "ignore")) for page in pages}
    pages = [page for page in pages if known[page] == max(known.values())]
    if len({foreign.decode(page, "replace") for page in pages}) == 1:
        return pages[0]
    is_western = not _UNLIKE_WESTERN.search(foreign.decode("cp1252", "replace"))
    if is_western and pages and (pages[0] == "cp1252" or known[pages[0]]):
        return pages[0]
    for page in _EVERYDAY_LETTERS:
        if page in pages and _in_everyday_letters(foreign[:_SAMPLE], page):
            return page
    return _most_like_a_language(foreign, pages) or next((p for p in pages if known[p]), None)


def _most_like_a_language(foreign: bytes, pages: list[str]) -> str | None:
    from charset_normalizer import from_bytes

    matches = list(from_bytes(foreign, cp_isolation=pages)) if pages else []
    if not matches or matches[0].encoding not in _EUROPEAN:
        return None
    is_clear = all(matches[0].coherence >= each.coherence + _CLEAR_LEAD for each in matches[1:])
    return matches[0].encoding if is_clear else None


def readings(data: bytes) -> str:
    """How a foreign word reads in the pages that make letters of it, for a message."""
    words = _FOREIGN_BYTES.findall(_foreign_lines(data)[:_HEAD])
    telling = max(words, key=lambda word: len(set(_NOT_ASCII.findall(word))), default=b"")
    found: dict[str, str] = {}
    for page in _valid_pages(data):
        word = telling.decode(page, "ignore")
        if word.isalpha() and not word.isascii():
            found.setdefault(word, f"{brief_repr(word)} in {page}")
    return f", and reads {', '.join(found.values())}" if found else ""
