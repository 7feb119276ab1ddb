"""The values of a whole job: worth, objects and pieces, the rack, and the order of runs."""

import json
import pickle
from collections import Counter
from fractions import Fraction
from itertools import islice

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutstock import (
    CutstockError,
    CuttingPlan,
    InvalidPlanError,
    InvalidProblemError,
    Inventory,
    Item,
    Machine,
    Pattern,
    Problem,
    Run,
    RunOrder,
    Stock,
    format_length,
)
from cutstock._model.inventory import check_sharing
from cutstock.testing.strategies import ALL_RULES, plans

KEEPS = Machine(min_offcut=600)


def plan_of(problem, *runs):
    return CuttingPlan(problem, [Run(Pattern(stock, counts), n) for stock, counts, n in runs])


@pytest.mark.parametrize(
    ("stocks", "price"),
    [
        ([Stock(6000, cost=48), Stock(7500, cost=63), Stock(900, cost=1, available=1)], "0.008"),
        (
            [Stock(60, cost=30, available=1), Stock(60, cost=36, available=1), Stock(9, cost=0)],
            "0.5",
        ),
        ([Stock(50, cost=1, available=1), Stock(60, cost=30, available=1)], "0.5"),
        ([Stock(50, cost=0)], 1),
        ([50], 1),
    ],
)
def test_the_price_of_length(stocks, price):
    assert Problem([], stocks).price == Fraction(price)


def test_a_free_remnant_is_charged_its_worth_and_an_offcut_is_credited_beyond_the_least():
    stocks = [Stock(6000, cost=60), Stock(3000, cost=0, available=1)]
    problem = Problem([Item(1000, 3)], stocks, machine=KEEPS, offcut_value=0.5)
    plan = plan_of(problem, (3000, {1000: 1}, 1), (6000, {1000: 2}, 1))
    assert (plan.stock_cost, plan.cost) == (60, (12 - 7) + (60 - 17))


def test_surplus_goes_to_the_item_of_greatest_value_and_cost_may_fall_below_zero():
    plain = Item(10, 1)
    fillers = [Item(10, 0, max_surplus=2, surplus_value=value) for value in (0.5, 1)]
    stocks = [Stock(40, cost=0, available=1), Stock(100, cost=100)]
    plan = plan_of(Problem([plain, *fillers], stocks), (40, {10: 4}, 1))
    assert plan.cost == -25
    assert [(cut.pieces, cut.surplus) for cut in plan.cut_list()] == [(1, 0), (1, 1), (2, 2)]


def test_a_filler_keeps_its_limit_and_an_item_of_no_demand_and_no_value_is_not_made():
    items = [Item(5, 1), Item(2, 0, max_surplus=1, surplus_value=1), Item(1, 0, max_surplus=9)]
    assert plan_of(Problem(items, 10), (10, {5: 1, 2: 1}, 1)).surplus == {2: 1}
    with pytest.raises(InvalidPlanError) as caught:
        plan_of(Problem(items, 10), (10, {5: 1, 2: 2, 1: 1}, 1))
    faults = pickle.loads(pickle.dumps(caught.value)).faults
    assert [(each.rule, each.length) for each in faults] == [("max_surplus", 2), ("ordered", 1)]


@pytest.mark.parametrize(
    ("build", "field", "value"),
    [
        (lambda: Item(4, -1), "demand", -1),
        (lambda: Item(4, 1, surplus_value=0.5), "max_surplus", None),
        (lambda: Item(4, 1, max_surplus=1, surplus_value=2), "surplus_value", 2),
        (lambda: Stock(9, tags={"bay": 2}), "tags", {"bay": 2}),
        (lambda: Machine(kerf="thin"), "kerf", "thin"),
        (lambda: Problem([4], 9), "items", 4),
        (lambda: Problem([], 9, offcut_value=0.8), "min_offcut", None),
        (lambda: Problem([], 9, notation="roman"), "notation", "roman"),
        (lambda: Run(Pattern(9, {4: 2}), 1, layout=[4]), "layout", [4]),
        (lambda: Run(Pattern(9, {4: 2}), 0), "frequency", 0),
        (lambda: Inventory({"oak": 9}).stock_for("ash"), "material", "ash"),
    ],
)
def test_an_error_carries_the_field_and_the_value(build, field, value):
    with pytest.raises(CutstockError) as caught:
        build()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (caught.type, str(caught.value))
    assert (copy.field, copy.value) == (field, value)


def test_an_error_about_a_value_that_cannot_be_pickled_can():
    with pytest.raises(InvalidProblemError) as caught:
        Item((n for n in "1"), 1)
    assert "generator" in pickle.loads(pickle.dumps(caught.value)).value


