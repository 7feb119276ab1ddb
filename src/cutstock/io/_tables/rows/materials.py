"""The material of each row: from the columns that name it, and from any that give it away."""

import re
from collections import defaultdict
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
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.rows.rolls import winding_columns
from cutstock.io._words import Word, mentioning

_DITTO = ('"', "''", "\u3003", "ditto", "idem", "dito", "do.", "-")
_GROUPED_BY_POINT = re.compile(r"[0-9]+\.[0-9]{3}(?: ?m)?")


class _NamePart(NamedTuple):
    """A column's share in the material of each row."""

    column: int
    texts: Sequence[str]
    is_number: bool = False


def _no_material(columns: Columns, row: Row, column: int) -> ReadError:
    if isinstance(cell := row.cell(column), NoValue):
        fault = f"the material is a formula or an error, {cell!r}, that has no saved result"
        return columns.table.refusal(row, fault, column=column)
    used = sorted([*columns.roles[Role.MATERIAL], *columns.roles.get(Role.SECTION, ())])
    return columns.table.refusal(
        row,
        f"column {column + 1} names no material here, though it does in other rows; fill it in, "
        "or if that column does not tell materials apart, say ",
        Option("material_column", [each + 1 for each in used if each != column] or 0),
        column=column,
    )


def _first_ditto(texts: Sequence[str]) -> int | None:
    """The first blank, if each text is written once at the head of its rows and then left out."""
    filled = [text for text in texts if text]
    is_headed = bool(texts[0]) and len(set(filled)) == len(filled) > 1
    return texts.index("") if is_headed and len(filled) < len(texts) else None


def _texts(
    columns: Columns, rows: Sequence[Row], column: int, *, may_be_blank: bool
) -> Sequence[str]:
    texts = texts_in(rows, column)
    if columns.form and column == 0:
        return list(map(columns.text, texts))
    for text in dict.fromkeys(texts):
        is_blank = not text or (text == "-" and may_be_blank)
        if isinstance(text, NoValue) or (not may_be_blank if is_blank else text.lower() in _DITTO):
            raise _no_material(columns, rows[texts.index(text)], column)
    return ["" if text == "-" else text for text in texts] if "-" in texts else texts


def _naming(columns: Columns, rows: Sequence[Row], column: int) -> _NamePart:
    """Stock may be for any material, and only what is round has a diameter."""
    several = len(columns.roles[Role.MATERIAL]) + len(columns.roles.get(Role.SECTION, ())) > 1
    is_optional = several and columns.headings[column].has(Word.DIAMETER)
    texts = _texts(columns, rows, column, may_be_blank=is_optional or columns.is_stock)
    # A rack may well say 12 where the order shows a diameter sign before it.
    codes = as_codes(texts)
    if codes is not texts and (len(set(codes)) > len(set(texts)) or "".join(codes).isdecimal()):
        texts = codes
    blank = None if columns.form else _first_ditto(texts)
    is_for_any = columns.is_stock and blank is not None and not rows[blank].cell(columns.amount)
    if (
        blank is not None
        and not is_for_any
        and (columns.is_stock or not columns.roles.get(Role.SECTION))
    ):
        raise _no_material(columns, rows[blank], column)
    return _NamePart(column, texts)


def _section(columns: Columns, rows: Sequence[Row], column: int) -> _NamePart:
    """Numbers are written one way, so that 45, 45.0 and 45 mm are the same."""
    texts = _texts(columns, rows, column, may_be_blank=True)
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


def _check_no_dittos(
    columns: Columns, rows: Sequence[Row], names: list[_NamePart], part: _NamePart
) -> None:
    """Blanks that stand for different sections above them would share a bar."""
    if all(part.texts) or not part.is_number:
        return
    places = defaultdict(list)
    for at, key in enumerate(_keys(names, len(rows))):
        places[key].append(at)
    for own in places.values():
        if (blank := _first_ditto([part.texts[at] for at in own])) is not None:
            raise _no_material(columns, rows[own[blank]], part.column)


def _keys(parts: Sequence[_NamePart], rows: int) -> Iterator[tuple[str, ...]]:
    return zip(*(part.texts for part in parts), strict=True) if parts else repeat((), rows)


def _is_weight_by_length(heading: Heading) -> bool:
    """As `kg/m` is: it differs only where the sections do."""
    return heading.weighs and bool(heading.unit) and not heading.has(Word.COST, Word.TOTAL)


