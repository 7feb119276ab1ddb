"""The command uses no more of the library than any program can."""

import ast
import sys
import unicodedata
from importlib import import_module
from pathlib import Path

import pytest

import cutstock
from cutstock import CuttingPlan, Item, Pattern, Problem, Run, Solution, _model
from cutstock._cli import running, terminal

PUBLIC = {name: import_module(f"cutstock.{name}") for name in ("io", "cutgen")}
PUBLIC["cutstock"] = cutstock
SOURCES = sorted(Path(terminal.__file__).parent.glob("*.py"))
NOT_THE_LIBRARYS = {"_replace", "_exit"}  # Those of a named tuple and of `os`.


def is_public(module, name):
    return module in PUBLIC and name in (*PUBLIC[module].__all__, *PUBLIC, "__version__")


def private_uses(source):
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names=names):
                yield from (each.name for each in names if each.name.startswith("cutstock."))
            case ast.ImportFrom(module=str(home), names=names) if home.startswith("cutstock"):
                module = home.removeprefix("cutstock.")
                if not module.startswith("_cli"):
                    yield from (each.name for each in names if not is_public(module, each.name))
            case ast.Name(id="getattr" | "import_module" | "__import__" as name):
                yield name
            case ast.Attribute(value=ast.Name(id="self")):
                pass
            case ast.Attribute(value=ast.Name(id=module), attr=name) if module in PUBLIC:
                if not is_public(module, name) and name not in ("StringIO", "TextIOWrapper"):
                    yield name
            case ast.Attribute(attr=name) if name.startswith("_") and not name.endswith("__"):
                yield from {name} - NOT_THE_LIBRARYS


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_the_command_reaches_only_public_names(path):
    assert not list(private_uses(path.read_text("utf-8")))


@pytest.mark.parametrize(
    "line",
    [
        "import cutstock._model",
        "from cutstock import import_module",
        "from cutstock.io._errors import Option",
        "cutstock._HOMES",
        "io.Request",
        "plan._cost",
        "getattr(cutstock, name)",
    ],
)
def test_a_private_name_would_be_found(line):
    assert list(private_uses(line))


@pytest.mark.parametrize("printable", [terminal.printable, _model.printable])
def test_all_that_could_act_on_a_terminal_is_spelt_out(printable):
    reordering = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
    letters = "".join(map(chr, range(sys.maxunicode + 1)))
    assert printable(letters) == "".join(
        ascii(letter)[1:-1]
        if unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(letter) in reordering
        else letter
        for letter in letters
    )


def test_an_interrupted_tradeoff_keeps_the_points_that_nothing_beats():
    def found(*runs, bound=0):
        problem = Problem([Item(500, 4), Item(200, 5)], 1000)
        plan = CuttingPlan(problem, [Run(Pattern(1000, counts), times) for counts, times in runs])
        return Solution(plan, cost_bound=0, object_bound=0, pattern_bound=bound)

    cheap = ({500: 2}, 2), ({200: 5}, 1)
    single = {500: 1, 200: 2}
    reported = [found((single, 5)), found(*cheap), found((single, 4)), found(*cheap, bound=1)]
    assert list(running.frontier_of(reported)) == [reported[3], reported[2]]
