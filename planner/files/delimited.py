"""Text files of separated values."""

import csv
import io
from pathlib import Path

from planner.files.grids import read_bytes
from planner.study.tables import Cell


def read_delimited(path: Path) -> list[list[Cell]]:
    """The rows that are not blank, all of one length."""
    text = read_bytes(path).decode("utf-8-sig", errors="replace")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    rows = [
        [cell.strip() or None for cell in row] for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    ]
    width = max(map(len, rows), default=0)
    return [[*row, *[None] * (width - len(row))] for row in rows if any(row)]