def test_tags_are_a_frozen_copy_that_json_takes():
    given = {"room": "hall"}
    item = Item(4, 1, tags=given)
    given.clear()
    with pytest.raises(TypeError):
        item.tags["room"] = "attic"
    assert {Item(**json.loads(json.dumps(attrs.asdict(item))))} == {item}


def test_bars_that_differ_only_in_tags_are_one_stock_and_objects_say_which_is_cut():
    heats = [Stock(2000, available=n, tags={"heat": h}) for h, n in [("A", 1), ("B", 3)]]
    problem = attrs.evolve(Problem([Item(1200, 3)], heats, machine=KEEPS), label="gate")
    plan = plan_of(problem, (2000, {1200: 1}, 3))
    assert problem.stocks == (Stock(2000, available=4),)
    assert [each.stock.tags["heat"] for each in plan.objects()] == ["A", "B", "B"]
    assert plan.stock_used == {heats[0]: 1, heats[1]: 2}
    assert plan.stock_left() == (
        Stock(2000, cost=2000, available=1, tags={"heat": "B"}),
        Stock(800, cost=0, available=1, tags={"heat": "A"}),
        Stock(800, cost=0, available=2, tags={"heat": "B"}),
    )


def test_objects_are_lazy():
    plan = plan_of(Problem([Item(4, 10**12)], 5), (5, {4: 1}, 10**12))
    assert [each.number for each in islice(plan.objects(), 2)] == [1, 2]
    assert plan.stock_used == {Stock(5): 10**12}


def is_small(plan):
    return sum(plan.produced.values()) < 2000


@given(plans(rules=ALL_RULES).filter(is_small))
def test_objects_give_pieces_to_items_as_the_cut_list_does(plan):
    by_object, by_cut = Counter(), Counter()
    for each in plan.objects():
        by_object.update((each.run, piece.item, piece.is_surplus) for piece in each.pieces)
    for cut in plan.cut_list():
        by_cut[cut.run, cut.item, False] += cut.pieces - cut.surplus
        by_cut[cut.run, cut.item, True] += cut.surplus
    assert by_object == +by_cut


@given(
    plans(rules=ALL_RULES).filter(is_small), st.sampled_from([("mm", 1), ("m", Fraction(1, 1000))])
)
def test_length_is_conserved_from_rack_to_rack(plan, rack_unit):
    unit, scale = rack_unit
    counted = [
        attrs.evolve(stock, available=stock.available or plan.object_count + 1)
        for stock in plan.problem.lots
    ]
    problem = attrs.evolve(plan.problem, stock=counted, material="Oak 2 x 4", unit="mm")
    own = dict(zip(plan.problem.stocks, problem.stocks, strict=True))
    plan = plan_of(
        problem, *((own[r.pattern.stock], r.pattern.counts, r.frequency) for r in plan.runs)
    )
    scaled = [attrs.evolve(stock, length=stock.length * scale) for stock in counted]
    rack = Inventory({"oak 2x4": scaled}, unit=unit)

    def total(stocks):
        return sum(stock.length * stock.available for stock in stocks)

    bars = list(plan.objects())
    pieces = sum(piece.item.length for bar in bars for piece in bar.pieces)
    lost = plan.balance.kerf + plan.balance.trim + sum(bar.scrap for bar in bars)
    assert total(counted) == pieces + lost + total(plan.stock_left())
    assert total(rack.after([plan]).get("oak2x4", ())) == total(plan.stock_left()) * scale


def cut_from(rack, material, length, objects=1):
    stock = rack.stock_for(material)
    problem = Problem([Item(length, objects)], stock, machine=KEEPS, material=material)
    return plan_of(problem, (problem.stocks[-1], {length: 1}, objects))


def test_shared_stock_serves_materials_without_unlimited_stock_and_offcuts_go_to_their_own():
    rack = Inventory({"": 6000, "Oak": Stock(900, available=1), "Ash": 4000})
    assert rack.stock_for(" OAK") == (Stock(900, available=1), Stock(6000))
    assert rack.stock_for("ash") == (Stock(4000),)
    after = rack.after([cut_from(rack, "elm", 5000)])
    assert after["elm"] == (Stock(1000, cost=0, available=1),)
    assert after["ash"] == rack["ash"]
    assert cut_from(after, "oak", 5000).cost == cut_from(after, "elm", 5000).cost == 6000


def test_no_bar_is_promised_twice():
    rack = Inventory({"": Stock(6000, available=3)})
    check_sharing(rack, ["oak", "O ak"])
    with pytest.raises(InvalidProblemError, match="'oak', 'ash' would each take it"):
        check_sharing(rack, ["oak", "ash"])
    plan = cut_from(rack, "oak", 5000, 2)
    with pytest.raises(InvalidPlanError, match="take 1 more of stock 6000"):
        rack.after([plan, plan])
    with pytest.raises(InvalidPlanError, match="does not have"):
        Inventory({"oak": 7000}).after([plan])


