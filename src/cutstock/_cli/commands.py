"""The commands."""

from collections.abc import Callable, Sequence
from functools import partial as bind
from pathlib import Path
from typing import Annotated

import attrs
import click

import cutstock
from cutstock import InvalidProblemError
from cutstock._cli import flags
from cutstock._cli.delivery import Delivery, show
from cutstock._cli.exits import EXIT_HELP
from cutstock._cli.flags import Output, Paperwork, SequenceBy, Text, Whole, given
from cutstock._cli.inputs import Inputs, Named, read_jobs, read_plans
from cutstock._cli.parsing import Flag, command_of
from cutstock._cli.running import finish, frontier_of, run_jobs
from cutstock._cli.terminal import printable
from cutstock._cli.work import Work, paper_work, search_work, sequence_work, then_sequenced

_MOST_NAMED = 3


def _show_version(_: click.Context, __: click.Parameter, asked: bool) -> None:
    if asked:
        finish(show(f"cutstock {cutstock.__version__}"))


app = click.Group(
    help="Cut ordered lengths from stock with the least material, and then with few setups.",
    epilog=EXIT_HELP,
    params=[
        click.Option(["--version"], is_flag=True, callback=_show_version, help="Show the version.")
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _command(function: Callable[..., None]) -> None:
    app.add_command(command_of(function))


def _argument(value: str, content: str) -> Flag:
    return Flag(value=value, help=content, section="Arguments", is_argument=True)


CutLists = Annotated[
    list[Path], _argument("FILE", "Cut lists: CSV, TSV, a workbook, JSON, BPPLIB or fibre.")
]
Plans = Annotated[list[Path], _argument("FILE", "Stored plans: JSON or PRX.")]
ExtraObjects = Annotated[
    Whole, flags.aim(value="N", help="Spend up to so many more objects on fewer patterns.")
]
_SEQUENCE = flags.aim(
    "--order",
    value="stacks|knives",
    help="Put the runs in the sequence with the fewest open stacks, or the fewest knife moves.",
)
SetupCost = Annotated[
    Text,
    flags.aim(
        value="COST",
        help="Minimise cost plus this for each pattern. Unpriced stock costs its length.",
    ),
]
Partial = Annotated[bool, flags.aim(help="If not all can be cut, cut as much as possible.")]
MaxOpenStacks = Annotated[
    Whole, flags.aim(value="N", min=1, help="Keep at most so many lengths unfinished at a time.")
]


def _named_after(files: Sequence[Path], output: Output) -> Output:
    """A job that was given no name has that of its cut lists."""
    more = f" and {len(files) - _MOST_NAMED} more" if len(files) > _MOST_NAMED else ""
    names = ", ".join(path.name for path in files[:_MOST_NAMED]) + more
    return attrs.evolve(output, job=names if output.job is None else output.job)


def _refuse_beside(flag: str, **others: object) -> None:
    for name in given(**others):
        raise InvalidProblemError(f"--{name.replace('_', '-')} cannot be used with {flag}")


@_command
def solve(
    files: CutLists,
    *,
    shop: flags.StockFlags,
    rules: flags.MachineFlags,
    extra_objects: ExtraObjects = None,
    setup_cost: SetupCost = None,
    partial: Partial,
    paper: Annotated[
        bool,
        flags.aim(
            help="Run the paper's two steps and no more: the arc-flow model, then KOMBI with -T."
        ),
    ],
    order: Annotated[SequenceBy | None, _SEQUENCE] = None,
    max_open_stacks: MaxOpenStacks = None,
    search: flags.SearchFlags,
    output: Output,
    paperwork: Paperwork,
    inventory_out: Annotated[
        Path | None, flags.file_flag("Write the rack as the job leaves it: .csv, .xlsx or .json.")
    ] = None,
    reading: flags.ReadingFlags,
) -> None:
    """Plan a cut list: the least material, then the fewest patterns.

    For example: cutstock solve orders.csv --stock 6000 --kerf 3

    Several files, and the materials in a file, are solved side by side. Ctrl-C gives the best plan
    so far.
    """
    aims = given(
        extra_objects=extra_objects, setup_cost=setup_cost, max_open_stacks=max_open_stacks
    )
    if paper:
        searching = {"effort": search.effort, "seed": search.seed, "reducer": search.reducer}
        _refuse_beside("--paper", **aims, **searching)

    inputs = read_jobs(files, shop, rules, reading, output, keeps_rack=inventory_out is not None)

    def choose_work() -> Work:
        if paper:
            work = paper_work(search, partial=partial)
        else:
            work = search_work(cutstock.solve, search, **aims, partial=partial)
        return then_sequenced(work, order, search, max_open_stacks=max_open_stacks)

    delivery = Delivery(
        inputs,
        _named_after(files, output),
        paperwork,
        rack_path=inventory_out,
        sequence_by=order,
        may_cut_less=partial,
    )
    share = not (paper or search.threads)
    run_jobs(choose_work, delivery, workers=search.workers, share_cores=share, hints=True)


@_command
def tradeoff(
    files: CutLists,
    *,
    shop: flags.StockFlags,
    rules: flags.MachineFlags,
    max_extra_objects: Annotated[
        Whole,
        flags.aim(value="N", min=0, help="How far to go; by default 10% more, and at least 5."),
    ] = None,
    partial: Partial,
    max_open_stacks: MaxOpenStacks = None,
    search: flags.SearchFlags,
    output: Output,
    reading: flags.ReadingFlags,
) -> None:
    """Show what more material buys in patterns saved.

    For example: cutstock tradeoff orders.csv --stock 6000 --surplus 5% -o chart.svg
    """

    def choose_work() -> Work:
        work = search_work(cutstock.tradeoff, search, max_open_stacks=max_open_stacks)
        return bind(work, max_extra_objects=max_extra_objects, partial=partial)

    inputs = read_jobs(files, shop, rules, reading, output)
    delivery, share = Delivery(inputs, _named_after(files, output)), not search.threads
    run_jobs(choose_work, delivery, workers=search.workers, share_cores=share, salvage=frontier_of)


@_command
def reduce(
    files: Plans,
    *,
    surplus: flags.Surplus = None,
    rules: flags.MachineFlags,
    extra_objects: ExtraObjects = None,
    setup_cost: SetupCost = None,
    same_output: Annotated[
        bool, flags.aim(help="Keep the objects cut and the pieces made exactly.")
    ],
    order: Annotated[SequenceBy | None, _SEQUENCE] = None,
    max_open_stacks: MaxOpenStacks = None,
    search: flags.SearchFlags,
    output: Output,
    paperwork: Paperwork,
) -> None:
    """Take patterns out of a plan that was made elsewhere.

    For example: cutstock reduce plan.prx --same-output -o fewer.json
    """
    if same_output:
        _refuse_beside("--same-output", extra_objects=extra_objects or None)
    inputs = read_plans(files, surplus, rules)

    def choose_work() -> Work:
        stacks = {"max_open_stacks": max_open_stacks}
        aims = {"extra_objects": extra_objects, "setup_cost": setup_cost, **stacks}
        work = bind(search_work(cutstock.reduce_patterns, search, **aims), same_output=same_output)
        return then_sequenced(work, order, search, **stacks)

    delivery = Delivery(inputs, output, paperwork, sequence_by=order)
    run_jobs(choose_work, delivery, workers=search.workers, share_cores=not search.threads)


@_command
def order(
    files: Plans,
    *,
    surplus: flags.Surplus = None,
    rules: flags.MachineFlags,
    by: Annotated[SequenceBy, _SEQUENCE] = "stacks",
    max_open_stacks: MaxOpenStacks = None,
    effort: flags.Effort = None,
    time_limit: flags.TimeLimit = 60,
    seed: flags.Seed = None,
    output: Output,
    paperwork: Paperwork,
) -> None:
    """Put the runs of a stored plan in sequence, and change nothing else.

    For example: cutstock order plan.json --order knives -o sheet.html
    """
    options = {"effort": effort, "time_limit": time_limit, "seed": seed}
    choose_work = bind(sequence_work, by, max_open_stacks=max_open_stacks, **options)
    run_jobs(choose_work, Delivery(read_plans(files, surplus, rules), output, paperwork))


@_command
def check(
    files: Plans,
    *,
    surplus: flags.Surplus = None,
    rules: flags.MachineFlags,
    output: Output,
    paperwork: Paperwork,
) -> None:
    """Verify a stored plan in exact arithmetic.

    Its order must be met, and every rule kept. Flags change the rules that it is checked against.
    With --output, it is also converted.
    """
    inputs = read_plans(files, surplus, rules, as_stored=True)
    jobs, delivery = inputs.jobs, Delivery(inputs, output, paperwork)
    failures = [*inputs.failures, *delivery.write(jobs)]
    lines = (f"{printable(job.title)}: valid, {delivery.text(job.value, 'line')}" for job in jobs)
    finish([*failures, *delivery.print(jobs, lambda: "\n".join(lines))])


@_command
def generate(
    class_number: Annotated[
        Whole, _argument("CLASS", "One of the paper's classes, 1 to 18.")
    ] = None,
    *,
    count: Annotated[int, flags.general(value="N", min=1, help="How many problems.")] = 1,
    seed: Annotated[int, flags.general(value="N", help="The default is the literature's.")] = 1994,
    lengths: Annotated[Whole, flags.own_class(value="N", help="How many lengths to draw.")] = None,
    shortest: Annotated[Text, flags.own_class(value="SHARE", help="Of the stock: 0.01.")] = None,
    longest: Annotated[Text, flags.own_class(value="SHARE", help="Of the stock: 0.8.")] = None,
    mean_demand: Annotated[Whole, flags.own_class(value="N", help="Of one length.")] = None,
    stock: Annotated[Whole, flags.own_class(value="LENGTH", help="1000 by default.")] = None,
    paths: Annotated[
        list[Path] | None,
        flags.general(
            "--output",
            "-o",
            value="FILE",
            help="Write a .json file. With {name} in it, each problem gets a file of its own.",
        ),
    ] = None,
    as_json: Annotated[bool, flags.general("--json", help="Print even with --output.")] = False,
) -> None:
    """Make test problems with CUTGEN1, and print their stored form.

    For example: cutstock generate 7 --count 20 -o 'problems/{name}.json'
    """
    from cutstock import cutgen

    shape = given(lengths=lengths, shortest=shortest, longest=longest, mean_demand=mean_demand)
    if class_number is not None:
        _refuse_beside("a class", **shape, stock=stock)
        problems = cutgen.instances(class_number, count=count, seed=seed)
    elif None in (lengths, shortest, longest, mean_demand):
        raise InvalidProblemError(
            "give a class (1 to 18), or all of --lengths, --shortest, --longest and --mean-demand"
        )
    else:
        problems = cutgen.generate(**shape, **given(stock=stock), count=count, seed=seed)
    family = "problem" if class_number is None else f"class{class_number:02}"
    jobs = [Named("", f"{family}-{at:03}", problem) for at, problem in enumerate(problems, 1)]
    output = Output(paths=paths, as_json=as_json or not paths, quiet=True)
    delivery = Delivery(Inputs([], jobs, []), output)
    finish([*delivery.write(jobs), *delivery.print(jobs, str)])
