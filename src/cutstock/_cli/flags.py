"""The flags that several commands share, in groups."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs

from cutstock import Machine
from cutstock._cli.parsing import Flag


def _flags_in(section: str) -> Callable[..., Any]:
    def flag(*names: str, **settings: Any) -> Flag:
        return Flag(names, section=section, **settings)

    return flag


shop = _flags_in("Stock and surplus")
machine = _flags_in("Machine")
aim = _flags_in("Aim")
search = _flags_in("Search")
reading = _flags_in("Reading a cut list")
output = _flags_in("Output")
general = _flags_in("Options")
own_class = _flags_in("In place of a class")

Text = str | None
Whole = int | None
SequenceBy = Literal["stacks", "knives"]

Effort = Annotated[
    float | None,
    search(
        "--effort",
        "-e",
        value="X",
        help="How much work to do: 1 by default; inf works until the time limit or a proof.",
    ),
]
TimeLimit = Annotated[
    float, search("--time-limit", "-t", value="SECONDS", help="The cap for each problem.")
]
Seed = Annotated[Whole, search(value="N", help="Another seed gives another search; 0 by default.")]
Surplus = Annotated[
    Text,
    shop(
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


@attrs.frozen(kw_only=True)
class SearchFlags:
    """How long to search, and with what."""

    effort: Effort
    time_limit: TimeLimit = 60
    seed: Seed
    reducer: Annotated[
        list[str] | None,
        search(
            value="NAME",
            help="Run these in place of the default methods: kombi, walk, beam, rebuild, exact, or "
            "your own as module:name. Repeat it for several.",
        ),
    ]
    flexibility: Annotated[
        Whole,
        search("--flexibility", "-T", value="T", help="KOMBI: the objects that a merge may add."),
    ]
    max_group: Annotated[Whole, search(value="N", help="KOMBI: the most patterns in a merge.")]
    reuse_surplus: Annotated[bool, search(help="KOMBI: let a merge use up the plan's surplus.")]
    workers: Annotated[
        Whole, search(value="N", min=1, help="Problems to solve at once; by default, one a core.")
    ]
    threads: Annotated[
        Whole,
        search(value="N", min=1, help="Threads for each problem; by default, the idle cores."),
    ]


@attrs.frozen(kw_only=True)
class Output:
    """Where the results go."""

    paths: Annotated[
        list[Path] | None,
        output(
            "--output",
            "-o",
            value="FILE",
            help="Also write a .html sheet, .svg drawing, .csv or .xlsx cut list, .json or .txt. "
            "Repeat it for several. With {name} in it, each problem gets a file of its own.",
        ),
    ]
    as_json: Annotated[bool, output("--json", help="Print the stored form, not a table.")]
    quiet: Annotated[bool, output("--quiet", "-q", help="Print no table, notes or progress.")]
    job: Annotated[
        Text, output(value="NAME", help="The name on each page; by default, the cut lists' names.")
    ] = None
    object_name: Annotated[
        str, output(value="WORD", help="What to call objects: bar, roll, board, Stange/Stangen.")
    ] = "object"


def file_flag(help: str) -> Any:
    """A further file to write."""
    return output(value="FILE", help=help)


@attrs.frozen(kw_only=True)
class Paperwork:
    """The further files that a plan gives. Each may have `{name}` in it."""

    labels: Annotated[
        Path | None,
        file_flag("Write a .html page of labels with QR codes, for pieces and offcuts."),
    ] = None
    label_paper: Annotated[
        Literal["a4", "letter"] | None,
        output(value="a4|letter", help="By default, letter for inches and feet, and else a4."),
    ] = None
    pieces: Annotated[
        Path | None, file_flag("Write a .csv or .xlsx with a row for each piece, for a saw.")
    ] = None
    uncut: Annotated[
        Path | None, file_flag("Write what is not cut as the next cut list, .csv or .xlsx.")
    ] = None


def given(**options: Any) -> dict[str, Any]:
    """The options that have a value."""
    return {name: value for name, value in options.items() if value is not None}
