"""The functions that a whole job needs, as a program calls them."""

import logging
import pickle
from functools import partial
from io import BytesIO
from pathlib import Path

import pytest

from cutstock import (
    CuttingPlan,
    FileFormatError,
    InfeasibleError,
    InvalidProblemError,
    Inventory,
    Item,
    Problem,
    Stock,
    call_many,
    order_runs,
    solve,
)
from cutstock.io import check_output, read_job, read_results, to_text, write

FILES = {
    "a.csv": "Material,Length (mm),Qty\nOak,1200,10\nElm,850,2\nTotal,,12\n",
    "b.csv": "Material,Length (m),Qty\noak,1.1,1\n",
    "rack.csv": "Material,Length (mm),Qty\nOak,4000,5\n",
}
PROBLEM = Problem([Item(2400, 5)], Stock(6000, cost=10, available=2))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def test_without_an_inventory_each_file_keeps_its_problems(caplog):
    with caplog.at_level(logging.INFO, "cutstock.io"):
        job = read_job(["a.csv", Path("b.csv")], stock={"length": "6 m", "available": 9})
    assert [each.label for each in job.problems] == ["a.csv: Oak", "a.csv: Elm", "b.csv: oak"]
    assert (job.files, job.inventory) == (("a.csv", "a.csv", "b.csv"), None)
    assert "given whole to each of 3" in job.warnings[0]
    assert "left out as a total" in caplog.text
    assert pickle.loads(pickle.dumps(job)) == job


def test_errors_are_raised_unless_they_are_listened_for():
    with pytest.raises(FileFormatError, match="no stock for material 'Elm'"):
        read_job(["a.csv", "b.csv"], inventory="rack.csv")
    errors, read = [], []
    job = read_job(
        ["none.csv", "a.csv", "b.csv"],
        inventory="rack.csv",
        on_error=errors.append,
        on_read=lambda name, reading: read.append((name, str(reading))),
    )
    assert [error.path for error in errors] == ["none.csv", "a.csv"]
    assert [name for name, _ in read] == ["rack.csv", "rack.csv", "a.csv", "b.csv"]
    assert read[1][1] == "1 stock of 1 material, in mm"
    assert [each.demand for each in job.problems] == [{1200: 10, 1100: 1}]
    assert ([each.demand for each in job.unstocked], job.files) == ([{850: 2}], (None,))


@pytest.mark.parametrize("rack", [None, "rack.csv"])
def test_uploads_are_joined_on_an_inventory_that_is_a_value(rack):
    uploads = [BytesIO(FILES[name].encode()) for name in ("a.csv", "b.csv")]
    stock = Inventory({"Oak": 3000, "Elm": 3000}, unit="mm")
    oak, _ = read_job(uploads, stock=stock, inventory=rack).problems
    assert (oak.demand, len(oak.stocks)) == ({1200: 10, 1100: 1}, 2 if rack else 1)


@pytest.mark.parametrize(("surplus", "limit"), [(None, 0), (2, 2), ("15%", 1), ("any", None)])
def test_surplus(surplus, limit):
    job = read_job(["a.csv"], stock=6000, surplus=surplus)
    assert job.problems[0].items[0].max_surplus == limit


def test_a_message_names_options_as_its_reader_knows_them():
    with pytest.raises(InvalidProblemError, match=r"^offcut_value needs min_offcut,") as caught:
        read_job(["a.csv"], stock=6000, offcut_value=0.5)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.worded(lambda name, _: f"<{name}>").startswith("<offcut_value> needs <min_offcut>")
    assert InfeasibleError("too long").worded(str.format) == "too long"


def test_results_stay_whole_unless_their_problem_changes(caplog):
    solution = solve(PROBLEM, partial=True)
    write([solution, solution.plan], "plans.json")
    assert (read_results("plans.json"), caplog.text) == ([solution, solution.plan], "")
    changed = read_results("plans.json", machine={"kerf": 3})
    assert [(type(each), each.problem.machine.kerf) for each in changed] == [(CuttingPlan, 3)] * 2
    assert "left uncut is not carried over" in caplog.text


def test_the_forms_of_text():
    solution = solve(PROBLEM, partial=True)
    write([solution] * 2, "both.txt")
    assert to_text(solution) == str(solution)
    assert to_text([solution] * 2) + "\n" == Path("both.txt").read_text("utf-8")
    assert to_text([solution] * 2).startswith(to_text([solution] * 2, "summary") + "\n\n")
    assert to_text(solution, "brief", object_name="bar") == "2 bars, 1 pattern"
    assert "Stacks:" in to_text(solution, run_order=order_runs(solution.plan))


def test_checking_an_output_leaves_nothing_behind():
    assert check_output("new/pieces.csv", "pieces", new_folder=True) == Path("new/pieces.csv")
    with pytest.raises(FileFormatError, match="folder does not exist"):
        check_output("new/pieces.csv", "pieces")
    assert {path.name for path in Path().iterdir()} == set(FILES)


def test_any_function_is_called_for_many_values():
    done = {}
    results = call_many(partial(solve, effort=0), [PROBLEM, 3], workers=1, on_done=done.__setitem__)
    assert [type(each) for each in results] == [InfeasibleError, InvalidProblemError]
    assert done == dict(enumerate(results))
    assert call_many(lambda _, threads: threads, [0], workers=1, share_cores=True) == [1]
    assert call_many(abs, [-1, -2, -3], workers=2) == [1, 2, 3]


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: read_job("a.csv", stock=6000), "paths"),
        (lambda: read_job(["a.csv"], stock=6000, surplus=-1), "surplus"),
        (lambda: read_job(["a.csv"], stock=6000, surplus="x%"), "surplus"),
        (lambda: read_job(["a.csv"], stock=6000, on_error=[]), "on_error"),
        (lambda: check_output("a.csv", "rack"), "content"),
        (lambda: check_output("a.html", "labels", pieces=10_001), "pieces"),
        (lambda: to_text([], "long"), "form"),
        (lambda: to_text(PROBLEM), "value"),
        (lambda: to_text([], run_order=3), "run_order"),
        (lambda: call_many(None, []), "function"),
        (lambda: call_many(abs, 3), "values"),
        (lambda: call_many(abs, [], workers=0), "workers"),
    ],
)
def test_a_bad_argument_is_named(call, field):
    with pytest.raises(InvalidProblemError) as caught:
        call()
    assert caught.value.field == field
