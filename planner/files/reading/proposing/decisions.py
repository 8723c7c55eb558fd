"""Cells that a workbook's own formulas treat as decisions, and so are no data."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from planner.files.formats import read_bytes
from planner.files.formats.grid import CellGrid
from planner.formulas.book import Book
from planner.formulas.syntax import Call, CellReference, FormulaSyntaxError, nodes_in, parse
from planner.formulas.xlsx import read_book
from planner.study.findings import InputError
from planner.study.recipe import Area

_MOST_FORMULAS = 20_000


class Formulas:
    """A file's are read only when two grids compete."""

    def __init__(self, files: Sequence[Path]) -> None:
        self._files = {file.name: file for file in files if file.suffix.lower() in (".xlsx", ".xlsm")}
        self._read: dict[str, list[tuple[str, str, Area]]] = {}

    def decide(self, grid: CellGrid, area: Area) -> bool:
        """Whether its rows or columns are summed, and the whole is multiplied by another range."""
        if grid.file_name not in self._read:
            self._read[grid.file_name] = []
            with suppress(InputError, KeyError):
                self._read[grid.file_name] = _ranges(read_book(read_bytes(self._files[grid.file_name]), grid.file_name))
        uses = Counter(
            function
            for function, sheet, own in self._read[grid.file_name]
            if sheet.casefold() == grid.title.casefold() and own.overlaps(area)
        )
        return uses["SUM"] > 1 and uses["SUMPRODUCT"] > 0


def _ranges(book: Book) -> list[tuple[str, str, Area]]:
    """Each range that a function is given: the function, the sheet and the cells."""
    found = []
    for title, sheet in book.sheets.items():
        for _, ((row, column), formula) in zip(range(_MOST_FORMULAS), sheet.formulas.items(), strict=False):
            with suppress(FormulaSyntaxError):
                found += [
                    (
                        call.function,
                        node.sheet or title,
                        Area(*node.shifted(row - formula.row, column - formula.column)),
                    )
                    for call in nodes_in(parse(formula.text)[0])
                    if isinstance(call, Call)
                    for node in nodes_in(call)
                    if isinstance(node, CellReference)
                ]
    return found
