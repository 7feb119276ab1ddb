"""Tables as people save them: each is read right, or refused with line, cause and option."""

import json
import logging
import pickle
from fractions import Fraction
from pathlib import Path

import pytest

from cutstock import FileFormatError, InvalidProblemError, Item, Machine, Problem, Stock
from cutstock._cli.terminal import as_flag
from cutstock.io import explain_file, read_problem, read_problems

CUTLISTS = Path(__file__).parent / "cutlists"
EXPECTED = json.loads((CUTLISTS / "expected.json").read_text())
ORDER = {1200: 14, 850: 9}
LABELLED = [Item(1200, 14, label="rail"), Item(850, 9, label="post")]


@pytest.mark.parametrize("name", [name for name in EXPECTED if isinstance(EXPECTED[name], list)])
def test_sample_is_read_as_expected(name):
    assert read_problem(CUTLISTS / name, stock=12000).demand == dict(EXPECTED[name])


def test_sample_with_two_profiles():
    path = CUTLISTS / "two_profiles.csv"
    tube = Problem([Item(1500, 6), Item(720, 10)], 6000, label="RHS 40x40")
    flat = Problem([Item(1500, 4)], 6000, label="Flat 30x5")
    assert read_problems(path, stock=6000) == [tube, flat]
    assert read_problem(path, stock=6000, material="flat 30 X 5") == flat
    with pytest.raises(FileFormatError, match=r"2 materials .*'Flat 30x5'.*read_problems"):
        read_problem(path, stock=6000)
    with pytest.raises(FileFormatError, match=r"no material 'oak'; it has 'RHS 40x40'"):
        read_problem(path, stock=6000, material="oak")


@pytest.mark.parametrize("stock", [6, 6000, "6 m", 10**6])
def test_sample_with_ambiguous_point(stock):
    path = CUTLISTS / "ambiguous_point.csv"
    with pytest.raises(FileFormatError, match=r"line 2: '2.400' may be 2.4 or 2400") as caught:
        read_problem(path, stock=stock)
    assert "decimal=',' for 2400" in str(caught.value)
    assert "--decimal , for 2400" in pickle.loads(pickle.dumps(caught.value)).worded(as_flag)
    assert read_problem(path, stock=stock, decimal=",", unit="mm").demand == {2400: 6, 1250: 10}
    assert read_problem(path, stock=stock, decimal=".", unit="m").demand == {2.4: 6, 1.25: 10}


def test_sample_with_typo():
    with pytest.raises(FileFormatError, match=r"typo.csv, line 3: '85O' .*skip_lines=\[3\]"):
        read_problem(CUTLISTS / "typo.csv", stock=6000)
    assert read_problem(CUTLISTS / "typo.csv", stock=6000, skip_lines=[3]).demand[430] == 22


