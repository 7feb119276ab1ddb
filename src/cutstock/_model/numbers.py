"""Exact numbers: reading them from what callers have, checking them, and showing them."""

import math
import re
import reprlib
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Literal, TypeAlias, get_args

from cutstock._model.errors import CutstockError, InvalidProblemError
from cutstock._model.limits import MAX_COUNT, MAX_DIGITS

Length: TypeAlias = int | Fraction
"""A length or a cost as it is stored: exactly, and as an `int` whenever it is whole."""

LengthLike: TypeAlias = int | float | Decimal | Fraction | str
"""A length or a cost as it may be given. Text may be `"2.4"`, `"7/8"` or `"21 1/2"`."""

Notation: TypeAlias = Literal["decimal", "fraction", "feet"]
"""How lengths are shown: `21.5`, `21 1/2` or `1' 9 1/2"`."""

FLOAT_DIGITS = 12
_TOO_LARGE = 10**MAX_DIGITS
_MIXED = re.compile(r"([+-]?)(?:([0-9]+)(?:\s+|-))?([0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_OUT_OF_RANGE = f"must have at most {MAX_DIGITS} digits"


class _Refusal(Exception):  # noqa: N818
    """Why a value is no number; the caller adds whose value it is."""


def brief_repr(value: object) -> str:
    """A value for an error message, cut short where it is huge."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        too_long = max(abs(value.numerator), value.denominator) > _TOO_LARGE**2
        return "a number with very many digits" if too_long else format_length(value)
    shortener = reprlib.Repr()
    shortener.maxstring = shortener.maxother = 60
    return shortener.repr(value)


def refusal(error: type[CutstockError], name: str, rule: str, value: object) -> CutstockError:
    """The error for a value that breaks a rule. The last word of `name` is the field."""
    field = name.rpartition(" ")[2].partition("[")[0]
    return error(f"{name} {rule}, got {brief_repr(value)}", field=field, value=value)


def simplest(number: Length) -> Length:
    """The same number, as an `int` if it is whole."""
    return number.numerator if number.denominator == 1 else number


def sum_of_multiples(terms: Iterable[tuple[Length, int]]) -> Length:
    """The sum of each number times its count, added in integers, which is far quicker."""
    total, scale = 0, 1
    for number, count in terms:
        numerator, denominator = number.as_integer_ratio()
        if scale % denominator:
            finer = denominator // math.gcd(scale, denominator)
            total, scale = total * finer, scale * finer
        total += numerator * (scale // denominator) * count
    return Fraction(total, scale) if total % scale else total // scale


def _from_decimal(number: Decimal) -> Fraction:
    if not number.is_finite():
        raise _Refusal("must be a finite number")
    # Checked first, since 1e999999999 would take minutes to write out.
    if abs(number.adjusted()) > MAX_DIGITS or len(number.as_tuple().digits) > 3 * MAX_DIGITS:
        raise _Refusal(_OUT_OF_RANGE)
    return Fraction(*number.as_integer_ratio())


def _from_text(text: str) -> Fraction:
    if len(text) > 4 * MAX_DIGITS:
        raise _Refusal(_OUT_OF_RANGE)
    if (mixed := _MIXED.fullmatch(text)) and int(mixed[4]):
        size = int(mixed[2] or 0) + Fraction(int(mixed[3]), int(mixed[4]))
        return -size if mixed[1] == "-" else size
    if not _DECIMAL.fullmatch(text):
        raise _Refusal("must be a number such as 2400, 2.4 or 21 1/2")
    try:
        return _from_decimal(Decimal(text))
    except InvalidOperation:
        raise _Refusal(_OUT_OF_RANGE) from None


def _exact(value: object) -> Length:
    if isinstance(value, bool):
        raise _Refusal("must be a number, not a bool")
    if isinstance(value, int | Fraction):
        return value if type(value) in (int, Fraction) else Fraction(value)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real):
        # By way of its text, so that a numpy float32 of 0.1 is 0.1.
        number = value if isinstance(value, float) else float(str(value))
        return _from_decimal(Decimal(f"{number:.{FLOAT_DIGITS}g}"))
    if isinstance(value, Decimal):
        return _from_decimal(value)
    if isinstance(value, str):
        return _from_text(value.strip())
    raise _Refusal(f"must be a number, not {type(value).__name__}")


def to_length(
    value: object,
    name: str = "length",
    *,
    zero: bool = False,
    error: type[CutstockError] = InvalidProblemError,
) -> Length:
    """A positive number, exactly; `zero` allows 0 too. A refusal begins with `name`."""
    if type(value) is int and (0 < value < _TOO_LARGE or (zero and value == 0)):
        return value
    if type(value) is Fraction and 0 < value.numerator < _TOO_LARGE > value.denominator > 1:
        return value
    number = to_total(value, name, error)
    if max(abs(number.numerator), number.denominator) >= _TOO_LARGE:
        raise refusal(error, name, _OUT_OF_RANGE, value)
    if number.numerator < (0 if zero else 1):
        raise refusal(error, name, "must not be negative" if zero else "must be positive", value)
    return number


def to_total(value: object, name: str, error: type[CutstockError] = InvalidProblemError) -> Length:
    """A sum over a plan. It may be below 0, and have more digits than any one input."""
    try:
        return simplest(_exact(value))
    except _Refusal as reason:
        raise refusal(error, name, str(reason), value) from None


def to_share(value: object, name: str) -> Length:
    """A number from 0 to 1, exactly."""
    if (share := to_length(value, name, zero=True)) > 1:
        raise refusal(InvalidProblemError, name, "must be a share from 0 to 1", value)
    return share


def to_count(
    value: object,
    name: str,
    *,
    least: int = 0,
    most: int = MAX_COUNT,
    error: type[CutstockError] = InvalidProblemError,
) -> int:
    """A whole number in a range. 3.0 counts as 3, since data frames give such values."""
    if type(value) is not int:
        if isinstance(value, bool) or not _is_whole(value):
            raise refusal(error, name, "must be a whole number", value)
        assert isinstance(value, Real | Decimal)
        value = int(value)  # type: ignore[arg-type]
    if value < least:
        raise refusal(error, name, f"must be at least {least}", value)
    if value > most:
        raise refusal(error, name, f"must be at most {most:,}", value)
    return value


def to_limit(value: object, name: str, least: int = 0) -> int | None:
    """A count, or `None` for no limit."""
    return None if value is None else to_count(value, name, least=least)


def _is_whole(value: object) -> bool:
    if isinstance(value, Decimal):
        sane = value.is_finite() and value.adjusted() <= MAX_DIGITS
        return sane and value == value.to_integral_value()
    if isinstance(value, Integral):
        return True
    return isinstance(value, Real) and value not in (math.inf, -math.inf) and bool(value % 1 == 0)


def to_text(value: object, name: str) -> str:
    """A label or a unit."""
    if not isinstance(value, str):
        raise refusal(InvalidProblemError, name, "must be text", value)
    return str(value)


def to_notation(value: object, name: str) -> Notation:
    """One of the notations."""
    known: tuple[Notation, ...] = get_args(Notation)
    if not isinstance(value, str) or value not in known:
        raise refusal(InvalidProblemError, name, f"must be one of {', '.join(known)}", value)
    return value


def format_length(length: LengthLike, notation: Notation = "decimal") -> str:
    """A length or a cost as text, exactly: nothing is rounded.

    Args:
        length: The number. For `"feet"` it is in inches.
        notation: `"decimal"` falls back on a fraction where no decimal is exact.

    Returns:
        Text that the readers of files read back.

    Raises:
        InvalidProblemError: `length` is no number, or `notation` is unknown.

    Examples:
        >>> from cutstock import format_length
        >>> for notation in "decimal", "fraction", "feet":
        ...     print(format_length(75.5, notation))
        75.5
        75 1/2
        6' 3 1/2"
    """
    if type(length) is int and notation == "decimal":
        return str(length)
    number = to_total(length, "length")
    if number.numerator < 0:
        return "-" + format_length(-number, notation)
    if notation == "decimal":
        return _as_decimal(number) or _as_fraction(number)
    if to_notation(notation, "notation") == "fraction":
        return _as_fraction(number)
    feet, inches = divmod(number, 12)
    if not feet:
        return f'{_as_fraction(inches)}"'
    return f"{feet}' {'0 ' * (inches < 1)}{_as_fraction(inches)}\"" if inches else f"{feet}'"


def _as_decimal(number: Length) -> str | None:
    whole, part = divmod(number.numerator, number.denominator)
    places = number.denominator.bit_length()
    digits, inexact = divmod(part * 10**places, number.denominator)
    return None if inexact else f"{whole}.{digits:0{places}}".rstrip("0").rstrip(".")


def _as_fraction(number: Length) -> str:
    whole, part = divmod(number.numerator, number.denominator)
    return f"{whole or ''} {part}/{number.denominator}".lstrip() if part else str(whole)


def length_repr(number: Length) -> str:
    """Source text for a number that a constructor reads back exactly."""
    text = format_length(number)
    exact_as_float = "/" not in text and len(text.replace(".", "").strip("0")) <= FLOAT_DIGITS
    return text if number.denominator == 1 or exact_as_float else repr(text)
