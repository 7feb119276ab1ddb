"""What the words in people's files mean. The words themselves are in `_languages.toml`."""

import pkgutil
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from enum import StrEnum, auto
from functools import lru_cache


class Word(StrEnum):
    """A meaning. Those without a remark mean what they say."""

    MM = auto()
    CM = auto()
    DM = auto()
    M = auto()
    IN = auto()
    FT = auto()
    YD = auto()
    KG = auto()
    T = auto()
    LB = auto()
    AFTER_COUNT = auto()  # As in `4 pcs`.
    UNIT = auto()
    FRACTION = auto()
    SIXTEENTHS = auto()

    LENGTH = auto()
    LENGTH_ALONE = auto()  # Too short to mean length within a longer heading.
    CUT = auto()
    RAW = auto()
    EXTRA = auto()  # What may be added to a length or a quantity.
    PIECE = auto()
    BAR = auto()
    RUN = auto()  # What is wound up, as in `coil length`.
    FOOTAGE = auto()  # Its length, in one word.
    CORE = auto()  # What it is wound on.
    SLIT = auto()
    MITRE = auto()
    ANGLE = auto()  # Of a cut, if it is a heading.
    NOT_ONE_PIECE = auto()  # As in `scrap length` and `qty delivered`.
    ASIDE = auto()  # A feature with measures of its own, such as a hook or a hole.
    OPENING = auto()  # What the pieces are for, whose width is not theirs.

    SIZE = auto()
    WIDTH = auto()
    HEIGHT = auto()
    DIAMETER = auto()
    SECTION = auto()  # Whatever else tells two kinds of one material apart.
    WALL = auto()  # Of a tube, or of a house.
    OF_SECTION = auto()  # As in `nominal size` and `web depth`.
    LETTER = auto()  # A measure of the section in one letter.
    MATERIAL = auto()
    MATERIAL_IF_TEXT = auto()
    SHAPE = auto()
    KIND = auto()
    PRODUCT = auto()  # What is cut up, or else what is made of it.
    SUBSTANCE = auto()
    FINISH = auto()  # As in `galvanised` and `white`.
    PROFILE = auto()
    BEND = auto()

    QUANTITY = auto()
    QUANTITY_ALONE = auto()  # A quantity only as a whole heading.
    COUNTED = auto()  # A quantity only above whole numbers.
    ROLLS = auto()
    NUMBER = auto()
    NUMBER_ALONE = auto()  # As likely a quantity as a position.
    EACH = auto()
    SETS = auto()  # What a quantity may be given for each of.
    SET = auto()  # One of those, as in `assembly qty`.
    SEVERAL = auto()  # A unit of more than one piece.
    LEAST = auto()
    MOST = auto()
    TOLERANCE = auto()
    OVER = auto()
    UNDER = auto()
    PERCENT = auto()
    SURPLUS = auto()
    SURPLUS_VALUE = auto()
    FILLER = auto()
    WEIGHT = auto()
    COST = auto()
    MEASURE = auto()  # Any other.

    LABEL = auto()
    DESCRIPTION = auto()
    CODE = auto()
    POSITION = auto()
    HARMLESS = auto()  # For whom, where or when: neither a material nor a quantity.
    NOTE = auto()
    ENABLED = auto()
    DISABLED = auto()
    LISTING = auto()  # What a row is switched into or out of.
    STATUS = auto()
    YES = auto()
    NO = auto()
    CANCELLED = auto()
    DONE = auto()  # What may take an order, or stock, off the list.
    WORKED = auto()  # What says that some of it is cut, or used, already.

    TOTAL = auto()
    BESIDE_TOTAL = auto()
    IMPRINT = auto()  # How the line begins that a program adds to what it prints.
    REMARK = auto()
    KERF = auto()
    STOCK = auto()
    STOCK_LIST = auto()
    ON_HAND = auto()
    REMNANT = auto()
    UNLIMITED = auto()


Meaning = frozenset[Word]

