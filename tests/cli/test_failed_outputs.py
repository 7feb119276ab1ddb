"""Outputs that cannot be written: found early, never costing the others, and sparing the rack."""

import errno
import os
import sys
import tempfile
from pathlib import Path

import pytest

import cutstock
from cutstock._cli.exits import Exit
from cutstock.io import read_inventory
from cutstock.io._output import write as writing

JOB = "solve orders.csv -s 6000:count=9 --inventory-out rack.csv"
FILES = {"-o": "s.html", "--labels": "l.html", "--pieces": "p.csv", "--uncut": "u.xlsx"}
ALL = " ".join(f"{flag} {name}" for flag, name in FILES.items())
NOT_WRITTEN = "warning: rack.csv is not written, since another output failed\n"


def written():
    return {path.name for path in Path().iterdir()} - {"orders.csv", "profiles.csv"}


def fail(*_):
    raise OSError(errno.ENOSPC, "No space left")


@pytest.fixture
def replaced(monkeypatch):
    """The files in the order in which they are put in place. One called `full.*` fails."""
    names, replace = [], Path.replace

    def noting(draft, target):
        names.append(target.name)
        return fail() if target.stem == "full" else replace(draft, target)

    monkeypatch.setattr(Path, "replace", noting)
    return names


def test_the_rack_is_written_last(run, replaced):
    assert run(f"{JOB} {ALL}")[0] == 0
    assert replaced == [*FILES.values(), "rack.csv"]
    assert read_inventory("rack.csv")[""][0].available == 3


@pytest.mark.usefixtures("replaced")
@pytest.mark.parametrize("name", FILES.values())
def test_a_file_that_fails_keeps_the_rack_as_it_was(run, name):
    Path("rack.csv").write_text("yesterday")
    full = Path(name).with_stem("full").name
    code, _, errors = run(f"{JOB} {ALL.replace(name, full)}")
    assert (code, errors) == (
        Exit.FILE,
        f"error: cannot write {full}: No space left\n{NOT_WRITTEN}",
    )
    assert written() == {*FILES.values(), "rack.csv"} - {name}
    assert Path("rack.csv").read_text() == "yesterday"


def test_a_plan_that_cannot_be_printed_keeps_the_rack_as_it_was(run, monkeypatch):
    with Path(os.devnull).open("w") as full, monkeypatch.context() as patch:
        patch.setattr(full, "write", fail)
        patch.setattr(sys, "stdout", full)
        code, _, errors = run(f"{JOB} --json")
    assert (code, errors.endswith(NOT_WRITTEN), written()) == (Exit.FILE, True, set())


def test_a_workbook_that_fails_is_named_and_the_others_are_written(run, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "missing")
    code, output, errors = run(f"{JOB} -o cuts.xlsx -o s.html --pieces p.csv")
    assert (code, "Objects:" in output, written()) == (Exit.FILE, True, {"s.html", "p.csv"})
    assert errors.startswith("error: cannot write cuts.xlsx: its sheet cannot be put in a temp")


def test_a_workbook_that_cannot_hold_a_label_is_named(run):
    Path("orders.csv").write_text(f"length,label\n1200,{'x' * 40_000}\n")
    code, _, errors = run(f"{JOB} -o cuts.xlsx")
    assert (code, "cannot write cuts.xlsx: a cell holds 32,767" in errors) == (Exit.FILE, True)


def test_a_fault_in_one_file_does_not_cost_the_others(run, monkeypatch):
    monkeypatch.setattr(writing, "sheets_html", lambda *_: 1 / 0)
    assert run(f"{JOB} {ALL}")[0] == Exit.FAULT
    assert written() == {"l.html", "p.csv", "u.xlsx"}


@pytest.mark.parametrize(
    "flags", ["-o shut/s.html", "-o shut/new/{name}.html", "--inventory-out shut/rack.csv"]
)
def test_a_read_only_folder_is_refused_before_any_work(run, monkeypatch, flags):
    opened = os.open

    def shut(path, *others, **named):  # Permissions do not bind an administrator.
        if Path(path).parent.name == "shut":
            raise PermissionError(errno.EACCES, "Permission denied")
        return opened(path, *others, **named)

    Path("shut").mkdir()
    monkeypatch.setattr(os, "open", shut)
    monkeypatch.setattr(cutstock, "solve", lambda *_, **__: pytest.fail("it was solved"))
    code, output, errors = run(f"solve orders.csv -s 6000 --pieces p.csv {flags}")
    assert (code, output, written()) == (Exit.FILE, "", {"shut"})
    assert "no file can be made in its folder: Permission denied" in errors
