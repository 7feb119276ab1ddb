"""Whatever a reader is given, it gives a value or a CutstockError, and never a wrong value."""

import csv
import io
import json
import os
import zipfile
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import CutstockError, CuttingPlan, FileFormatError, Problem
from cutstock.io import dumps, loads, problems_from_rows, read_plan, read_problem, read_problems
from tests.io.samples import BPPLIB, CHEAP, FIBER, PRX, VALUES

seeded = settings(
    max_examples=int(os.environ.get("CUTSTOCK_FUZZ_EXAMPLES", "200")),
    derandomize=True,
    database=None,
    deadline=None,
)
CUTLISTS = Path(__file__).parent / "cutlists"
SAMPLES = [path.read_bytes() for path in sorted(CUTLISTS.glob("*.*sv"))] + [
    text.encode() for text in (BPPLIB, FIBER, PRX, dumps(CHEAP), "length qty\n21 1/2 in 4\n")
]
WORDS = [
    *["Length", "Qty", "Part", "Profile", "Unit", "No.", "Total", "Stock", "Kerf", "max surplus"],
    *["mm", "m", "x", "Page", "# a", "", "", " ", '"', "'", "-", "\n", ",", ";", "\t", "\0", "½"],
    *["0", "1", "2", "14", "1200", "2.400", "1,250", "1,5", "2.5", "1/2", "6'", '3"', "2 m", "3mm"],
    *["\u2003", "\x1c", "\u200b", "Stock length", "ft", "in", "Number", "?"],
    *["1e999999999", "1e39", "1e-39", "1e39 m", "9" * 41, "-1", "nan", "=A1", "\u0663", "\u00b2"],
]
cells = st.sampled_from(WORDS)
grids = st.lists(st.lists(cells, max_size=4), max_size=5)
columns = st.sampled_from([0, 1, 2, 3, "Length", "x"])
arguments = st.fixed_dictionaries(
    {"stock": st.sampled_from([None, 6000, 6000, "6 m"])},
    optional={
        "unit": st.sampled_from(["mm", "in"]),
        "decimal": st.sampled_from(".,"),
        "header": st.integers(0, 2),
        "length_column": columns,
        "quantity_column": columns,
        "material_column": columns,
    },
) | st.just({"stock": 6000})


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "list.txt"


def read_all(path, data, **arguments):
    path.write_bytes(data)
    with suppress(CutstockError):
        assert {type(each) for each in read_problems(path, **arguments)} == {Problem}
    with suppress(CutstockError):
        assert isinstance(read_plan(path), CuttingPlan)


@st.composite
def damaged(draw, originals):
    data = draw(originals)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        new = draw(cells.map(str.encode) | st.binary(max_size=3))
        data = data[:start] + new + data[start + draw(st.integers(0, 6)) :]
    return data


@seeded
@given(data=st.binary() | damaged(st.sampled_from(SAMPLES)), arguments=arguments)
def test_any_bytes(path, data, arguments):
    read_all(path, data, **arguments)


@seeded
@given(grid=grids, header=st.booleans(), delimiter=st.sampled_from(",; \t"), arguments=arguments)
def test_any_table(path, grid, header, delimiter, arguments):
    grid = [["Length", "Qty"]] * header + grid
    read_all(path, "\n".join(map(delimiter.join, grid)).encode(), **arguments)


@seeded
@given(
    rows=st.lists(st.lists(cells | st.floats() | st.integers() | st.decimals(), max_size=3)),
    arguments=arguments,
)
def test_any_rows(rows, arguments):
    with suppress(CutstockError):
        assert {type(each) for each in problems_from_rows(rows, **arguments)} == {Problem}


@settings(seeded, max_examples=seeded.max_examples // 2)
@given(data=st.data())
def test_any_workbook(path, data):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(CUTLISTS / "quantity_first.xlsx") as old,
        zipfile.ZipFile(packed, "w") as new,
    ):
        part = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", *old.namelist()]))
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, data.draw(damaged(st.just(content))) if name == part else content)
    read_all(path, packed.getvalue(), stock=6000)
    read_all(path, data.draw(damaged(st.just((CUTLISTS / "quantity_first.xlsx").read_bytes()))))


@seeded
@given(value=st.sampled_from(VALUES), data=st.data())
def test_any_stored_value(value, data):
    document = parent = json.loads(dumps(value))
    while True:
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else [0, -1]))
        if not parent[key] or not isinstance(parent[key], dict | list):
            break
        parent = parent[key]
    simple = st.none() | st.booleans() | st.integers() | st.floats() | cells
    parent[key] = data.draw(simple | st.lists(simple) | st.dictionaries(cells, simple))
    with suppress(CutstockError):
        loaded = loads(json.dumps(document))
        assert loads(dumps(loaded)) == loaded


@st.composite
def saved_orders(draw):
    """An order saved in some way, its stock, the options that say how, and its demand."""
    scale, stock = draw(st.sampled_from([(1, 6000), (2, 6000), (1000, 6), (8, 750)]))
    lengths = st.integers(400, 6000).map(lambda length: Fraction(length, scale))
    order = draw(st.lists(st.tuples(lengths, st.integers(1, 300)), min_size=1, max_size=5))
    group, mark = draw(st.sampled_from([("", "."), ("", ","), (".", ","), (",", "."), (" ", ",")]))
    fixed = draw(st.booleans()) and scale > 1

    def written(length):
        text = f"{float(length):,.3f}"
        text = text if fixed else text.rstrip("0").rstrip(".")
        return text.translate({ord(","): group, ord("."): mark})

    headings = ["Length", "Qty", "Part", "Weight"][: draw(st.integers(2, 4))]
    rows = [[written(length), count, "rail", f"3{mark}5"] for length, count in order]
    places = [0, 1, 2][: len(headings)]
    if draw(st.booleans()):
        places = draw(st.permutations(range(len(headings))))
        rows = [headings, *rows]
    if draw(st.booleans()):
        rows.append(["Total", sum(count for _, count in order), "", ""])
    text = io.StringIO()
    text.write(draw(st.sampled_from(["", "Cut list\n", "Gate\n\n"])))
    delimiter = draw(st.sampled_from(",;\t"))
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerows([row[place] for place in places] for row in rows)
    demand = Counter()
    for length, count in order:
        demand[length] += count
    options = {"decimal": mark, "delimiter": delimiter, "length_column": places.index(0) + 1}
    return text.getvalue(), stock, options, demand


@settings(seeded, max_examples=3 * seeded.max_examples)
@given(order=saved_orders())
def test_an_order_is_never_misread(path, order):
    text, stock, options, demand = order
    path.write_bytes(text.encode())
    try:
        problem = read_problem(path, stock=stock)
    except FileFormatError:
        problem = read_problem(path, stock=stock, **options)
    assert problem.demand == demand


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"1" * (2**26 + 1), "larger than the limit of 64 MiB"),
        (lambda: b"\n" * 2**21, "more than 1,048,576 lines"),
        (lambda: b"1200,14\n" * 100_001, "more than 100,000 rows"),
        (lambda: b"length,qty\n1200,14" + b",1" * 1000, "line 2: .*more than 1,000 columns"),
        (lambda: b"length,qty\n" + b"1" * 2**17, "line 2: it is longer than"),
        (lambda: b'length,qty\n"' + b"a\n" * 2**17, "line 2: .*never ends"),
    ],
)
def test_a_text_past_the_limits(path, content, message):
    path.write_bytes(content())
    with pytest.raises(FileFormatError, match=message):
        read_problem(path, stock=6000)