_NOTHING: Meaning = frozenset()
_LONGEST = 120
_LONGEST_PHRASE = 4
_LONGEST_UNSPACED = 6
_SHORTEST_PART = 3
_SHORTEST_HEAD = 5
_HEADS = {Word.LENGTH, Word.WIDTH, Word.DIAMETER, Word.SECTION, Word.MATERIAL, Word.WEIGHT}
"""What a compound such as Flanschbreite may be known by, though its other part is unknown."""
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3"
_WORD = re.compile(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+|#")
_DIGITS_AS_SPACES = str.maketrans("0123456789", " " * 10)
_CAMEL_HUMP = re.compile(r"(?<=[a-zA-Z][a-z])(?=[A-Z][a-z]|MM\b|CM\b)")
_UMLAUT_AS_E = re.compile(r"(?<=[aou])e")
_LINKS = frozenset("is of the to and de da do du des del di la der em".split())  # noqa: SIM905
# Set apart before they become plain digits, or 21 and a half would read as 211/2.
_RAISED = re.compile("[\u00bc-\u00be\u2150-\u215e]|[\u00b2\u00b3\u00b9\u2070\u2074-\u2079]+")


class _PlainLetters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        parts = unicodedata.normalize("NFKD", chr(code)).replace("\u2044", "/")
        kept = [part for part in parts if unicodedata.category(part) not in ("Mn", "Cf")]
        letters = "".join(str(unicodedata.decimal(part, part)) for part in kept)
        return self.setdefault(code, unicodedata.normalize("NFC", letters))


_PLAIN_LETTERS = _PlainLetters(
    str.maketrans(
        {
            **dict.fromkeys("\u2033\u201c\u201d\u201e", '"'),
            **dict.fromkeys("\u2032\u2018\u2019\u00b4`", "'"),
            **dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-"),
            **dict.fromkeys("\u0141\u0142", "l"),
            **dict.fromkeys("\u2300\u2205", "\u00f8"),
            "\u0131": "i",
            "\u00d7": "x",
        }
    )
)


def plain(text: str) -> str:
    """Text in lower case, without accents, with plain quotes, digits and single spaces."""
    if not text.isascii():
        text = _RAISED.sub(r" \g<0>", text).translate(_PLAIN_LETTERS)
    return " ".join(text.casefold().replace("''", '"').split())


def _spelt(text: str) -> str:
    return _UMLAUT_AS_E.sub("", plain(text))


def _is_link(words: list[str], at: int) -> bool:
    if words[at] == "en":
        return at > 0  # At the start, it is Turkish for width.
    return words[at] in _LINKS and words[at : at + 2] != ["do", "not"]


def _unlinked(words: list[str]) -> list[str]:
    return [word for at, word in enumerate(words) if not _is_link(words, at)]


def _read_languages() -> dict[str, Meaning]:
    languages = tomllib.loads((pkgutil.get_data("cutstock.io", "_languages.toml") or b"").decode())
    known: dict[str, Meaning] = {}
    for word in Word:
        listed = ",".join(language.get(word, "") for language in languages.values())
        for entry in filter(None, map(str.strip, _spelt(listed).split(","))):
            phrase = " ".join(_unlinked(entry.split())) if " " in entry else entry
            known[phrase] = known.get(phrase, _NOTHING) | {word}
    return known


_KNOWN = _read_languages()


def _segments(run: str) -> Iterator[str]:
    """The known words, and what lies between them, in a script that has no spaces."""
    start = at = 0
    while at < len(run):
        ends = range(min(len(run), at + _LONGEST_UNSPACED), at, -1)
        if end := next((end for end in ends if run[at:end] in _KNOWN), 0):
            yield from filter(None, (run[start:at], run[at:end]))
            start = end
        at = end or at + 1
    if start < at:
        yield run[start:]


@lru_cache(maxsize=1024)
def _words(text: str) -> tuple[str, ...]:
    runs = _unlinked(_WORD.findall(_spelt(_CAMEL_HUMP.sub(" ", text))))
    return tuple(word for run in runs for word in (_segments(run) if run >= "\u3040" else [run]))


def words_of(text: str) -> list[str]:
    """The words that begin a text, spelt one way: Stück, STUECK and stuck are the same."""
    return list(_words(text[:_LONGEST]))


def meaning_of(*words: str) -> Meaning:
    """What some words mean together, as one entry of a language."""
    return _KNOWN.get(" ".join(words), _NOTHING)


def says(text: str) -> Meaning:
    """What a whole text means."""
    return meaning_of(*_words(text[:_LONGEST]))


def mentions(text: str) -> Meaning:
    """What the single words of a text mean."""
    return _NOTHING.union(*map(meaning_of, _words(text[:_LONGEST])))


def mentioning(cells: Collection[str], wanted: set[Word]) -> set[str]:
    """The cells that have a word of some meanings. It is quick where they share their words."""
    runs = set("\n".join(cells).translate(_DIGITS_AS_SPACES).split())
    words = set(_WORD.findall("\n".join(runs)))
    found = {word for word in words for term in terms_in(words_of(word)) if term & wanted}
    if not found:
        return set()
    return {cell for cell in cells if not found.isdisjoint(_WORD.findall(cell))}


def _compound(word: str) -> list[Meaning]:
    """The meanings of the two parts of a word such as Materialname or Zuschnittslänge."""
    half_known = [_NOTHING]
    for at in range(len(word) - _SHORTEST_PART, _SHORTEST_PART - 1, -1):
        first = meaning_of(word[:at]) or meaning_of(word[:at].removesuffix("s"))
        second = meaning_of(word[at:])
        if first and second:
            return [first, second]
        is_head = second & _HEADS and len(word) - at >= _SHORTEST_HEAD
        if is_head or (Word.MATERIAL in first and at > _SHORTEST_HEAD):
            half_known = [first, second]
    return half_known


def terms_in(words: Sequence[str]) -> list[Meaning]:
    """The meaning of each term in a heading: of the longest entries, or the parts of compounds."""
    terms = []
    at = 0
    while at < len(words):
        ends = range(min(len(words), at + _LONGEST_PHRASE), at, -1)
        end = next((end for end in ends if meaning_of(*words[at:end])), 0)
        terms += [meaning_of(*words[at:end])] if end else _compound(words[at])
        at = end or at + 1
    return terms
