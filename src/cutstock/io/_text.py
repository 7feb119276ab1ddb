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
_OTHER_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949"]
_SAMPLE = 2**16
_FOREIGN_WORD = re.compile(r"[^\W\d_]*[^\W\x00-\x7f][^\W\d_]*")
_LINE_END = re.compile("\r{1,2}\n|[\r\x85\u2028\u2029]")
_CONTROL_CODE = re.compile(r"[\x00-\x08]")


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


def _code_page(data: bytes) -> str:
    """The page in which the headings make sense, else the one in which the text looks best."""
    from charset_normalizer import from_bytes

    page = max(_WESTERN_PAGES, key=lambda page: _known_headings(data, page))
    if _known_headings(data, page):
        return page
    lines = (line for line in data[: 16 * _SAMPLE].splitlines() if not line.isascii())
    matches = from_bytes(b"\n".join(lines), cp_isolation=["cp1252", *_OTHER_PAGES])
    best = matches.best()
    # A few short labels say little, so the commonest page stands unless it is ruled out.
    if best is None or any("cp1252" in match.could_be_from_charset for match in matches):
        return "cp1252"
    return best.encoding


def decode(data: bytes, encoding: str | None = None, *, fallback: bool = True) -> Decoded:
    """The text in some bytes. With `fallback`, what is not Unicode is taken for a code page."""
    stated = encoding or _unicode_form(data)
    guess = ""
    if not stated and fallback:
        try:
            data.decode("utf-8")
        except UnicodeDecodeError:
            guess = _code_page(data)
    encoding = stated or guess or "utf-8"
    try:
        return Decoded(data.decode(encoding).lstrip("\ufeff"), guess)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        fault = f"line {line}: the text is not valid {encoding}"
        if not fallback:
            raise ReadError(fault) from None
        raise ReadError(f"{fault}; name its encoding with ", Option("encoding")) from None


def with_plain_line_ends(text: str) -> str:
    """Text whose lines all end in a line feed, without the padding that old programs add."""
    if max(map(text.count, "\n\r\x85\u2028\u2029")) > MAX_LINES:
        raise ReadError(f"it has more than {MAX_LINES:,} lines")
    text = _LINE_END.sub("\n", text.rstrip("\x00\x1a"))
    if code := _CONTROL_CODE.search(text):
        line = text.count("\n", 0, code.start()) + 1
        raise ReadError(
            f"line {line}: this is not text, it holds the control code {shown(code[0])}; "
            "if it is text after all, name its encoding with ",
            Option("encoding"),
        )
    return text