SAME_AS_CLEAN = [
    "LENGTH;QUANTITY;LABEL\r\n1200;14;rail\r\n850;9;post\r\n",
    "label\tqty\tlength\rrail\t14\t1200\rpost\t9\t850",
    "length,qty,label\r\r\n1200,14,rail\r\r\n850,9,post\r\r\n\x1a",
    "sep=;\nlength;qty;label\n1200;14;rail\n850;9;post\n",
    '"length","qty","label"\n"1200","14","rail"\n"850","9","post"\n',
    ' length , qty , label \n 1200 , 14 , "rail"\n\xa0850\xa0, 9 , post \n',
    "length,qty,label,\n1200,14,rail,\n850,9,post,\n,,,\n,,,\n",
    "length,qty,label\n1200,14,rail,\n850,9,post,\n",
    ",,,\n,Length,Qty,Label\n,1200,14,rail\n,850,9,post\n",
    ",length,qty,label\n0,1200.0,14.0,rail\n1,850.0,9.0,post\n",
    "| Part | Length | Qty |\n|---|---:|---:|\n| rail | 1200 | 14 |\n| post | 850 | 9 |\n",
    "Part   Length   Qty\n-----  ------  ----\nrail     1200    14\npost      850     9\nTotal 23",
    "length qty label\n1200 14 rail\n850 9 post\n",
    "rail,1200,14\npost,850,9\n",
    "1200;14;rail\n850;9;post\n",
    "1,rail,1200,14\n2,post,850,9\n",
    "rail 1200 x 14\npost 850 x 9\n",
    "Kitchen 2026\n\n1200,14,rail\n850,9,post\nTotal,23,\n",
    "Cut lengths\nJob,4711\nDate,2026-03-04\n\nPart,Length,Qty\nrail,1200,14\npost,850,9\n",
    "Smith, J.; order 12, second floor\nPart,Length,Qty\nrail,1200,14\npost,850,9\n",
    "# made by a script\nPart,Length,Qty\n# first\nrail,1200,14\n\npost,850,9\n# end\n",
    "Part,Length,Qty\nrail,1200,14\n-,-,-\n====,,\npost,850,9\n",
    "Part,Length,Qty\nrail,1200,14\nPage 1 of 2\nPart,Length,Qty\npost,850,9\nPage 2 of 2\n",
    "Gate\nPart,Length,Qty\nrail,1200,14\n\fGate\nPart,Length,Qty\npost,850,9\n",
    "Part,Length,Qty\nrail,1200,14\npost,850,9\nTotal,2050,23\n",
    "Part,Length,Qty\nrail,1200,14\npost,850,9\nGrand total:,24450,\n",
    "Part,Length,Qty\nrail,1200,14\nSubtotal,,14\npost,850,9\nSubtotal,,9\n,TOTAL,23\n",
    "Part,Length,Qty\nrail,1200,14\npost,850,9\nTotal for gate,,23\n",
    "Part,Length,Qty\nrail,1200,14\npost,850,9\n,,23\n",
    "Part,Length,Qty\nrail,1200,14\npost,850,9\n\nDeburr\nChecked by,JS\nPrinted,4.3.2026\n",
    "Part,Length,Qty\nrail,1200,14\npost,850,9\nAll ends are to be cut square\n",
    "Part,Length,Qty\nrail,1200,14\npost,850,9\nGenerated on March 4, 2026 at 10:15\n",
    "No.,Part,Length,Qty,Total\n1,rail,1200,14,16800\n2,post,850,9,7650\n3,,,,0\n4,,,,\n",
    "Part,Length,Qty\nrail,1200,14\nspare,,0\npost,850,9\nold,640,0\n",
    "Part,Total length,Length,Qty,Qty in stock\nrail,16800,1200,14,2\npost,7650,850,9,0\n",
    "Id,Notes,Qty,Weight,Mark,Cut length\n7,x,14,3.2,rail,1200\n9,,9,1.1,post,850\n",
    'Part,Length,Qty,Notes\nrail,1200,14,"drill,\nthen paint"\npost,850,9,\n',
    "PartName,cutLength,QTY_REQ\nrail,1200,14\npost,850,9\n",
    "Part,Length,Qty\nrail\0\0,1200,14\npost,850,9\0\n",
    "Part,Length,Qty\nrail,1200,14 pcs\npost,850,9x\n",
    'Part,Length,Qty\nrail,="1200",14\npost,\'850,9\n',
    "Part,Length,Qty\nrail,1.2E+03,+14\npost,0850,9.00\n",
    'Part,Length,Qty\nrail,"1,200",14\npost,850,9\n',
    "Teil;Länge;Stück\nrail;1.200,00;14\npost;850,00;9\nSumme;;23\n",
    "Bezeichnung;Laenge;Stueckzahl\nrail;1'200;14 Stk.\npost;850;9 Stk.\n",
    "Teil;Länge;Menge;Gewicht\nrail;1.200;14;3,5\npost;850;9;2,1\n",
    "Repère;Longueur;Quantité\nrail;1\u202f200;14\npost;850;9\n",
    "Désignation;Longueur de coupe;Nombre\nrail;1 200;14\npost;850;9\n",
    "Nombre;Longitud;Cantidad\nrail;1200;14\npost;850;9\n",
    "Pieza;Largo;Uds.\nrail;1200;14\npost;850;9\n",
    "Peça;Compr.;Qtde.\nrail;1200;14\npost;850;9\n",
    "Order,Width,Rolls\nrail,1200,14\npost,850,9\n",
    "Mark,Bar length,No. off\nrail,1200,14\npost,850,9\n",
    "Part,Length,Qty\nrail,\uff11\uff12\uff10\uff10,14\npost,\u200e850,9\n",
]


@pytest.mark.parametrize("text", SAME_AS_CLEAN)
def test_gives_the_same_problem_as_a_clean_file(saved, text):
    assert read_problem(saved(text), stock=6000) == Problem(LABELLED, 6000)


