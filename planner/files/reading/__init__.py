"""From the spreadsheets that planners really have to a study: a mapping is proposed, and applied."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from planner.families import FAMILIES
from planner.files.formats import TEXT_ENDINGS
from planner.files.reading.gathering import Gathered, grids_in
from planner.files.reading.proposing import propose
from planner.files.reading.proposing.answers import needs_of
from planner.files.reading.proposing.by_names import with_new_sheets
from planner.files.reading.rivals import question_between
from planner.files.reading.vocabulary import fit_of_sheet
from planner.study.findings import Finding, InputError, Severity, refusal
from planner.study.provenance import stamps_of
from planner.study.recipe import Recipe
from planner.study.tables import Study
from planner.study.wording import listing

_WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


class DoubtfulError(InputError):
    """The files can be read, but it takes the planner to say what their cells are."""

    def __init__(self, findings: Sequence[Finding], gathered: Gathered) -> None:
        super().__init__(findings)
        self.gathered = gathered


def read_spreadsheets(
    paths: Sequence[Path], recipe: Recipe | None = None, *, may_guess: bool = True, names_only: bool = False
) -> Study:
    """Unless it may guess, with a warning for each guess, any doubt is raised for the planner to settle."""
    gathered = gather(paths, recipe, names_only=names_only)
    if not may_guess and gathered.is_doubtful:
        raise DoubtfulError([], gathered)
    study, proposed = gathered.study(), gathered.proposed
    if proposed is None:
        return study
    if not proposed.is_by_names and (needs := needs_of(proposed.reading)):
        sheets = listing([grid.title for grid in gathered.grids], most=8)
        message = f"It is not clear what {gathered.name} holds. {needs[0].question} Its sheets are {sheets}."
        remedy = "Open it in the window and point at the cells, or use the names of a template."
        raise DoubtfulError([Finding(Severity.ERROR, message, remedy)], gathered)
    questions = [
        *proposed.questions,
        *filter(None, (question_between(proposed.reading, each) for each in proposed.rivals)),
    ]
    return replace(study, remarks=(*questions, *study.remarks))


def gather(paths: Sequence[Path], recipe: Recipe | None = None, *, names_only: bool = False) -> Gathered:
    files = tuple(_files_for(paths, recipe))
    stamps, grids = stamps_of(files), grids_in(files)
    name = paths[0].stem if len(files) == 1 or paths[0].is_dir() else paths[0].resolve().parent.name
    if recipe:
        return Gathered(name, files, stamps, grids, with_new_sheets(recipe, grids))
    if (proposed := propose(files, grids, names_only=names_only)) is None:
        raise refusal(f"It is not clear what {name} holds.", "Use the names of a template.")
    return Gathered(name, files, stamps, grids, proposed.reading.recipe, proposed)


def _files_for(paths: Sequence[Path], recipe: Recipe | None) -> list[Path]:
    """A folder stands for its CSV files, or else its workbooks. A CSV file brings those that belong with it."""
    [first, *others] = paths
    if others or not (first.is_dir() or (first.suffix.lower() in TEXT_ENDINGS and first.is_file())):
        return list(paths)
    sheets = {sheet for family in FAMILIES.values() for sheet in family.sheets}
    mapped = {part.file_name for part in recipe.parts} if recipe else set()
    files = sorted(path for path in (first if first.is_dir() else first.parent).iterdir() if path.is_file())
    found = [
        path
        for path in files
        if path.name == first.name
        or path.name in mapped
        or (path.suffix.lower() in TEXT_ENDINGS and first.is_dir() and path.suffix.lower() != ".txt")
        or (
            path.suffix.lower() in TEXT_ENDINGS and not recipe and any(fit_of_sheet(path.stem, each) for each in sheets)
        )
    ]
    # Excel keeps a lock file, whose name begins with a tilde, beside each workbook that is open.
    found = found or [path for path in files if path.suffix.lower() in _WORKBOOK_ENDINGS and path.name[0] != "~"]
    if not found:
        raise refusal(f"The folder {first} holds no spreadsheet.", "Choose a workbook, or a folder of them.")
    return found
