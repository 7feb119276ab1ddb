"""Cells that are not what they seem, in each kind of workbook: formulas, merges and formats."""

import io
import re
import struct
import zipfile
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pytest
import xlwt

from cutstock import FileFormatError
from cutstock.io import explain_file, read_inventory, read_problem, read_problems
from tests.io.test_workbooks import book, ods, ods_cell, ods_row, packed

FAULTS = Path(__file__).parent / "faults"


class Formula(NamedTuple):
    """A formula's saved result, if it has one."""

    result: int | str | None = None


def as_xlsx(rows, merged=None):
    results = (cell.result for row in rows for cell in row if isinstance(cell, Formula))
    workbook = book([["=1+1" if isinstance(c, Formula) else c for c in row] for row in rows])
    workbook.calculation.fullCalcOnLoad = False
    if merged:
        top, bottom, left, right = (place + 1 for place in merged)
        workbook.active.merge_cells(None, top, left, bottom, right)

    def saved(_):
        result = next(results)
        kind = ' t="str"' * (not isinstance(result, int))
        return f"{kind}><f>1+1</f>{'' if result is None else f'<v>{result}</v>'}</c>".encode()

    return packed(workbook, lambda xml: re.sub(rb"><f>.*?</c>", saved, xml) + b" ")


def as_xls(rows, merged=None):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Cuts", cell_overwrite_ok=True)
    if merged:
        sheet.merge(*merged)
    cells = [(y, x, cell) for y, row in enumerate(rows) for x, cell in enumerate(row)]
    for down, across, cell in cells:
        sheet.write(down, across, xlwt.Formula("1+1") if isinstance(cell, Formula) else cell)
    workbook.save(data := io.BytesIO())
    none = struct.pack("<Q", 0xFFFF000000000003)
    results = (cell.result for *_, cell in cells if isinstance(cell, Formula))
    saved = (struct.pack("<d", each) if isinstance(each, int) else none for each in results)
    return re.sub(none, lambda _: next(saved), data.getvalue())


def as_ods(rows, merged=None):
    def written(cell, more):
        if isinstance(cell, Formula):
            cell, more = cell.result, 'table:formula="of:=1+1"'
        if cell == "":
            return f"<table:table-cell {more}><text:p/></table:table-cell>"
        return ods_cell(
            "" if cell is None else str(cell), cell if type(cell) is int else None, more
        )

    top, bottom, left, right = merged or (-1,) * 4
    span = f'table:number-rows-spanned="{bottom - top + 1}" '
    span += f'table:number-columns-spanned="{right - left + 1}"'
    return ods(
        *(
            ods_row(*(written(c, span * ((y, x) == (top, left))) for x, c in enumerate(row)))
            for y, row in enumerate(rows)
        )
    )


@pytest.fixture(params=[as_xlsx, as_xls, as_ods])
def sheet(request):
    """Gives rows as a workbook. A merged cell is its first and last row and column, from 0."""
    return lambda *rows, merged=None: io.BytesIO(request.param(rows, merged))


def counts(rack):
    return [stock.available for stock in read_inventory(rack)[""]]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("rack_formula_not_calculated.xlsx", "row 2: the quantity is a formula"),
        ("rack_formula_not_calculated.xls", "row 2: the quantity is a formula"),
        ("rack_quantity_merged.xlsx", "row 3: the quantity, cell B3, is merged with B2"),
    ],
)
def test_a_rack_that_would_be_unlimited(name, words):
    with pytest.raises(FileFormatError, match=words) as caught:
        read_inventory(FAULTS / name)
    assert caught.value.column == 2


@pytest.mark.parametrize("heading", ["Qty", "On hand", "Bars", "Bestand"])
@pytest.mark.parametrize("result", [None, 0, ""])
def test_a_count_without_a_result(sheet, heading, result):
    with pytest.raises(FileFormatError, match=r"row 2: the quantity.* a formula"):
        counts(sheet(["Length", heading], [6000, Formula(result)], [3000, Formula(result)]))


def test_a_count_whose_formula_gives_nothing(sheet):
    with pytest.raises(FileFormatError, match="cell B2, is a formula that gives nothing"):
        counts(sheet(["Length", "Qty"], [6000, Formula("")], [3000, Formula(2)]))


def test_counts_that_are_calculated_or_truly_empty(sheet):
    rows = [6000, None], [4000, Formula(0)], [3000, Formula(2)], [Formula(""), Formula("")]
    assert counts(sheet(["Length", "Qty"], *rows)) == [None, 0, 2]


@pytest.mark.parametrize("shared", [None, "unlimited"])
def test_merged_cells_that_set_no_limit(sheet, shared):
    rack = sheet(["Length", "Qty"], [6000, shared], [3000], [2000, 1], merged=(1, 2, 1, 1))
    assert counts(rack) == [None, None, 1]


