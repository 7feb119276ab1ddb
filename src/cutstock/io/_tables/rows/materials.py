"""The material of each row: from the columns that name it, and from any that give it away."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, repeat
from typing import NamedTuple

from cutstock._model import Length, format_length
from cutstock._model.units import convert
from cutstock.io._errors import Option, ReadError
from cutstock.io._sources.grid import NoValue, Row, as_codes, texts_in
from cutstock.io._sources.measures import has_digit, length_in
from cutstock.io._tables import sections
from cutstock.io._tables.headings import Heading, Role
from cutstock.io._tables.names import Material, material_key
from cutstock.io._tables.roles.column import TableColumn
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.rows.rolls import winding_columns
from cutstock.io._words import Word, mentioning

_DITTO = ('"', "''", "\u3003", "ditto", "idem", "dito", "do.", "-")
_GROUPED_BY_POINT = re.compile(r"[0-9]+\.[0-9]{3}(?: ?m)?")


class _NamePart(NamedTuple):
    """A column's share in the material of each row."""

    column: TableColumn
    texts: Sequence[str]
    is_number: bool = False


def _first_ditto(texts: Sequence[str]) -> int | None:
    """The first blank, if each text is written once at the head of its rows and then left out."""
    filled = [text for text in texts if text]
    is_headed = bool(texts[0]) and len(set(filled)) == len(filled) > 1
    return texts.index("") if is_headed and len(filled) < len(texts) else None


def _is_weight_by_length(heading: Heading) -> bool:
    """As `kg/m` is: it differs only where the sections do."""
    return heading.weighs and bool(heading.unit) and not heading.has(Word.COST, Word.TOTAL)


def _name(parts: Sequence[_NamePart], texts: Sequence[str]) -> str:
    """As in `Oak 45x90`. A blank among numbers keeps its place."""
    words = []
    for is_number, run in groupby(zip(parts, texts, strict=True), lambda pair: pair[0].is_number):
        own = [text for _, text in run]
        words += ["x".join(text or "-" for text in own)] if is_number and any(own) else own
    return " ".join(" ".join(words).split())


