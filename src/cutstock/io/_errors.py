"""Errors about files, whose messages name the options that would settle them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

from cutstock._model import CutstockError, FileFormatError, InvalidPlanError, InvalidProblemError
from cutstock._model.numbers import brief_repr, refusal
from cutstock._model.text import printable


class Option(NamedTuple):
    """An option within a message, with the value to give it if there is just one."""

    name: str
    value: str | int | list[int] | None = None


class _InPartsError(CutstockError):
    """An error whose arguments are the parts of its message: text and options."""

    def worded(self, spell: Callable[[str, object], str]) -> str:
        return "".join(spell(*part) if isinstance(part, Option) else part for part in self.args)


class ReadError(_InPartsError, FileFormatError):
    """A file is refused. Its message shows each option as a keyword argument."""

    def __str__(self) -> str:
        return self.worded(lambda name, value: f"{name}={'...' if value is None else repr(value)}")


class OptionError(_InPartsError, InvalidProblemError):
    """The caller's options are refused, whatever the files hold."""

    def __str__(self) -> str:
        return self.worded(lambda name, _: name)


class StoredPlanError(ReadError, InvalidPlanError):
    """A file is well formed, but its plan breaks a rule."""


class StoredProblemError(ReadError, InvalidProblemError):
    """A file is well formed, but its problem has a value that makes no sense."""


def invalid(name: str, rule: str, value: object) -> CutstockError:
    """The error for a caller's argument that breaks a rule."""
    return refusal(InvalidProblemError, name, rule, value)


def line_error(line: int, *parts: str | Option) -> ReadError:
    """An error about one line of a text."""
    return ReadError(f"line {line}: ", *parts, line=line)


def located(place: str, error: CutstockError, **where: object) -> ReadError:
    """The same fault as an error about a file, with its place in front and in its attributes."""
    where |= {name: held for name, held in vars(error).items() if not name.startswith("_")}
    if isinstance(error, ReadError):
        nested = str(error).startswith(("line ", "row ", "sheet "))
        return type(error)(place + (", " if nested else ": "), *error.args, **where)
    kind = StoredPlanError if isinstance(error, InvalidPlanError) else StoredProblemError
    return kind(f"{place}: {error}", **where)


@contextmanager
def at(place: str, **where: object) -> Iterator[None]:
    """Say where any fault that is found inside lies."""
    try:
        yield
    except CutstockError as error:
        raise located(place, error, **where) from error.__cause__


@contextmanager
def within(path: str | None, sheet: str | None = None) -> Iterator[None]:
    """Give any fault that is found inside the name of its file and of its sheet."""
    in_file = nullcontext() if path is None else at(printable(path), path=path)
    in_sheet = nullcontext() if sheet is None else at(f"sheet {brief_repr(sheet)}", sheet=sheet)
    with in_file, in_sheet:
        yield