@pytest.mark.parametrize(
    ("first", "merged", "words"),
    [
        ([6000, "A", 2], (1, 2, 2, 2), "C3, is merged with C2"),
        ([6000, "two left"], (1, 1, 1, 2), "C2, is merged with B2"),
    ],
)
def test_a_merged_count(sheet, first, merged, words):
    with pytest.raises(FileFormatError, match=words):
        counts(sheet(["Length", "Place", "Qty"], first, [3000], [2000, "B", 1], merged=merged))


def test_a_count_beside_the_orders(sheet):
    head = ["Length", "Qty", "Stock length", "Stock qty"]
    same = sheet(head, [900, 2, 6000, 5], [800, 1, 6000], merged=(1, 2, 3, 3))
    assert [stock.available for stock in read_problem(same).stocks] == [5]
    with pytest.raises(FileFormatError, match="D3, is merged with D2"):
        read_problem(sheet(head, [900, 2, 6000, 5], [800, 1, 4000], merged=(1, 2, 3, 3)))
    with pytest.raises(FileFormatError, match="row 2: the quantity is a formula"):
        read_problem(sheet(head, [900, 2, 6000, Formula()]))


def test_a_formula_saved_as_zero_is_refused_with_advice_that_keeps_it():
    with pytest.raises(FileFormatError, match=r"row 2: .* formula, '=2\*4'.*recalculate"):
        read_problem(FAULTS / "formula_saved_as_zero.xlsx", stock=6000)


@pytest.mark.parametrize("result", [None, 0])
@pytest.mark.parametrize("heading", ["Qty", "Copies", "Raw length", "Exclude", "Max qty"])
def test_an_order_that_was_never_calculated(sheet, heading, result):
    rows = ["Length", heading], [900, Formula(result)], [800, Formula(result)]
    with pytest.raises(FileFormatError, match=r"row 2: the .* is a formula"):
        read_problem(sheet(*rows), stock=6000)


def test_a_row_of_formulas_that_were_never_calculated(sheet):
    with pytest.raises(FileFormatError, match="row 3: the length is a formula"):
        read_problem(sheet(["Length", "Qty"], [900, 2], [Formula(), Formula()]), stock=6000)


def test_formulas_under_an_unknown_heading_may_be_quantities(sheet):
    [warning] = explain_file(sheet(["Length", "Kpl"], [900, Formula()]), stock=6000).warnings
    assert "('Kpl') has no values that can be read" in warning


def test_a_zero_among_other_results_is_true(sheet):
    rows = [900, Formula(0)], [800, Formula(3)], [Formula(""), Formula("")]
    assert read_problem(sheet(["Length", "Qty"], *rows), stock=6000).demand == {800: 3}


@pytest.mark.parametrize(
    ("quantity", "idle"),
    [
        *(("Qty", each) for each in ["Check", "Min", "Max", "Max weight (kg)", "Tolerance (mm)"]),
        ("Total qty", "Sets"),
    ],
)
def test_zeros_that_the_plan_does_not_depend_on(sheet, quantity, idle):
    rows = ["Length", quantity, idle], [900, 2, Formula(0)], [800, 3, Formula(0)]
    assert read_problem(sheet(*rows), stock=6000).demand == {900: 2, 800: 3}


@pytest.mark.parametrize("headings", ["Qty,Sets", "Qty,Tolerance", "Qty,Min,Max", "Qty,Max qty"])
def test_zeros_that_the_plan_may_depend_on(sheet, headings):
    rows = ["Length", *headings.split(",")], [900, 2, *[Formula(0)] * headings.count(",")]
    with pytest.raises(FileFormatError, match=r"row 2: the .* is a formula"):
        read_problem(sheet(*rows), stock=6000)


def test_a_tolerance_in_per_cent_is_not_one_in_inches(sheet):
    with pytest.raises(FileFormatError, match="row 2: the tolerance '="):
        read_problem(sheet(["Length", "Qty", "Tolerance in %"], [900, 2, Formula(0)]), stock=6000)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_formulas_that_all_give_false_or_nothing(kind):
    """As LibreOffice calculates them: a label, a material, a switch and a spare row."""
    problem = read_problem(FAULTS / f"formulas_give_nothing.{kind}", stock=6000)
    items = [(item.length, item.demand, item.label) for item in problem.items]
    assert items == [(900, 2, ""), (800, 3, "")]


