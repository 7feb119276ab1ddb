"""A command's flags from its signature, where an attrs class stands for a group of them."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import attrs
import click

from cutstock._cli.exits import EXIT_HELP


@attrs.frozen
class Flag:
    """What `Annotated` adds to a parameter's type. With no names it is called as the parameter."""

    names: tuple[str, ...] = ()
    help: str = ""
    value: str = ""
    min: int | None = None
    section: str = "Options"
    is_argument: bool = False


class _Command(click.Command):
    """Its help lists the flags by section."""

    flags: dict[str | None, Flag]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = defaultdict(list)
        for parameter in self.get_params(ctx):
            flag = self.flags.get(parameter.name, Flag())
            entry = None if flag.is_argument else parameter.get_help_record(ctx)
            sections[flag.section].append(entry or (flag.value, flag.help))
        for title, entries in sections.items():
            with formatter.section(title):
                formatter.write_dl(entries)


def command_of(function: Callable[..., None]) -> click.Command:
    """The command that calls a function."""
    signature = inspect.signature(function).parameters.values()
    fields = [(each.name, each.annotation, each.default) for each in signature]
    flags = [flag for field in fields for flag in _flattened(*field)]

    def call(**values: Any) -> None:
        function(**{name: _gathered(name, hint, values) for name, hint, _ in fields})

    command = _Command(
        function.__name__,
        callback=call,
        params=[_parameter(*flag) for flag in flags],
        help=inspect.getdoc(function),
        epilog=EXIT_HELP,
    )
    command.flags = {name: hint.__metadata__[0] for name, hint, _ in flags}
    return command


def _flattened(name: str, hint: Any, default: Any) -> Iterator[tuple[str, Any, Any]]:
    if not attrs.has(hint):
        yield name, hint, None if default in (attrs.NOTHING, inspect.Parameter.empty) else default
        return
    for field in attrs.fields(hint):
        yield from _flattened(field.name, field.type, field.default)


def _gathered(name: str, hint: Any, values: dict[str, Any]) -> Any:
    if attrs.has(hint):
        return hint(**{f.name: _gathered(f.name, f.type, values) for f in attrs.fields(hint)})
    return list(values[name]) or None if isinstance(values[name], tuple) else values[name]


def _parameter(name: str, hint: Any, default: Any) -> click.Parameter:
    kind, flag = get_args(hint)
    if type(None) in get_args(kind):
        kind = get_args(kind)[0]
    repeats = get_origin(kind) is list
    kind = _converter(get_args(kind)[0] if repeats else kind, flag)
    if flag.is_argument:
        shown = f"{flag.value}..." if repeats else f"[{flag.value}]"
        nargs = -1 if repeats else 1
        return click.Argument([name], type=kind, nargs=nargs, required=repeats, metavar=shown)
    names = [*(flag.names or ["--" + name.replace("_", "-")]), name]
    if kind is bool:
        return click.Option(names, is_flag=True, help=flag.help)
    given: dict[str, Any] = (
        {} if default is None else {"default": str(default), "show_default": True}
    )
    return click.Option(
        names, type=kind, multiple=repeats, metavar=flag.value, help=flag.help, **given
    )


def _converter(kind: Any, flag: Flag) -> Any:
    if kind is Path:
        return click.Path(readable=False, path_type=Path)  # The readers say what is wrong with one.
    if get_origin(kind) is Literal:
        return click.Choice(get_args(kind), case_sensitive=False)
    return kind if flag.min is None else click.IntRange(min=flag.min)
