"""The patterns of greatest price under every rule: a branch and bound, guided by a table.

The table is a dynamic programme. Where it is exact, the search walks straight to the best pattern.
Where sizes had to be coarsened, or a rule left out, it is an upper bound that prunes the search.
"""

from typing import NamedTuple

from cutstock._core.shop import UNLIMITED, ShopData, holds
from cutstock._native.jit import Floats, Ints, Ints2, Ints3, Ints4, entry, inlined, kernel

IMPOSSIBLE = -UNLIMITED
_STEPS_A_TURN = 2**19  # then Python gets control, for the deadline and Ctrl-C
_FLOAT_MARGIN = 1 + 2.0**-48  # more than the rounding errors of a quotient and a product


class Goods(NamedTuple):
    """The items worth considering, longest first. No pattern's price reaches 2**59."""

    size: Ints
    price: Ints
    useful: Ints  # pieces beyond these earn nothing
    limit: Ints  # the most pieces in one pattern
    density: Floats  # the greatest price per size, from this item on; one longer than the rest


class Table(NamedTuple):
    """`cells[i, p, d, c]` bounds the price of items from i on, in p pieces, d lengths and c steps.

    An axis of length 1 stands for a rule that the table leaves out.
    """

    cells: Ints4
    step: int


class Tasks(NamedTuple):
    """Each task asks for the best pattern on a stock whose longest item lies in a range."""

    stock: Ints
    first: Ints
    stop: Ints
    floor: Ints  # only a greater price is of interest
    price: Ints  # the floor, until a pattern is found
    ceiling: Ints  # no pattern of this task has a greater price
    depth: Ints  # the lengths in the pattern found
    item: Ints2  # by task and depth
    copies: Ints2


class Path(NamedTuple):
    """The search's stack: the choice at each depth, and the totals before it."""

    item: Ints
    copies: Ints
    size: Ints
    pieces: Ints
    price: Ints


@inlined
def _improve(target: Ints, source: Ints, gain: int) -> None:
    for cell in range(len(target)):
        target[cell] = max(target[cell], source[cell] + gain)


@kernel
def _offer(block: Ints3, pieces: int, shift: int, gain: int, repeat: bool) -> None:
    """Let every cell of a block take a bundle of pieces: once, or again and again."""
    layers, width = block.shape[0], block.shape[2]
    drop = pieces if layers > 1 else 0
    # Stretches no longer than the shift do not overlap their source, so they are vectorised.
    stretch = shift if shift > 0 and drop == 0 else width
    stretches = (width - shift + stretch - 1) // stretch
    for layer in range(layers - 1, drop - 1, -1):
        for lengths in range(block.shape[1]):
            target, source = block[layer, lengths], block[layer - drop, lengths]
            for turn in range(stretches):
                start = shift + stretch * (turn if repeat else stretches - 1 - turn)
                _improve(target[start : start + stretch], source[start - shift :], gain)


@kernel
def _take_one(block: Ints3, later: Ints3, shift: int, gain: int) -> None:
    """Set a block to the best prices with exactly one piece of its item."""
    piece, length = int(block.shape[0] > 1), int(block.shape[1] > 1)
    for layer in range(block.shape[0]):
        for lengths in range(block.shape[1]):
            target = block[layer, lengths]
            for cell in range(len(target)):
                target[cell] = IMPOSSIBLE
            if layer >= piece and lengths >= length:
                _improve(target[shift:], later[layer - piece, lengths - length], gain)


