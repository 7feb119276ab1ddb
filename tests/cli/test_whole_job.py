"""The example of a shop's job, by the very commands that its page gives."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cutstock
from cutstock import Frontier, RunOrder, Solution, cutgen
from cutstock._cli.exits import Exit
from cutstock.io import loads, read_inventory, write
from tests.cli.running import stored

ROOT = Path(__file__).parents[2]
FILES = "orders.csv", "rack.csv", "next-day.csv"
PAGE = (ROOT / "docs/how-to/whole-job.md").read_text("utf-8")
TODAY, TOMORROW = re.findall(r"^\$ cutstock (.*)", PAGE.replace("\\\n", ""), re.MULTILINE)
[MITRE_WARNING] = re.findall(
    r"^warning: orders.csv: .*\n", PAGE.replace("\n    ", " "), re.MULTILINE
)


@pytest.fixture
def shop(run):
    for name in FILES:
        shutil.copy(ROOT / "examples/shop" / name, name)
    return run


def on_hand(rack, material):
    return sum(lot.length * (lot.available or 0) for lot in rack[material])


def test_the_pages_show_the_examples_as_they_are():
    assert TODAY in (ROOT / "README.md").read_text("utf-8").replace("\\\n", "")
    for path in (ROOT / "examples/shop" / name for name in FILES):
        assert f'title="{path.name}"\n{path.read_text("utf-8")}```' in PAGE
    for name in "metal_shop", "paper_mill":
        code = (ROOT / f"examples/{name}.py").read_text("utf-8").split('"""\n\n')[1]
        assert code in (ROOT / f"docs/how-to/{name.replace('_', '-')}.md").read_text("utf-8")


def test_two_days_from_one_rack(shop):
    days = (TODAY, "rack.csv", "rack-after.csv"), (TOMORROW, "rack-after.csv", "rack-after-2.csv")
    for line, before, after in days:
        code, output, errors = shop(f"{line} --json")
        assert (code, errors) == (0, MITRE_WARNING if line == TODAY else "")
        solutions = loads(output, list[Solution])
        before, after = read_inventory(before), read_inventory(after)
        assert (len(solutions), after) == (3, before.after(solutions))
        for plan in (solution.plan for solution in solutions):
            used, material = plan.stock_used.items(), plan.problem.material
            bought = sum(lot.length * count for lot, count in used if lot.available is None)
            gone = plan.balance.ordered + plan.waste
            assert on_hand(before, material) + bought == gone + on_hand(after, material)
            assert plan.problem.offcut_value * 10 == 8
    assert {lot.cost for each in solutions for lot in each.plan.stock_used} == {0}
    for name in "sheet.html", "labels.html", "pieces.csv":
        assert "Hartley" in Path(name).read_text("utf-8")
    assert Path("rack.csv").read_bytes() == (ROOT / "examples/shop/rack.csv").read_bytes()


def test_the_rack_is_not_written_over_itself(shop):
    code, _, errors = shop(TODAY.replace("rack-after.csv", "./rack.csv"))
    assert (code, "would write over an input" in errors) == (Exit.USAGE, True)


@pytest.mark.parametrize("name", ["after.csv", "after.xlsx", "after.json"])
def test_a_material_that_fails_keeps_its_stock_whole(shop, name):
    lines = (
        "Material,Length (mm),Quantity\nFlat 30x5,1890,2\nRHS 40x40x3,1600,1\nRHS 40x40x3,7000,1"
    )
    Path("job.csv").write_text(lines)
    code, _, errors = shop(f"solve job.csv --inventory rack.csv --inventory-out {name}")
    assert (code, "keeps whole the stock" in errors) == (Exit.INFEASIBLE, True)
    before, after = read_inventory("rack.csv"), read_inventory(name)
    assert (after["RHS 40x40x3"], on_hand(after, "Flat 30x5")) == (before["RHS 40x40x3"], 0)


