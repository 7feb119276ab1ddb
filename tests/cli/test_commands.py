import re
from pathlib import Path

import attrs
import pytest

import cutstock
from cutstock import Frontier, Item, Kombi, Machine, Problem, Solution, Stock, cutgen
from cutstock._cli import commands, flags
from cutstock._cli.exits import Exit
from cutstock.io import ReadOptions, dumps, loads
from tests.cli.running import ORDERS, stored


def test_solve_prints_what_the_library_gives_with_no_surplus(run):
    items = [Item(1200, 14, label="rail"), Item(850, 9, label="post"), Item(430, 22, label="brace")]
    problem = Problem(items, 6000, machine=Machine(kerf=3)).without_surplus()
    expected = cutstock.solve(problem)
    assert run("solve orders.csv --stock 6000 --kerf 3") == (0, f"{expected}\n", "")
    assert stored(run, "solve orders.csv --stock 6000 --kerf 3") == expected


def test_every_rule_and_reading_option_has_a_flag():
    assert attrs.fields_dict(flags.MachineFlags).keys() == attrs.fields_dict(Machine).keys()
    assert attrs.fields_dict(flags.ReadingFlags).keys() == ReadOptions.__annotations__.keys()


def test_the_rules_and_stocks_reach_the_problem_with_their_units(run):
    problem = stored(
        run,
        "solve orders.csv --unit mm -s '6 m:cost=42.50' -s 2350:cost=0:count=2:label=remnant "
        "--kerf 0.3cm --trim 10 --max-pieces 9 --max-distinct 2 --min-used 1m --min-run 2 "
        "--run-multiple 2 --min-offcut 500 --surplus any --effort 0.1",
    ).plan.problem
    assert problem.stocks == (
        Stock(6000, cost=42.5),
        Stock(2350, cost=0, available=2, label="remnant"),
    )
    assert attrs.astuple(problem.machine) == (3, 10, 9, 2, 1000, 2, 2, 500)


@pytest.mark.parametrize(
    ("flag", "limits"),
    [
        ("", [0, 0, 0]),
        ("--surplus any", [None] * 3),
        ("--surplus 2", [2, 2, 2]),
        ("--surplus 10%", [1, 0, 2]),
        ("--surplus 12.5%", [1, 1, 2]),
    ],
)
def test_surplus(run, flag, limits):
    problem = stored(run, f"solve orders.csv -s 6000 -e 0 {flag}").plan.problem
    assert [item.max_surplus for item in problem.items] == limits


def test_a_stored_problem_keeps_what_no_flag_changes(run):
    problem = Problem([Item(3, 5), Item(4, 2, max_surplus=1)], 20, machine=Machine(kerf=1, trim=2))
    Path("problem.json").write_text(dumps(problem))
    assert stored(run, "solve problem.json").plan.problem == problem
    changed = stored(run, "solve problem.json --kerf 0 --surplus 0").plan.problem
    assert changed == attrs.evolve(problem, machine=Machine(trim=2)).without_surplus()


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--extra-objects 3 --seed 5 -e 0.1", {"extra_objects": 3, "seed": 5, "effort": 0.1}),
        ("--setup-cost 2000 -e 0.1", {"setup_cost": 2000, "effort": 0.1}),
        (
            "--reducer kombi -T 2 --max-group 3 --reuse-surplus --extra-objects 4",
            {"reducers": [Kombi(2, max_group=3, reuse_surplus=True)], "extra_objects": 4},
        ),
        ("--reducer cutstock:Kombi", {"reducers": [Kombi()]}),
    ],
)
def test_search_flags_are_the_options_of_solve(run, flags, options):
    assert run("generate 8 -o p.json") == (0, "", "")
    expected = cutstock.solve(cutgen.instances(8, count=1)[0], **options)
    assert stored(run, f"solve p.json {flags}") == expected


def test_the_papers_two_steps(run):
    run("generate 8 -o p.json")
    start = cutstock.minimize_objects(cutgen.instances(8, count=1)[0], method="arc_flow")
    solution = stored(run, "solve p.json --paper -T 5")
    assert solution.plan == Kombi(5)(start.plan) != start.plan
    assert solution.cost_bound == start.cost_bound


def test_partial_lists_what_is_not_cut(run):
    solution = stored(run, "solve orders.csv -s 1000 --partial")
    assert [(item.label, item.demand) for item in solution.uncut] == [("rail", 14)]


def test_tradeoff(run):
    run("generate 2 -o p.json")
    frontier = stored(run, "tradeoff p.json --max-extra-objects 40 -e 0.1 -o chart.svg", Frontier)
    problem = cutgen.instances(2, count=1)[0]
    assert frontier == cutstock.tradeoff(problem, max_extra_objects=40, effort=0.1)
    assert len(frontier) > 1
    assert "Extra objects" in Path("chart.svg").read_text("utf-8")


def test_reduce(run):
    plan = cutstock.minimize_objects(cutgen.instances(2, count=1)[0]).plan
    Path("plan.json").write_text(dumps(plan))
    reduced = stored(run, "reduce plan.json --same-output -e 0.1").plan
    assert reduced.pattern_count < plan.pattern_count
    assert (reduced.produced, reduced.object_count) == (plan.produced, plan.object_count)


