"""The flags that several commands share, in groups."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs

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
    reuse_surplus: Annotated[
        bool, search("--reuse-surplus", help="KOMBI: let a merge use up the plan's surplus.")
    ] = False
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
    as_json: Annotated[bool, output("--json", help="Print the stored form, not a table.")] = False
    quiet: Annotated[bool, output("--quiet", "-q", help="Print no table, notes or progress.")] = (
        False
    )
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


def given(group: Any) -> dict[str, Any]:
    """The flags of a group that have a value."""
    return {name: value for name, value in attrs.asdict(group).items() if value not in (None, [])}
