"""Order books of one material are joined on a rack only if their rolls can share a set."""

from pathlib import Path

import pytest

from tests.cli.running import stored

LENGTH, CORE = "Roll length (m)", "Core (mm)"


def write_books(first, second):
    """Each book is a heading, and for each of its lines the rolls and the cell under it."""
    Path("rack.csv").write_text("Grade,Width (mm),Qty\nKL,4200,5\n")
    for name, width, (heading, *lines) in ("a", 1200, first), ("b", 900, second):
        rows = "".join(f"KL,{width},{line}\n" for line in lines)
        Path(f"{name}.csv").write_text(f"Grade,Width (mm),Rolls,{heading}\n{rows}")


@pytest.mark.parametrize("flags", ["--inventory rack.csv", "-s 4200"])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((LENGTH, "2,6000"), (LENGTH, "4,12000")),
        ((LENGTH, "2,6000"), ("Roll length (ft)", "2,6000")),
        ((LENGTH, "2,6000"), ("Lauflänge", "2,12000")),
        (("Length (m)", "2,6000"), ("Length (m)", "2,12000")),
        (("Length (m)", "2,6000", "3,6000"), ("Length (m)", "4,12000")),
        ((CORE, "2,76"), (CORE, "2,152")),
        (("Core", "2,steel"), ("Core", "2,card")),
        ((f"{LENGTH},{CORE}", "2,6000,76"), (f"{CORE},{LENGTH}", "2,152,6000")),
    ],
)
def test_rolls_that_differ_are_not_joined(run, flags, first, second):
    write_books(first, second)
    code, output, errors = run(f"solve a.csv b.csv {flags} --inventory-out left.csv")
    assert (code, output, Path("left.csv").exists()) == (3, "", False)
    assert all(words in errors for words in ["a.csv", "b.csv", "cannot share a set"])


def test_books_that_are_each_split_by_length_may_differ_in_their_core(run):
    heading = f"{LENGTH},{CORE}"
    write_books((heading, "2,6000,76", "2,9000,76"), (heading, "2,6000,152", "2,9000,152"))
    code, _, errors = run("solve a.csv b.csv -s 4200 --inventory-out left.csv")
    assert (code, "'76' under 'Core (mm)', and b.csv (KL 6000) has '152'" in errors) == (3, True)


@pytest.mark.parametrize(
    ("first", "second", "flags"),
    [
        ((LENGTH, "2,6000"), (LENGTH, "4,6000.0"), ""),
        ((LENGTH, "2,6000"), ("Lauflänge", "4,6.000"), ""),
        ((CORE, "2,76"), ("Core (in)", "4,3"), ""),
        ((CORE, "2,76"), ("Core", "4,card"), ""),
        ((LENGTH, "2,6000"), (CORE, "4,76"), ""),
        ((LENGTH, "2,6000"), (LENGTH, "4,"), ""),
        (("Length (m)", "2,6000"), ("Length (m)", "4,12000"), ""),
        ((LENGTH, "2,6000"), (LENGTH, "4,12000"), "--material-column Grade"),
    ],
)
def test_rolls_that_may_be_alike_are_joined(run, first, second, flags):
    write_books(first, second)
    solution = stored(run, f"solve a.csv b.csv --inventory rack.csv {flags}")
    assert solution.plan.problem.demand == {1200: 2, 900: 4}
