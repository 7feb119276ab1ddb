"""The errors that the library raises. Each carries as attributes what its message names."""

import pickle
from collections.abc import Callable
from typing import Any


class CutstockError(Exception):
    """The base of every error that cutstock raises on purpose.

    What the message names is also an attribute, and survives pickling. An attribute that does not
    apply is `None` or empty.

    Attributes:
        field: The argument or attribute at fault, such as `"demand"`.
        value: What was given for it.

    Examples:
        >>> from cutstock import CutstockError, Item
        >>> try:
        ...     Item(2400, -1)
        ... except CutstockError as error:
        ...     print(error.field, error.value)
        demand -1
    """

    field: str | None = None
    value: object = None

    def __init__(self, *args: object, **attributes: object) -> None:
        super().__init__(*args)
        for name, held in attributes.items():
            if not hasattr(type(self), name):
                raise TypeError(f"{type(self).__name__} has no attribute {name!r}")
            setattr(self, name, held)

    def worded(self, spell: Callable[[str, object], str]) -> str:
        """The message, with each option of `cutstock.io` that it names spelt in your own way.

        Args:
            spell: Gives the text for an option, such as the name of a flag or a form's field. It
                gets the keyword, and the value that the message proposes, or `None`.
        """
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        state = dict(vars(self))
        try:
            pickle.dumps(self.value)
        except Exception:  # A wrong value may be anything, such as a generator.
            state["value"] = repr(self.value)
        return type(self), self.args, state


class InvalidProblemError(CutstockError, ValueError):
    """An item, stock, machine, problem or option has a value that makes no sense.

    Its `field` and `value` say which.

    Examples:
        >>> from cutstock import InvalidProblemError, Machine
        >>> try:
        ...     Machine(kerf="thin")
        ... except InvalidProblemError as error:
        ...     print(error.field, error.value)
        kerf thin
    """


class InvalidPlanError(CutstockError, ValueError):
    """A pattern, run or plan breaks a rule. The message names every broken rule.

    Attributes:
        faults: A [`Fault`][cutstock.Fault] for each rule that a plan breaks.

    Examples:
        >>> from cutstock import CuttingPlan, InvalidPlanError, Item, Pattern, Problem, Run
        >>> problem = Problem([Item(4, 5)], stock=10)
        >>> try:
        ...     CuttingPlan(problem, [Run(Pattern(10, {4: 3}), 1)])
        ... except InvalidPlanError as error:
        ...     print([fault.rule for fault in error.faults])
        ['fit', 'demand']
    """

    faults: tuple[Any, ...] = ()


class InfeasibleError(CutstockError):
    """It is proved that no plan exists. The message says which item or rule is at fault.

    Attributes:
        items: Each [`Item`][cutstock.Item] that fits no stock, or no pattern that the rules allow.
        stocks: Each [`Stock`][cutstock.Stock] that runs out.
        rules: The names of the rules that stand in the way, such as `"min_run"`.

    Examples:
        >>> from cutstock import InfeasibleError, Item, Problem, solve
        >>> try:
        ...     solve(Problem([Item(2400, 2), Item(7000, 1, label="ridge")], stock=6000))
        ... except InfeasibleError as error:
        ...     print(error.items)
        (Item(7000, 1, label='ridge'),)
    """

    items: tuple[Any, ...] = ()
    stocks: tuple[Any, ...] = ()
    rules: tuple[str, ...] = ()


class SolverError(CutstockError):
    """No plan was found in time, though one may exist.

    Examples:
        >>> from cutstock import Item, Problem, SolverError, solve
        >>> problem = Problem([Item(2400, 4)], stock=6000)
        >>> try:
        ...     solution = solve(problem, time_limit=5)
        ... except SolverError:
        ...     solution = solve(problem, time_limit=600)
    """


class ReducerError(CutstockError):
    """A reducer broke its contract. The message names the reducer and the rule.

    Attributes:
        reducer: The reducer's name.
        rule: The rule that it broke; `None` if it raised an exception.

    Examples:
        >>> from cutstock import Item, Problem, ReducerError, solve
        >>> def forgetful(plan, context):
        ...     pass
        >>> try:
        ...     solve(Problem([Item(4, 5), Item(3, 2)], stock=10), reducers=[forgetful])
        ... except ReducerError as error:
        ...     print(error.reducer, error.rule)
        forgetful returns_plan
    """

    reducer: str | None = None
    rule: str | None = None


class FileFormatError(CutstockError):
    """A file cannot be read or written. The message says which line, and why.

    Attributes:
        path: The file's name.
        sheet: The sheet of a workbook.
        line: The line or row, counted from 1.
        column: The column, counted from 1.

    Examples:
        >>> from cutstock import FileFormatError
        >>> from cutstock.io import loads
        >>> try:
        ...     loads('{"format": cutstock}')
        ... except FileFormatError as error:
        ...     print(error.line, error.column)
        1 12
    """

    path: str | None = None
    sheet: str | None = None
    line: int | None = None
    column: int | None = None
