"""The five commands."""

from collections.abc import Callable
from functools import partial as bind
from pathlib import Path
from typing import Annotated, Any

import typer

import cutstock
from cutstock import cutgen
from cutstock._cli import flags
from cutstock._cli.exits import EXIT_HELP
from cutstock._cli.flags import Output, Reading, Rules, Search, Stocks, Surplus, Text, Whole
from cutstock._cli.inputs import read_cut_lists, read_plans
from cutstock._cli.results import Named, check_outputs, deliver, show
from cutstock._cli.running import finish, run_jobs, undominated
from cutstock._model import Frontier, InvalidProblemError, printable
from cutstock._report.wording import facts_of

app = typer.Typer(
    help="Cut ordered lengths from stock with the least material, and then with few setups.",
    epilog=EXIT_HELP,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_Work = Callable[..., Any]


def _command(function: Callable[..., None]) -> Callable[..., None]:
    return app.command(epilog=EXIT_HELP)(flags.with_groups(function))


def _files(content: str) -> Any:
    return typer.Argument(metavar="FILE", help=content, readable=False, show_default=False)


CutLists = Annotated[list[Path], _files("Cut lists: CSV, TSV, xlsx, JSON, BPPLIB or fibre.")]
Plans = Annotated[list[Path], _files("Stored plans: JSON or PRX.")]
ExtraObjects = Annotated[
    Whole, flags.aim(value="N", help="Spend up to so many more objects on fewer patterns.")
]


def _show_version(asked: bool) -> None:
    if asked:
        finish(show(f"cutstock {cutstock.__version__}"))


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _search_with(function: str, search: Search, **aims: Any) -> _Work:
    from cutstock._cli.work import search_options

    return bind(getattr(cutstock, function), **search_options(search, **aims))


def _refuse_beside(flag: str, **others: object) -> None:
    for name, value in others.items():
        if value not in (None, []):
            raise InvalidProblemError(f"--{name.replace('_', '-')} cannot be used with {flag}")


@_command
def solve(
    files: CutLists,
    *,
    stock: Stocks = None,
    surplus: Surplus = None,
    rules: Rules,
    extra_objects: ExtraObjects = None,
    setup_cost: Annotated[
        Text,
        flags.aim(
            value="COST",
            help="Minimise cost plus this for each pattern. Unpriced stock costs its length.",
        ),
    ] = None,
    partial: Annotated[
        bool, flags.aim("--partial", help="If not all can be cut, cut as much as possible.")
    ] = False,
    paper: Annotated[
        bool,
        flags.aim(
            "--paper",
            help="Run the paper's two steps and no more: the arc-flow model, then KOMBI with -T.",
        ),
    ] = False,
    search: Search,
    output: Output,
    reading: Reading,
) -> None:
    """Plan a cut list: the least material, then the fewest patterns.

    For example: cutstock solve orders.csv --stock 6000 --kerf 3

    Several files, and the materials in a file, are solved side by side. Ctrl-C gives the best plan
    so far.
    """
    aims = {"extra_objects": extra_objects, "setup_cost": setup_cost}
    if paper:
        searching = {"effort": search.effort, "seed": search.seed, "reducer": search.reducer}
        _refuse_beside("--paper", **aims, **searching)

    def choose_work() -> _Work:
        from cutstock._cli.work import paper_work

        if paper:
            return paper_work(search, partial=partial)
        return _search_with("solve", search, **aims, partial=partial)

    inputs = read_cut_lists(files, stock, surplus, rules, reading, quiet=output.quiet)
    run_jobs(inputs, choose_work, workers=search.workers, output=output)


@_command
def tradeoff(
    files: CutLists,
    *,
    stock: Stocks = None,
    surplus: Surplus = None,
    rules: Rules,
    max_extra_objects: Annotated[
        Whole,
        flags.aim(value="N", min=0, help="How far to go; by default 10% more, and at least 5."),
    ] = None,
    search: Search,
    output: Output,
    reading: Reading,
) -> None:
    """Show what more material buys in patterns saved.

    For example: cutstock tradeoff orders.csv --stock 6000 --surplus 5% -o chart.svg
    """

    def choose_work() -> _Work:
        return bind(_search_with("tradeoff", search), max_extra_objects=max_extra_objects)

    inputs = read_cut_lists(files, stock, surplus, rules, reading, quiet=output.quiet)
    run_jobs(inputs, choose_work, workers=search.workers, output=output, salvage=undominated)


@_command
def reduce(
    files: Plans,
    *,
    surplus: Surplus = None,
    rules: Rules,
    extra_objects: ExtraObjects = None,
    same_output: Annotated[
        bool, flags.aim("--same-output", help="Keep the objects cut and the pieces made exactly.")
    ] = False,
    search: Search,
    output: Output,
) -> None:
    """Take patterns out of a plan that was made elsewhere.

    For example: cutstock reduce plan.prx --same-output -o fewer.json
    """
    if same_output:
        _refuse_beside("--same-output", extra_objects=extra_objects or None)

    def choose_work() -> _Work:
        work = _search_with("reduce_patterns", search, extra_objects=extra_objects)
        return bind(work, same_output=same_output)

    run_jobs(read_plans(files, surplus, rules), choose_work, workers=search.workers, output=output)


@_command
def check(files: Plans, *, surplus: Surplus = None, rules: Rules, output: Output) -> None:
    """Verify a stored plan in exact arithmetic: its order is met and every rule is kept.

    Flags change the rules that it is checked against. With --output, it is also converted.
    """
    inputs = read_plans(files, surplus, rules, as_stored=True)
    check_outputs(output, inputs.jobs, files)
    expected = len(inputs.jobs) + len(inputs.failures)
    finish([*inputs.failures, *deliver(inputs.jobs, expected, output, _verdicts)])


def _verdicts(results: list[Named]) -> str:
    lines = []
    for title, _, value in results:
        facts = [f"a frontier of {len(value)}"] if isinstance(value, Frontier) else facts_of(value)
        lines.append(printable(f"{title}: valid, {', '.join(facts)}"))
    return "\n".join(lines)


@_command
def generate(
    class_number: Annotated[
        Whole, typer.Argument(metavar="CLASS", help="One of the paper's classes, 1 to 18.")
    ] = None,
    *,
    count: Annotated[int, typer.Option(metavar="N", min=1, help="How many problems.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", help="The default is the literature's.")] = 1994,
    lengths: Annotated[Whole, flags.own_class(value="N", help="How many lengths to draw.")] = None,
    shortest: Annotated[Text, flags.own_class(value="SHARE", help="Of the stock: 0.01.")] = None,
    longest: Annotated[Text, flags.own_class(value="SHARE", help="Of the stock: 0.8.")] = None,
    mean_demand: Annotated[Whole, flags.own_class(value="N", help="Of one length.")] = None,
    stock: Annotated[Whole, flags.own_class(value="LENGTH", help="1000 by default.")] = None,
    paths: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            readable=False,
            help="Write a .json file. With {name} in it, each problem gets a file of its own.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print even with --output.")] = False,
) -> None:
    """Make test problems with CUTGEN1, and print their stored form.

    For example: cutstock generate 7 --count 20 -o 'problems/{name}.json'
    """
    shape: dict[str, Any] = {
        "lengths": lengths,
        "shortest": shortest,
        "longest": longest,
        "mean_demand": mean_demand,
    }
    if class_number is not None:
        _refuse_beside("a class", **shape, stock=stock)
        problems = cutgen.instances(class_number, count=count, seed=seed)
    elif None in shape.values():
        raise InvalidProblemError(
            "give a class (1 to 18), or all of --lengths, --shortest, --longest and --mean-demand"
        )
    else:
        sized = shape if stock is None else {**shape, "stock": stock}
        problems = cutgen.generate(**sized, count=count, seed=seed)
    family = "problem" if class_number is None else f"class{class_number:02}"
    jobs = [Named("", f"{family}-{at:03}", problem) for at, problem in enumerate(problems, 1)]
    output = Output(paths=paths, as_json=as_json or not paths, quiet=True)
    check_outputs(output, jobs, [])
    finish(deliver(jobs, len(jobs), output))