@pytest.mark.parametrize(
    ("encoding", "mark"),
    [
        *[(each, "") for each in ["cp1252", "cp850", "mac_roman", "utf-16-le", "utf-16-be"]],
        *[(each, "\ufeff") for each in ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"]],
    ],
)
def test_encodings(saved, encoding, mark):
    path = saved(mark + "Länge;Stück;Name\n1200;14;Träger\n", encoding=encoding)
    assert read_problem(path, stock=6000).items == (Item(1200, 14, label="Träger"),)


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        *[
            (label, "cp1252")
            for label in ["Vão", "Travessão", "pièce à côté", "Ø 12", "Año", "45°", "3 m³ £"]
        ],
        ("Перекладина верхняя левая стойка балка перекрытия поручень лестницы", "cp1251"),
    ],
)
def test_code_page_is_told_from_a_label(saved, label, encoding):
    path = saved(f"length,qty,label\n1200,14,{label}\n", encoding=encoding)
    assert read_problem(path, stock=6000).items[0].label == label


def test_code_page_can_be_named(saved):
    path = saved("length,qty,label\n1200,14,Słup\n", encoding="cp1250")
    assert read_problem(path, stock=6000, encoding="cp1250").items[0].label == "Słup"


@pytest.mark.parametrize(
    ("cell", "length", "unit"),
    [
        ('21 1/2"', "21.5", "in"),
        ("21-1/2 in.", "21.5", "in"),
        ("21½\u2033", "21.5", "in"),
        ("21\u00b9/\u2082\u201d", "21.5", "in"),
        ("21 1/2''", "21.5", "in"),
        ("6' 3\"", "75", "in"),
        ("6'-3 1/2\"", "75.5", "in"),
        ("6\u20193", "75", "in"),
        ("6' 1/2\"", "72.5", "in"),
        ("6 ft 3 in", "75", "in"),
        ("6'-0\"", "72", "in"),
        ("8'", "8", "ft"),
        ("7620MM", "7620", "mm"),
        ("2,4 m", "2.4", "m"),
        ("1 m 20 cm", "120", "cm"),
        ("0,800 Meter", "0.8", "m"),
        (".75", "0.75", ""),
        ("1.234.567,8", "1234567.8", ""),
        ("1200,500", "1200.5", ""),
    ],
)
def test_ways_to_write_a_length(saved, cell, length, unit):
    problem = read_problem(saved(f"length\tqty\n{cell}\t1\n"), stock=10**7)
    assert (problem.items[0].length, problem.unit) == (Fraction(length), unit)


@pytest.mark.parametrize(
    "cell",
    [
        *["85O", "1200-1300", "1200/600", "1/0", "12.00.0", "1,2,3", "12 00", "-850", "0", "nan"],
        *["inf", "1e999999999", "1e-999999999", "9" * 5000, "1200\u00b9", "12 kg", "3 in 6 ft"],
        *["#REF!", "TBD", "~1200", "1200?", "01-Feb", "2026-03-04", "12%", "4x1200", "=A1*2"],
    ],
    ids=lambda cell: cell[:20],
)
def test_what_is_no_length(saved, cell):
    with pytest.raises(FileFormatError, match=r"line 3: .*length.*skip_lines=\[3\]"):
        read_problem(saved(f"length\tqty\n1200\t14\n{cell}\t9\n"), stock=6000)