class _NameParts:
    """The finder of the columns that make up the name of each row's material.

    Attributes:
        names: Those that are headed as materials.
        parts: Those, and all that tell their sections apart.
    """

    def __init__(self, columns: Columns, rows: Sequence[Row], sizes: Sequence[Length]) -> None:
        self.columns, self.rows, self.sizes = columns, rows, sizes
        self.names = list(map(self._naming, columns.of(Role.MATERIAL)))
        self.parts = [*self.names, *map(self._section, columns.of(Role.SECTION))]
        for part in self.parts:
            self._check_no_dittos(self.names, part)
        if Role.MATERIAL not in columns.request.columns and not columns.form:
            self._add_hidden()
            if not columns.is_stock:
                self._add_products(list(self.parts))
                self._add_windings(list(self.parts))

    def keys(self, parts: Sequence[_NamePart]) -> Iterator[tuple[str, ...]]:
        """What some parts say in each row."""
        texts = [part.texts for part in parts]
        return zip(*texts, strict=True) if parts else repeat((), len(self.rows))

    def _add(self, part: _NamePart) -> None:
        self.columns.roles.setdefault(Role.SECTION, []).append(part.column)
        self.parts.append(part)

    def _no_material(self, row: Row, column: TableColumn) -> ReadError:
        if isinstance(cell := row.cell(column), NoValue):
            fault = f"the material is a formula or an error, {cell!r}, that has no saved result"
            return self.columns.table.refusal(row, fault, column=column)
        used = sorted(self.columns.of(Role.MATERIAL, Role.SECTION))
        return self.columns.table.refusal(
            row,
            f"column {column + 1} names no material here, though it does in other rows; fill it "
            "in, or if that column does not tell materials apart, say ",
            Option("material_column", [each + 1 for each in used if each != column] or 0),
            column=column,
        )

    def _texts(self, column: TableColumn, *, may_be_blank: bool) -> Sequence[str]:
        texts = texts_in(self.rows, column)
        if self.columns.form and column == 0:
            return list(map(self.columns.text, texts))
        for text in dict.fromkeys(texts):
            is_blank = not text or (text == "-" and may_be_blank)
            is_missing = not may_be_blank if is_blank else text.lower() in _DITTO
            if is_missing or isinstance(text, NoValue):
                raise self._no_material(self.rows[texts.index(text)], column)
        return ["" if text == "-" else text for text in texts] if "-" in texts else texts

    def _naming(self, column: TableColumn) -> _NamePart:
        """Stock may be for any material, and only what is round has a diameter."""
        several = len(self.columns.of(Role.MATERIAL, Role.SECTION)) > 1
        is_optional = several and column.heading.has(Word.DIAMETER)
        texts = self._texts(column, may_be_blank=is_optional or self.columns.is_stock)
        # A rack may well say 12 where the order shows a diameter sign before it.
        codes = as_codes(texts)
        if codes is not texts and (len(set(codes)) > len(set(texts)) or "".join(codes).isdecimal()):
            texts = codes
        if not self.columns.form and (blank := _first_ditto(texts)) is not None:
            row, is_stock = self.rows[blank], self.columns.is_stock
            if row.cell(self.columns.amount) if is_stock else not self.columns.of(Role.SECTION):
                raise self._no_material(row, column)
        return _NamePart(column, texts)

    def _section(self, column: TableColumn) -> _NamePart:
        """Numbers are written one way, so that 45, 45.0 and 45 mm are the same."""
        texts = self._texts(column, may_be_blank=True)
        measures = {text: measure for text in set(texts) if (measure := length_in(text))}
        if not measures or len(measures) < len(set(texts) - {""}):
            return _NamePart(column, texts)
        units = {measure.unit for measure in measures.values()} - {""}
        unit = units.pop() if len(units) == 1 else "mm"
        written: dict[str, str] = {}
        spellings: dict[Length, str] = {}
        for text in sorted(measures):
            size = convert(measures[text].value(), measures[text].unit, unit)
            spelling = format_length(size, "fraction" if "/" in text else "decimal")
            written[text] = spellings.setdefault(size, spelling)
        return _NamePart(column, [written.get(text, "") for text in texts], is_number=True)

    def _check_no_dittos(self, names: list[_NamePart], part: _NamePart) -> None:
        """Blanks that stand for different sections above them would share a bar."""
        if all(part.texts) or not part.is_number:
            return
        places = defaultdict(list)
        for at, key in enumerate(self.keys(names)):
            places[key].append(at)
        for own in places.values():
            if (blank := _first_ditto([part.texts[at] for at in own])) is not None:
                raise self._no_material(self.rows[own[blank]], part.column)

    def _given_away(self, column: TableColumn, texts: Sequence[str]) -> Sequence[str]:
        """What each cell of a column that is not headed as a material says of one."""
        heading, cells = column.heading, set(texts) - {""}
        if _is_weight_by_length(heading):
            return texts
        tests = [sections.is_only_material]
        tests += [] if Role.LABEL in heading.ranks else [sections.is_grade]
        tests += [sections.is_bar_type] if heading.has(Word.KIND, Word.BAR) else []
        if not heading.has(Word.NOTE) and all(any(test(cell) for test in tests) for cell in cells):
            return texts
        known = self.parts
        shaped = [part for part in known if any(map(sections.has_section, set(part.texts)))]
        round_or_wide = (Word.DIAMETER, Word.WIDTH, Word.LETTER)
        has_section = shaped or any(p.column.heading.has(*round_or_wide) for p in known)
        has_substance = any(part not in shaped and not part.is_number for part in known)
        wanted = {Word.SUBSTANCE: not has_substance, Word.PROFILE: not has_section}
        telling = mentioning(cells, {word for word, is_wanted in wanted.items() if is_wanted})
        telling |= set() if has_section else sections.may_have_sections(cells)
        if not telling:
            return []
        named = partial(
            sections.material_in, sections=not has_section, substances=not has_substance
        )
        pairs = list(zip(texts, self.sizes, strict=True))
        found = {(text, size): named(text, size) for text, size in set(pairs) if text in telling}
        return [found.get(pair, "") for pair in pairs]

    def _doubt(
        self, column: TableColumn, known: list[_NamePart], texts: Sequence[str]
    ) -> ReadError:
        first, second = list(dict.fromkeys(filter(None, texts)))[:2]
        used = sorted(part.column + 1 for part in known)
        return self.columns.refusal(
            f"{column.name} may name different materials, such as {first!r} and "
            f"{second!r}; if each of its texts is one, say ",
            Option("material_column", [*used, column + 1] if used else column + 1),
            ", or if they may share stock, ",
            Option("material_column", used or 0),
            column=column,
        )

    def _add_hidden(self) -> None:
        """Use a column whose values all name materials. Where only some do, and differ, ask."""
        for column in self.columns.free(Role.LABEL):
            heading = column.heading
            is_apart = bool({Role.HARMLESS, Role.OTHER_MEASURE} & set(heading.ranks))
            is_apart &= not _is_weight_by_length(heading)
            is_apart |= heading.has(Word.SHAPE) or (
                heading.has(Word.CUT) and heading.has(Word.KIND)
            )
            if is_apart or not any(texts := texts_in(self.rows, column)):
                continue
            if not any(found := self._given_away(column, texts)):
                continue
            kinds: dict[str, set[str]] = defaultdict(set)
            for key, text in set(zip(self.keys(self.parts), found, strict=True)):
                kinds[material_key(" ".join(key))] |= {material_key(text)} - {""}
            differs = any(len(each) > 1 for each in kinds.values())
            has_sections = any(map(sections.has_section, set(found))) and not heading.has(Word.NOTE)
            if all(found) and (differs or has_sections):
                self._add(_NamePart(column, found))
            elif differs and (has_sections or 2 * found.count("") <= len(found)):
                raise self._doubt(column, self.parts, found)
            elif differs:
                self.columns.notes.append(f"{column.name} may name materials, but is not used so")

    def _add_products(self, known: list[_NamePart]) -> None:
        """A part has one length. So an article that has several is cut up, or is made of them."""
        is_slit = self.columns.length.heading.has(Word.WIDTH)
        for column in self.columns.free(Role.LABEL):
            heading = column.heading
            is_product = heading.only(Word.PRODUCT, Word.NUMBER, Word.CODE, Word.LABEL, Word.KIND)
            if not (is_product and heading.has(Word.PRODUCT)) or column in (
                p.column for p in known
            ):
                continue
            keys, texts = list(self.keys(known)), texts_in(self.rows, column)
            kinds = set(zip(keys, texts, strict=True))
            if len(kinds) == len(set(keys)):
                continue
            are_codes = all(map(has_digit, set(texts)))
            recurs = len(set(zip(keys, texts, self.sizes, strict=True))) > len(kinds)
            if is_slit and all(texts) and (recurs or not are_codes):  # A mill sells what it slits.
                self._add(_NamePart(column, texts))
            elif recurs and are_codes and heading.has(Word.CODE):
                raise self._doubt(column, known, texts)
            else:
                remarks = self.columns.warnings if recurs else self.columns.notes
                remarks.append(f"{column.name} may name different materials, but is not used so")

    def _add_windings(self, known: list[_NamePart]) -> None:
        """Rolls of one material cannot share a set if their lengths or their cores differ."""
        self.columns.winding = winding_columns(self.columns, self.rows)
        for column in self.columns.winding:
            part = self._section(column)
            pairs = zip(self.keys(known), part.texts, strict=True)
            kinds = {(material_key(" ".join(key)), text) for key, text in set(pairs) if text}
            if len(kinds) > len({key for key, _ in kinds}):
                self._check_no_dittos(known, part)
                # A roll of 6.000 m is not to be named 6.
                cells = texts_in(self.rows, column)
                kept = {cell for cell in set(cells) if _GROUPED_BY_POINT.fullmatch(cell)}
                names = zip(cells, part.texts, strict=True)
                texts = [cell if cell in kept else text for cell, text in names]
                self._add(part._replace(texts=texts))