def _given_away(
    columns: Columns,
    column: int,
    texts: Sequence[str],
    sizes: Sequence[Length],
    known: list[_NamePart],
) -> Sequence[str]:
    """What each cell of a column that is not headed as a material says of one."""
    heading, cells = columns.headings[column], set(texts) - {""}
    if _is_weight_by_length(heading):
        return texts
    tests = [sections.is_only_material]
    tests += [] if Role.LABEL in heading.ranks else [sections.is_grade]
    tests += [sections.is_bar_type] if heading.has(Word.KIND, Word.BAR) else []
    if not heading.has(Word.NOTE) and all(any(test(cell) for test in tests) for cell in cells):
        return texts
    shaped = [part for part in known if any(map(sections.has_section, set(part.texts)))]
    round_or_wide = (Word.DIAMETER, Word.WIDTH, Word.LETTER)
    has_section = shaped or any(columns.headings[p.column].has(*round_or_wide) for p in known)
    has_substance = any(part not in shaped and not part.is_number for part in known)
    wanted = {Word.SUBSTANCE: not has_substance, Word.PROFILE: not has_section}
    telling = mentioning(cells, {word for word, is_wanted in wanted.items() if is_wanted})
    telling |= set() if has_section else sections.may_have_sections(cells)
    if not telling:
        return []
    named = partial(sections.material_in, sections=not has_section, substances=not has_substance)
    pairs = list(zip(texts, sizes, strict=True))
    found = {(text, size): named(text, size) for text, size in set(pairs) if text in telling}
    return [found.get(pair, "") for pair in pairs]


def _doubt(
    columns: Columns, column: int, known: list[_NamePart], texts: Sequence[str]
) -> ReadError:
    first, second = list(dict.fromkeys(filter(None, texts)))[:2]
    used = sorted(part.column + 1 for part in known)
    return columns.refusal(
        f"{columns.name(column)} may name different materials, such as {first!r} and "
        f"{second!r}; if each of its texts is one, say ",
        Option("material_column", [*used, column + 1] if used else column + 1),
        ", or if they may share stock, ",
        Option("material_column", used or 0),
        column=column,
    )


def _hidden_parts(
    columns: Columns, rows: Sequence[Row], sizes: Sequence[Length], known: list[_NamePart]
) -> Iterator[_NamePart]:
    """Use a column whose values all name materials. Where only some do, and differ, ask."""
    for column in sorted([*columns.free(), *columns.roles.get(Role.LABEL, ())]):
        heading = columns.headings[column]
        is_apart = bool({Role.HARMLESS, Role.OTHER_MEASURE} & set(heading.ranks))
        is_apart &= not _is_weight_by_length(heading)
        is_apart |= heading.has(Word.SHAPE) or (heading.has(Word.CUT) and heading.has(Word.KIND))
        if is_apart or not any(texts := texts_in(rows, column)):
            continue
        if not any(found := _given_away(columns, column, texts, sizes, known)):
            continue
        kinds: dict[str, set[str]] = defaultdict(set)
        for key, text in set(zip(_keys(known, len(rows)), found, strict=True)):
            kinds[material_key(" ".join(key))] |= {material_key(text)} - {""}
        differs = any(len(each) > 1 for each in kinds.values())
        has_sections = any(map(sections.has_section, set(found)))
        if all(found) and (differs or (has_sections and not heading.has(Word.NOTE))):
            columns.roles.setdefault(Role.SECTION, []).append(column)
            yield _NamePart(column, found)
        elif differs and (
            (has_sections and not heading.has(Word.NOTE)) or 2 * found.count("") <= len(found)
        ):
            raise _doubt(columns, column, known, found)
        elif differs:
            columns.notes.append(f"{columns.name(column)} may name materials, but is not used so")


def _name(parts: Sequence[_NamePart], texts: Sequence[str]) -> str:
    """As in `Oak 45x90`. A blank among numbers keeps its place."""
    words = []
    for is_number, run in groupby(zip(parts, texts, strict=True), lambda pair: pair[0].is_number):
        own = [text for _, text in run]
        words += ["x".join(text or "-" for text in own)] if is_number and any(own) else own
    return " ".join(" ".join(words).split())


