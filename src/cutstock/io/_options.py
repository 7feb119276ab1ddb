"""What a caller may say about a file and its orders, and the checks on it."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict, get_args

from cutstock._model import InvalidProblemError, LengthLike, to_count, to_length
from cutstock._model.limits import MAX_COUNT
from cutstock._model.numbers import brief_repr
from cutstock._model.units import MILLIMETRES
from cutstock.io._errors import Option, OptionError, invalid
from cutstock.io._sources.measures import MARKS, Mark, Measure, unit_named, weight_in
from cutstock.io._tables.headings import Role

ColumnName: TypeAlias = str | int
"""A column of a table: its heading, or its number from 1."""

Format: TypeAlias = Literal["json", "csv", "xlsx", "bpplib", "fiber", "prx"]
"""A kind of file. `"csv"` stands for any table in text, and `"xlsx"` for any workbook."""

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_WHOLE = re.compile(r"[0-9]{1,18}")


class ReadOptions(TypedDict, total=False):
    """The keywords that settle how a file is read. Whatever is left out is found from the file.

    A column is given by its heading or by its number from 1; 0 says that there is no such column.
    An option that a format has no use for is ignored.

    Attributes:
        format: The kind of file.
        unit: The unit of the problem: mm, cm, dm, m, in, ft or yd. Lengths are converted to it,
            and those for which the file states no unit are taken to be in it.
        decimal: The decimal mark, `"."` or `","`. The other one then groups thousands.
        encoding: The encoding of a text file, by any name that Python knows.
        delimiter: What separates cells: one character, `"tab"` or `"space"`.
        sheet: The sheet of a workbook, by its name or its number from 1.
        header: The line of the headings, from 1; 0 says that there are none.
        length_column: The column of lengths.
        quantity_column: The column of demands. With none, each row is one piece.
        label_column: The column of labels.
        material_column: The column that names the material, or several that do so together.
            No other column then tells materials apart.
        surplus_column: The column of surplus limits. An empty cell is no limit.
        sets_column: The column of the number of sets, for each of which the quantity is needed.
        weight_column: The column of the weight ordered, in place of a quantity.
        stock_column: The column of stock lengths, which is used if no stock is given.
        object_weight: The weight of one full object of the longest stock, for orders by weight:
            a number in the unit of the file's weights, or text such as `"12 t"`.
        material: The one material to read.
        skip_lines: The lines to leave out, from 1.

    Examples:
        >>> from cutstock.io import ReadOptions, problem_from_rows
        >>> options: ReadOptions = {"length_column": "Pituus", "quantity_column": 2, "decimal": ","}
        >>> problem_from_rows([("Pituus", "Kpl"), ("2.400", "6")], stock=6000, **options).items
        (Item(2400, 6),)
    """

    format: Format | None
    unit: str | None
    decimal: Literal[".", ","] | None
    encoding: str | None
    delimiter: str | None
    sheet: str | int | None
    header: int | None
    length_column: ColumnName | None
    quantity_column: ColumnName | None
    label_column: ColumnName | None
    material_column: ColumnName | Iterable[ColumnName] | None
    surplus_column: ColumnName | None
    sets_column: ColumnName | None
    weight_column: ColumnName | None
    stock_column: ColumnName | None
    object_weight: LengthLike | None
    material: str | None
    skip_lines: Iterable[int] | None


COLUMN_OPTIONS = {
    Role[name.removesuffix("_column").upper()]: name
    for name in ReadOptions.__annotations__
    if name.endswith("_column")
}


def _choice(name: str, value: Any, choices: tuple[str, ...]) -> Any:
    if value is not None and value not in choices:
        raise invalid(name, "must be one of " + ", ".join(map(repr, choices)), value)
    return value


def _text(name: str, value: object) -> str | None:
    if value is not None and not isinstance(value, str):
        raise invalid(name, "must be text", value)
    return value


def _name_or_number(name: str, value: object, least: int) -> str | int:
    return value if isinstance(value, str) else to_count(value, name, least=least)


def _several(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _unit(value: object) -> str:
    if (text := _text("unit", value)) and not unit_named(text):
        raise invalid("unit", "must be one of " + ", ".join(MILLIMETRES), value)
    return unit_named(text or "")


def _encoding(value: object) -> str | None:
    if (name := _text("encoding", value)) is not None:
        try:
            b"a".decode(name, "ignore")
        except (LookupError, ValueError):
            raise invalid("encoding", "must be the name of one, such as 'cp1252'", value) from None
    return name


def _delimiter(value: object) -> str | None:
    if (text := _text("delimiter", value)) is None:
        return None
    text = _NAMED_DELIMITERS.get(text.lower(), text)
    if len(text) != 1 or text in '"\r\n\0' or text.isalnum():
        raise invalid("delimiter", "must be one punctuation mark, 'tab' or 'space'", value)
    return text


def _weight(value: object, mark: Mark | None) -> Measure | None:
    if value is None:
        return None
    weight = weight_in(value) if isinstance(value, str) else None
    if weight and weight.is_ambiguous and "," in str(value) and not mark:
        raise invalid("object_weight", "must be written without a comma", value)
    number = to_length(weight.value(mark or ".") if weight else value, "object_weight")
    return Measure(number, number, weight.unit if weight else "")


def _columns(given: Mapping[str, object]) -> dict[Role, tuple[ColumnName, ...]]:
    columns = {}
    for role, name in COLUMN_OPTIONS.items():
        if name in given:
            values = _several(given[name]) if role is Role.MATERIAL else [given[name]]
            named = [_name_or_number(name, value, least=0) for value in values]
            columns[role] = tuple(column for column in named if column not in (0, "0"))
    if columns.get(Role.LENGTH) == ():
        name = COLUMN_OPTIONS[Role.LENGTH]
        raise invalid(name, "must be a heading or a number from 1", given[name])
    return columns


def surplus_rule(given: int | str | None) -> Callable[[int], int | None] | None:
    """A line's most surplus from its demand: `any`, a number, or a percentage rounded down."""
    if given is None:
        return None
    word = str(given).strip().lower()
    if word == "any":
        return lambda _: None
    if word == "none" or _WHOLE.fullmatch(word):
        return lambda _: 0 if word == "none" else int(word)
    fault = f" must be any, a whole number or a percentage, got {brief_repr(given)}"
    if word.endswith("%"):
        try:
            percent = to_length(word[:-1], "the percentage", zero=True)
            return lambda demand: min(demand * percent // 100, MAX_COUNT)
        except InvalidProblemError as error:
            fault = f": {error}"
    raise OptionError(Option("surplus"), fault, field="surplus", value=given)


class Settings:
    """`ReadOptions`, checked."""

    def __init__(self, options: Mapping[str, object]) -> None:
        for name in options:
            if name not in ReadOptions.__annotations__:
                known = ", ".join(ReadOptions.__annotations__)
                raise TypeError(f"unexpected keyword argument {name!r}; the options are {known}")
        given = {name: value for name, value in options.items() if value is not None}
        header, sheet = given.get("header"), given.get("sheet")
        lines = _several(given.get("skip_lines", ()))
        self.format: Format | None = _choice("format", given.get("format"), get_args(Format))
        self.unit = _unit(given.get("unit"))
        self.decimal: Mark | None = _choice("decimal", given.get("decimal"), MARKS)
        self.encoding = _encoding(given.get("encoding"))
        self.delimiter = _delimiter(given.get("delimiter"))
        self.sheet = None if sheet is None else _name_or_number("sheet", sheet, least=1)
        self.header = None if header is None else to_count(header, "header")
        self.columns = _columns(given)
        self.object_weight = _weight(given.get("object_weight"), self.decimal)
        self.material = _text("material", given.get("material"))
        self.skip_lines = {to_count(line, "each of skip_lines", least=1) for line in lines}