@entry
def fill_table(goods: Goods, table: Table, first: int, stop: int) -> None:
    """Fill the rows of these items from the row after them."""
    cells, step = table.cells, table.step
    layers, kinds, width = cells.shape[1], cells.shape[2], cells.shape[3]
    for item in range(stop - 1, first - 1, -1):
        block, later = cells[item], cells[item + 1]
        size, price, useful = goods.size[item], goods.price[item], goods.useful[item]
        _take_one(block, later, size // step, price)
        endless = step == 1 and layers == 1 and useful >= (width - 1) // size
        offered, bundle = 1, 1
        while offered < goods.limit[item]:
            # Bundles of 1, 2, 4 and so on make up every count.
            earns = offered < useful
            bundle = min(bundle, (useful if earns else goods.limit[item]) - offered)
            _offer(block, bundle, bundle * size // step, bundle * price * earns, endless)
            offered = goods.limit[item] if endless else offered + bundle
            bundle = 1 if offered == useful else 2 * bundle
        for layer in range(layers):
            for lengths in range(kinds):
                _improve(block[layer, lengths], later[layer, lengths], 0)


@inlined
def _promise(goods: Goods, table: Table, item: int, room: int, pieces: int, lengths: int) -> int:
    """At most this much can be earned by the items from `item` on, in what is left."""
    cells = table.cells
    layer, kind = min(pieces, cells.shape[1] - 1), min(lengths, cells.shape[2] - 1)
    if table.step == 1:
        return int(cells[item, layer, kind, room])
    by_density = min(room * goods.density[item] * _FLOAT_MARGIN, float(UNLIMITED))
    return int(min(cells[item, layer, kind, room // table.step], int(by_density)))


@inlined
def _first_fitting(size: Ints, too_long: int, room: int) -> int:
    fitting = len(size)
    while fitting - too_long > 1:
        middle = (fitting + too_long) // 2
        too_long, fitting = (middle, fitting) if size[middle] > room else (too_long, middle)
    return fitting


@kernel
def _search(
    shop: ShopData,
    goods: Goods,
    table: Table,
    path: Path,
    tasks: Tasks,
    task: int,
    aim: int,
    steps: int,
    every: bool,
) -> tuple[int, int]:
    """Look for the best pattern priced above `aim`, or for `every` one, each in a task of its own.

    Returns the steps left, negative if they ran out, and a ceiling on the task's patterns.
    """
    stock, stop = tasks.stock[task], tasks.stop[task]
    capacity, ceiling = shop.capacity[stock], IMPOSSIBLE
    depth, item, count = 0, tasks.first[task], UNLIMITED
    while steps >= 0:
        steps -= 1
        room, price = capacity - path.size[depth], path.price[depth]
        pieces, lengths = shop.max_pieces - path.pieces[depth], shop.max_distinct - depth
        spent = item >= (len(goods.size) if depth else stop) or min(pieces, lengths) < 1
        if depth and not spent:
            hope = price + _promise(goods, table, item, room, pieces, lengths)
            if hope <= aim:
                ceiling, spent = max(ceiling, hope), True
        if spent:
            if depth == 0:
                break
            depth -= 1
            item, count = path.item[depth], path.copies[depth] - 1
            continue
        if count == UNLIMITED:
            if depth and goods.size[item] > room:
                item = _first_fitting(goods.size, item, room)
                continue
            count = min(goods.limit[item], pieces, room // goods.size[item])
        if count == 0:
            item, count = item + 1, UNLIMITED
            continue
        size = count * goods.size[item]
        price += min(count, goods.useful[item]) * goods.price[item]
        hope = price + _promise(goods, table, item + 1, room - size, pieces - count, lengths - 1)
        if hope <= aim:
            ceiling, count = max(ceiling, hope), count - 1
            if count and goods.price[item] >= 0 and shop.min_used == 0:
                # Fewer pieces cannot help if all the room that they could free would not.
                hope = price + _promise(goods, table, item + 1, room, pieces, lengths)
                count = 0 if hope <= ceiling else count
            continue
        path.item[depth], path.copies[depth] = item, count
        depth += 1
        path.size[depth], path.price[depth] = path.size[depth - 1] + size, price
        path.pieces[depth] = path.pieces[depth - 1] + count
        if holds(shop, stock, path.size[depth], path.pieces[depth], depth):
            ceiling = ceiling if every else max(ceiling, price)
            if price > aim:
                if task == len(tasks.stock):
                    return -1, ceiling
                tasks.price[task], tasks.depth[task] = price, depth
                for level in range(depth):
                    tasks.item[task, level] = path.item[level]
                    tasks.copies[task, level] = path.copies[level]
                aim, task = (aim, task + 1) if every else (price, task)
        item, count = item + 1, UNLIMITED
    return steps, ceiling


@entry
def run_tasks(
    shop: ShopData, goods: Goods, table: Table, path: Path, tasks: Tasks, task: int, steps_each: int
) -> tuple[int, int]:
    """Answer the tasks from `task` on for a while. Returns the next task, and the steps taken."""
    taken = 0
    while task < len(tasks.stock) and taken < _STEPS_A_TURN:
        room, floor = shop.capacity[tasks.stock[task]], tasks.floor[task]
        ceiling = _promise(goods, table, tasks.first[task], room, UNLIMITED, UNLIMITED)
        # A search that aims high is quick. If it fails, it has at least lowered the ceiling.
        for attempt in range(4):
            if ceiling <= tasks.price[task]:
                break
            below = attempt if attempt < 2 else (ceiling - floor) // (8 if attempt == 2 else 1)
            aim = max(ceiling - below, tasks.price[task])
            left, lowered = _search(shop, goods, table, path, tasks, task, aim, steps_each, False)
            taken += steps_each - left
            if left >= 0:
                ceiling = min(ceiling, lowered)
        tasks.ceiling[task] = ceiling
        task += 1
    return task, taken


@entry
def list_tasks(
    shop: ShopData, goods: Goods, table: Table, path: Path, tasks: Tasks, steps: int
) -> int:
    """Fill the tasks with every pattern that the first one asks for.

    Returns the steps left, negative if they or the tasks ran out.
    """
    return _search(shop, goods, table, path, tasks, 0, tasks.floor[0], steps, True)[0]
