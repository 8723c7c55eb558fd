"""What the model still needs, and the planner's answer: these cells are that figure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from planner.families import FAMILIES
from planner.families.family import Family
from planner.families.network.sheets import COSTS
from planner.files.formats.grid import CellGrid
from planner.files.reading.blocks import area_around, block_of
from planner.files.reading.context import Context
from planner.files.reading.ledger import Entry
from planner.files.reading.lists import match_headings
from planner.files.reading.numbers import number_in
from planner.files.reading.outlines import outlines_of, part_at
from planner.files.reading.proposing import cues
from planner.files.reading.proposing.evidence import CERTAIN, Choice, Clue, likeness, reference, scaled
from planner.files.reading.proposing.fleets import keyed_part, names_of
from planner.files.reading.proposing.frames import Figure, Frame, Key, frames_at, with_grids_found
from planner.files.reading.proposing.lanes import Lane, lane_parts, names_part
from planner.files.reading.proposing.networks import parts_by
from planner.files.reading.recipes import Reading, shaped
from planner.study.findings import InputError, refusal
from planner.study.recipe import SUM, Area, Part, Recipe
from planner.study.schema import Kind, Sheet, fold
from planner.study.tables import cell_text

_LANE_TABLES = ("Lanes", COSTS.name)


@dataclass(frozen=True)
class Need:
    table: str
    # Empty for a whole table, which is read by its own headings.
    field: str

    @property
    def label(self) -> str:
        return f"{self.table}: {self.field}" if self.field else f"{self.table} (a whole table)"

    @property
    def question(self) -> str:
        return "Where are the costs of the lanes?" if self.table == "Lanes" else f"Where is the {self.field.lower()}?"


def answerable(family: Family) -> list[Need]:
    core = [*family.main_sheets, *(sheet for sheet in family.sheets if sheet.name == "Lanes")]
    figures = [
        Need(sheet.name, field.name)
        for sheet in core
        for field in sheet.fields
        if field.kind in (Kind.NUMBER, Kind.WHOLE) and (sheet.name != "Lanes" or field.required)
    ]
    return figures + [Need(sheet.name, "") for sheet in family.sheets if sheet is not COSTS]


def needs_of(reading: Reading) -> list[Need]:
    family, tables = FAMILIES[reading.recipe.family], reading.tables
    required = {(sheet.name, field.name) for sheet in family.sheets for field in sheet.fields if field.required}
    has_rate = "Settings" in tables and "costperkm" in tables["Settings"].pairs()
    if "Generators" in tables and "Heat rate" in tables["Generators"].columns:
        required.remove(("Generators", "Marginal cost"))
    return [
        need
        for need in answerable(family)
        if (need.table, need.field) in required and not is_given(reading, need)
        if not (need.table == "Lanes" and has_rate) and not (need.field == "Demand" and "Product demand" in tables)
    ]


def is_given(reading: Reading, need: Need) -> bool:
    table = reading.tables.get(need.table)
    is_matrix = need.table == "Lanes" and COSTS.name in reading.tables
    return is_matrix or (table is not None and (not need.field or need.field in table.columns))


def left_out(reading: Reading, entries: Sequence[Entry]) -> Recipe:
    """Without those fields, and without any part that is left with none."""
    parts: list[Part | None] = list(reading.recipe.parts)
    family = FAMILIES[reading.recipe.family]
    for entry in (each for each in entries if each.field):
        assert entry.part is not None
        if (part := parts[entry.part]) is None:
            continue
        sheet = next(each for each in family.sheets if each.name == entry.table)
        known, formulas = sheet.field(entry.field), dict(part.shape.formulas) if part.shape else {}
        if (
            known is None
            or (known.kind is Kind.NAME and known.required)
            or (entry.table in _LANE_TABLES and known.required)
        ):
            parts[entry.part] = None
        elif part.role == entry.table:
            formulas.pop(entry.field, None)
            columns = {heading: "" if name == entry.field else name for heading, name in part.columns.items()}
            columns |= {entry.heading: ""} if entry.heading and not entry.heading.startswith("=") else {}
            part = replace(part, columns=columns)
            parts[entry.part] = part.reshaped(formulas=formulas) if part.shape else part
        else:
            dropped = part.shape.dropped_columns if part.shape else ()
            parts[entry.part] = part.reshaped(dropped_columns=(*dropped, entry.heading))
    return replace(reading.recipe, parts=tuple(part for part in parts if part))


def answered(reading: Reading, grid: CellGrid, area: Area, need: Need, *, is_added: bool = False) -> Recipe:
    """The cells take the place of whatever gave that figure, unless they add to it. One cell stands for its figure."""
    family = FAMILIES[reading.recipe.family]
    sheet = next(each for each in family.sheets if each.name == need.table)
    tables = _LANE_TABLES if need.table == "Lanes" else (need.table,)
    replaced = [
        each
        for each in reading.used
        if (each.table in tables and need.field in ("", each.field) and not is_added)
        or (each.grid is grid and each.area.overlaps(area) and _is_amount(each, family) and each.table in tables)
        or (
            each.table in ("Periods", "Scenarios")
            and each.field == need.field
            and each.table != need.table
            and not is_added
        )
    ]
    recipe = left_out(reading, replaced)
    if not need.field:
        is_one_cell = (area.top, area.left) == (area.bottom, area.right)
        part = part_at(grid, part_at(grid, area).island if is_one_cell else area)
        return replace(recipe, parts=(*recipe.parts, replace(part, role=sheet.name).reshaped(header_rows=None)))
    figures = _figures_at(grid, area, reading.grids)
    known = [_names_in(reading, each) for each in family.main_sheets]
    if need.table == "Lanes":
        parts = _lanes(figures, sheet, family, known)
    else:
        parts = _list(figures, sheet, need.field, family, known[family.main_sheets.index(sheet)] or _lane_ends(reading))
    parts = [replace(part, guesses={}).reshaped(is_added=is_added and part.role in tables) for part in parts]
    return replace(recipe, parts=(*recipe.parts, *parts))


def recast(part: Part, grid: CellGrid, family: Family, role: str) -> Part:
    """The part as another table, or after a change of its shape, with each heading matched as far as it can be."""
    part = replace(part, role=role, guesses={}).reshaped()
    assert part.shape is not None
    sheet = next(each for each in family.sheets if each.name == role)
    try:
        texts = shaped(grid, part, family).texts(0)
    except InputError:
        return part
    known = {field.name for field in sheet.fields}
    kept = {text: name for text, name in part.columns.items() if text in texts and (name in known or not name)}
    found = {texts[at]: each.text for at, each in match_headings(texts, sheet, Context(family, "")).items()}
    columns = {text: name for text, name in found.items() if name not in kept.values()} | kept
    formulas = {name: text for name, text in part.shape.formulas.items() if name in known or sheet is COSTS}
    return replace(part, columns=columns if part.shape.header_rows is not None else kept).reshaped(formulas=formulas)


def _is_amount(entry: Entry, family: Family) -> bool:
    field = next(each for each in family.sheets if each.name == entry.table).field(entry.field)
    return field is None or field.kind is not Kind.NAME


def _names_in(reading: Reading, sheet: Sheet) -> frozenset[str]:
    table, name = reading.tables.get(sheet.name), sheet.fields[0].name
    rows = table.rows if table and name in table.columns else ()
    return frozenset(fold(cell_text(row[table.columns.index(name)])) for row in rows if table)


def _lane_ends(reading: Reading) -> frozenset[str]:
    cells = (
        cell
        for name in _LANE_TABLES
        if (table := reading.tables.get(name))
        for row in (table.columns, *table.rows)
        for cell in row
    )
    return frozenset(fold(cell) for cell in cells if isinstance(cell, str))


def _figures_at(grid: CellGrid, area: Area, grids: Sequence[CellGrid]) -> list[Figure]:
    """Those that the selection may mean, likeliest first."""
    block = block_of(grid, area)
    places = [
        block.places_of(row, at)[0]
        for row, cells in enumerate(block.rows)
        for at, cell in enumerate(cells)
        if number_in(cell) is not None
    ]
    if not places:
        raise refusal("There is no number in those cells.", "Select the figures, with or without their names.")
    chosen = area_around(places)
    around = [each.area for each in outlines_of(grid) if each.area.overlaps(area)]
    frames = with_grids_found(
        [frame for own in (*around, *[area] * (len(places) > 1)) for frame in frames_at(grid, own, grids)]
    )

    def size(own: Area) -> int:
        return max(0, own.bottom - own.top + 1) * max(0, own.right - own.left + 1)

    def fit(figure: Figure) -> float:
        own = figure.area
        shared = size(
            Area(
                max(own.top, chosen.top),
                max(own.left, chosen.left),
                min(own.bottom, chosen.bottom),
                min(own.right, chosen.right),
            )
        )
        return shared / (size(own) + size(chosen) - shared) if len(places) > 1 else shared

    figures = [each for frame in frames for each in (*frame.figures, *_wide_ones(frame, chosen)) if fit(each)]
    most = max(map(fit, figures), default=0)
    return [each for each in sorted(figures, key=lambda each: -fit(each)) if fit(each) >= 0.7 * most]


def _wide_ones(frame: Frame, chosen: Area) -> Iterator[Figure]:
    yield from filter(None, [frame.wide])
    members = [each for each in frame.figures if each.area.overlaps(chosen)]
    if len(members) > 1:
        ends = [(members[0].area.top, members[0].area.left), (members[-1].area.bottom, members[-1].area.right)]
        yield Figure(
            frame, tuple(each.headings[0] for each in members), members[0].values, area_around(ends), is_wide=True
        )


def _fit(key: Key | None, known: frozenset[str]) -> float:
    return 0.0 if key is None else len(key.distinct & known) / len(key.distinct | {""}) + likeness(key.distinct, known)


def _lanes(figures: list[Figure], sheet: Sheet, family: Family, known: list[frozenset[str]]) -> list[Part]:
    clue = Clue("Cost", CERTAIN)
    lanes = []
    for figure in figures:
        keys, is_matrix = figure.frame.keys, figure.is_wide and not figure.frame.part.is_transposed
        pairs = permutations((*keys[:1], None) if is_matrix else () if figure.is_wide else keys, 2)
        lanes += [Lane(figure, origins, destinations, clue) for origins, destinations in pairs]
    if not lanes:
        raise refusal("Those figures have no names for both ends of a lane.", "Select them together with their names.")
    lane = max(
        lanes,
        key=lambda each: (
            likeness(each.names(each.origins), known[0]) + likeness(each.names(each.destinations), known[1])
        ),
    )
    ends = zip(family.main_sheets, (lane.origins, lane.destinations), known, strict=True)
    lists = [
        names_part(lane, key, own)
        for own, key, names in ends
        if not names and not any(each.required for each in own.fields[1:])
    ]
    return [*lists, *lane_parts([(lane, Choice(lane.figure, sheet, clue, lane.origins))], [])]


def _list(figures: list[Figure], sheet: Sheet, name: str, family: Family, known: frozenset[str]) -> list[Part]:
    def key_of(figure: Figure) -> Key | None:
        key = max(figure.frame.keys, key=lambda each: _fit(each, known), default=None)
        return key if _fit(key, known) else names_of(figure.frame, sheet)

    figure = max(figures, key=lambda each: (_fit(key_of(each), known), not each.is_wide))
    key = key_of(figure)
    choice = Choice(figure, sheet, Clue(name, CERTAIN), key, repeats=SUM * bool(key and not key.is_unique))
    is_timed = all(cues.is_period(each) or each.isdigit() for each in figure.headings)
    if figure.is_wide and key and is_timed and sheet.name != "Periods":
        return parts_by(scaled(choice), next(each for each in family.sheets if each.name == "Periods"))
    if figure.is_wide:
        choice = replace(
            choice, formula="= " + " + ".join(reference(replace(figure, headings=(each,))) for each in figure.headings)
        )
    return [keyed_part(figure.frame, sheet, key, [scaled(choice)])]
