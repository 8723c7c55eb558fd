"""Whatever the planner points at: a study, a workbook, or CSV files."""

from collections.abc import Sequence
from pathlib import Path

from planner.files.reading import read_spreadsheets
from planner.files.study_file import ENDING, Saved, read_study


def open_files(paths: Sequence[Path]) -> Saved:
    study = next((path for path in paths if path.suffix.lower() == ENDING), None)
    return read_study(study) if study else Saved(read_spreadsheets(paths))
