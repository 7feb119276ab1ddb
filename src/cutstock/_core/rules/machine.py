"""A machine's rules in whole numbers. This is the one place that knows them by name."""

from cutstock._core.rules import table
from cutstock._core.rules.table import LENGTHS, PIECES, SIZE, UNLIMITED, Rules
from cutstock._core.shop import Shop, ShopData
from cutstock._model import Length, Machine
from cutstock._native.jit import Ints


def limit(value: int | None) -> int:
    """A limit as kernels hold it."""
    return UNLIMITED if value is None else min(value, UNLIMITED)


def lengths_to_measure(machine: Machine) -> list[Length]:
    """What must be a whole number of units, beside each length with its kerf."""
    return [machine.kerf] if machine.min_used else []


def _kerf_and_least_used(machine: Machine, capacity: Ints, unit: Length) -> tuple[int, int]:
    too_long = int(capacity.max()) + 1
    kerf = machine.kerf // unit if machine.min_used else 0
    return min(kerf, too_long), min(-(-machine.min_used // unit), too_long)


def rules_of(machine: Machine, size: Ints, capacity: Ints, unit: Length) -> Rules:
    """The machine's rules as a table, for pieces and stocks that are measured in `unit`."""
    rules = table.no_rules(size, len(capacity))
    rules = table.with_range(rules, PIECES, 0, limit(machine.max_pieces))
    rules = table.with_range(rules, LENGTHS, 0, limit(machine.max_distinct))
    kerf, used = _kerf_and_least_used(machine, capacity, unit)
    if kerf and len(size):  # Kerfs take up room, but do not count as used.
        rules = table.with_sum(rules, (size - kerf).clip(0), used, UNLIMITED)
        used += -(-used // max(1, int(size.max()) - kerf)) * kerf
    rules = table.with_range(rules, SIZE, limit(used), UNLIMITED)
    return table.with_frequencies(rules, machine.min_run, machine.run_multiple)


def shop_view(shop: ShopData, machine: Machine, unit: Length) -> Shop:
    """What a user's reducer sees of a shop: the same arrays, and the rules by name."""
    kerf, min_used = _kerf_and_least_used(machine, shop.capacity, unit)
    most = shop.rules.most.min(axis=0).tolist()
    runs = int(shop.rules.shortest.max()), int(shop.rules.step.max())
    arrays = shop.size, shop.demand, shop.most, shop.capacity, shop.available, shop.cost
    return Shop(*arrays, kerf, min_used, most[PIECES], most[LENGTHS], *runs)
