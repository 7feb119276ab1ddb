"""The knapsack: a branch and bound that finds the best pattern, or lists all the good ones.

A table, filled by dynamic programming, guides it. Where that is exact, the search walks straight to
the best pattern. Where sizes had to be coarsened, or a rule left out, it is an upper bound.
"""

from typing import NamedTuple, TypeAlias

from cutstock._core.lines import LOSS, PRICE, STOCK, copy_line, put_pieces, start_line
from cutstock._core.rules.patterns import add, fitting, is_pattern
from cutstock._core.rules.table import LENGTHS, PIECES, SIZE
from cutstock._core.shop import UNLIMITED, ShopData, natural
from cutstock._native.bits import lowest_bit
from cutstock._native.jit import Floats, Ints, Ints2, Ints3, Ints4, entry, inlined, kernel

IMPOSSIBLE = -UNLIMITED
_STEPS_A_TURN = 2**19  # then Python gets control, for the deadline and Ctrl-C
_FLOAT_MARGIN = 1 + 2.0**-48  # more than the rounding errors of a quotient and a product

_Triple: TypeAlias = tuple[int, int, int]


class Goods(NamedTuple):
    """The items worth considering, longest first. No pattern's price reaches 2**59."""

    size: Ints
    price: Ints
    useful: Ints  # pieces beyond these earn nothing
    limit: Ints  # the most pieces in one pattern
    density: Floats  # the greatest price per size, from this item on; one longer than the rest
    item: Ints  # in the shop


class PriceTable(NamedTuple):
    """`cells[i, p, d, c]` bounds the price of items from i on, in p pieces, d lengths and c steps.

    An axis of length 1 stands for a rule that the table leaves out.
    """

    cells: Ints4
    step: int


class PricingTasks(NamedTuple):
    """Each task asks for the best pattern on a stock whose longest item lies in a range."""

    first: Ints
    stop: Ints
    floor: Ints  # only a greater price is of interest
    ceiling: Ints  # no pattern of this task has a greater price
    best: Ints2  # a line on the task's stock; until a pattern is found, empty and at the floor


class ListingLimits(NamedTuple):
    """How long a list of patterns may get, and how much work it may take."""

    most: int  # patterns: of more, those of least loss are kept
    room: int  # patterns, where they all lose nothing
    lengths: int  # in a pattern; a line has room for one more
    steps: int


class KnapsackPath(NamedTuple):
    """What is searched, and the stack: the choice at each depth, and the totals before it.

    No pattern gets more lengths than there are depths with a choice.
    """

    goods: Goods
    table: PriceTable
    item: Ints
    copies: Ints
    price: Ints
    load: Ints2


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
def fill_table(goods: Goods, table: PriceTable, first: int, stop: int) -> None:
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
def _promise(path: KnapsackPath, item: int, room: int, pieces: int, lengths: int) -> int:
    """At most this much can be earned by the items from `item` on, in what is left."""
    goods, cells, step = path.goods, path.table.cells, path.table.step
    layer, kind = min(pieces, cells.shape[1] - 1), min(lengths, cells.shape[2] - 1)
    row = cells[item, natural(layer), natural(kind)]
    if step == 1:
        return int(row[natural(room)])
    cell = room // step if step & (step - 1) else room >> lowest_bit(step)  # Dividing is slow.
    by_density = min(room * goods.density[item] * _FLOAT_MARGIN, float(UNLIMITED))
    return int(min(row[natural(cell)], int(by_density)))


@inlined
def _first_fitting(size: Ints, too_long: int, room: int) -> int:
    fitting = len(size)
    while fitting - too_long > 1:
        middle = natural(fitting + too_long) >> 1
        too_long, fitting = (middle, fitting) if size[middle] > room else (too_long, middle)
    return fitting