@pytest.mark.parametrize("stocked", ["", "Flat 30x5,1890,2\n"])
def test_an_order_with_no_stock_on_the_rack_is_not_lost(shop, stocked):
    Path("job.csv").write_text(f"Material,Length (mm),Quantity\nOak,900,4\n{stocked}")
    files = "--inventory-out after.csv --uncut later.csv -o sheet.html"
    assert shop(f"solve job.csv --inventory rack.csv {files}")[0] == Exit.FILE
    assert Path("later.csv").read_text("utf-8").splitlines()[1:] == ["Oak,900,4,"]
    assert (read_inventory("after.csv") == read_inventory("rack.csv")) == (not stocked)
    assert not stocked or "4 pieces not cut" in Path("sheet.html").read_text("utf-8")


def test_an_order_by_weight_with_no_stock_on_the_rack_is_not_lost(run):
    Path("coils.csv").write_text("Grade,Width (mm),Qty\nDC01,1250,\n")
    Path("job.csv").write_text("Grade,Width (mm),Weight (kg)\nDC01,125,2400\nDX51,250,4800\n")
    line = "solve job.csv --inventory coils.csv --object-weight 12t --uncut later.csv"
    code, _, errors = run(line)
    assert (code, "as if a full object were 1250" in errors) == (Exit.FILE, True)
    assert Path("later.csv").read_text("utf-8").splitlines()[1:] == ["DX51,250,2,"]


def test_after_ctrl_c_the_rack_matches_the_plans_that_were_delivered(shop):
    Path("ctrl_c.py").write_text(
        "import signal, time\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def press(plan, context):\n"
        "    signal.raise_signal(signal.SIGINT)\n"
        "    time.sleep(60)\n"
    )
    first = [
        f"RHS 40x40x3,{6 * i.length},{i.demand}" for i in cutgen.instances(2, count=1)[0].items
    ]
    Path("job.csv").write_text("\n".join(["Material,Length (mm),Qty", *first, "Flat 30x5,1890,2"]))
    line = "solve job.csv --inventory rack.csv --workers 1 --reducer ctrl_c:press --json"
    line += " --inventory-out after.csv --uncut later.csv"
    start = "import ctrl_c; from cutstock._cli import main; main()"
    ran = subprocess.run([sys.executable, "-c", start, *line.split()], capture_output=True)
    assert ran.returncode == Exit.INTERRUPTED
    [delivered] = loads(ran.stdout.decode())
    before, after = read_inventory("rack.csv"), read_inventory("after.csv")
    assert after == before.after([delivered]) != before
    assert after["Flat 30x5"] == before["Flat 30x5"]
    assert "Flat 30x5,1890,2" in Path("later.csv").read_text("utf-8")


@pytest.mark.parametrize(("flag", "by"), [("stacks", "open_stacks"), ("knives", "knife_moves")])
def test_the_order_is_that_of_order_runs(run, flag, by):
    write(cutgen.instances(2, count=1)[0], "p.json")
    plan = stored(run, "solve p.json -e 0.1 -o plan.json").plan
    expected = cutstock.order_runs(plan, by=by, effort=0.1)
    code, output, _ = run(f"solve p.json -e 0.1 --order {flag} -o s.json -o s.html")
    assert (code, loads(Path("s.json").read_text(), Solution).plan) == (0, expected.plan)
    assert f"Stacks:   {expected.plan.open_stacks} open at most" in output
    assert ("Knives at" in Path("s.html").read_text("utf-8")) == (flag == "knives")
    assert stored(run, f"order plan.json -e 0.1 --order {flag} -o o.json", RunOrder) == expected
    assert stored(run, "check o.json", RunOrder) == expected


@pytest.mark.parametrize("order", ["", "--order stacks", "--order knives"])
def test_every_order_keeps_the_limit_on_stacks(run, order):
    write(cutgen.instances(2, count=1)[0], "p.json")
    assert stored(run, f"solve p.json -e 0.1 --max-open-stacks 2 {order}").plan.open_stacks <= 2


def test_a_frontier_keeps_the_limit_on_stacks(run):
    write(cutgen.instances(2, count=1)[0], "p.json")
    frontier = stored(run, "tradeoff p.json -e 0.02 --max-open-stacks 2", Frontier)
    assert max(point.plan.open_stacks for point in frontier) == 2