def test_reduce_and_tradeoff_take_the_aims_of_solve(run):
    Path("few.csv").write_text("length,quantity\n500,4\n200,5\n2000,1\n")
    code, output, _ = run("tradeoff few.csv -s 1000 --surplus any --partial -o all.json")
    assert (code, output.splitlines()[-1]) == (0, "Not cut: 1 x 2000")
    for line in "reduce all.json", "check all.json --kerf 0 --surplus 9":
        assert "uncut is not carried over" in run(line)[2]
    Path("few.csv").write_text("length,quantity\n500,4\n200,5\n")
    run("solve few.csv -s 1000 --surplus any -o plan.json")
    assert stored(run, "reduce plan.json --setup-cost 1001").plan.pattern_count == 1
    narrow = stored(run, "reduce plan.json --setup-cost 1001 --max-open-stacks 1 --order knives")
    assert (narrow.plan.open_stacks, narrow.plan.pattern_count) == (1, 2)


def test_check_accepts_converts_and_refuses(run):
    solution = stored(run, "solve orders.csv -s 6000 -o plan.json")
    code, output, _ = run("check plan.json -o sheet.html")
    assert (code, output[:27]) == (0, "plan.json: valid, 6 objects")
    assert Path("sheet.html").read_text("utf-8") == solution.plan.to_html()
    assert stored(run, "check plan.json") == solution
    code, _, errors = run("check plan.json --max-pieces 2")
    assert (code, "but max_pieces is 2" in errors) == (Exit.INVALID_PLAN, True)
    text = Path("plan.json").read_text()
    Path("plan.json").write_text(re.sub(r'"demand": ?14', '"demand": 15', text))
    code, output, errors = run("check plan.json")
    assert (code, output, "demand for length 1200 is 15" in errors) == (Exit.INVALID_PLAN, "", True)


def test_generate(run):
    assert loads(run("generate 7")[1], Problem) == cutgen.instances(7, count=1)[0]
    shape = "--lengths 4 --shortest 0.1 --longest 0.5 --mean-demand 9 --stock 80 --count 2 --seed 3"
    assert loads(run(f"generate {shape}")[1]) == cutgen.generate(
        lengths=4, shortest=0.1, longest=0.5, mean_demand=9, stock=80, count=2, seed=3
    )
    run("generate 7 --count 2 -o {name}.json")
    assert loads(Path("class07-002.json").read_text()) == cutgen.instances(7, count=2)[1]


def test_each_material_is_solved_and_can_be_checked_and_reduced(run):
    both = stored(run, "solve profiles.csv -s 6000 -o all.json -o {name}.svg", list[Solution])
    assert [(each.plan.problem.label, each.plan.object_count) for each in both] == [
        ("RHS 40x40", 3),
        ("Flat 30/5", 1),
    ]
    drawings = sorted(path.name for path in Path().glob("*.svg"))
    assert drawings == ["profiles-Flat_30_5.svg", "profiles-RHS_40x40.svg"]
    assert "\n==> profiles.csv, Flat 30/5 <==\n" in run("tradeoff profiles.csv -s 6000")[1]
    assert run("check all.json --kerf 0")[1].count(": valid") == 2
    assert len(stored(run, "reduce all.json --workers 1", list[Solution])) == 2


def test_one_bad_file_spoils_no_other(run):
    Path("long.csv").write_text("length,quantity\n7000,1\n")
    Path("other").mkdir()
    Path("other/orders.csv").write_text(ORDERS)
    files = "missing.csv orders.csv long.csv other/orders.csv"
    code, output, errors = run(f"solve {files} -s 6000 --json -o {{name}}.txt -o all.csv")
    assert code == Exit.FILE
    assert len(loads(output)) == 2
    assert sorted(path.name for path in Path().glob("*.txt")) == ["orders-2.txt", "orders.txt"]
    missing, infeasible, warning = errors.splitlines()
    assert missing.startswith("error: missing.csv")
    assert infeasible.startswith("error: long.csv")
    assert warning == "warning: all.csv holds only 2 of 4 results"


