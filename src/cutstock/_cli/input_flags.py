"""The flags that say what the problems are: stock, surplus, the machine, and how to read a file."""

import re
from pathlib import Path
from typing import Annotated, Any

import attrs

from cutstock import InvalidProblemError, Machine
from cutstock._cli.flags import Text, Whole, machine, reading, shop

_STOCK_FORM = "LENGTH[:cost=COST][:count=N][:label=TEXT]"

Surplus = Annotated[
    Text,
    shop(
        "--surplus",
        value="any|N|P%",
        help="Pieces allowed above each line's demand: any, a number, or a percentage rounded "
        "down. The default is none, unless the file stores limits. This differs from the library, "
        "where an Item allows any surplus by default. Allowing surplus saves setups.",
    ),
]


@attrs.frozen(kw_only=True)
class StockFlags:
    """What there is to cut from, and what is left over is worth."""

    stock: Annotated[
        list[str] | None,
        shop(
            "--stock",
            "-s",
            value="STOCK",
            help="A length to cut from, then perhaps its cost, the count on hand and a label: "
            "6000, 6m:cost=42.50 or 2350:cost=0:count=1:label=remnant. Repeat it for several. "
            "It replaces any stock that the file names.",
        ),
    ]
    inventory: Annotated[
        Path | None,
        shop(
            value="FILE",
            help="The stock of each material: a table of length, and perhaps material, quantity, "
            "cost and label. The lines of one material from all the files are then one problem.",
        ),
    ]
    surplus: Surplus
    offcut_value: Annotated[
        Text,
        shop(
            value="SHARE",
            help="What an offcut is worth beside new stock, from 0 to 1. It needs --min-offcut. "
            "The default is 0, or 0.8 with --inventory-out.",
        ),
    ]
    surplus_value: Annotated[
        Text,
        shop(
            value="SHARE",
            help="What a surplus piece is worth, from 0 to 1, on each line with a limit on them.",
        ),
    ]


def parse_stock(text: str) -> dict[str, Any]:
    """The arguments of a `Stock`. Its length stays text, since it may carry a unit."""

    def refusal(reason: str) -> InvalidProblemError:
        return InvalidProblemError(f"--stock {text!r}: {reason}. The form is {_STOCK_FORM}")

    length, *parts = (part.strip() for part in text.split(":"))
    stock: dict[str, Any] = {"length": length}
    for part in parts:
        name, equals, value = (each.strip() for each in part.partition("="))
        field = "available" if name == "count" else name
        if not equals or field not in ("cost", "available", "label"):
            raise refusal(f"{part!r} is not cost=, count= or label=")
        if field in stock:
            raise refusal(f"{name} is given twice")
        if field == "available" and not re.fullmatch("[0-9]{1,18}", value):
            raise refusal("the count must be a whole number")
        stock[field] = int(value) if field == "available" else value
    return stock


def _rule(field: "attrs.Attribute[Any]") -> Any:
    names = ["--kerf", "-k"] if field.name == "kerf" else []
    kind, value = (Text, "LENGTH") if field.metadata["is_length"] else (Whole, "N")
    flag = machine(*names, value=value, help=field.metadata["meaning"])
    return attrs.field(type=Annotated[kind, flag])  # type: ignore[call-overload]


@attrs.frozen(kw_only=True, these={each.name: _rule(each) for each in attrs.fields(Machine)})
class MachineFlags:
    """Changes to the file's machine: a flag for each field of `Machine`."""


def _column(content: str) -> Any:
    return reading(value="COLUMN", help=f"The column of {content}.")


@attrs.frozen(kw_only=True)
class ReadingFlags:
    """The options of `read_problem`."""

    material: Annotated[Text, reading(value="NAME", help="Take only this material.")]
    unit: Annotated[
        Text,
        reading(
            "--unit",
            value="UNIT",
            help="The unit of the plan, and of bare numbers: mm, cm, dm, m, in, ft or yd.",
        ),
    ]
    decimal: Annotated[Text, reading(value=".|,", help="The decimal mark.")]
    length_column: Annotated[Text, _column("lengths: its heading, or its number from 1")]
    quantity_column: Annotated[Text, _column("quantities; 0 if there is none")]
    label_column: Annotated[Text, _column("labels")]
    material_column: Annotated[list[str] | None, _column("materials or profiles; it repeats")]
    surplus_column: Annotated[Text, _column("surplus limits")]
    sets_column: Annotated[Text, _column("the sets that each quantity is for; 0 if there is none")]
    weight_column: Annotated[Text, _column("the weight ordered, in place of a quantity")]
    stock_column: Annotated[Text, _column("stock lengths, which is used if no stock is given")]
    object_weight: Annotated[
        Text,
        reading(
            value="WEIGHT",
            help="What one full object weighs, for orders by weight: 12000, or with a unit, 12t.",
        ),
    ]
    header: Annotated[Whole, reading(value="LINE", help="The line of headings; 0 if none.")]
    skip_lines: Annotated[
        list[int] | None, reading(value="LINE", help="Leave out a line. Repeat it for several.")
    ]
    sheet: Annotated[Text, reading(value="NAME|N", help="The sheet of a workbook.")]
    delimiter: Annotated[Text, reading(value="MARK", help="A character, tab or space.")]
    encoding: Annotated[Text, reading(value="NAME", help="Such as utf-8 or cp1252.")]
    format: Annotated[
        Text, reading(value="NAME", help="csv, xlsx (any workbook), json, bpplib, fiber or prx.")
    ]
