"""Columns beside length and quantity that change what may be cut: rolls, weights, work, mitres."""

import io
import math
import re
from pathlib import Path

import pytest

from cutstock import FileFormatError, solve
from cutstock.io import explain_file, read_inventory, read_problem, read_problems

FAULTS = Path(__file__).parent / "faults"


def stream(text):
    return io.BytesIO(text.encode())


def explained(text, **options):
    return explain_file(stream(text), **{"stock": 6000} | options)


def groups(problems):
    return [dict(problem.demand) for problem in problems]


def test_a_project_called_page():
    problems = read_problems(FAULTS / "project_named_page.csv", stock=6000)
    assert {each.label: each.demand for each in problems} == {"X": {100: 1}, "Y": {200: 1}}


@pytest.mark.parametrize("name", ["Page", "Job", "Note", "Project: A", "Seite", "Дата", "备注"])
@pytest.mark.parametrize(
    "text",
    [
        "Project,Length,Qty,Width\n{0},100,2,40\n{0},200,3,50\n",
        "Part,Length,Qty,Grade\n{0},100,2,X\n{0},200,3,Y\n",
        "Customer,Length,Qty,Colour\nAl,100,2,\n{0},200,3,red\n",
        "Project  Length  Profile\n{0}  100  X\n{0}  200  Y\n",
        "Job,Ft,In,Qty,Profile\n{0},6,3,2,X\n{0},4,2,3,Y\n",
    ],
)
def test_an_order_that_begins_as_a_remark_does(text, name):
    expected = groups(explained(text.format("Acme")).problems)
    assert (groups(explained(text.format(name)).problems), len(expected)) == (expected, 2)


@pytest.mark.parametrize("length", ["", "n/a", "about 100"])
def test_such_an_order_is_not_left_out_for_a_faulty_length(length):
    with pytest.raises(FileFormatError, match=r"line 2: .*length"):
        explained(f"Project,Length,Profile\nPage,{length},X\nPage,200,Y\n")


def test_stock_that_begins_as_a_remark_does():
    rack = read_inventory(stream("Place,Length,Qty,Profile\nPage,6000,1,X\nPage,4000,2,Y\n"))
    assert list(rack) == ["X", "Y"]


def test_rolls_of_other_lengths_and_cores():
    problems = read_problems(FAULTS / "roll_lengths_and_cores.csv", stock=6000)
    assert groups(problems) == [{1200: 6, 600: 4}, {900: 8}]
    assert [problem.label for problem in problems] == ["6000x76", "12000x152"]
    problems = explained("Breite;Rollen;Lauflänge (m)\n1200;6;6.000\n900;8;12.000\n").problems
    assert [problem.label for problem in problems] == ["6.000", "12.000"]


@pytest.mark.parametrize(
    "heading",
    [
        *("Roll length (m)", "Length (m)", "Metres", "m/roll", "Footage", "Core", "Core dia"),
        *("Coil ID (mm)", "Lauflänge", "Hülse", "Mandrin", "Métrage", "Tubete", "Anima", "Huls"),
        *("Gilza", "Masura", "Втулка", "Длина намотки", "纸芯", "紙管", "巻長さ", "지관"),
    ],
)
def test_what_the_rolls_of_a_set_have_in_common(heading):
    text = f"Grade,Width (mm),Rolls,{heading}\nKL,1200,6,76\n"
    assert groups(explained(text + "KL,900,8,152\n").problems) == [{1200: 6}, {900: 8}]
    [problem] = explained(text + "KL,900,8,76.0\n", keep_columns=True).problems
    assert (problem.material, problem.items[0].tags) == ("KL", {heading: "76"})


@pytest.mark.parametrize(
    ("headings", "count"),
    [
        ("Width (mm),Rolls,Total length (m)", 1),
        ("Width (mm),Rolls,Length (m)", 1),
        ("Width (mm),Rolls,Core price", 1),
        ("Width (mm),Weight (t),Length (m)", 1),
        ("Width (mm),Weight (t),Roll length (m)", 2),
        ("Length,Qty,Core", 1),
    ],
)
def test_a_length_for_the_whole_line_is_no_length_of_a_roll(headings, count):
    text = f"{headings}\n1200,6,12000\n900,8,16000\n"
    assert len(explained(text, object_weight="10 t").problems) == count


def test_rolls_that_a_rack_would_join():
    rack = read_inventory(stream("Grade,Width (mm)\nKL white,4200\n"))
    text = "Grade,Width (mm),Rolls,Core\nKL white,1200,6,76\nwhite KL,900,8,{}\n"
    assert groups(explained(text.format(76), stock=rack).problems) == [{1200: 6, 900: 8}]
    with pytest.raises(FileFormatError, match=r"'76' under 'Core', and .* '152' under 'Core'"):
        explained(text.format(152), stock=rack)


def outcome(text):
    try:
        return groups(explained(text).problems)
    except FileFormatError as error:
        return str(error)