READINGS = [
    ("Länge\n1187,5\n650\n650\n", 6000, {1187.5: 1, 650: 2}),
    ("Comprimento\n1,25\n0,8\n", 6, {1.25: 1, 0.8: 1}),
    ("1200\n850\n1200\n", 6000, {1200: 2, 850: 1}),
    ("1200,14\n850,9\n", 6000, ORDER),
    ("1 200\t14\n850\t9\n", 6000, ORDER),
    ("1200, 14\n850, 9\n", 6000, ORDER),
    ("1200 mm 14\n0.85 m 9\n", 6000, ORDER),
    ("Cut list\n1200\t14\n850\t9\n", 6000, ORDER),
    ("1,25 12\n0,8 30\n", 6, {1.25: 12, 0.8: 30}),
    ('21 1/2" 4\n6\' 3" 2\n', 96, {21.5: 4, 75: 2}),
    ('Part,Qty,Length\nLeg,4,28 1/4"\nRail,2,42\n', 96, {28.25: 4, 42: 2}),
    ("14;1200,5\n9;850\n", 6000, {1200.5: 14, 850: 9}),
    ("4 pcs,1200\n2 pcs,850\n", 6000, {1200: 4, 850: 2}),
    ("45 97\n36 610\n", 100, {45: 97, 36: 610}),
    ("Pos,Length\n10,1200\n20,850\n", 6000, {1200: 1, 850: 1}),
    ("#,Length\n1,1200\n2,850\n", 6000, {1200: 1, 850: 1}),
    ("Name,Length\na,1200\nb,850\nTotal,2050\n", 6000, {1200: 1, 850: 1}),
    ("Part,Length,Qty\nTotal station arm,1200,14\nSum box,850,14\n", 6000, {1200: 14, 850: 14}),
    ("Part,Length,Qty\n#1,1200,14\nPage,850,9\n", 6000, ORDER),
    ("Part,Length,Qty\nL,1200,14\nLength stop,850,9\n", 6000, ORDER),
    ("length,qty\n1000,1\n2000,1\n3000,2\n", 6000, {1000: 1, 2000: 1, 3000: 2}),
    ("Length,Width,Thickness,Qty\n1200,90,45,14\n850,90,45,9\n", 6000, ORDER),
    ("length,qty\n21.125,4\n10.375,2\n", 10**5, {21.125: 4, 10.375: 2}),
    ("length,qty\n2.400,6\n1.250,2\n", 6, {2.4: 6, 1.25: 2}),
    ("length;qty\n2.400;6\n0.800;2\n", 6000, {2.4: 6, 0.8: 2}),
    ("length;qty\n2.400;6\n1187,5;2\n", 6000, {2400: 6, 1187.5: 2}),
    ("length;qty\n2,400;6\n1,250;2\n", 6, {2.4: 6, 1.25: 2}),
    ("Länge (mm);Stück\n2.400;6\n1.250;2\n", 6000, {2400: 6, 1250: 2}),
    ("Length (m)\tQty\n2.400\t6\n", 6, {2.4: 6}),
    ("length;qty\n2.400;1.500\n", 6000, {2400: 1500}),
    ('length,qty\n1200,"1,000"\n850,9\n', 6000, {1200: 1000, 850: 9}),
    ("length,qty\n1200.000,14.000\n850.000,9.000\n", 6000, ORDER),
    ("length;qty\n1,5;2\n2.5;3\n", 6, {1.5: 2, 2.5: 3}),
    ("length;qty\n1200 mm;14\n850;9\n2,4 m;1\n", 6000, {**ORDER, 2400: 1}),
    ("length,qty\n1 m,1\n1 in,1\n1 ft,1\n", 6, {1: 1, 0.0254: 1, 0.3048: 1}),
    ("length,qty\n1 in,1\n1 mm,1\n", 96, {1: 1, Fraction(5, 127): 1}),
    ("Length,Unit,Qty\n1200,mm,14\n85,cm,9\n", 6000, ORDER),
    ("1200,mm,14\n85,cm,9\n", 6000, ORDER),
    ("Length,Qty,Unit\n1200,14,pcs\n850,9,pcs\n", 6000, ORDER),
    ("Length [cm],Qty\n120,14\n850 mm,9\n", 600, {120: 14, 85: 9}),
    ("Length,Number\n1200,14\n850,9\n", 6000, ORDER),
    ("Length,Qty (pcs),Qty (m)\n1200,14,16.8\n850,9,7.65\n", 6000, ORDER),
    ("Name,Length\nBlade,450\n", 6000, {450: 1}),
    ("Length,Qty\n", 6000, {}),
]


@pytest.mark.parametrize(("text", "stock", "demand"), READINGS)
def test_reading(saved, text, stock, demand):
    assert read_problem(saved(text), stock=stock).demand == demand


@pytest.mark.parametrize(
    ("head", "unit"),
    [
        ("Length (mm),Qty", "mm"),
        ("length_cm,qty", "cm"),
        ("Länge in m,Stück", "m"),
        ("Length in inches,Qty", "in"),
        ("length_in,qty", "in"),
        ('Length ("),Qty', "in"),
        ("Longueur en mètres,Qté", "m"),
        ("Comprimento (milímetros),Qtd", "mm"),
        ("mm,pcs", "mm"),
        ("Length,Qty\n[cm],[pcs]", "cm"),
        ("All dimensions in mm\nLength,Qty", "mm"),
        ("Unit,cm\nLength,Qty", "cm"),
        ("Job for M. Smith\nLength,Qty", ""),
        ("Cut lengths for M Smith\nLength,Qty", ""),
    ],
)
def test_unit_of_a_column(saved, head, unit):
    problem = read_problem(saved(f"{head}\n120,14\n"), stock=600)
    assert (problem.unit, problem.demand) == (unit, {120: 14})


