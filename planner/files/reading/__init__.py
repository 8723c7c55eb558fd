"""From the spreadsheets that planners really have to a study, with a note of everything assumed."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from planner.families import FAMILIES, PLANNING_FAMILIES
from planner.families.family import Family
from planner.files.formats import TEXT_ENDINGS, read_grids
from planner.files.formats.grid import CellGrid
from planner.files.reading.assembling import Piece, assemble
from planner.files.reading.blocks import Block, block_of, islands_of
from planner.files.reading.recipes import pieces_by_recipe
from planner.files.reading.roles import SheetRole, role_of, stated_problem
from planner.files.reading.vocabulary import fit_of_sheet, stem
from planner.study.addresses import column_letters
from planner.study.findings import Finding, InputError, Place, Severity, did_you_mean, refusal
from planner.study.provenance import Provenance, fingerprints, stamps_of
from planner.study.recipe import Recipe
from planner.study.schema import fold
from planner.study.tables import Study
from planner.study.wording import listing

# The sheet of instructions that templates and samples carry.
GUIDE_SHEET = "Read me"


class UnrecognisedError(InputError):
    """The files can be read, but it takes the planner to say what their cells are."""


def read_spreadsheets(paths: Sequence[Path], recipe: Recipe | None = None) -> Study:
    files = _files_for(paths) if recipe is None else list(paths)
    stamps = stamps_of(files)
    grids = [grid for path in files for grid in read_grids(path)]
    name = paths[0].stem if len(files) == 1 or paths[0].is_dir() else paths[0].resolve().parent.name
    return study_from(name, grids, Provenance(tuple(files), stamps, recipe))


def study_from(name: str, grids: Sequence[CellGrid], provenance: Provenance) -> Study:
    if provenance.recipe:
        family, remarks = FAMILIES[provenance.recipe.family], list[Finding]()
        pieces = pieces_by_recipe(provenance.recipe, grids, remarks)
    else:
        family, pieces, remarks = _recognise(name, grids)
    context = assemble(family, pieces)
    message, remedy = "This cell stands far from any table, so it was left out.", "Delete it, or move it to its table."
    remarks += [
        Finding(Severity.WARNING, message, remedy, grid.title, f"{column_letters(column)}{row}")
        for grid in grids
        for row, column in grid.strays
    ]
    study = Study(name, family.name, context.tables, remarks=(*remarks, *context.remarks))
    return replace(study, provenance=replace(provenance, fingerprints=fingerprints(study.tables)))


def _files_for(paths: Sequence[Path]) -> list[Path]:
    """A CSV file holds one table, so one alone, or its folder, stands for all those there that are named like ours."""
    [first, *others] = paths
    if others or not (first.is_dir() or (first.suffix.lower() in TEXT_ENDINGS and first.is_file())):
        return list(paths)
    sheets = {sheet for family in FAMILIES.values() for sheet in family.sheets}
    folder = first if first.is_dir() else first.parent
    texts = sorted(path for path in folder.iterdir() if path.suffix.lower() in TEXT_ENDINGS and path.is_file())
    found = [
        path
        for path in texts
        if path.name == first.name
        or (first.is_dir() and path.suffix.lower() != ".txt")
        or any(fit_of_sheet(path.stem, sheet) for sheet in sheets)
    ]
    if not found:
        raise refusal(f"The folder {first} holds no CSV file.", "Choose a workbook, or a folder of CSV files.")
    return found


def _recognise(name: str, grids: Sequence[CellGrid]) -> tuple[Family, list[Piece], list[Finding]]:
    if not grids:
        raise refusal(f"{name} is empty.", "Start from a template, which shows the layout.")
    blocks = [(block_of(grid), grid.title) for grid in grids if stem(grid.title) != stem(GUIDE_SHEET)]
    stated = fold(stated_problem(blocks))
    candidates = [FAMILIES[stated]] if stated in FAMILIES else list(PLANNING_FAMILIES.values())
    roles = {family: [role_of(block, title, family) for block, title in blocks] for family in candidates}
    family = max(roles, key=lambda each: _weight(each, [role for role in roles[each] if role]))
    taken = {role.sheet.name for role in roles[family] if role and role.sheet in family.own_sheets}
    is_free_form = not any(role and role.named for role in roles[family]) and any(
        len(islands_of(grid)) > 1 for grid in grids
    )
    if not taken or is_free_form or (stated not in FAMILIES and not taken & {family.own_sheets[0].name, "Costs"}):
        wanted = listing([f"{each.own_sheets[0].name} ({each.name})" for each in candidates], "or")
        message = (
            f"It is not clear what {name} holds. Its sheets are {listing([grid.title for grid in grids], most=8)}."
        )
        remedy = f"Open it in the window, where the import assistant asks, or name a sheet {wanted}."
        raise UnrecognisedError([Finding(Severity.ERROR, message, remedy)])
    pieces, remarks = _choose(blocks, roles[family], family)
    if not stated and not any(
        role and role.named == 2 and role.sheet is family.own_sheets[0] for role in roles[family]
    ):
        remarks.insert(
            0,
            Finding(
                Severity.NOTE,
                f"This was taken to be a {family.name} problem.",
                "The setting Problem says so for certain.",
            ),
        )
    return family, pieces, remarks


def _weight(family: Family, roles: list[SheetRole]) -> int:
    """Extensions count only for a family whose first sheet goes by its own name."""
    is_plain = any(role.named == 2 and role.sheet is family.own_sheets[0] for role in roles)
    return sum(
        role.weight for role in roles if role.sheet in family.own_sheets and (is_plain or not role.sheet.is_extension)
    )


def _choose(
    blocks: list[tuple[Block, str]], roles: list[SheetRole | None], family: Family
) -> tuple[list[Piece], list[Finding]]:
    """Where two sheets give the same figures, the one with the surer name counts."""
    pieces, remarks = [], []
    for (block, title), role in zip(blocks, roles, strict=True):
        if role is None or any(other and _outranks(other, role) for other in roles):
            remedy = f"{did_you_mean(title, (sheet.name for sheet in family.sheets))}Rename it if it should count."
            remarks.append(Finding(Severity.WARNING, f"The sheet {title} is not used.", remedy, title))
            continue
        pieces.append(Piece(block, role.sheet, title))
        if stem(title) != stem(role.sheet.name):
            severity = Severity.NOTE if role.named else Severity.WARNING
            remarks.append(
                Finding(
                    severity,
                    f"The sheet {title} was read as {role.sheet.name}.",
                    sheet=title,
                    place=Place(role.sheet.name),
                )
            )
    return pieces, remarks


def _outranks(one: SheetRole, other: SheetRole) -> bool:
    alternatives = ({"Lanes", "Costs"}, {"Scenarios", "Tree"})
    is_rival = one.sheet is other.sheet or {one.sheet.name, other.sheet.name} in alternatives
    adds_figures = (
        bool(one.sheet.defines) and one.sheet is other.sheet and len(one.fields & other.fields) <= 1 < len(other.fields)
    )
    return is_rival and one.named > other.named and not (adds_figures and other.named)
