"""The stored form: exact, checked on load, and readable for ever."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import attrs
import jsonschema
import pytest
from hypothesis import given

import cutstock
from cutstock import (
    CuttingPlan,
    Fault,
    FileFormatError,
    InvalidPlanError,
    InvalidProblemError,
    Inventory,
    Item,
    Machine,
    Pattern,
    Problem,
    Run,
    RunOrder,
    Solution,
    Stock,
)
from cutstock.io import dumps, loads, read_plan, read_problem, read_problems
from cutstock.testing.strategies import ALL_RULES, plans
from tests.io.json_schema import json_schema
from tests.io.samples import CHEAP, PROBLEM, SIMPLE, SOLUTION, VALUES

# Users have files like these. They are never written again: a new version gets a file of its own.
VERSION_1 = Path(__file__).parent / "version_1.json"
VERSION_2 = Path(__file__).parent / "version_2.json"
DOCS = Path(__file__).parents[2] / "docs"
SCHEMA = json.loads((DOCS / "cutstock.schema.json").read_bytes())

HEATS = [Stock(96, cost=0, available=1, tags={"heat": heat, "bay": "2"}) for heat in "AB"]
FILLER = Item(10, 0, max_surplus=4, surplus_value=1, tags={'say "when"': "März"})
VALUED = Problem(
    [Item("21 1/2", 4), FILLER], [*HEATS, Stock(144, cost=18)], machine=Machine(min_offcut=12),
    unit="in", offcut_value=0.8, material="Oak", notation="feet",
)  # fmt: skip
LAID_OUT = Run(Pattern(96, {21.5: 2, 10: 2}), 2, layout=[10, 21.5, 21.5, 10])
PLAN = CuttingPlan(VALUED, [LAID_OUT])
VALUES_2 = [
    *VALUES,
    Solution(PLAN, cost_bound=-1, object_bound=1, pattern_bound=1),
    Inventory({"Oak": VALUED.lots, 'Ash 1"': Stock(8), "": []}, unit="in"),
    next(PLAN.objects()),
    next(PLAN.objects()).pieces[0],
    RunOrder(PLAN, bound=3, by="knife_moves", timed_out=True),
    Fault("demand", "too few", length=10, run=1, stock=HEATS[0]),
]


def stored(kind, value, version=1):
    return f'{{"format": "cutstock", "version": {version}, "type": "{kind}", "value": {value}}}'


@pytest.mark.parametrize("value", VALUES_2, ids=lambda value: type(value).__name__)
def test_round_trip(value):
    text = dumps(value)
    assert text.isascii()
    assert loads(text, type(value)) == loads(text.encode("utf-16")) == value
    assert dumps(loads(text)) == text


@given(plans(rules=ALL_RULES))
def test_any_plan_comes_back(plan):
    assert loads(dumps(plan)) == plan


def test_version_1_still_opens():
    assert loads(VERSION_1.read_bytes()) == VALUES


def test_version_2_opens_and_is_what_is_written():
    assert loads(VERSION_2.read_bytes()) == VALUES_2
    assert json.loads(dumps(VALUES_2)) == json.loads(VERSION_2.read_bytes())


def test_what_equality_ignores_is_stored_too():
    problem = loads(dumps(PLAN), CuttingPlan).problem
    assert (problem.notation, problem.lots) == ("feet", VALUED.lots)


def test_pickles_made_with_format_version_1_open():
    values = pickle.loads((VERSION_1.parent / "version_1.pickle").read_bytes())
    assert values == VALUES
    assert dumps(values) == dumps(VALUES)


def test_every_public_value_is_stored():
    public = {each for each in vars(cutstock._model).values() if isinstance(each, type)}
    assert set(filter(attrs.has, public)) <= set(map(type, VALUES_2))


def test_the_published_schema_is_that_of_the_classes():
    """If this fails, the format has changed, and needs a new version: see docs/storage.md."""
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert json_schema() == SCHEMA


def test_the_schema_takes_what_is_stored():
    validator = jsonschema.Draft202012Validator(SCHEMA)
    for text in VERSION_1.read_bytes(), VERSION_2.read_bytes(), *map(dumps, VALUES_2):
        validator.validate(json.loads(text))


@pytest.mark.parametrize(
    "text",
    [
        stored("Item", '{"length": "2400"}'),
        stored("Item", '{"length": "2400 mm", "demand": 1}'),
        stored("Item", '{"length": "1", "demand": 1, "tags": {"bay": 2}}', version=2),
        stored("Machine", '{"kerff": "3"}'),
        stored("Machine", "{}", version=3),
        stored("list", '[{"type": "LengthMap", "value": {"long": 1}}]'),
    ],
)
def test_the_schema_and_loads_both_refuse(text):
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid(json.loads(text))
    with pytest.raises(FileFormatError):
        loads(text)


def test_the_docs_name_every_type_and_field():
    page = (DOCS / "storage.md").read_text(encoding="utf-8")
    rows = {line.split("`")[1]: line for line in page.splitlines() if line.startswith("| `")}
    for kind in SCHEMA["$defs"]["entry"]["properties"]["type"]["enum"]:
        fields = SCHEMA["$defs"][kind].get("properties", ())
        assert kind in rows
        assert all(f"`{name}`" in rows[kind] for name in fields)


@pytest.mark.parametrize(
    "length",
    [10**40 - 1, Fraction(1, 2**132), Fraction(10**40 - 1, 10**39), Fraction(1, 10**39 + 1)],
)
def test_extreme_numbers_are_exact(length):
    problem = Problem([Item(length, 10**12, label="\ud800\0")], Stock(length, available=10**18))
    plan = CuttingPlan(problem, [Run(Pattern(length, {length: 1}), 10**12)])
    assert loads(dumps([plan, plan.balance])) == [plan, plan.balance]


def test_defaults_may_be_left_out_and_numbers_may_be_bare():
    text = stored(
        "Problem", '{"items": [{"length": 0.1, "demand": 3.0}], "stocks": [{"length": 6}]}'
    )
    assert loads(text, Problem) == Problem([Item("0.1", 3)], 6)
    exact = loads(stored("Machine", '{"kerf": 0.12345678901234567891}'), Machine)
    assert exact.kerf == Fraction("0.12345678901234567891")


def test_lists():
    assert loads(dumps((SOLUTION, SOLUTION)), list[Solution]) == [SOLUTION, SOLUTION]
    assert loads(dumps([]), list[Problem]) == loads(dumps([]), list) == []


@pytest.mark.parametrize(
    ("value", "kind", "message"),
    [
        (CHEAP, Problem, "expected Problem, but the text stores CuttingPlan"),
        ([PROBLEM], Problem, r"expected Problem, but the text stores list\[Problem\]"),
        (PROBLEM, list[Problem], r"expected list\[Problem\], but the text stores Problem"),
        ([PROBLEM, CHEAP], list[Problem], r"stores list\[CuttingPlan \| Problem\]"),
    ],
)
def test_another_type_than_asked_for(value, kind, message):
    with pytest.raises(FileFormatError, match=message):
        loads(dumps(value), kind)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"frequency": 4', '"frequency": 2', "demand for length 21.5 is 4, but 2 are made"),
        ('"21.5": 1', '"21.5": 4', "does not fit"),
        ('"min_run": 2', '"min_run": 6', "min_run is 6"),
    ],
)
def test_a_plan_is_checked_again(old, new, message):
    with pytest.raises(InvalidPlanError, match=message) as caught:
        loads(dumps(SIMPLE).replace(old, new))
    assert isinstance(caught.value, FileFormatError)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "cutstock", "version": 3, "other": 1}', "version 3 is newer.*upgrade"),
        (stored("Item", "{}", version=0), "version"),
        (stored("Item", "{}", version="true"), "version"),
        ('{"items": []}', 'lacks "format"'),
        ("[]", 'lacks "format"'),
        ('{\n"format": }', "line 2, column 11: not valid JSON"),
        (stored("Kombi", "{}"), "type must be one of Item"),
        (stored("Machine", '{"kerff": "3"}'), "unknown field 'kerff'"),
        (stored("Machine", '{"kerf": "3", "kerf": "0"}'), "'kerf' stands twice"),
        (stored("Machine", '{"kerf": "3 mm"}'), "value.kerf must be a number"),
        (stored("Machine", '{"kerf": "1/0"}'), "value.kerf must be a number"),
        (stored("Machine", '{"kerf": NaN}'), "value.kerf must be a number"),
        (stored("Machine", '{"kerf": "-3"}'), "value: machine: kerf must not be negative"),
        (stored("Machine", '{"kerf": 1e999999999}'), "at most 40 digits"),
        (stored("Machine", '{"kerf": 1e' + "9" * 30 + "}"), "too many digits"),
        (stored("Machine", '{"min_run": ' + "9" * 10**5 + "}"), "too many digits"),
        (stored("Machine", '{"min_run": true}'), "value.min_run must be a whole number"),
        (
            stored("Problem", '{"items": [{"length": "1"}], "stocks": []}'),
            r'\[0\] lacks .*"demand"',
        ),
        (stored("list", '[{"type": "list", "value": []}]'), r"value\[0\].type must be one of"),
        ("[" * 10**6, "nested more than 32 deep"),
        ("[" + "0," * 4_000_001, "more than 4,000,000 values"),
        (b'{"format": "\xff"}', "not valid utf-8"),
    ],
    ids=lambda text: str(text)[-30:],
)
def test_refusals(text, message):
    with pytest.raises(FileFormatError, match=message):
        loads(text)


def test_brackets_in_a_label_are_no_nesting():
    item = Item(1, 1, label='\\"' + "[{" * 100)
    assert loads(dumps(item)) == item


def test_nothing_is_written_that_would_not_open():
    with pytest.raises(FileFormatError, match="64 MiB"):
        dumps(Item(1, 1, label="a" * 2**26))


@pytest.mark.parametrize(
    "call", [lambda: dumps(3), lambda: dumps([[]]), lambda: loads(3), lambda: loads("{}", dict)]
)
def test_bad_arguments(call):
    with pytest.raises(InvalidProblemError):
        call()


def test_stored_files(saved):
    assert read_plan(saved(dumps(SOLUTION))) == read_plan(saved(dumps([CHEAP]))) == CHEAP
    assert read_problem(saved(dumps(CHEAP))) == PROBLEM
    assert read_problems(saved(dumps([PROBLEM, PROBLEM]))) == [PROBLEM, PROBLEM]
    changed = read_problem(saved(dumps(PROBLEM)), stock="10 ft", machine={"kerf": "25.4 mm"})
    assert changed == attrs.evolve(
        PROBLEM, stock=120, machine=attrs.evolve(PROBLEM.machine, kerf=1)
    )


@pytest.mark.parametrize(
    ("read", "value", "options", "message"),
    [
        (read_plan, PROBLEM, {}, "stores Problem, and not one plan"),
        (read_plan, VALUES[-1], {}, "stores Frontier, and not one plan"),
        (read_problem, Machine(), {}, "stores Machine, and no problem"),
        (read_problem, SOLUTION, {}, "lacks what was left uncut"),
        (read_problem, [], {}, "empty list"),
        (read_problem, PROBLEM, {"unit": "mm"}, "stored in 'in'"),
    ],
)
def test_a_file_that_stores_something_else(saved, read, value, options, message):
    with pytest.raises(FileFormatError, match=message):
        read(saved(dumps(value)), **options)


def test_importing_loads_nothing_heavy():
    heavy = {"numba", "numpy", "mip", "highspy", "openpyxl", "pandas", "charset_normalizer"}
    code = "import sys, cutstock.io; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "cutstock.io" in loaded.stdout.split()
    assert not heavy.intersection(loaded.stdout.split())