@kernel
def _next_pattern(
    shop: ShopData, path: KnapsackPath, task: _Triple, aim: int, progress: _Triple
) -> _Triple:
    """Search on to the next pattern that is priced above `aim`, and leave it on the path.

    `task` is a stock and a range for the longest item. `progress` is given and returned: the depth
    of the pattern last found, which is 0 at the start and the end; the steps left, negative if they
    ran out; and a ceiling on the patterns that were passed over.
    """
    (stock, first, stop), (depth, steps, ceiling) = task, progress
    goods, capacity, most = path.goods, shop.capacity[stock], shop.rules.most[stock]
    most_pieces, most_lengths = most[PIECES], min(most[LENGTHS], len(path.item))
    item, count = path.item[depth - 1] + 1 if depth else first, UNLIMITED
    while steps >= 0:
        steps, depth, item = steps - 1, natural(depth), natural(item)
        load, price = path.load[depth], path.price[depth]
        room, pieces = capacity - load[SIZE], most_pieces - load[PIECES]
        lengths = most_lengths - depth
        spent = item >= (len(goods.size) if depth else stop) or min(pieces, lengths) < 1
        if depth and not spent:
            hope = price + _promise(path, item, room, pieces, lengths)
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
            count = fitting(shop, stock, load, natural(goods.item[item]), True)
            count = min(count, goods.limit[item])
        if count == 0:
            item, count = item + 1, UNLIMITED
            continue
        size = count * goods.size[item]
        price += min(count, goods.useful[item]) * goods.price[item]
        hope = price + _promise(path, item + 1, room - size, pieces - count, lengths - 1)
        if hope <= aim:
            ceiling, count = max(ceiling, hope), count - 1
            if count and goods.price[item] >= 0 and not shop.rules.has_floor:
                # Fewer pieces cannot help if all the room that they could free would not.
                hope = price + _promise(path, item + 1, room, pieces, lengths)
                count = 0 if hope <= ceiling else count
            continue
        path.item[depth], path.copies[depth] = item, count
        depth += 1
        path.price[depth] = price
        add(shop, load, path.load[depth], goods.item[item], count, True)
        if price > ceiling and is_pattern(shop, stock, path.load[depth]):
            if price > aim:
                return depth, steps, ceiling
            ceiling = price
        item, count = item + 1, UNLIMITED
    return 0, steps, ceiling


@inlined
def _write(path: KnapsackPath, depth: int, line: Ints) -> None:
    """Put the path's pattern into an empty line."""
    for level in range(depth):
        put_pieces(line, path.goods.item[path.item[level]], path.copies[level])


@entry
def run_tasks(
    shop: ShopData, path: KnapsackPath, tasks: PricingTasks, task: int, steps_each: int
) -> tuple[int, int]:
    """Answer the tasks from `task` on for a while. Returns the next task, and the steps taken."""
    taken = 0
    while task < len(tasks.best) and taken < _STEPS_A_TURN:
        best, first, floor = tasks.best[task], tasks.first[task], tasks.floor[task]
        stock = best[STOCK]
        ceiling = _promise(path, first, shop.capacity[stock], UNLIMITED, UNLIMITED)
        # A search that aims high is quick. If it fails, it has at least lowered the ceiling.
        for attempt in range(4):
            if ceiling <= best[PRICE]:
                break
            below = attempt if attempt < 2 else (ceiling - floor) // (8 if attempt == 2 else 1)
            aim, asked = max(ceiling - below, best[PRICE]), (stock, first, tasks.stop[task])
            progress = 0, steps_each, IMPOSSIBLE
            while True:
                depth, left, lowered = _next_pattern(shop, path, asked, aim, progress)
                if not depth:
                    break
                aim = path.price[depth]
                start_line(best, stock, aim)
                _write(path, depth, best)
                progress = depth, left, aim
            taken += steps_each - left
            if left >= 0:
                ceiling = min(ceiling, lowered)
        tasks.ceiling[task] = ceiling
        task += 1
    return task, taken


@entry
def list_lines(
    shop: ShopData, path: KnapsackPath, worth: Ints, loss: int, limits: ListingLimits, lines: Ints2
) -> tuple[int, int, int]:
    """List every pattern whose LOSS, its stock's worth less its price, is at most `loss`.

    While they are too many, that limit is lowered, down to 0. Returns how many there are, or -1 if
    the lines or the steps ran out; the limit on loss that is left; and the steps left.
    """
    listed, max_loss, steps = 0, loss, limits.steps
    for stock in range(len(worth)):
        task, depth = (stock, 0, len(path.goods.size)), 0
        while worth[stock] < UNLIMITED:
            aim = worth[stock] - max_loss - 1
            progress = depth, steps, aim
            depth, steps, _ = _next_pattern(shop, path, task, aim, progress)
            if steps < 0 or (depth and listed == len(lines)):
                return -1, max_loss, steps
            if not depth:
                break
            start_line(lines[listed], stock, worth[stock] - path.price[depth])
            _write(path, depth, lines[listed])
            listed += 1
            while listed > limits.most and max_loss:
                listed, max_loss = _thin_out(lines[:listed])
    return listed, max_loss, steps


@inlined
def _thin_out(lines: Ints2) -> tuple[int, int]:
    """Drop the patterns of greatest loss. Returns how many are left, and their limit."""
    kept = max_loss = 0
    for line in lines:
        max_loss = max(max_loss, line[LOSS] * 3 // 4)
    for line in lines:
        if line[LOSS] <= max_loss:
            copy_line(line, lines[kept])
            kept += 1
    return kept, max_loss