# The text, the line and the cause that its refusal gives, and the option that it names, which is
# then tried.
SETTLED = [
    ("length;qty\n1.200;14\n850;9\n", "line 2: '1.200' may be", {"decimal": ","}),
    ("length\tqty\n1,200\t14\n850\t9\n", "line 2: '1,200' may be", {"decimal": "."}),
    ("length;qty\n1,200;14\n850;9\n", "line 2: '1,200' may be", {"decimal": "."}),
    ("length,qty\n1.200,14\n850,9\n", "line 2: '1.200' may be", {"decimal": ","}),
    ("Pos;Länge;Stück\n1.1;1.200;14\n1.2;850;9\n", "line 2: '1.200'", {"decimal": ","}),
    ("Länge;Stück;kg\n1.200;14;2.5\n850;9;1.5\n", "line 2: '1.200'", {"decimal": ","}),
    ("14,1200\n9,850\n", "line 1: .*quantities may come first", {"length_column": 2}),
    ("14 x 1200\n9 x 850\n", "line 1: .*quantities may come first", {"length_column": 2}),
    ("Length,Stückerl\n1200,14\n850,9\n", "line 1: column 2 .*quantities", {"quantity_column": 2}),
    ("Length,No.\n1200,14\n850,9\n", "line 1: column 2 .*quantities", {"quantity_column": 2}),
    ("1200;14 bars\n850;9 bars\n", "line 1: column 2 may hold", None),
    ("Lengths\n1200,14\n850,9\n", "line 2: '1200,14' may be one length", None),
    ("Part,Length,Qty\na,1200,14\nb,,3\nc,850,9\n", "line 3: the length is", {"skip_lines": [3]}),
    ("Part,Length,Qty\na,1200,14\nb,640,\nc,850,9\n", "line 3: the quantity", {"skip_lines": [3]}),
    ("Part,Length,Qty\na,1200,14\nc,850,9\nb,,3\n", "line 4: the length is", {"skip_lines": [4]}),
    ("Part,Length,Qty\na,1200,14\nc,850,9\nshelf,,\n", "line 4: 'shelf'", {"skip_lines": [4]}),
    ("Length,Qty\nOak\n1200,14\nPine\n850,9\n", "line 2: 'Oak' may", {"skip_lines": [2, 4]}),
    ("Length,Qty\n1200,14\n--- Oak ---\n850,9\n", "line 3: .*material", {"skip_lines": [3]}),
    ("Length,Qty\n1200,14\n850,9\n640,2.5\n", "line 4: .*not a whole", {"skip_lines": [4]}),
    ("Length,Qty\n1200,14\n850,9\n640,-2\n", "line 4: .*not a whole", {"skip_lines": [4]}),
    ("Length,Qty\n1200,14\n850,9\n\n640 x 2\n", "line 5", {"skip_lines": [5]}),
    ("Length,Qty\n1200,14\n850,9\n640;2\n", "line 4", {"skip_lines": [4]}),
    ("Length,Qty\n1200,14\n850,9\nNote: also 2 x 640\n", "line 4", {"skip_lines": [4]}),
    ("Length,Qty\n1200,14\n# 640,2\n850,9\n", "line 3", {"skip_lines": [3]}),
    ("640,2\nLength,Qty\n1200,14\n850,9\n", "line 1: .*above the headings", {"skip_lines": [1]}),
    ("64O,2\n1200,14\n850,9\n", "line 1: '64O'", {"skip_lines": [1]}),
    ("64O\n1200,14\n850,9\n", "line 1: '64O'", {"skip_lines": [1]}),
    ("Part,Length,Qty\na,1200,14\nc,850,9\nTotal,640,2\n", "line 4: .*sum", {"skip_lines": [4]}),
    ("Part,Length,Qty\na,1200,14\nc,850,9\n,2050,23\n", "line 4: .*sum", {"skip_lines": [4]}),
    ("Part,Length,Qty\na,1200,14\nc,850,9\nStock,6000,9\n", "line 4: .*stock", {"skip_lines": [4]}),
    ("Part,Length,Qty\na,1200,14\nc,850,9\nEnd rail,64O,\n", "line 4", {"skip_lines": [4]}),
    ("Part,Length,Qty\na,1200,14\nc,850,9\nOrder 7,640,\n", "line 4", {"skip_lines": [4]}),
    ("Part,Length,Qty\na,1200,14\nc,850,9\nTotal arm,,2\n", "line 4", {"skip_lines": [4]}),
    ("Profile,Length,Qty\nL 40,1200,14\n,850,9\n", "line 3: .*no material", {"material_column": 0}),
    ("RHS 40x40,1200,14\nFlat 30x5,850,9\n", "line 1: .*materials", {"material_column": 0}),
]


