"""Bytes to text, whichever way they were saved."""

import codecs
import re
from typing import NamedTuple

from cutstock._model.numbers import shown
from cutstock.io._errors import Option, ReadError
from cutstock.io._limits import MAX_LINES
from cutstock.io._words import ALL_HEADINGS, phrase, words_of

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WESTERN_PAGES = ["cp1252", "cp850", "mac_roman"]
_OTHER_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257"]
_EAST_ASIAN_PAGES = ["cp932", "gb18030", "cp949"]
"""These are mistaken for one another, so they only keep a text from passing for another page."""
_SAMPLE = 2**16
_FOREIGN_WORD = re.compile(r"[^\W\d_]*[^\W\x00-\x7f][^\W\d_]*")
_UNLIKE_WESTERN = re.compile(
    r"[\ufffdðþýÐÞÝ\u0192\u02c6\u02dc\u2020\u2021\u0161\u0178\u017e]"  # rare in cp1252
    r"|[a-zA-Z][\xa1-\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbf\u201a\u201e][a-z]"  # a sign inside a word
    r"|[\xc0-\xff]{3}|[^\x00-\x7f\xa0\u2013\u2014\u2026]{4}"  # another alphabet
)
_CLEAR_LEAD = 0.2
"""By how much, from 0 to 1, one page must make the text more like a language than the others."""
_LINE_END = re.compile("\r{1,2}\n|[\r\x85\u2028\u2029]")
_CONTROL_CODE = re.compile(r"[\x00-\x08]")
_PADDING = re.compile(r"""(?<!\x00)\x00++(?=[,;|\t\n"])""")


class Decoded(NamedTuple):
    """Text, and its code page if that had to be guessed."""

    text: str
    guess: str = ""


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and separators leave every other byte of UTF-16 empty.
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    if odd.count(0) > len(odd) // 3 + even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) // 3 + odd.count(0) else None


def _known_headings(data: bytes, page: str) -> int:
    words = _FOREIGN_WORD.findall(data[:2000].decode(page, "replace"))
    return sum(phrase(words_of(word)) in ALL_HEADINGS for word in words if len(word) > 2)


def _looks_western(data: bytes) -> bool:
    """Whether cp1252 gives only what Western text has: accents here and there, and a few signs."""
    return not _UNLIKE_WESTERN.search(data.decode("cp1252", "replace"))


def _code_page(data: bytes) -> str | None:
    """The page in which the headings or the labels make sense, if one stands out."""
    foreign = b"\n".join(line for line in data[: 16 * _SAMPLE].splitlines() if not line.isascii())
    as_utf8 = foreign.decode("utf-8", "replace")
    invalid = as_utf8.count("\ufffd")
    if sum(not letter.isascii() for letter in as_utf8) >= 2 * invalid > 0:
        return None  # UTF-8 with some stray bytes, which any page would garble.
    page = max(_WESTERN_PAGES, key=lambda page: _known_headings(data, page))
    if _known_headings(data, page) or _looks_western(foreign):
        return page
    from charset_normalizer import from_bytes

    pages = _WESTERN_PAGES + _OTHER_PAGES + _EAST_ASIAN_PAGES
    matches = list(from_bytes(foreign, cp_isolation=pages))
    if not matches or matches[0].encoding in _EAST_ASIAN_PAGES:
        return None
    if all(matches[0].coherence >= each.coherence + _CLEAR_LEAD for each in matches[1:]):
        return matches[0].encoding
    return None


def decode(data: bytes, encoding: str | None = None, *, fallback: bool = True) -> Decoded:
    """The text in some bytes. With `fallback`, what is not Unicode is taken for a code page."""
    stated = encoding or _unicode_form(data)
    guess = ""
    if not stated and fallback:
        try:
            data.decode("utf-8")
        except UnicodeDecodeError:
            guess = _code_page(data) or ""
    encoding = stated or guess or "utf-8"
    try:
        return Decoded(data.decode(encoding).lstrip("\ufeff"), guess)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        fault = f"line {line}: the text is not valid {encoding}"
        if not fallback:
            raise ReadError(fault) from None
        raise ReadError(
            f"{fault}; name its encoding, such as cp1252, with ", Option("encoding")
        ) from None


def with_plain_line_ends(text: str) -> str:
    """Text whose lines all end in a line feed, without the padding that old programs add."""
    if max(map(text.count, "\n\r\x85\u2028\u2029")) > MAX_LINES:
        raise ReadError(f"it has more than {MAX_LINES:,} lines")
    text = _LINE_END.sub("\n", text.rstrip("\x00\x1a"))
    if "\x00" in text:
        text = _PADDING.sub("", text)
    if code := _CONTROL_CODE.search(text):
        line = text.count("\n", 0, code.start()) + 1
        raise ReadError(
            f"line {line}: this is not text, it holds the control code {shown(code[0])}; "
            "if it is text after all, name its encoding with ",
            Option("encoding"),
        )
    return text
