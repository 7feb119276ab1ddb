"""The stored form of each value, derived from its class's fields.

The published JSON Schema pins the result, so that no change to a class changes the format by
accident. docs/storage.md says what may change, and how.
"""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias, get_args, get_origin

import attrs

from cutstock._model import (
    Balance,
    Cut,
    CutObject,
    CutstockError,
    CuttingPlan,
    Fault,
    Frontier,
    Inventory,
    Item,
    Length,
    LengthMap,
    Machine,
    Merge,
    Pattern,
    Piece,
    Problem,
    Proof,
    Run,
    RunOrder,
    Solution,
    Stock,
    format_length,
    to_length,
)
from cutstock._model.limits import MAX_DIGITS
from cutstock._model.numbers import brief_repr, simplest
from cutstock.io._errors import ReadError, located

Value: TypeAlias = (
    Item
    | Stock
    | Machine
    | Problem
    | LengthMap
    | Pattern
    | Run
    | CuttingPlan
    | Cut
    | Balance
    | Proof
    | Solution
    | Merge
    | Frontier
    | Inventory
    | Piece
    | CutObject
    | RunOrder
    | Fault
)
"""Whatever has a stored form."""

# Sums of lengths, as in a Balance, may have more digits than any one length.
_NUMBER_TEXT = re.compile(r"-?[0-9]{1,600}(?:\.[0-9]{1,600}|/[1-9][0-9]{0,599})?")


class Form(NamedTuple):
    """How one kind of value is written as JSON, read from JSON at a path, and described."""

    write: Callable[[Any], object]
    read: Callable[[object, str], Any]
    schema: dict[str, Any]


def _unexpected(path: str, wanted: str, found: object) -> ReadError:
    text = str(found)[:60] if isinstance(found, Decimal) else brief_repr(found)
    return ReadError(f"{path} must be {wanted}, got {'null' if found is None else text}")


def _built(build: Callable[..., object], path: str, /, *values: object, **fields: object) -> Any:
    try:
        return build(*values, **fields)
    except CutstockError as error:
        raise located(path, error) from None


def _plain(kind: type, wanted: str, **schema: object) -> Form:
    def read(stored: object, path: str) -> object:
        if type(stored) is not kind:
            raise _unexpected(path, wanted, stored)
        return stored

    return Form(lambda value: value, read, schema)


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


_NUMBER_PATTERN = {"type": "string", "pattern": f"^{_NUMBER_TEXT.pattern}$"}
_NUMBER = Form(_write_number, _read_number, {"$ref": "#/$defs/number"})
_COUNT = _plain(int, "a whole number", type="integer", minimum=0)
_TEXT = _plain(str, "a string", type="string")
_FLAG = _plain(bool, "true or false", type="boolean")
_OBJECT = _plain(dict, "an object")
_ARRAY = _plain(list, "an array")


def _choice(words: list[str], build: Callable[[str], object] = str) -> Form:
    def read(stored: object, path: str) -> object:
        if not isinstance(stored, str) or stored not in words:
            raise _unexpected(path, " or ".join(f'"{word}"' for word in words), stored)
        return build(stored)

    return Form(str, read, {"enum": words})


def _or_null(form: Form) -> Form:
    return Form(
        lambda value: None if value is None else form.write(value),
        lambda stored, path: None if stored is None else form.read(stored, path),
        {"anyOf": [form.schema, {"type": "null"}]},
    )


def array_of(form: Form) -> Form:
    """The form of a sequence."""
    return Form(
        lambda values: [form.write(value) for value in values],
        lambda stored, path: [
            form.read(each, f"{path}[{index}]")
            for index, each in enumerate(_ARRAY.read(stored, path))
        ],
        {"type": "array", "items": form.schema},
    )


def _by_name(form: Form) -> Form:
    return Form(
        lambda values: {name: form.write(value) for name, value in values.items()},
        lambda stored, path: {
            name: form.read(each, f"{path}[{brief_repr(name)}]")
            for name, each in _OBJECT.read(stored, path).items()
        },
        {"type": "object", "additionalProperties": form.schema},
    )


def members(
    stored: object, path: str, required: list[str], optional: list[str]
) -> dict[str, object]:
    """A JSON object with the right members. An unknown one may be a misspelt rule."""
    found: dict[str, object] = _OBJECT.read(stored, path)
    for name in found:
        if name not in required and name not in optional:
            known = ", ".join(required + optional)
            raise ReadError(
                f"{path} has an unknown field {brief_repr(name)}; its fields are {known}"
            )
    for name in required:
        if name not in found:
            raise ReadError(f'{path} lacks the field "{name}"')
    return found


def _record(kind: type) -> Form:
    """The form of an attrs class: the arguments of its constructor."""
    fields = {
        "stocks" if field.name == "lots" else field.alias: field
        for field in attrs.fields(kind)
        if field.init
    }
    forms = {name: _form_of(field.type) for name, field in fields.items()}
    defaults = {
        name: forms[name].write(field.default)
        for name, field in fields.items()
        if field.default is not attrs.NOTHING and field.name != "lots"
    }
    required = [name for name in fields if name not in defaults]

    def write(value: object) -> object:
        return {name: forms[name].write(getattr(value, fields[name].name)) for name in fields}

    def read(stored: object, path: str) -> object:
        found = members(stored, path, required, list(defaults))
        held = {
            fields[name].alias: forms[name].read(found[name], f"{path}.{name}") for name in found
        }
        return _built(kind, path, **held)

    properties = {name: form.schema for name, form in forms.items()}
    properties |= {name: {**properties[name], "default": each} for name, each in defaults.items()}
    schema = {"type": "object", "properties": properties, "required": required}
    return Form(write, read, {**schema, "additionalProperties": False})


def _read_counts(stored: object, path: str) -> object:
    pairs = [
        (_read_number(length, f"each key of {path}"), _COUNT.read(count, f"{path}.{length}"))
        for length, count in _OBJECT.read(stored, path).items()
    ]
    return _built(LengthMap, path, pairs)


@cache
def stored_form(kind: type) -> Form:
    """The form of one of the stored types."""
    if kind is Proof:
        return _choice([proof.value for proof in Proof], Proof)
    if kind is LengthMap:
        return Form(
            lambda counts: {_write_number(length): count for length, count in counts.items()},
            _read_counts,
            {**_by_name(_COUNT).schema, "propertyNames": _NUMBER_PATTERN},
        )
    return _record(kind)


def _form_of(hint: Any) -> Form:
    """The form of a field with this annotation."""
    origin, parts = get_origin(hint), get_args(hint)
    if hint in (simple := {Length: _NUMBER, int: _COUNT, str: _TEXT, bool: _FLAG}):
        return simple[hint]
    if type(None) in parts:
        return _or_null(_form_of(Length if Fraction in parts else parts[0]))
    if origin is tuple:
        return array_of(_form_of(parts[0]))
    if origin in (Mapping, dict):
        return _by_name(_form_of(parts[1]))
    if origin is Literal:
        return _choice(list(parts))
    return stored_form(hint)._replace(schema={"$ref": f"#/$defs/{hint.__name__}"})


TYPES: dict[str, type] = {kind.__name__: kind for kind in get_args(Value)}
"""Each stored type by its name in the format."""