def test_a_zero_that_excel_calculated_is_true():
    data = io.BytesIO(as_xlsx([["Length", "Qty"], [900, Formula(0)], [800, 3]]))
    chain = b'<Relationship Id="c" Type="a/calcChain" Target="calcChain.xml"/></Relationships>'
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(result := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</Relationships>", chain))
    assert read_problem(io.BytesIO(result.getvalue()), stock=6000).demand == {800: 3}


def test_the_samples_are_read_as_they_are_shown():
    problem = read_problem(FAULTS / "format_scales_by_thousand.xlsx", stock="6 m", unit="mm")
    assert problem.demand == {2400: 2, 500: 3}
    items = read_problem(FAULTS / "label_with_leading_zeros.xlsx", stock=6000).items
    assert [item.label for item in items] == ["0007", "0012"]


@pytest.fixture(params=["xlsx", "xls"])
def formatted(request):
    """Gives a workbook in which a cell that is a pair has a number and its format."""

    def write(*rows):
        modern, old = book([]), xlwt.Workbook()
        old_sheet = old.add_sheet("Cuts")
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                value, code = cell if isinstance(cell, tuple) else (cell, "General")
                modern.active.cell(down + 1, across + 1, value).number_format = code
                old_sheet.write(down, across, value, xlwt.easyxf(num_format_str=code))
        (modern if request.param == "xlsx" else old).save(data := io.BytesIO())
        return io.BytesIO(data.getvalue())

    return write


@pytest.mark.parametrize(
    "code",
    [
        *('0.000," m"', "#,##0.0,\\ \\m", '0\\.000" m"', '[>=1000]0.00," m";0" mm"'),
        *('[<1000]0" mm";0.0," m"', '#,##0" mm"', '#\\ ##0" mm"', "#\\'##0", '#"."##0', "00000"),
        *('"L="0', "0.00;[Red]-0.00", 'General" mm"', "#,##0.00_);(#,##0.00)", '0.0,"k"', ";;;"),
    ],
)
def test_a_length_under_any_format(formatted, code):
    rows = ["Length", "Qty"], [(2437, code), 2], [(500, code), 3]
    assert read_problem(formatted(*rows), stock=6000, unit="mm").demand == {2437: 2, 500: 3}
    assert [each.length for each in read_inventory(formatted(*rows), unit="mm")[""]] == [2437, 500]


@pytest.mark.parametrize(
    ("code", "words"),
    [("0.000,", "is 2437 shown as 2.437"), ('0"m"000', "'2m437' is not a length")],
)
def test_a_format_that_leaves_a_doubt(formatted, code, words):
    with pytest.raises(FileFormatError, match=f"row 2: .*{words}"):
        read_problem(formatted(["Length (m)", "Qty"], [(2437, code), 2]), stock=6)


@pytest.mark.parametrize("heading", ["Weight (t)", "Weight (kg)"])
def test_kilograms_that_are_shown_as_tonnes(formatted, heading):
    order = formatted(["Width", heading], [600, (12125, '0.0," t"')])
    assert read_problem(order, stock=6000, object_weight="1 t").demand == {600: 122}


@pytest.mark.parametrize(
    ("number", "code", "label"),
    [
        (7, '"P-"000', "P-007"),
        (1207, "00\\-00", "12-07"),
        (12345, "000", "12345"),
        (0, "000", "000"),
        (1.1, "0.00", "1.10"),
        (1.125, "0.00", "1.125"),
        (12345, "#,##0", "12345"),
        (7, "@", "7"),
    ],
)
def test_a_label_is_as_it_is_shown(formatted, number, code, label):
    rows = ["Label", "Length", "Qty"], [(number, code), 900, 1]
    assert read_problem(formatted(*rows), stock=6000).items[0].label == label
    assert read_inventory(formatted(*rows))[""][0].label == label


def test_codes_are_as_they_are_shown_and_measures_stay_bare(formatted):
    head = ["Material", "Length", "Qty", "Heat", "Price"]
    order = formatted(head, [(42, "0000"), 900, 1, (17, "00000"), (3.5, "0.00")])
    problem = read_problem(order, stock=6000, keep_columns=True)
    assert (problem.label, problem.items[0].tags) == ("0042", {"Heat": "00017", "Price": "3.5"})
    order = formatted(["Material", "Length"], [(12, '"H"0'), 900], [(12, '"R"0'), 800])
    assert [problem.label for problem in read_problems(order, stock=6000)] == ["H12", "R12"]


ODS_STYLES = """<document-styles><styles>
<number-style name="m"><number display-factor="1000"/><text> m</text></number-style>
<number-style name="mm"><number/><text> mm</text>
    <map condition="value()&gt;=1000" apply-style-name="m"/></number-style>
<style name="Metres" data-style-name="mm"/><style name="ce1" parent-style-name="Metres"/>
</styles></document-styles>"""


@pytest.mark.parametrize("is_of_column", [False, True])
def test_formats_in_ods(is_of_column):
    own = "" if is_of_column else 'table:style-name="ce1"'
    columns = '<table:table-column/><table:table-column table:default-cell-style-name="ce1"/>'
    content = ods(
        columns * is_of_column,
        ods_row(*map(ods_cell, ["Part", "Length", "Qty"])),
        ods_row(ods_cell("0007", 7), ods_cell("2.400 m", 2400, own), ods_cell("2", 2)),
        ods_row(ods_cell("1,200", 1200), ods_cell("500 mm", 500, own), ods_cell("3", 3)),
    )
    with zipfile.ZipFile(data := io.BytesIO(content), "a") as package:
        package.writestr("styles.xml", ODS_STYLES)
    items = read_problem(io.BytesIO(data.getvalue()), stock="6 m").items
    expected = [("0007", Fraction("2.4")), ("1200", Fraction("0.5"))]
    assert [(item.label, item.length) for item in items] == expected
