"""A failure as an error whose example can be pasted and run."""

import math
import sys
from collections.abc import Iterator

import attrs

import cutstock
from cutstock._model.numbers import length_repr
from cutstock._patterns.contract import name_of
from cutstock.testing._rules import Example
from cutstock.testing._search import Failure

_VALUES = ("CuttingPlan", "Item", "Machine", "Pattern", "Problem", "Run", "Stock")


def _source_of(reducer: object) -> tuple[list[str], str]:
    """The imports and the expression that give a reducer; just `reducer` if that is unknown."""
    text = name_of(reducer)
    own = getattr(reducer, "__name__", None) == text
    maker = reducer if own else type(reducer)
    name, home = getattr(maker, "__name__", ""), getattr(maker, "__module__", "")
    if name in cutstock.__all__ and getattr(cutstock, name) is maker:
        home = "cutstock"
    findable = getattr(sys.modules.get(home), name, None) is maker
    is_plain_call = text.startswith(f"{name}(") and text.count("(") == 1
    if not findable or not (own or is_plain_call) or "<" in text:
        return [], "reducer"
    return [] if home == "__main__" else [f"from {home} import {name}"], text


def _settings(example: Example) -> Iterator[str]:
    if example.max_cost != example.plan.cost:
        yield f"max_cost={length_repr(example.max_cost)}"
    if example.setup_cost is not None:
        yield f"setup_cost={length_repr(example.setup_cost)}"
    for field in attrs.fields(Example)[3:]:
        if field.eq and (value := getattr(example, field.name)) != field.default:
            yield f"{field.name}=" + ('float("inf")' if value == math.inf else repr(value))


def _script(reducer: object, example: Example) -> str:
    imports, expression = _source_of(reducer)
    arguments = [expression, "CuttingPlan(problem, runs)", *_settings(example)]
    body = [
        f"problem = {example.plan.problem!r}",
        "runs = [",
        *(f"    {run!r}," for run in example.plan.runs),
        "]",
        f"check_example({', '.join(arguments)})",
    ]
    names = [name for name in _VALUES if any(f"{name}(" in line for line in body)]
    head = [
        f"from cutstock import {', '.join(names)}",
        "from cutstock.testing import check_example",
    ]
    return "\n".join([*head, *imports, "", *body])


def error_for(reducer: object, failure: Failure) -> AssertionError:
    """The error that names the reducer and the rule, and ends in a script that fails alike."""
    rule, message, cause = failure.fault
    error = AssertionError(
        f"{name_of(reducer)} breaks the rule {rule}:\n{message}.\n\n"
        f"To see it again:\n\n{_script(reducer, failure.example)}"
    )
    error.__cause__ = cause
    return error
