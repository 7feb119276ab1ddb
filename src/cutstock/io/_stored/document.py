"""Values to JSON and back, exactly."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from itertools import accumulate
from typing import Any, Final, TypeVar, get_args, get_origin, overload

from cutstock._model import CutstockError
from cutstock._model.numbers import brief_repr
from cutstock.io._errors import ReadError, invalid
from cutstock.io._limits import MAX_BYTES, MAX_NESTING, MAX_VALUES, MIB
from cutstock.io._sources.text import decode
from cutstock.io._stored.schema import TYPES, Form, Value, array_of, members, stored_form

FORMAT_VERSION: Final = 2
"""The version of the stored form that is written. It and all earlier ones are read."""

_Wanted = TypeVar("_Wanted", bound=Value | Sequence[Value])

_FORMAT = "cutstock"
_LIST = "list"
_NAMES = {kind: name for name, kind in TYPES.items()}
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_BRACKET = re.compile(r"[][{}]")
_WHOLE = re.compile(r"(-?[0-9]+)(?:\.0+)?")
_LONGEST_NUMBER = 100


def _tagged(value: object) -> dict[str, object]:
    if (name := _NAMES.get(type(value))) is None:
        raise invalid("value", f"must be one of {', '.join(TYPES)}, or a list of these", value)
    return {"type": name, "value": stored_form(TYPES[name]).write(value)}


def _untagged(stored: object, path: str) -> object:
    found = members(stored, path, ["type", "value"], [])
    return _form_named(found["type"], f"{path}.type").read(found["value"], f"{path}.value")


def _form_named(name: object, path: str) -> Form:
    if not isinstance(name, str) or name not in TYPES:
        raise ReadError(f"{path} must be one of {', '.join(TYPES)}, got {brief_repr(name)}")
    return stored_form(TYPES[name])


_LIST_FORM = array_of(Form(_tagged, _untagged, {"$ref": "#/$defs/entry"}))


def _holds_array(stored: object) -> bool:
    if isinstance(stored, dict):
        return any(map(_holds_array, stored.values()))
    return isinstance(stored, list) and bool(stored)


def _laid_out(stored: Any, indent: str = "") -> str:
    """JSON with one item or run a line, so that it reads and compares well."""
    if not _holds_array(stored):
        return json.dumps(stored)
    inner = indent + "  "
    if isinstance(stored, list):
        lines = [inner + _laid_out(each, inner) for each in stored]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    lines = [f"{inner}{json.dumps(key)}: {_laid_out(stored[key], inner)}" for key in stored]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _check_size(text: str) -> None:
    if len(text) > MAX_BYTES:
        raise ReadError(f"the stored form is larger than the limit of {MAX_BYTES // MIB} MiB")
    # A value is at most two strings: its key and itself.
    bare, strings = _STRING.subn("", text, count=2 * MAX_VALUES)
    if strings == 2 * MAX_VALUES or sum(map(bare.count, ",[{")) > MAX_VALUES:
        raise ReadError(f"the stored form has more than {MAX_VALUES:,} values")
    steps = (1 if bracket[0] in "[{" else -1 for bracket in _BRACKET.finditer(bare))
    for depth in accumulate(steps):
        if depth > MAX_NESTING:
            raise ReadError(f"the JSON is nested more than {MAX_NESTING} deep")
        if depth < 0:
            return  # The parser will say where.


def dumps(value: Value | Sequence[Value]) -> str:
    """The stored form of a value, or of a list or tuple of values: JSON, in ASCII.

    Args:
        value: Any of the library's frozen values, or a list or tuple of them.

    Returns:
        Text from which `loads` gives an equal value back. Equal values give equal text, but for
        what equality ignores: a notation, the order of tags, and how materials are listed.

    Raises:
        InvalidProblemError: The value is not one of the library's.
        FileFormatError: The text would be too large for `loads` to read.

    Examples:
        >>> from cutstock import Stock
        >>> from cutstock.io import dumps
        >>> print(dumps(Stock("10/3", available=2)))  # doctest: +NORMALIZE_WHITESPACE
        {"format": "cutstock", "version": 2, "type": "Stock", "value":
         {"length": "10/3", "cost": null, "available": 2, "label": "", "tags": {}}}
    """
    is_list = isinstance(value, list | tuple)
    body = {"type": _LIST, "value": _LIST_FORM.write(value)} if is_list else _tagged(value)
    text = _laid_out({"format": _FORMAT, "version": FORMAT_VERSION, **body})
    _check_size(text + "\n")  # As it will stand in a file.
    return text


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise ReadError(f"the field {brief_repr(name)} stands twice in one object")
    return found


def _number(text: str) -> int | Decimal:
    """A JSON number, exactly. Some programs write a whole number as 12.0."""
    if len(text) <= _LONGEST_NUMBER:
        with suppress(InvalidOperation):
            return int(whole[1]) if (whole := _WHOLE.fullmatch(text)) else Decimal(text)
    raise ReadError(f"the number {brief_repr(text)} has too many digits")


def parse_stored(text: str) -> Any:
    """Whatever value, or list of values, a text stores."""
    _check_size(text)
    try:
        document = json.loads(
            text, object_pairs_hook=_unique, parse_int=_number, parse_float=_number
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        message = f"{place}: not valid JSON: {error.msg}"
        raise ReadError(message, line=error.lineno, column=error.colno) from None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise ReadError(f'this JSON is not a stored value: it lacks "format": "{_FORMAT}"')
    # Before all else, since a newer version may differ in all else.
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ReadError(f'"version" must be a whole number from 1, got {brief_repr(version)}')
    if version > FORMAT_VERSION:
        raise ReadError(
            f"format version {brief_repr(version)} is newer than this release reads "
            f"(up to {FORMAT_VERSION}); upgrade cutstock"
        )
    members(document, "the document", ["format", "version", "type", "value"], [])
    form = _LIST_FORM if document["type"] == _LIST else _form_named(document["type"], "type")
    try:
        return form.read(document["value"], "value")
    except CutstockError:
        raise
    except ValueError:  # Python will not write out a sum of lengths with thousands of digits.
        raise ReadError("its lengths have too many different denominators") from None


def describe(value: object) -> str:
    """The type of a stored value, for a message."""
    if not isinstance(value, list):
        return type(value).__name__
    return f"list[{' | '.join(sorted({type(each).__name__ for each in value}))}]"


@overload
def loads(text: str | bytes, kind: type[_Wanted]) -> _Wanted: ...
@overload
def loads(text: str | bytes, kind: None = None) -> Value | list[Value]: ...
def loads(text: str | bytes, kind: Any = None) -> Any:
    """The value that `dumps` stored. It is built anew, so a plan is checked again.

    Args:
        text: The stored form.
        kind: The type expected, such as `Problem` or `list[Solution]`. Without it, any will do.

    Returns:
        The value, or a list of them.

    Raises:
        FileFormatError: The text is not a stored value, is of a newer version, or holds another
            type. If it holds a plan that breaks a rule, the error is an `InvalidPlanError` too.

    Examples:
        >>> from cutstock import Item, Problem
        >>> from cutstock.io import dumps, loads
        >>> problem = Problem([Item(2400, 4)], stock=6000)
        >>> loads(dumps(problem), Problem) == problem
        True
    """
    is_list = (get_origin(kind) or kind) is list
    element = next(iter(get_args(kind)), None) if is_list else kind
    if element is not None and element not in list(_NAMES):
        raise invalid("kind", "must be a stored type, such as Problem or list[Solution]", kind)
    if not isinstance(text, str | bytes):
        raise invalid("text", "must be str or bytes", text)
    if isinstance(text, bytes):
        text, _ = decode(text, guess=False)
    value = parse_stored(text.removeprefix("\ufeff"))
    values = value if isinstance(value, list) else [value]
    right_elements = element is None or all(type(each) is element for each in values)
    if kind is not None and not (right_elements and is_list == isinstance(value, list)):
        name = getattr(element, "__name__", "...")
        wanted = f"list[{name}]" if is_list else name
        raise ReadError(f"expected {wanted}, but the text stores {describe(value)}")
    return value