@pytest.mark.parametrize(("text", "message", "options"), SETTLED)
def test_refusal_names_line_cause_and_option(saved, text, message, options):
    with pytest.raises(FileFormatError, match=message) as caught:
        read_problem(saved(text), stock=6000)
    if options:
        [(name, value)] = options.items()
        assert f"{name}={value!r}" in str(caught.value)
        assert read_problem(saved(text), stock=6000, **options).demand == ORDER


REFUSED = [
    ("", "it is empty"),
    (" \n,,\n", "it is empty"),
    ("Dear Sir,\nplease find attached\n", "no column of lengths"),
    ("Pituus,Kpl\n1200,14\n", "line 1: none of the headings .*length_column="),
    ("Total length,Qty\n16800,14\n", "line 1: none of the headings"),
    ("Length,Qty,Length,Qty\n1200,14,850,9\n", "line 1: both column 1 .* and column 3"),
    ("Length (mm),Length (in),Qty\n254,10,1\n", "line 1: both .*length_column="),
    ("Length,Qty,Total qty\n1200,2,14\n", "line 1: both .*quantity_column="),
    ("1200,90,14\n850,90,9\n", "line 1: .*3 columns of numbers"),
    ("1 200 14\n850 9\n", "line 1: .*columns of numbers"),
    ("1200 14\n850\n", "line 2: the quantity is missing"),
    ("1,25\n2,1\n", "line 1: '1,25' may be one length"),
    ("2,4 m\n1,2 m\n", "line 1: '2,4 m' may be one length"),
    ("length,qty\n1187,5,10\n850,9\n", "line 2: it has 3 cells under 2 headings"),
    ("length,qty\n1,200,14\n2,400,9\n", "line 2: it has 3 cells under 2 headings"),
    ("length,qty,label\n1187,5,10,rail\n850,9,post\n", "line 2: it has 4 cells"),
    ("length,qty,label\n1187,5,10,\n850,9,\n", "line 2: it has 4 cells"),
    ("length,qty,label,note\n1187,5,10,rail,\n850,9,post,\n", "line 2: it has 5 cells"),
    ("label,length\nrail,1187,5\n", "line 1: column 3 may hold the quantities"),
    ('length,qty,label\n1200,14,"rail\n850,9,post\n', "line 2: a quotation mark"),
    ('length,qty,label\n1200,14,"\n850,9,"\n', "line 2: a quotation mark"),
    ("length;qty\n2.400,0;1\n2.40;1\n", "line 3: .*different decimal marks"),
    ("length,qty\n2.442,1\n400,1\n", "line 2: '2.442' may be"),
    ("length;qty\n2.400;1\n1,250;1\n", "line 2: '2.400' may be"),
    ("length;qty\n1200;1.000\n850;9\n", "line 2: '1.000' may be 1 or 1000"),
    ("length,qty\n1200,1.000\n850,9\n", "line 2: '1.000' may be 1 or 1000"),
    ("Length (m)\tQty\n1,200\t1\n12\t1\n", "line 2: '1,200' may be"),
    ("length,qty\n2.4 m,1\n850,9\n", "line 3: '850' has no unit.*unit="),
    ("length,qty\n6',1\n42,9\n", "line 3: '42' has no unit"),
    ("Length,Unit,Qty\n1200,mm,1\n3,ells,1\n", "line 3: 'ells' is not a unit"),
    ("Length,Qty\n1200,14\nQty,Length\n9,850\n", "line 3: .*second table"),
    ("Length,Qty\n1200,14\n\nStock\nLength,Qty\n6000,9\n", "line 4: 'Stock'"),
    ("Length,Qty\n1200,14\nMaterial: oak\n850,9\n", "line 3: .*material"),
    ("Pos Length Qty Weight\n1 1200 14 3\n2 850 2\n", "line 3: .*one value for each"),
    ("Length,Qty\n1200,9999999999999\n", "line 2: .*at most"),
    ("Length,Qty\n1200,TRUE\n", "line 2: the quantity 'TRUE'"),
    ("Length,Qty,Max surplus\n1200,4,few\n", "line 2: the surplus limit 'few'"),
    ("Length,Number\n1200,101\n850,102\n", "line 1: column 2 .*may hold the quantities"),
    ("Length,Menge (m)\n1200,48\n", "line 1: column 2 .*may hold the quantities"),
    ("Length,Count,Label\n1200,4,a\n800,4,Sum\n", "line 3: .*not the sum"),
    ("Length,,Qty\n21,1/2,2\n", "line 1: the lengths seem to go on"),
    ("Length,1200,800\nQty,4,2\n", "line 1: the table runs across"),
    ("Pos,Length,Qty\n1,1200,4\n2,?,?\n", "line 3"),
    ("Name,Length\nStock,6000\nBarrel,700\n", "line 2: .*may be stock"),
    ("Name,Length,Qty\nNote,450,\nHandle,700,2\n", "line 2: the quantity is missing"),
    ("Name,Length\nrail,1200\nPrinted on March 4, 2026\n", "line 3: .*may be a remark"),
    ("<html><table>", "HTML or XML"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls workbook"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture"),
    (b"length\n12\x01\x02", "line 2: this is not text"),
    ("length,label\n1,Träger\n".encode() + b"2,St\xfctze\n", "line 3: .*not valid utf-8"),
    ("length,label\n1,Słup\n".encode("cp1250"), "line 2: .*encoding="),
    (b"\xef\xbb\xbflength\n12\xff", "line 2: .*not valid utf-8.*encoding="),
]