@pytest.mark.parametrize("name", ["orders.csv", "./sub/../orders.csv", "link.csv", "{name}.csv"])
def test_the_input_is_never_written_over(run, name):
    Path("sub").mkdir()
    Path("link.csv").symlink_to("orders.csv")
    code, output, errors = run(f"solve orders.csv -s 6000 -o {name}")
    assert (code, output, "would write over an input" in errors) == (Exit.USAGE, "", True)
    assert Path("orders.csv").read_text() == ORDERS


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("solve orders.csv", Exit.FILE, "--stock"),
        ("solve orders.csv -s 6000:42", Exit.USAGE, "'42' is not cost=, count= or label="),
        ("solve orders.csv -s 6000:count=1.5", Exit.USAGE, "whole number"),
        ("solve orders.csv -s 6000:cost=1:cost=2", Exit.USAGE, "twice"),
        ("solve orders.csv -s 6000:cost=1 -s 5000", Exit.USAGE, "every stock or for none"),
        ("solve orders.csv -s 1e999999999", Exit.USAGE, "1e999999999"),
        ("solve orders.csv -s 6000 --kerf -1", Exit.USAGE, "kerf"),
        ("solve orders.csv -s 6000 --surplus 1.5", Exit.USAGE, "--surplus"),
        ("solve orders.csv -s 6000 --effort nan", Exit.USAGE, "effort"),
        ("solve orders.csv -s 6000 --time-limit -1", Exit.USAGE, "time"),
        ("solve orders.csv -s 6000 -T 2", Exit.USAGE, "--paper"),
        ("solve orders.csv -s 6000 --paper --setup-cost 1", Exit.USAGE, "--setup-cost cannot"),
        ("solve orders.csv -s 6000 --reducer magic", Exit.USAGE, "module:name"),
        ("solve orders.csv -s 6000 --reducer no_such:thing", Exit.USAGE, "cannot be loaded"),
        ("solve orders.csv -s 6000 -o plan.pdf", Exit.FILE, "must end in"),
        ("solve orders.csv -s 6000 -o no/plan.svg", Exit.FILE, "folder"),
        ("solve . -s 6000", Exit.FILE, "."),
        ("solve orders.csv -s 1000", Exit.INFEASIBLE, "1200"),
        ("solve orders.csv -s 6000:count=2", Exit.INFEASIBLE, "orders.csv"),
        ("check orders.csv", Exit.FILE, "orders.csv"),
        ("generate", Exit.USAGE, "give a class"),
        ("generate 19", Exit.USAGE, "at most 18"),
        ("generate 1 --lengths 5", Exit.USAGE, "--lengths cannot"),
    ],
)
def test_an_error_is_one_line_and_a_code(run, line, code, words):
    ended, output, errors = run(line)
    assert (ended, output) == (code, "")
    assert re.fullmatch(r"error: .*\n", errors)
    assert words in errors


@pytest.mark.parametrize(
    "line", ["", "cut", "solve", "solve x --sotck 6", "solve x --order up", "solve x --workers 0"]
)
def test_a_wrong_command_line_shows_the_usage(run, line):
    code, output, errors = run(line)
    assert (code, output, errors[:15]) == (Exit.USAGE, "", "Usage: cutstock")


def test_an_ambiguous_number_names_the_flag_that_settles_it(run):
    Path("point.csv").write_text("length;quantity\n2.400;3\n1.200;2\n")
    code, _, errors = run("solve point.csv -s 6000")
    assert (code, "--decimal" in errors) == (Exit.FILE, True)
    assert stored(run, "solve point.csv -s 6000 --decimal ,").plan.problem.demand[2400] == 3


def test_a_fault_is_no_traceback(run, monkeypatch):
    monkeypatch.setattr(commands, "read_jobs", lambda *_, **__: 1 / 0)
    code, _, errors = run("solve orders.csv")
    assert (code, errors.count("\n"), "ZeroDivisionError" in errors) == (Exit.FAULT, 1, True)


def test_labels_and_file_names_cannot_act_on_a_terminal(run):
    label = "[bold]x[/red]\x1b[2J\x9b"
    problem = Problem([Item(3, 2, label=label)], Stock(10, label=label), label=label, unit=label)
    Path("\x1b[1m.json").write_text(dumps(problem))
    lines = "solve '\x1b[1m.json' -o p.json", "solve '\x1b[1m.json' -s 2", "check p.json"
    for line in (*lines, "check p.json --json"):
        said = "".join(run(line)[1:])
        assert "[bold]x[/red]" in said
        assert not set(said) & set("\x1b\x9b")


def test_the_manual_names_every_flag_and_exit_code(run):
    manual = (Path(__file__).parents[2] / "docs" / "command.md").read_text("utf-8")
    for command in "solve", "tradeoff", "reduce", "order", "check", "generate":
        named = set(re.findall(r"^  (?:-\w, )?(--[a-z-]+)", run(f"{command} -h")[1], re.MULTILINE))
        assert "--output" in named
        assert not named - set(re.findall(r"--[a-z-]+", manual))
    assert re.findall(r"^\| (\d+) \|", manual, re.MULTILINE) == [str(int(code)) for code in Exit]


def test_a_prx_plan_gets_no_surplus_unless_asked(run):
    heading = "".join(f"PRX0 {value}\n" for value in (1, 10, 0, 9, 9, 1, 2, 2, 1))
    Path("plan.prx").write_text(heading + "PRX1 5 3\nPRX2 1 1\nPRX3 2 1\nPRX4 1 1 1 0\n")
    assert stored(run, "reduce plan.prx").plan.pattern_count == 2
    assert stored(run, "reduce plan.prx --surplus 1").plan.surplus[3] == 1


def test_a_partial_solution_is_checked_whole_and_reduced_with_a_warning(run):
    solution = stored(run, "solve orders.csv -s 1000 --partial -o part.json")
    assert stored(run, "check part.json") == solution
    code, _, errors = run("reduce part.json")
    assert (code, "uncut is not carried over" in errors) == (0, True)
