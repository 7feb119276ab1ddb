"""The stored form of each value, field by field.

This table is the format. It is written out, and not derived from the classes, so that no change
to a class can change it by accident. docs/storage.md says what may change, and how.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from cutstock._model import (
    Balance,
    Cut,
    CutstockError,
    CuttingPlan,
    Frontier,
    Item,
    Length,
    LengthMap,
    Machine,
    Merge,
    Pattern,
    Problem,
    Proof,
    Run,
    Solution,
    Stock,
    format_length,
    to_length,
)
from cutstock._model.limits import MAX_DIGITS
from cutstock._model.numbers import shown, simplest
from cutstock.io._errors import ReadError, located

# Sums of lengths, as in a Balance, may have more digits than any one length.
_NUMBER_TEXT = re.compile(r"-?[0-9]{1,600}(?:\.[0-9]{1,600}|/[1-9][0-9]{0,599})?")


class Form(NamedTuple):
    """How one kind of value is written as JSON, and read from JSON that lies at a path."""

    write: Callable[[Any], object]
    read: Callable[[object, str], Any]


def _unexpected(path: str, wanted: str, found: object) -> ReadError:
    text = str(found)[:60] if isinstance(found, Decimal) else shown(found)
    return ReadError(f"{path} must be {wanted}, got {'null' if found is None else text}")


def _built(build: Callable[..., object], path: str, /, *values: object, **fields: object) -> Any:
    try:
        return build(*values, **fields)
    except CutstockError as error:
        raise located(path, error) from None


def _plain(kind: type, wanted: str) -> Form:
    def read(stored: object, path: str) -> object:
        if type(stored) is not kind:
            raise _unexpected(path, wanted, stored)
        return stored

    return Form(lambda value: value, read)


def _write_number(number: Length) -> str:
    is_short_decimal = 10**MAX_DIGITS % number.denominator == 0
    return format_length(number) if is_short_decimal else str(number)


def _read_number(stored: object, path: str) -> Length:
    if isinstance(stored, str) and _NUMBER_TEXT.fullmatch(stored):
        return simplest(Fraction(stored))
    if type(stored) in (int, Decimal):
        number: Length = _built(to_length, path, stored, "it", zero=True)
        return number
    raise _unexpected(path, 'a number such as "2400", "2.4" or "10/3"', stored)


def _read_proof(stored: object, path: str) -> Proof:
    if stored not in ("exact", "cbc"):
        raise _unexpected(path, '"exact" or "cbc"', stored)
    return Proof(str(stored))


_NUMBER = Form(_write_number, _read_number)
_COUNT = _plain(int, "a whole number")
_TEXT = _plain(str, "a string")
_FLAG = _plain(bool, "true or false")
_OBJECT = _plain(dict, "an object")
_ARRAY = _plain(list, "an array")
_PROOF = Form(str, _read_proof)


def _or_null(form: Form) -> Form:
    return Form(
        lambda value: None if value is None else form.write(value),
        lambda stored, path: None if stored is None else form.read(stored, path),
    )


def array_of(form: Form) -> Form:
    """The form of a sequence."""
    return Form(
        lambda values: [form.write(value) for value in values],
        lambda stored, path: [
            form.read(each, f"{path}[{index}]")
            for index, each in enumerate(_ARRAY.read(stored, path))
        ],
    )


def members(
    stored: object, path: str, required: list[str], optional: list[str]
) -> dict[str, object]:
    """A JSON object with the right members. An unknown one may be a misspelt rule."""
    found: dict[str, object] = _OBJECT.read(stored, path)
    for name in found:
        if name not in required and name not in optional:
            known = ", ".join(required + optional)
            raise ReadError(f"{path} has an unknown field {shown(name)}; its fields are {known}")
    for name in required:
        if name not in found:
            raise ReadError(f'{path} lacks the field "{name}"')
    return found


def _record(build: Callable[..., object], required: dict[str, Form], /, **optional: Form) -> Form:
    fields = required | optional
    names = list(required), list(optional)

    def write(value: object) -> object:
        return {name: form.write(getattr(value, name)) for name, form in fields.items()}

    def read(stored: object, path: str) -> object:
        found = members(stored, path, *names)
        held = {name: fields[name].read(each, f"{path}.{name}") for name, each in found.items()}
        return _built(build, path, **held)

    return Form(write, read)


def _read_counts(stored: object, path: str) -> object:
    pairs = [
        (_read_number(length, f"each key of {path}"), _COUNT.read(count, f"{path}.{length}"))
        for length, count in _OBJECT.read(stored, path).items()
    ]
    return _built(LengthMap, path, pairs)


_COUNTS = Form(
    lambda counts: {_write_number(length): count for length, count in counts.items()}, _read_counts
)
_LIMIT = _or_null(_COUNT)
_ITEM = _record(Item, {"length": _NUMBER, "demand": _COUNT}, label=_TEXT, max_surplus=_LIMIT)
_STOCK = _record(Stock, {"length": _NUMBER}, cost=_or_null(_NUMBER), available=_LIMIT, label=_TEXT)
_MACHINE = _record(
    Machine,
    {},
    kerf=_NUMBER,
    trim=_NUMBER,
    max_pieces=_LIMIT,
    max_distinct=_LIMIT,
    min_used=_NUMBER,
    min_run=_COUNT,
    run_multiple=_COUNT,
    min_offcut=_or_null(_NUMBER),
)
_PROBLEM = _record(
    lambda stocks, **fields: Problem(stock=stocks, **fields),
    {"items": array_of(_ITEM), "stocks": array_of(_STOCK)},
    machine=_MACHINE,
    label=_TEXT,
    unit=_TEXT,
)
_PATTERN = _record(Pattern, {"stock": _STOCK, "counts": _COUNTS})
_RUN = _record(Run, {"pattern": _PATTERN, "frequency": _COUNT})
_PLAN = _record(CuttingPlan, {"problem": _PROBLEM, "runs": array_of(_RUN)})
_SOLUTION = _record(
    Solution,
    {"plan": _PLAN, "cost_bound": _NUMBER, "object_bound": _COUNT, "pattern_bound": _COUNT},
    proof=_PROOF,
    timed_out=_FLAG,
    uncut=array_of(_ITEM),
)
_BALANCE_FIELDS = ("stock", "ordered", "surplus", "kerf", "trim", "offcuts", "scrap")

TYPES: dict[str, tuple[type, Form]] = {
    "Item": (Item, _ITEM),
    "Stock": (Stock, _STOCK),
    "Machine": (Machine, _MACHINE),
    "Problem": (Problem, _PROBLEM),
    "LengthMap": (LengthMap, _COUNTS),
    "Pattern": (Pattern, _PATTERN),
    "Run": (Run, _RUN),
    "CuttingPlan": (CuttingPlan, _PLAN),
    "Cut": (Cut, _record(Cut, {"run": _RUN, "item": _ITEM, "pieces": _COUNT}, surplus=_COUNT)),
    "Balance": (Balance, _record(Balance, dict.fromkeys(_BALANCE_FIELDS, _NUMBER))),
    "Proof": (Proof, _PROOF),
    "Solution": (Solution, _SOLUTION),
    "Merge": (
        Merge,
        _record(Merge, {"removed": array_of(_RUN), "added": array_of(_RUN), "plan": _PLAN}),
    ),
    "Frontier": (Frontier, _record(Frontier, {"solutions": array_of(_SOLUTION)})),
}
"""Each stored type by its name in the format."""
