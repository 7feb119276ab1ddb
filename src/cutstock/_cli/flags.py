"""The flags that several commands share, in groups."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import attrs
import typer


def _flags_in(panel: str) -> Callable[..., Any]:
    def flag(*names: str, help: str, value: str = "", **settings: Any) -> Any:
        return typer.Option(*names, help=help, metavar=value, rich_help_panel=panel, **settings)

    return flag


shop = _flags_in("Stock and surplus")
machine = _flags_in("Machine")
aim = _flags_in("Aim")
search = _flags_in("Search")
reading = _flags_in("Reading a cut list")
output = _flags_in("Output")
own_class = _flags_in("In place of a class")

Text = str | None
Whole = int | None

Stocks = Annotated[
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
class Rules:
    """Changes to the file's machine. The fields are those of `Machine`."""

    kerf: Annotated[Text, machine("--kerf", "-k", value="LENGTH", help="What one cut destroys.")]
    trim: Annotated[Text, machine(value="LENGTH", help="All that an object loses at its ends.")]
    max_pieces: Annotated[Whole, machine(value="N", help="The most pieces in a pattern.")]
    max_distinct: Annotated[Whole, machine(value="N", help="The most lengths in a pattern.")]
    min_used: Annotated[
        Text, machine(value="LENGTH", help="The least total length of a pattern's pieces.")
    ]
    min_run: Annotated[Whole, machine(value="N", help="The least frequency of a pattern.")]
    run_multiple: Annotated[Whole, machine(value="N", help="Frequencies are multiples of this.")]
    min_offcut: Annotated[
        Text, machine(value="LENGTH", help="The shortest remainder worth keeping.")
    ]


def _column(content: str) -> Any:
    return reading(value="COLUMN", help=f"The column of {content}.")


@attrs.frozen(kw_only=True)
class Reading:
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
    header: Annotated[Whole, reading(value="LINE", help="The line of headings; 0 if none.")]
    skip_lines: Annotated[
        list[int] | None, reading(value="LINE", help="Leave out a line. Repeat it for several.")
    ]
    sheet: Annotated[Text, reading(value="NAME|N", help="The sheet of a workbook.")]
    delimiter: Annotated[Text, reading(value="MARK", help="A character, tab or space.")]
    encoding: Annotated[Text, reading(value="NAME", help="Such as utf-8 or cp1252.")]
    format: Annotated[Text, reading(value="NAME", help="csv, xlsx, json, bpplib, fiber or prx.")]


@attrs.frozen(kw_only=True)
class Search:
    """How long to search, and with what."""

    effort: Annotated[
        float | None,
        search(
            "--effort",
            "-e",
            value="X",
            help="How much work to do: 1 by default; inf works until the time limit or a proof.",
        ),
    ]
    time_limit: Annotated[
        float, search("--time-limit", "-t", value="SECONDS", help="The cap for each problem.")
    ] = 60
    seed: Annotated[
        Whole, search(value="N", help="Another seed gives another search; 0 by default.")
    ]
    reducer: Annotated[
        list[str] | None,
        search(
            value="NAME",
            help="Run these in place of the default methods: kombi, walk, beam, exact, or your own "
            "as module:name. Repeat it for several.",
        ),
    ]
    flexibility: Annotated[
        Whole,
        search("--flexibility", "-T", value="T", help="KOMBI: the objects that a merge may add."),
    ]
    max_group: Annotated[Whole, search(value="N", help="KOMBI: the most patterns in a merge.")]
    reuse_surplus: Annotated[
        bool, search("--reuse-surplus", help="KOMBI: let a merge use up the plan's surplus.")
    ] = False
    workers: Annotated[
        Whole, search(value="N", min=1, help="Problems to solve at once; by default, one a core.")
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
            readable=False,
            help="Also write a .html sheet, .svg drawing, .csv or .xlsx cut list, .json or .txt. "
            "Repeat it for several. With {name} in it, each problem gets a file of its own.",
        ),
    ]
    as_json: Annotated[bool, output("--json", help="Print the stored form, not a table.")] = False
    quiet: Annotated[bool, output("--quiet", "-q", help="Print no table, notes or progress.")] = (
        False
    )


def given(group: Any) -> dict[str, Any]:
    """The flags of a group that have a value."""
    return {name: value for name, value in attrs.asdict(group).items() if value not in (None, [])}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of a command's groups as so many flags; it has no groups of its own."""
    groups: dict[str, Any] = {}
    flags: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if not attrs.has(parameter.annotation):
            flags.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
            continue
        group = groups[parameter.name] = parameter.annotation
        hints = get_type_hints(group, include_extras=True)
        flags += [
            inspect.Parameter(
                field.name,
                parameter.KEYWORD_ONLY,
                default=None if field.default is attrs.NOTHING else field.default,
                annotation=hints[field.name],
            )
            for field in attrs.fields(group)
        ]

    @wraps(command)
    def call(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in attrs.fields_dict(group)})
        command(**values)

    call.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    call.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return call