@pytest.mark.parametrize("name", ["Total", "Summe", "合计"])
@pytest.mark.parametrize("above", [1, 1500])
@pytest.mark.parametrize(
    ("headings", "usual", "own", "expected"),
    [
        ("Customer,Length,Qty,Sets", "1", "4", "may be for each of column 4"),
        ("Project,Length,Qty,Unit", "pcs", "pairs", "is in 'pairs'"),
        ("Customer,Length,Qty per set,Sets", "", "4", None),
        ("Customer,Length,Qty,Type", "", "IPE200", None),
        ("Customer,Length,Qty,Raw length", "", "210", None),
        ("Customer,Length,Qty,Unit", "", "cm", None),
        ("Customer,Length,Qty,W", "", "50", None),
        ("Customer,Length,Qty,Dia", "-", "12", None),
    ],
)
def test_a_customer_called_total_counts_for_the_columns(
    name, above, headings, usual, own, expected
):
    text = f"{headings}\n" + f"Al,110,2,{usual}\n" * above + f"{{}},200,3,{own}\n"
    found = outcome(text.format(name))
    assert str(found).replace(name, "Acme") == str(outcome(text.format("Acme")))
    assert expected is None or expected in found


def test_a_second_material_of_a_customer_called_total():
    text = "Customer,Length,Qty,W\nAl,110,2,\nTotal,200,3,50\n"
    assert outcome(text) == [{110: 2}, {200: 3}]


def test_a_true_total_does_not_count_for_the_columns():
    text = "Customer,Length,Qty,Sets\nTotal,110,2,1\nAl,200,3,1\nTotal,310,5,2\n"
    assert outcome(text) == [{110: 2, 200: 3}]


@pytest.mark.parametrize("stock", [1000, 800, 400, {"length": 1000, "available": 9}])
@pytest.mark.parametrize(
    "headings",
    [
        "Width (mm),Rolls,Roll length (m)",
        "Width,Qty,Roll length",
        "Width,Rolls,Length",
        "Slit width,Qty,Length (m)",
        "Breite,Rollen,Lauflänge",
    ],
)
def test_the_width_is_cut_though_the_stock_is_too_narrow(headings, stock):
    text = f"{headings}\n1200,6,150\n900,8,150\n"
    assert groups(explained(text, stock=stock).problems) == [{1200: 6, 900: 8}]


def test_a_roll_length_is_not_cut_from_any_narrow_stock():
    text = "Width (mm),Qty,Roll length (m)\n1200,6,150\n"
    assert groups(explained(text, stock=200).problems) == [{1200: 6}]
    with pytest.raises(FileFormatError, match=r"both column 1 .* may hold the length"):
        explained(text.replace("Roll l", "L"), stock=1000)


@pytest.mark.parametrize(
    ("headings", "stock"),
    [
        ("Width (mm),Rolls,Cut length (m)", 1000),
        ("Width (mm),Rolls,Length (m)", 100),
        ("Width (mm),Qty,Length (m)", 100),
        ("Width,Qty,Length", 1000),
    ],
)
def test_what_is_wide_may_still_be_cut_to_length(headings, stock):
    assert groups(explained(f"{headings}\n1200,6,40\n", stock=stock).problems) == [{40: 6}]


def by_weight(rack, weight="20 t"):
    order = FAULTS / "order_by_weight.csv"
    return read_problem(order, stock=read_inventory(rack), object_weight=weight)


@pytest.mark.parametrize("weight", ["20 t", 20, "20000 kg"])
def test_coils_of_their_own_weight(weight):
    with pytest.raises(FileFormatError, match=r"every object of 1250 .* has '8' under 'Weight"):
        by_weight(FAULTS / "coils_of_own_weight.csv", weight)


@pytest.mark.parametrize(
    ("heading", "lighter", "same"),
    [
        ("Weight (kg)", "19000", "19950"),
        ("Coil weight", "8 t", "20 t"),
        ("Weight", "8000", "20000"),
        ("Gewicht (kg)", "8.000", "20.000"),
        ("Tonnes", "25", "20"),
        ("Total weight (t)", "16", "40"),
    ],
)
def test_a_coil_must_weigh_what_is_said(heading, lighter, same):
    rack = f"Width (mm);Qty;{heading}\n1250;2;"
    assert by_weight(stream(rack + same)).demand == {250: 3, 125: 4}
    with pytest.raises(FileFormatError, match="weights that are cut would be wrong"):
        by_weight(stream(rack + lighter))


def test_a_narrower_coil_weighs_its_share():
    rack = "Width (mm),Qty,Weight (t),Cost\n1250,1,20,9\n1000,1,16,7\n250,1,20,0\n900,0,3,1\n"
    assert by_weight(stream(rack)).demand == {250: 3, 125: 4}


