"""How many pieces a line orders: from a quantity or a weight, and the limits on it."""

import math
import re
from fractions import Fraction

from cutstock._model import Length
from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError
from cutstock.io._sources.grid import Row
from cutstock.io._sources.measures import (
    KILOGRAMS,
    Measure,
    count_in,
    length_in,
    weight_in,
    weight_unit_named,
)
from cutstock.io._tables.headings import Role
from cutstock.io._tables.roles.amounts import in_per_cent, weight_units
from cutstock.io._tables.roles.column import TableColumn, is_unlimited, truth_in
from cutstock.io._tables.rows.lines import Lines
from cutstock.io._words import Word, plain

SURPLUS_LIMITS = (Role.MOST, Role.TOLERANCE, Role.SURPLUS, Role.FILLER)
"""The columns that say how many pieces above the demand may be made."""
BEYOND_A_QUANTITY = (*SURPLUS_LIMITS, Role.SETS, Role.WEIGHT, Role.LEAST, Role.SURPLUS_VALUE)
_EITHER_WAY = re.compile(r"±|\+ ?/? ?-(?! ?[0-9.,]+ ?%? ?/)|- ?/? ?\+")
_SIGNED = re.compile(r"([+±-]?) ?([0-9]+(?:[.,][0-9]+)?) ?%?[ /;,]*")
_WHOLE = "a whole number of pieces"


def _percentage(cell: str) -> Measure | None:
    measure = length_in(cell.removesuffix("%").strip())
    return measure if measure and not measure.unit else None


def _sides(column: TableColumn) -> str:
    """The signs that a heading gives to the tolerances below it."""
    heading, title = column.heading, _EITHER_WAY.sub("±", plain(column.title))
    return (
        "+" * heading.has(Word.OVER) + "-" * heading.has(Word.UNDER)
        or "".join(sign for sign in "±+" if sign in title)
        or "-" * bool(re.search(r"- ?[%()\]]|-$|^-", title))
    )


