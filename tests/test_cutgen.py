from statistics import fmean

import pytest

from cutstock import InvalidProblemError, cutgen

GENERAL = {"lengths": 10, "shortest": 0.375, "longest": 0.625, "mean_demand": 50}


def test_gives_the_published_example():
    (problem,) = cutgen.generate(**GENERAL, count=1)
    order = [(item.length, item.demand) for item in problem.items]
    assert order[:3] == [(577, 63), (570, 64), (544, 85)]
    assert order[-1] == (378, 27)


@pytest.mark.parametrize(
    ("class_number", "objects"), [(1, 11.48), (2, 110.25), (3, 22.13), (4, 215.93), (5, 42.95)]
)
def test_small_pieces_need_the_objects_of_the_papers_table_2(class_number, objects):
    # With pieces this small the total length all but decides the objects.
    totals = [
        sum(item.length * item.demand for item in problem.items)
        for problem in cutgen.instances(class_number)
    ]
    assert fmean(-(-total // 1000) for total in totals) == pytest.approx(objects, abs=0.011)


@pytest.mark.parametrize(
    ("class_number", "lengths", "demand", "least", "most"),
    [(1, 10, 10, 10, 200), (6, 40, 100, 10, 200), (9, 20, 10, 10, 800), (14, 10, 100, 200, 800)],
)
def test_classes_have_their_parameters(class_number, lengths, demand, least, most):
    problems = cutgen.instances(class_number)
    drawn = [item.length for problem in problems for item in problem.items]
    assert len(problems) == 100
    assert max(len(problem.items) for problem in problems) == lengths
    assert least <= min(drawn) < least + 5
    assert most - 5 < max(drawn) <= most
    assert min(sum(problem.demand.values()) for problem in problems) == lengths * demand


def test_count_gives_a_prefix_and_seed_gives_other_problems():
    assert cutgen.instances(7, count=3) == cutgen.instances(7, count=5)[:3]
    assert cutgen.instances(7, count=3, seed=1) != cutgen.instances(7, count=3)
    assert cutgen.instances(7, count=0) == []


@pytest.mark.parametrize("class_number", [0, 19, 1.5, True, "1"])
def test_refuses_an_unknown_class(class_number):
    with pytest.raises(InvalidProblemError, match="class_number"):
        cutgen.instances(class_number)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("seed", 0),
        ("seed", 2**31 - 1),
        ("count", -1),
        ("lengths", 0),
        ("mean_demand", 10**12),
        ("stock", 10.5),
        ("shortest", 0.7),
        ("shortest", 0.0001),
        ("longest", 625),
        ("longest", float("nan")),
    ],
)
def test_refuses_a_parameter_by_name(name, value):
    with pytest.raises(InvalidProblemError, match=name):
        cutgen.generate(**GENERAL | {name: value})
