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


def open_files(paths: Sequence[Path], sheet: str | None = None) -> Saved:
    """`sheet` asks for the Solver model on that sheet."""
    study = next((path for path in paths if path.suffix.lower() == ENDING), None)
    saved = read_study(study) if study else Saved(read_data(paths, sheet=sheet))
    workbook = saved.study.workbook
    if sheet is not None and (workbook is None or workbook.sheet.casefold() != sheet.casefold()):
        raise refusal(f"{paths[0].name} has no Solver model on a sheet called {sheet}.", "Leave the sheet out.")
    return saved


def read_data(paths: Sequence[Path], recipe: Recipe | None = None, sheet: str | None = None) -> Study:
    if paths[0].suffix.lower() in smps.ENDINGS:
        from planner.files.smps.reading import read_smps

        return read_smps(paths[0])
    if not recipe and (study := read_power_system(paths)):
        return study
    if recipe or len(paths) > 1 or paths[0].suffix.lower() in TEXT_ENDINGS or not paths[0].is_file():
        return read_spreadsheets(paths, recipe)
    return read_workbook(paths[0], sheet, partial(read_spreadsheets, paths))


def read_again(study: Study, paths: Sequence[Path]) -> Study:
    """Fresh figures for a study, read as its own were. A Solver model is followed to a renamed sheet."""
    if study.workbook is None:
        is_smps = paths[0].suffix.lower() in smps.ENDINGS
        recipe = study.provenance.recipe
        return (
            read_data(paths)
            if is_smps
            else (not recipe and read_power_system(paths)) or read_spreadsheets(paths, recipe)
        )
    sheets = model_sheets(paths[0])
    return read_data(paths[:1], sheet=sheets[0] if len(sheets) == 1 else study.workbook.sheet)
