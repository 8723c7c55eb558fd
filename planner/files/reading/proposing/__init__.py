"""Proposing a mapping: by names where those say everything, and otherwise by the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from planner.checking.problem import check_study
from planner.families import FAMILIES
from planner.files.formats.grid import CellGrid
from planner.files.reading.ledger import cells_of
from planner.files.reading.proposing.by_evidence import KINDS, Evidence
from planner.files.reading.proposing.by_names import by_names, stated_family
from planner.files.reading.proposing.evidence import Proposal
from planner.files.reading.proposing.fleets import is_like_a_share
from planner.files.reading.recipes import Reading, applied
from planner.files.reading.units import scale_in
from planner.files.reading.vocabulary import is_loose, stem
from planner.study.findings import Finding, Severity, has_errors
from planner.study.recipe import Recipe
from planner.study.schema import Kind, fold
from planner.study.tables import Study, cell_text


@dataclass(frozen=True)
class Proposed:
    reading: Reading
    # Other readings that are as plausible, and have other figures.
    rivals: tuple[Reading, ...] = ()
    # What the planner must decide before any plan can be trusted.
    questions: tuple[Finding, ...] = ()
    is_by_names: bool = False


def propose(
    files: Sequence[Path], grids: Sequence[CellGrid], family: str = "", *, names_only: bool = False
) -> Proposed | None:
    """None only where it may go by names alone, and those say too little."""
    stated = family or stated_family(grids)
    recipe = by_names(grids, stated)
    named = _with_doubts(applied(recipe, grids)) if recipe else None
    if names_only or (named and (named.recipe.family not in KINDS or not (named.is_doubtful or _looks_misread(named)))):
        return Proposed(named, is_by_names=True) if named else None
    sound = named if named and is_sound(named) else None
    families = [stated] if stated else [sound.recipe.family] if sound and _says_its_family(sound) else KINDS
    if not set(families) <= set(KINDS):
        return Proposed(named or applied(Recipe(stated, ()), grids), is_by_names=True)
    best, *others = Evidence(files, grids, sound.recipe.parts if sound else ()).proposals(families)
    reading = _reading_of(best, grids)
    message, remedy = "These figures seem to matter, but have no place.", "Say what they are with File > Import."
    questions = tuple(
        Finding(Severity.ERROR, message, remedy, each.frame.grid.title, str(each.area)) for each in best.strays
    )
    if named and _is_better(named, reading, is_named_sound=sound is not None):
        is_open = sound and not _is_ours(sound) and _figures(sound) == _figures(reading)
        return Proposed(named, (), questions if is_open else (), is_by_names=True)
    rivals = (_reading_of(each, grids) for each in others)
    return Proposed(
        reading, tuple(each for each in rivals if each.tables != reading.tables and is_sound(each)), questions
    )


def is_sound(reading: Reading) -> bool:
    study = Study("", reading.recipe.family, reading.tables)
    return not has_errors(reading.remarks) and check_study(study).sources is not None


def _reading_of(proposal: Proposal, grids: Sequence[CellGrid]) -> Reading:
    return applied(Recipe(proposal.family, tuple(proposal.parts)), grids)


def _with_doubts(reading: Reading) -> Reading:
    """A word that could mean several things makes a guess."""
    sheets, parts = (
        {sheet.name: sheet for sheet in FAMILIES[reading.recipe.family].own_sheets},
        list(reading.recipe.parts),
    )
    for source in reading.sources:
        field = sheets[source.table].field(source.field) if source.table in sheets else None
        if (
            field
            and source.column is not None
            and is_loose(heading := cell_text(source.block.rows[0][source.column]), field)
        ):
            guesses = {**parts[source.part].guesses, field.name: f"its heading is “{heading}”"}
            parts[source.part] = replace(parts[source.part], guesses=guesses)
    return replace(reading, recipe=replace(reading.recipe, parts=tuple(parts)))


def _is_ours(reading: Reading) -> bool:
    """Whether its main sheets go by our own names."""
    titles = {stem(part.sheet) for part in reading.recipe.parts if stem(part.sheet) == stem(part.role)}
    return all(stem(sheet.name) in titles for sheet in FAMILIES[reading.recipe.family].main_sheets)


def _says_its_family(reading: Reading) -> bool:
    family = FAMILIES[reading.recipe.family]
    core = {"Lanes", "Costs", *(sheet.name for sheet in family.main_sheets)}
    return _is_ours(reading) or not reading.tables.keys() <= core


def _looks_misread(reading: Reading) -> bool:
    """Quick signs, so that a tidy workbook is not checked twice."""
    family, tables = FAMILIES[reading.recipe.family], reading.tables

    def column(table: str, name: str) -> list[float]:
        own = tables.get(table)
        cells = (row[own.columns.index(name)] for row in own.rows) if own and name in own.columns else ()
        return [cell for cell in cells if type(cell) is float]

    least, most = column("Generators", "Min output"), column("Generators", "Max output")
    is_unclear = any(
        "is not understood" in each.message or "its header says %" in each.message or "a scale" in each.message
        for each in reading.remarks
    )
    corners = (
        each for each in reading.sources if each.column is not None and each.field == each.table.removesuffix("s")
    )
    if is_unclear or any(scale_in(cell_text(each.block.rows[0][each.column or 0])) != 1 for each in corners):
        return True
    if least and most and is_like_a_share(max(least), median(most)):
        return True
    for sheet in (each for each in family.own_sheets if each.required or each.name == "Lanes"):
        table = tables.get(sheet.name)
        if table is None:
            if sheet.required:
                return True
            continue
        names = [fold(cell_text(row[0])) for row in table.rows] if sheet.defines and not _is_ours(reading) else []
        if any(field.required and field.name not in table.columns for field in sheet.fields) or len(set(names)) < len(
            names
        ):
            return True
        if sheet.defines and sheet.fields[0].name in table.columns:
            at = table.columns.index(sheet.fields[0].name)
            if len({row[at] for row in table.rows}) < len(table.rows):
                return True
    if _is_ours(reading) or family.main_sheets[1].name == "Periods":
        return False
    lanes, matrix = tables.get("Lanes"), tables.get("Costs")
    named = {*matrix.columns[1:], *(row[0] for row in matrix.rows)} if matrix else set()
    named |= (
        {row[at] for at, name in enumerate(lanes.columns) if name in ("From", "To") for row in lanes.rows}
        if lanes
        else set()
    )
    known = {fold(cell_text(cell)) for sheet in family.main_sheets for row in tables[sheet.name].rows for cell in row}
    return not named or not {fold(cell_text(each)) for each in named} <= known - {""}


def _is_better(named: Reading, found: Reading, *, is_named_sound: bool) -> bool:
    """Evidence must leave alone what is certain, and must add something."""
    sheets = {sheet.name: sheet for sheet in FAMILIES[named.recipe.family].sheets}
    if not is_sound(found):
        return is_named_sound or _is_ours(named)
    if not (is_named_sound or _is_ours(named)):
        return False
    used = {
        (each.block.grid, place): each.field
        for each in found.sources
        if each.field and each.table in _CORE
        for place in cells_of(each)
    }
    for source in (each for each in named.sources if each.field and each.table in _CORE):
        part, field = named.recipe.parts[source.part], sheets[source.table].field(source.field)
        is_name = field is not None and field.kind is Kind.NAME and field.required
        is_certain = not (part.guesses.get(source.field) or part.guesses.get("")) and (
            source.column is not None or stem(part.sheet) == "cost"
        )
        places = [(source.block.grid, place) for place in cells_of(source)]
        # A heading that names a quantity and its item can mean nothing else.
        is_kept = any(used.get(place) == source.field if ":" in source.field else place in used for place in places)
        if is_certain and not is_name and places and not is_kept:
            return True
    return is_named_sound and _figures(named) == _figures(found)


_CORE = ("Sites", "Customers", "Suppliers", "Destinations", "Lanes", "Costs", "Sizes", "Generators", "Periods")


def _figures(reading: Reading) -> list[tuple[str, list[float]]]:
    """Each field's, in any order."""
    sheets = {sheet.name: sheet for sheet in FAMILIES[reading.recipe.family].sheets}
    columns = (
        (heading, sorted(cell for row in table.rows if type(cell := row[at]) is float))
        for table in reading.tables.values()
        for at, heading in enumerate(table.columns)
        if table.name in _CORE and (sheets[table.name].open_ended or sheets[table.name].field(heading))
    )
    return sorted(each for each in columns if each[1])
