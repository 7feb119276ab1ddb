import csv
import errno
import os
import sys
from pathlib import Path

import pytest

import cutstock
from cutstock._cli import delivery
from cutstock._cli.exits import Exit
from cutstock.io import loads, write, write_labels, write_pieces


def rows_in(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_library_writes_what_the_command_writes(run):
    files = "-o all.json -o a.html --labels b.html --label-paper letter --pieces c.csv"
    code, output, _ = run(f"solve profiles.csv -s 6000 --object-name bars {files}")
    assert (code, "Bars:     3 (optimal)" in output) == (0, True)
    assert "\n  Total         4 " in output
    results, wording = loads(Path("all.json").read_text()), {"job": "profiles.csv"}
    write(results, "x.html", **wording, object_name="bar")
    write_labels(results, "y.html", **wording, object_name="bar", paper="letter")
    write_pieces(results, "z.csv")
    for ours, theirs in ("a.html", "x.html"), ("b.html", "y.html"), ("c.csv", "z.csv"):
        assert Path(ours).read_bytes() == Path(theirs).read_bytes()
    assert run("check all.json --pieces d.csv --job Gates -o d.html")[0] == 0
    assert rows_in("d.csv") == rows_in("c.csv")
    assert "Gates · Flat 30/5" in Path("d.html").read_text("utf-8")


def test_a_name_makes_its_folder_only_for_a_result(run):
    assert run("solve profiles.csv -s 1000 -o none/{name}.html")[0] == Exit.INFEASIBLE
    assert not Path("none").exists()
    assert run("solve profiles.csv -s 6000 -o a/b/{name}.html --pieces {name}/p.csv")[0] == 0
    assert len(list(Path("a/b").glob("*.html"))) == len(list(Path().glob("*/p.csv"))) == 2


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("-o orders.csv/{name}.html", Exit.FILE, "folder"),
        ("-o a.html --labels ./a.html", Exit.USAGE, "write over the file of --output"),
        ("--pieces a.csv --inventory-out a.csv", Exit.USAGE, "write over the file of --pieces"),
        ("--uncut orders.csv", Exit.USAGE, "write over an input"),
        ("--inventory-out orders.csv", Exit.USAGE, "write over an input"),
        ("--inventory-out {name}.json", Exit.USAGE, "takes no {name}"),
        ("--inventory-out rack.html", Exit.FILE, "must end in"),
        ("--labels a.pdf", Exit.FILE, "must end in .html"),
        ("--object-name ''", Exit.USAGE, "must be a word"),
        ("--paper --max-open-stacks 2", Exit.USAGE, "--max-open-stacks cannot"),
    ],
)
def test_a_wrong_file_is_refused_before_any_work(run, flags, code, words):
    ended, output, errors = run(f"solve orders.csv -s 6000 {flags}")
    assert (ended, output, words in errors) == (code, "", True)
    assert sorted(path.name for path in Path().iterdir()) == ["orders.csv", "profiles.csv"]


@pytest.mark.parametrize(("number", "codes"), [(errno.EINVAL, []), (errno.ENOSPC, [Exit.FILE])])
def test_a_closed_pipe_on_windows_is_no_failure(monkeypatch, number, codes):
    def fail(_):
        raise OSError(number, os.strerror(number))

    with Path(os.devnull).open("w") as pipe:
        monkeypatch.setattr(pipe, "write", fail)
        monkeypatch.setattr(sys, "stdout", pipe)
        assert delivery.show("a table") == codes
        monkeypatch.undo()


def test_too_many_labels_are_refused_unless_less_may_be_cut(run):
    Path("many.csv").write_text("length,quantity\n4000,20000\n")
    code, output, errors = run("solve many.csv -s 6000:count=2 --labels a.html")
    assert (code, output, "at most 10,000 pieces, got 20,000" in errors) == (Exit.USAGE, "", True)
    assert run("solve many.csv -s 6000:count=2 --labels a.html --partial")[0] == 0


def test_what_is_left_or_fails_is_tomorrows_cut_list(run):
    def left():
        return [(row["length"], row["quantity"]) for row in rows_in("later.csv")]

    assert run("solve orders.csv -s 1000 --partial --uncut later.csv")[0] == 0
    assert left() == [("1200", "14")]
    assert run("solve orders.csv -s 1000 --uncut later.csv")[0] == Exit.INFEASIBLE
    assert left() == [("1200", "14"), ("850", "9"), ("430", "22")]
    assert run("solve later.csv -s 6000 --uncut last.csv")[0] == 0
    assert rows_in("last.csv") == []


def test_the_sheet_lists_a_material_that_failed(run):
    Path("mixed.csv").write_text("Material,Length,Qty\nTube,1500,4\nFlat,7100,3\n")
    assert run("solve mixed.csv -s 6000 -o sheet.html")[0] == Exit.INFEASIBLE
    assert "3 pieces not cut" in Path("sheet.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("order", "flags", "hinted"),
    [
        ("4000,1", "", "a remainder of 2000 is scrapped. --min-offcut"),
        ("4000,1", "--min-offcut 600", ""),
        ("4000,1", "--quiet", ""),
        ("2990,2", "", ""),
        ("2800,20", "--min-offcut 600", ""),
        ("2900,3\n2600,3", "--min-offcut 600", "1500 is scrapped in short remainders. --offcut-v"),
        ("2900,3\n2600,3", "--min-offcut 600 --offcut-value 0.8", ""),
    ],
)
def test_a_hint_names_the_flag_that_would_keep_a_length(run, order, flags, hinted):
    Path("few.csv").write_text(f"length,quantity\n{order}\n")
    errors = run(f"solve few.csv -s 6000 {flags}", whole=True)[2]
    hints = [line for line in errors.splitlines() if line.startswith("hint: ")]
    assert [hinted in hint for hint in hints] == [True] * bool(hinted)


@pytest.mark.parametrize(
    ("line", "threads"),
    [
        ("solve orders.csv", 8),
        ("solve orders.csv --workers 1", 1),
        ("solve orders.csv --threads 3", 3),
        ("tradeoff profiles.csv", 4),
    ],
)
def test_idle_cores_become_threads(run, monkeypatch, line, threads):
    asked = []

    def note(_, **options):
        asked.append(options["threads"])
        raise cutstock.SolverError("only looked at")

    monkeypatch.setattr("cutstock._planning.batch.usable_cores", lambda: 8)
    monkeypatch.setattr("cutstock._planning.batch_pool.usable_cores", lambda: 1)
    monkeypatch.setattr(cutstock, line.split()[0], note)
    assert run(f"{line} -s 6000")[0] == Exit.UNSOLVED
    assert set(asked) == {threads}