def test_a_stock_is_taken_from_the_lots_that_it_stands_for_and_own_lots_go_first():
    others = [
        Stock(900, cost=5, available=1),
        Stock(900, cost=900, available=1, label="bent"),
        Stock(900, cost=900, available=1, tags={"bay": "2"}),
    ]
    alike = [Stock(900, available=1), Stock(900, cost=900, available=1)]
    rack = Inventory({"": Stock(900, available=5), "oak": [*others, *alike], "ash": alike})
    problem = Problem([Item(900, 3)], Stock(900, cost=900), material="Oak")
    assert rack.after([plan_of(problem, (900, {900: 1}, 3))]) == Inventory(
        {"": Stock(900, cost=900, available=4), "oak": others, "ash": alike}
    )


@pytest.mark.parametrize("step", ["one plan", "many plans", "stock_left", "check_sharing"])
def test_work_on_a_rack_grows_in_step_with_its_lots(step, monkeypatch):
    def reads(size):
        lots = [Stock(2000 + at, available=1) for at in range(size)]
        rack = Inventory({"oak": lots})

        def cut(some):
            problem = Problem([Item(1000, len(some))], some, machine=KEEPS, material="oak")
            return plan_of(problem, *((lot, {1000: 1}, 1) for lot in some))

        whole, singles = cut(lots), [cut([lot]) for lot in lots]
        call = {
            "one plan": lambda: rack.after([whole]),
            "many plans": lambda: rack.after(singles),
            "stock_left": whole.stock_left,
            "check_sharing": lambda: check_sharing(rack, ["oak"] * size),
        }[step]
        seen = []

        def read(stock, name):
            seen.append(name)
            return object.__getattribute__(stock, name)

        with monkeypatch.context() as patch:
            patch.setattr(Stock, "__getattribute__", read)
            call()
        return len(seen)

    assert 0 < reads(200) <= 2.1 * reads(100)


def test_a_unit_that_cannot_be_converted_is_refused():
    assert Inventory({"": 8}, unit="ft").stock_for("", unit="mm") == (Stock(2438.4),)
    with pytest.raises(InvalidProblemError, match="cannot be converted"):
        Inventory({"": 8}, unit="cubit").stock_for("", unit="mm")


def test_an_inventory_is_a_value():
    rack = Inventory({"Oak 2x4": [96, Stock(40, available=1)], "oak 2 X 4": 96}, unit="in")
    twins = [pickle.loads(pickle.dumps(rack)), attrs.evolve(rack), eval(repr(rack))]
    assert {*twins, Inventory({"OAK2X4": rack["oak 2x4"]}, unit="in")} == {rack}
    assert list(rack) == ["Oak 2x4"]
    assert rack != attrs.evolve(rack, unit="mm")


def test_layouts_place_pieces_and_knives():
    problem = Problem([Item(5, 3), Item(3, 2), Item(2, 1)], 20, machine=Machine(kerf=1, trim=2))
    first, second = Pattern(20, {5: 1, 3: 1}), Pattern(20, {5: 1, 2: 1})
    assert Run(first, 1, layout=[5, 3]) == Run(first, 1)
    plain = CuttingPlan(problem, [Run(first, 2), Run(second, 1)])
    turned = CuttingPlan(problem, [Run(first, 1, layout=[3, 5]), Run(second, 1), Run(first, 1)])
    assert turned.runs[0] == Run(first, 2, layout=[3, 5])
    assert [(each.start, each.item.length) for each in next(turned.objects()).pieces] == [
        (2, 3),
        (6, 5),
    ]
    assert (plain.knife_moves, turned.knife_moves) == (3, 4)
    assert eval(repr(turned)) == turned


def test_a_stack_is_open_from_its_first_run_to_its_last():
    problem = Problem([Item(length, 1) for length in (6, 5, 4, 3)], 10)
    plan = plan_of(problem, (10, {6: 1, 4: 1}, 1), (10, {5: 1, 3: 1}, 1), (10, {6: 1}, 1))
    assert plan.open_stacks == 3
    assert [RunOrder(plan, bound=bound).optimal for bound in (2, 3)] == [False, True]
    assert CuttingPlan(Problem([], 9), []).open_stacks == 0


@pytest.mark.parametrize(
    ("length", "texts"),
    [
        (0, ["0", "0", '0"']),
        (0.5, ["0.5", "1/2", '1/2"']),
        (72, ["72", "72", "6'"]),
        (72.5, ["72.5", "72 1/2", "6' 0 1/2\""]),
        (Fraction(-40, 3), ["-13 1/3", "-13 1/3", "-1' 1 1/3\""]),
        ("100.0", ["100", "100", "8' 4\""]),
    ],
)
def test_notations(length, texts):
    assert [format_length(length, each) for each in ("decimal", "fraction", "feet")] == texts