@pytest.mark.parametrize(("text", "message"), REFUSED)
def test_refusal(saved, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_problem(saved(text), stock=6000)


def test_columns_can_be_named_outright(saved):
    path = saved("Tilaus\nNimi;Pituus;Kpl;Length\nrail;1200;14;1\npost;850;9;2\n")
    by_name = {"length_column": "PITUUS", "quantity_column": "kpl", "label_column": "Nimi"}
    by_number = {"length_column": 2, "quantity_column": "3", "label_column": 1, "header": 2}
    for options in (by_name, by_number):
        assert read_problem(path, stock=6000, **options) == Problem(LABELLED, 6000)
    with pytest.raises(FileFormatError, match=r"no column 'Leveys'; the headings are 'Nimi"):
        read_problem(path, stock=6000, length_column="Leveys")


def test_lone_commas_are_settled_either_way(saved):
    path = saved("1,25\n2,1\n")
    assert read_problem(path, stock=6, decimal=",").demand == {1.25: 1, 2.1: 1}
    assert read_problem(path, stock=6, delimiter=",").demand == {1: 25, 2: 1}


def test_a_number_must_suit_the_decimal_mark_given(saved):
    with pytest.raises(FileFormatError, match=r"line 3: '2.40' cannot be read with decimal=','"):
        read_problem(saved("length;qty\n2.400;1\n2.40;1\n"), stock=6000, decimal=",")


def test_a_label_keeps_its_commas_and_words(saved):
    for text in ["length,qty,label\n1200,14,rail, top\n", "length qty label\n1200 14 rail, top\n"]:
        assert read_problem(saved(text), stock=6000).items[0].label == "rail, top"


def test_several_columns_name_a_material(saved):
    path = saved("Profile,Grade,Length,Qty\nL 40,S235,1,1\nL 40,S355,2,1\nl  40,s235,3,1\n")
    found = {each.label: set(each.demand) for each in read_problems(path, stock=6)}
    assert found == {"L 40 S235": {1, 3}, "L 40 S355": {2}}
    assert len(read_problems(path, stock=6, material_column=["Profile"])) == 1


@pytest.mark.parametrize(
    "heading", ["Size", "Perfil", "Werkstoff", "Matière", "Material type", "Type"]
)
def test_names_for_a_material(saved, heading):
    path = saved(f"{heading},Length,Qty\n2x4,92,10\n2x6,92,4\n")
    assert [each.label for each in read_problems(path, stock=96)] == ["2x4", "2x6"]


def test_a_material_far_down_a_long_list_counts(saved):
    path = saved("Length,Material\n" + "5,\n" * 6000 + "5,oak\n")
    with pytest.raises(FileFormatError, match="line 2: column 2 names no material"):
        read_problems(path, stock=6)


def test_surplus_limits(saved):
    path = saved("length,qty,max_surplus\n1200,14,2\n850,9,\n640,25,10%\n430,1,any\n")
    limits = [item.max_surplus for item in read_problem(path, stock=6000).items]
    assert limits == [2, None, 2, None]


def test_stock_and_machine_may_have_units(saved):
    path = saved("length,qty\n1200 mm,14\n")
    stock = ["6 m", {"length": "20'", "available": 3, "label": "6 m"}, Stock(5000)]
    problem = read_problem(path, stock=stock, machine={"kerf": '1/8"', "trim": "2,5", "min_run": 2})
    assert problem.stocks == (Stock(6000), Stock(6096, available=3, label="6 m"), Stock(5000))
    assert problem.machine == Machine(kerf=3.175, trim=2.5, min_run=2)
    in_metres = read_problem(path, stock=6, machine={"kerf": "3mm"}, unit="m")
    assert in_metres == Problem([Item(1.2, 14)], 6, machine=Machine(kerf=0.003), unit="m")


def test_a_stock_with_a_unit_needs_the_unit_of_the_lengths(saved):
    assert read_problem(saved("1200,14\n"), stock="6 m") == Problem(
        [Item(1200, 14)], 6000, unit="mm"
    )
    assert read_problem(saved("2.4,14\n"), stock="6 m").unit == "m"
    for text, stock in [("120,14\n", "6 m"), ("450,14\n", "600 cm"), ("6.5,2\n", "8 ft")]:
        with pytest.raises(FileFormatError, match=r"have no unit; name theirs with unit="):
            read_problem(saved(text), stock=stock)
    assert read_problem(saved("120,14\n"), stock="6 m", unit="cm").stocks == (Stock(600),)


def test_stock_and_kerf_may_stand_in_the_file(saved):
    path = saved("Stock length,6 m\nKerf: 3 mm\n\nLength (cm),Qty\n120,14\n")
    assert read_problem(path) == Problem([Item(120, 14)], 600, machine=Machine(kerf=0.3), unit="cm")
    assert read_problem(path, stock=500, machine=Machine()) == Problem(
        [Item(120, 14)], 500, unit="cm"
    )
    assert read_problem(CUTLISTS / "report_with_units.csv").stocks == (Stock(12000),)
    with pytest.raises(FileFormatError, match=r"names no stock length; give one with stock="):
        read_problem(CUTLISTS / "clean.csv")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Length,Qty,,,\n1200,4,,800,2\n", "column 4 has numbers and no heading"),
        ("Length (mm);Qty\n2.400;4\n", "line 2: '2.400' is read as 2400"),
        ("Kerf,3 mm\nLength,Qty\n1200,4\n", "the file's kerf is not used"),
    ],
)
def test_what_might_matter_gets_a_note(saved, text, note):
    assert any(each.startswith(note) for each in explain_file(saved(text), stock=6000).notes)


