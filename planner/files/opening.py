"""Whatever the planner points at: a study, a workbook, CSV files, SMPS files, or a power system."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from planner.files import smps
from planner.files.formats import TEXT_ENDINGS
from planner.files.power_systems.telling import read_power_system
from planner.files.reading import read_spreadsheets
from planner.files.solver_workbooks import model_sheets, read_workbook
from planner.files.study_file import ENDING, Saved, read_study
from planner.study.findings import refusal
from planner.study.recipe import Recipe
from planner.study.tables import Study


def open_files(
    paths: Sequence[Path], sheet: str | None = None, mapping: Path | None = None, *, may_guess: bool = True
) -> Saved:
    """`sheet` asks for the Solver model on that sheet, and `mapping` for the files to be read as that study's were."""
    study = next((path for path in paths if path.suffix.lower() == ENDING), None)
    if mapping and (study or sheet is not None):
        raise refusal("A mapping is for spreadsheets of figures.", "Leave it out for a study or a Solver model.")
    recipe = read_study(mapping).study.provenance.recipe if mapping else None
    saved = read_study(study) if study else Saved(read_data(paths, recipe, sheet, may_guess=may_guess))
    workbook = saved.study.workbook
    if sheet is not None and (workbook is None or workbook.sheet.casefold() != sheet.casefold()):
        raise refusal(f"{paths[0].name} has no Solver model on a sheet called {sheet}.", "Leave the sheet out.")
    return saved


def read_data(
    paths: Sequence[Path], recipe: Recipe | None = None, sheet: str | None = None, *, may_guess: bool = True
) -> Study:
    if paths[0].suffix.lower() in smps.ENDINGS:
        from planner.files.smps.reading import read_smps

        return read_smps(paths[0])
    if not recipe and (study := read_power_system(paths)):
        return study
    read_tables = partial(read_spreadsheets, paths, recipe, may_guess=may_guess)
    if recipe or len(paths) > 1 or paths[0].suffix.lower() in TEXT_ENDINGS or not paths[0].is_file():
        return read_tables()
    # Beside a model that can be read exactly, tables count only if their names say what they are.
    return read_workbook(paths[0], sheet, read_tables, partial(read_spreadsheets, paths, names_only=True))


def read_again(study: Study, paths: Sequence[Path]) -> Study:
    """Fresh figures for a study, read as its own were. A Solver model is followed to a renamed sheet."""
    if study.workbook is None:
        recipe = study.provenance.recipe
        if paths[0].suffix.lower() in smps.ENDINGS:
            return read_data(paths)
        return (not recipe and read_power_system(paths)) or read_spreadsheets(paths, recipe, may_guess=False)
    sheets = model_sheets(paths[0])
    return read_data(paths[:1], sheet=sheets[0] if len(sheets) == 1 else study.workbook.sheet)