def _note_unused(columns: Columns) -> None:
    # Where the heading for lengths is foreign, so are those for materials.
    is_foreign = Role.LENGTH not in columns.length.ranks
    is_foreign &= Role.MATERIAL not in columns.request.columns
    for column in columns.free():
        if (kinds := len(set(column.cells))) < 2:
            continue
        is_unknown = bool(column.title) and not any(column.heading.terms)
        varies = f"{column.name} varies, but is not taken to name different materials"
        if {Role.MATERIAL, Role.SECTION} & set(column.ranks):
            columns.notes.append(varies)
        elif is_unknown and (is_foreign or kinds < len(column.cells)):
            (columns.warnings if is_foreign else columns.notes).append(varies)


def materials_of(columns: Columns, rows: Sequence[Row], sizes: Sequence[Length]) -> list[Material]:
    """The material of each row. Rows of one material have the very same object."""
    if not rows:
        return []
    finder = _NameParts(columns, rows, sizes)
    names, parts = finder.names, finder.parts
    _note_unused(columns)

    found: dict[str, Material] = {}
    identities = {}
    for key in dict.fromkeys(finder.keys(parts)):
        is_exact = columns.form and len(key) == 1
        name = key[0] if is_exact else _name(parts, key)
        identities[key] = identity = name if columns.form == "rack" else material_key(name)
        kind = name if is_exact else _name(names, key[: len(names)])
        found.setdefault(identity, Material(name, kind, kind, tuple(filter(None, key))))
    kinds = Counter(material_key(material.kind) for material in found.values())
    for identity, material in found.items():
        if kinds[material_key(material.kind)] > 1:
            found[identity] = material._replace(label=material.name)
    by_key = {key: found[identity] for key, identity in identities.items()}
    return list(map(by_key.__getitem__, finder.keys(parts)))