def test_what_is_left_out_is_logged(caplog):
    with caplog.at_level(logging.INFO, "cutstock.io"):
        read_problem(CUTLISTS / "inches_with_total.csv", stock=96)
    assert caplog.messages == ["line 6: 'Total | 14' is left out as a total"]


@pytest.mark.parametrize(
    "arguments",
    [
        {"stock": -1},
        {"stock": "six"},
        {"stock": "6,000"},
        {"stock": {"lenght": 6}},
        {"stock": {"length": 6, "cost": "3 m"}},
        {"machine": 3},
        {"machine": {"kerf": "thin"}},
        {"unit": "furlong"},
        {"decimal": ";"},
        {"encoding": "rot13"},
        {"delimiter": ";;"},
        {"format": "xls"},
        {"header": -1},
        {"length_column": 0},
        {"skip_lines": ["three"]},
    ],
    ids=str,
)
def test_a_bad_argument_is_not_blamed_on_the_file(arguments):
    with pytest.raises(InvalidProblemError) as caught:
        read_problem(CUTLISTS / "clean.csv", **{"stock": 6000, **arguments})
    assert not isinstance(caught.value, FileFormatError)


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="'decimals'"):
        read_problem(CUTLISTS / "clean.csv", stock=6000, decimals=",")


@pytest.mark.parametrize("name", ["missing.csv", "", "a\0b"])
def test_a_path_that_cannot_be_opened(tmp_path, name):
    with pytest.raises(FileFormatError, match="cannot be opened"):
        read_problem(tmp_path / name, stock=6000)