class Amounts:
    """The reader of each line's amount."""

    def __init__(self, lines: Lines) -> None:
        self.lines, self.columns = lines, lines.columns
        self.weight = self.columns.one(Role.WEIGHT)
        self.units = weight_units(self.columns)
        self.sides = {column: _sides(column) for column in self.columns.of(Role.TOLERANCE)}
        self.object_weight = self.columns.request.object_weight
        if self.weight is not None and not self.object_weight and lines.rows:
            raise self.columns.refusal(
                f"{self.weight.name} orders by weight; give the weight of one full object with ",
                Option("object_weight"),
                ", or if each row is one piece, say ",
                Option("quantity_column", 0)
                if self.units is None and Role.QUANTITY not in self.weight.ranks
                else Option("weight_column", 0),
                column=self.weight,
            )

    def _refusal(self, row: Row, role: Role, fault: str) -> ReadError:
        return self.lines.table.refusal(row, fault, column=self.columns.one(role))

    def _in_objects(self, row: Row, role: Role, weight: Measure) -> Length:
        """A weight as a number of full objects."""
        assert self.object_weight
        assert self.weight is not None
        unit = weight.unit or self.columns.roles[role][0].heading.weight_unit
        if self.units is not None and not (unit := weight_unit_named(row.text(self.units))):
            fault = f"{brief_repr(row.text(self.units))} is no unit of weight, as in other rows"
            raise self.lines.table.refusal(row, fault, column=self.units)
        own = self.weight.heading.weight_unit
        unit, full_unit = unit or own, self.object_weight.unit or own or unit
        if full_unit and not unit:
            raise self._refusal(row, role, "the weight has no unit; give the object's without one")
        scale = Fraction(KILOGRAMS[unit], KILOGRAMS[full_unit]) if unit else 1
        return Fraction(self.lines.value(weight)) * scale / self.object_weight.value()

    def _pieces(self, row: Row, role: Role, per_object: Length) -> Length | None:
        """The pieces in a cell, which need not be whole if it is a weight."""
        if self.weight is None:
            count = self.lines.number(row, role, count_in, _WHOLE)
            return count.value() if count else None
        weight = self.lines.number(row, role, weight_in, "a number of kg, t or lb")
        return self._in_objects(row, role, weight) * per_object if weight else None

    def _tolerance(self, row: Row) -> tuple[Length, Length, Length]:
        """The shares under and over, and one without a sign, which as a last resort is under."""
        shares: dict[str, Length] = {}
        for column, sides in self.sides.items():
            cell = row.text(column)
            text = _EITHER_WAY.sub("±", plain(cell)).strip("-" if cell == "-" else "")
            is_percent = in_per_cent(column, text) or text in ("", "0")
            if not is_percent or _SIGNED.sub("", text):
                fault = f"the tolerance {brief_repr(cell)} is not one such as 5%, ±5% or +10/-5%"
                raise self.lines.table.refusal(row, fault, column=column)
            for sign, number in _SIGNED.findall(text):
                for side in (sign or sides or "?").replace("±", "+-"):
                    shares[side] = Fraction(number.replace(",", ".")) / 100
        bare = shares.get("?", 0)
        return min(shares.get("-", 0), 1), shares.get("+", bare), bare

    def _share(self, row: Row) -> Length | None:
        column = self.columns.one(Role.SURPLUS_VALUE)
        share = self.lines.number(row, Role.SURPLUS_VALUE, _percentage, "a share from 0 to 1")
        if not share or column is None:
            return None
        is_percent = in_per_cent(column, row.text(column))
        return Fraction(share.value(), 100) if is_percent else share.value()

    def _surplus(self, row: Row, demand: int) -> int | None:
        column = self.columns.one(Role.SURPLUS)
        if column is None or is_unlimited(row.text(column)):
            return None
        if in_per_cent(column, row.text(column)):
            share = self.lines.number(row, Role.SURPLUS, _percentage, "a percentage")
            return demand * share.value() // 100 if share else None
        limit = self.lines.number(row, Role.SURPLUS, count_in, _WHOLE)
        return int(limit.value()) if limit else None

    def _range(self, row: Row, per_object: Length) -> tuple[int, int | None]:
        """The least and the most whole pieces."""
        role = Role.QUANTITY if self.weight is None else Role.WEIGHT
        roles = role, Role.LEAST, Role.MOST
        wanted, least, most = (self._pieces(row, each, per_object) for each in roles)
        if wanted is None:
            wanted = 1 if self.columns.amount is None else least or 0
        under, over, at_worst = self._tolerance(row)
        if most is None and self.columns.of(Role.MOST, Role.TOLERANCE):
            most = wanted * (1 + over) if under or over or at_worst else math.ceil(wanted)
        least = wanted * (1 - under) if least is None else least
        if self.columns.of(Role.SETS):
            if not (sets := self.lines.number(row, Role.SETS, count_in, "a whole number")):
                raise self._refusal(row, Role.SETS, f"the number of sets is missing in {row}")
            least, most = least * sets.value(), most and most * sets.value()
        if most is None or math.ceil(least) <= most:
            return math.ceil(least), most if most is None else math.floor(most)
        if least > most:
            raise self._refusal(row, Role.MOST, f"the most is less than the least in {row}")
        if math.floor(most) >= (lowest := least * (1 - at_worst)) and most >= 1:
            return math.floor(most), math.floor(most)
        raise self._refusal(
            row,
            role,
            f"no whole number of pieces lies within the tolerance, which allows from "
            f"{float(lowest):.4g} to {float(most):.4g} of them; widen it, or change the {role}",
        )

    def of(self, row: Row, per_object: Length) -> tuple[int, int | None, Length]:
        """A line's demand, surplus limit and surplus value. So many pieces weigh as one object."""
        least, most = self._range(row, per_object)
        limit = self._surplus(row, least)
        value = self._share(row)
        if truth_in(row.text(self.columns.one(Role.FILLER))):
            # A filler's quantity is the most that is wanted, unless the table gives that apart.
            is_range = bool(self.columns.of(Role.LEAST))
            most = most if most is not None or limit is not None else least
            least, value = least * is_range, 1 if value is None else value
        if most is not None:
            limit = most - least if limit is None else min(limit, most - least)
        elif not self.columns.of(Role.SURPLUS) and self.columns.of(*SURPLUS_LIMITS):
            limit = 0
        if value is None and limit is not None:
            value = self.columns.request.surplus_value or int(not least)
        if value and (limit is None or not (limit or least)):
            role = Role.SURPLUS_VALUE if self.columns.of(Role.SURPLUS_VALUE) else Role.FILLER
            fault = f"{row} needs the most pieces that may be made above demand"
            raise self._refusal(row, role, fault)
        return least, limit, value or 0