def test_the_weights_of_coils_do_not_matter_to_an_order_of_pieces():
    rack = read_inventory(FAULTS / "coils_of_own_weight.csv")
    assert explained("Width (mm),Qty\n250,3\n", stock=rack, object_weight=20).pieces == 3


def test_a_weight_of_the_stock_in_the_order_itself():
    text = "Width,Tonnes,Stock width,Stock weight (t)\n250,12,1250,8\n"
    [warning] = explained(text, stock=None, object_weight=20).warnings
    assert "('Stock weight (t)') is not used" in warning


def test_a_list_that_is_partly_cut():
    reading = explain_file(FAULTS / "partly_cut.csv", stock=6000)
    [warning] = reading.warnings
    assert (reading.pieces, "('Already cut') may say what is done" in warning) == (18, True)


@pytest.mark.parametrize("ordered", ["Qty", "Ordered", "Qty ordered"])
@pytest.mark.parametrize(
    "heading",
    [
        *("Already cut", "Qty cut", "QtyCut", "Produced", "Qty produced", "Cut", "Cut so far"),
        *("Cut to date", "Finished", "Done", "Bereits geschnitten", "Qté coupée", "Qtd cortada"),
        *("Ya cortado", "Già tagliati", "Gezaagd", "Wykonano", "Kesilen adet", "Нарезано"),
        *("已切数量", "完了数", "완료수량"),
    ],
)
def test_what_is_already_cut(ordered, heading):
    text = f"Part,Length,{ordered},{heading}\na,1200,6,{{0}}\nb,900,8,{{0}}\n"
    reading = explained(text.format(4))
    [warning] = reading.warnings
    assert (reading.pieces, f"({heading!r}) may say what is done" in warning) == (14, True)
    assert explained(text.format(0)).warnings == ()


@pytest.mark.parametrize(
    ("columns", "cells", "pieces", "warnings"),
    [
        ("Qty cut", "4", 4, 0),
        ("Ordered,Qty to cut", "6,4", 4, 0),
        ("Ordered,Cut qty", "6,4", 4, 1),
        ("Qty,Cut no.", "6,4", 6, 0),
        ("Qty,Cut order", "6,4", 6, 0),
        ("Qty,Finished", "6,1180", 6, 0),
        ("Qty,Already cut", "6,yes", 6, 1),
        ("Qty,Status", "6,cut", 6, 1),
    ],
)
def test_headings_that_speak_of_cutting(columns, cells, pieces, warnings):
    reading = explained(f"Length,{columns}\n1200,{cells}\n")
    assert (reading.pieces, len(reading.warnings)) == (pieces, warnings)


def test_stock_that_is_partly_used(caplog):
    assert read_inventory(stream("Length,Qty,Used\n6000,9,4\n"))[""][0].available == 9
    assert "('Used') may say what is done" in caplog.text


def safe_kerfs(reading):
    return re.findall(r"a kerf of (.+) is safe", " ".join(reading.warnings))


def test_the_kerf_that_is_advised_for_mitres_is_safe():
    path = FAULTS / "mitres.csv"
    assert explain_file(path, stock=6000).warnings == ()
    [kerf] = safe_kerfs(explain_file(path, stock=6000, machine={"kerf": 3}))
    assert 0 <= float(kerf) - 3 * math.sqrt(2) < 0.01
    assert solve(read_problem(path, stock=6000, machine={"kerf": kerf})).plan.object_count == 2


@pytest.mark.parametrize(
    ("heading", "cells", "kerf"),
    [
        *((heading, "45|90", "4.25") for heading in ["Gehrung links", "Onglet", "Угол", "角度"]),
        *((heading, "45|90", "4.25") for heading in ["Angle 1", "Left cut", "End 2", "Kąt cięcia"]),
        *(("Miter", cells, "4.25") for cells in ["-45|135", "yes|no", "left|", "2|1", "45x90|"]),
        *(("Mitre", cells, None) for cells in ["90/90|0/0", "no|no", "none|square", "0|"]),
        ("Angle", "22,5|0", "3.25"),
        ("Angle", "60|90", "3.47"),
        ("Angle", "30|30", "6"),
        ("Kulma", "45°|90°", "4.25"),
        ("Notes", "mitre both ends|", "4.25"),
        ("Notes", "no mitre|bend 45°", None),
        ("Hook angle", "135|90", None),
        ("Angle", "L50x50x5|L50x50x5", None),
    ],
)
def test_slanted_cuts(heading, cells, kerf):
    text = "Length;Qty;{}\n1497;4;{}\n900;2;{}\n".format(heading, *cells.split("|"))
    assert safe_kerfs(explained(text, machine={"kerf": 3})) == ([kerf] if kerf else [])


def test_mitres_under_the_kerf_that_the_file_states():
    text = "Kerf;0.125\nLength (in);Qty;Miter\n60.5;4;45\n"
    assert safe_kerfs(explained(text, stock=96)) == ["0.177 in"]
