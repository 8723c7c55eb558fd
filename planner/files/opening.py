"""Whatever the planner points at: a study, a workbook, CSV files, or SMPS files."""

from collections.abc import Sequence
from pathlib import Path

from planner.files import smps
from planner.files.reading import read_spreadsheets
from planner.files.study_file import ENDING, Saved, read_study
from planner.study.recipe import Recipe
from planner.study.tables import Study


def open_files(paths: Sequence[Path]) -> Saved:
    study = next((path for path in paths if path.suffix.lower() == ENDING), None)
    return read_study(study) if study else Saved(read_data(paths))


def read_data(paths: Sequence[Path], recipe: Recipe | None = None) -> Study:
    if paths[0].suffix.lower() in smps.ENDINGS:
        from planner.files.smps.reading import read_smps

        return read_smps(paths[0])
    return read_spreadsheets(paths, recipe)
