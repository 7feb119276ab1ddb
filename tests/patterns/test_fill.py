"""The shared search for counts, against brute force."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import Item, Machine, Problem
from cutstock._core.instance import Instance
from cutstock._core.shop import ShopData
from cutstock._native.jit import entry
from cutstock._patterns.fill import GAVE_UP, IMPOSSIBLE, Refill, fill, new_group


@entry
def call_fill(
    shop: ShopData, group: Refill, rows: int, slots: int, max_nodes: int, salt: int
) -> int:
    return fill(shop, group, rows, slots, max_nodes, salt)


def is_pattern(counts, lengths, stock, machine):
    pieces, used = sum(counts), sum(c * length for c, length in zip(counts, lengths, strict=True))
    return (
        0 < pieces <= (machine.max_pieces or pieces)
        and sum(map(bool, counts)) <= (machine.max_distinct or pieces)
        and machine.min_used <= used <= stock.length - (pieces - 1) * machine.kerf
    )


def ask(problem, needs, slots, max_nodes=10**6, salt=0):
    shop = Instance(problem).shop
    group = new_group(shop, 3)
    rows = [item for item, need in enumerate(needs) if need]
    group.item[: len(rows)], group.need[: len(rows)] = rows, [needs[item] for item in rows]
    group.stock[: len(slots)], group.frequency[: len(slots)] = zip(*slots, strict=True)
    return group, call_fill(shop, group, len(rows), len(slots), max_nodes, salt)


machines = st.builds(
    Machine,
    kerf=st.integers(0, 1),
    max_pieces=st.none() | st.integers(1, 4),
    max_distinct=st.none() | st.integers(1, 2),
    min_used=st.just(0) | st.integers(5, 11),
)


@settings(max_examples=600)
@given(st.data(), st.sets(st.integers(3, 9), min_size=1, max_size=3), machines)
def test_fill_finds_patterns_exactly_when_they_exist(data, lengths, machine):
    lengths = sorted(lengths, reverse=True)
    limits = st.none() | st.integers(0, 3)
    items = [Item(n, data.draw(st.integers(1, 6)), max_surplus=data.draw(limits)) for n in lengths]
    problem = Problem(items, [13, 10], machine=machine)
    needs = [
        item.demand if item.max_surplus == 0 else data.draw(st.integers(0, item.demand))
        for item in items
    ]
    slot = st.tuples(st.integers(0, 1), st.integers(1, 4))
    slots = data.draw(st.lists(slot, min_size=1, max_size=3))

    def supplies(patterns):
        for at, item in enumerate(items):
            made = sum(counts[at] * x for counts, (_, x) in zip(patterns, slots, strict=True))
            limit = made if item.max_surplus is None else item.demand + item.max_surplus
            if not needs[at] <= made <= limit:
                return False
        return True

    everything = list(product(range(5), repeat=len(lengths)))
    valid = [
        [c for c in everything if is_pattern(c, lengths, problem.stocks[stock], machine)]
        for stock, _ in slots
    ]
    group, rows = ask(problem, needs, slots, salt=data.draw(st.integers(0, 99)))
    assert rows != GAVE_UP
    assert (rows != IMPOSSIBLE) == any(map(supplies, product(*valid)))
    if rows != IMPOSSIBLE:
        by_item = {int(group.item[row]): group.counts[row] for row in range(rows)}
        found = [
            tuple(int(by_item[at][slot]) if at in by_item else 0 for at in range(len(items)))
            for slot in range(len(slots))
        ]
        assert supplies(found)
        assert all(counts in choices for counts, choices in zip(found, valid, strict=True))


def test_running_out_of_nodes_is_not_called_impossible():
    problem = Problem([Item(7, 50), Item(5, 50), Item(3, 50)], 250)
    slots = [(0, 1)] * 3
    assert ask(problem, [50] * 3, slots, max_nodes=10)[1] == GAVE_UP
    assert ask(problem, [50] * 3, slots)[1] == 3


def test_huge_sizes_times_huge_frequencies_do_not_overflow():
    problem = Problem([Item(6 * 10**17 + 1, 10**12), Item(4 * 10**17 - 1, 10**12)], 10**18)
    assert ask(problem, [10**12] * 2, [(0, 10**12)])[1] == 2
    assert ask(problem, [10**12] * 2, [(0, 10**12 - 1)])[1] == IMPOSSIBLE