def _parts_by_product(
    columns: Columns, rows: Sequence[Row], sizes: Sequence[Length], known: list[_NamePart]
) -> Iterator[_NamePart]:
    """A part has one length. So an article that has several is cut up, or is made of them."""
    is_slit = columns.headings[columns.length].has(Word.WIDTH)
    for column in sorted([*columns.free(), *columns.roles.get(Role.LABEL, ())]):
        heading = columns.headings[column]
        is_product = heading.only(Word.PRODUCT, Word.NUMBER, Word.CODE, Word.LABEL, Word.KIND)
        if not (is_product and heading.has(Word.PRODUCT)) or column in (p.column for p in known):
            continue
        keys, texts = list(_keys(known, len(rows))), texts_in(rows, column)
        kinds = set(zip(keys, texts, strict=True))
        if len(kinds) == len(set(keys)):
            continue
        are_codes = all(map(has_digit, set(texts)))
        recurs = len(set(zip(keys, texts, sizes, strict=True))) > len(kinds)
        doubt = f"{columns.name(column)} may name different materials"
        if is_slit and all(texts) and (recurs or not are_codes):  # A mill sells what it slits.
            columns.roles.setdefault(Role.SECTION, []).append(column)
            yield _NamePart(column, texts)
        elif recurs and are_codes and heading.has(Word.CODE):
            raise _doubt(columns, column, known, texts)
        else:
            remarks = columns.warnings if recurs else columns.notes
            remarks.append(f"{doubt}, but is not used so")


def _parts_by_winding(
    columns: Columns, rows: Sequence[Row], known: list[_NamePart]
) -> Iterator[_NamePart]:
    """Rolls of one material cannot share a set if their lengths or their cores differ."""
    columns.winding = winding_columns(columns, rows)
    for column in columns.winding:
        part = _section(columns, rows, column)
        pairs = zip(_keys(known, len(rows)), part.texts, strict=True)
        kinds = {(material_key(" ".join(key)), text) for key, text in set(pairs) if text}
        if len(kinds) > len({key for key, _ in kinds}):
            _check_no_dittos(columns, rows, known, part)
            columns.roles.setdefault(Role.SECTION, []).append(column)
            # A roll of 6.000 m is not to be named 6.
            cells = texts_in(rows, column)
            kept = {cell for cell in set(cells) if _GROUPED_BY_POINT.fullmatch(cell)}
            names = zip(cells, part.texts, strict=True)
            yield part._replace(texts=[cell if cell in kept else text for cell, text in names])


def _note_unused(columns: Columns) -> None:
    # Where the heading for lengths is foreign, so are those for materials.
    is_foreign = Role.LENGTH not in columns.ranks(columns.length)
    is_foreign &= Role.MATERIAL not in columns.request.columns
    for column in columns.free():
        if (kinds := len(set(cells := columns.cells(column)))) < 2:
            continue
        is_unknown = bool(columns.title(column)) and not any(columns.headings[column].terms)
        varies = f"{columns.name(column)} varies, but is not taken to name different materials"
        if {Role.MATERIAL, Role.SECTION} & set(columns.ranks(column)):
            columns.notes.append(varies)
        elif is_unknown and (is_foreign or kinds < len(cells)):
            (columns.warnings if is_foreign else columns.notes).append(varies)


def materials_of(columns: Columns, rows: Sequence[Row], sizes: Sequence[Length]) -> list[Material]:
    """The material of each row. Rows of one material have the very same object."""
    if not rows:
        return []
    names = [_naming(columns, rows, column) for column in columns.roles.get(Role.MATERIAL, ())]
    parts = [_section(columns, rows, column) for column in columns.roles.get(Role.SECTION, ())]
    for part in parts:
        _check_no_dittos(columns, rows, names, part)
    parts = [*names, *parts]
    if Role.MATERIAL not in columns.request.columns and not columns.form:
        for part in _hidden_parts(columns, rows, sizes, parts):
            parts.append(part)
        if not columns.is_stock:
            parts += _parts_by_product(columns, rows, sizes, list(parts))
            parts += _parts_by_winding(columns, rows, list(parts))
    _note_unused(columns)

    found: dict[str, Material] = {}
    identities = {}
    for key in dict.fromkeys(_keys(parts, len(rows))):
        is_exact = columns.form and len(key) == 1
        name = key[0] if is_exact else _name(parts, key)
        identities[key] = identity = name if columns.form == "rack" else material_key(name)
        kind = name if is_exact else _name(names, key[: len(names)])
        found.setdefault(identity, Material(name, kind, kind, tuple(filter(None, key))))
    kinds = [material_key(material.kind) for material in found.values()]
    split = {kind for kind, own in groupby(sorted(kinds)) if len(list(own)) > 1}
    for identity, material in found.items():
        if material_key(material.kind) in split:
            found[identity] = material._replace(label=material.name)
    by_key = {key: found[identity] for key, identity in identities.items()}
    return list(map(by_key.__getitem__, _keys(parts, len(rows))))
