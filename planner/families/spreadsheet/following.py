"""Marks follow their cells, by their labels, when rows and columns of the workbook have moved."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from planner.families.family import CURRENT_PLAN
from planner.families.spreadsheet.marking import model_in, with_cells_moved
from planner.families.spreadsheet.marks import read_marks
from planner.families.spreadsheet.pointing import Pointer, PointingError, with_inputs_renamed
from planner.families.spreadsheet.sheets import LATER, SHORTFALLS, UNCERTAIN
from planner.families.spreadsheet.solver_names import SolverModel, finding_at
from planner.formulas.book import Position
from planner.study.findings import Finding, Severity
from planner.study.tables import Study
from planner.uncertainty.sheets.schema import LIMITS


def following_cells(study: Study, fresh: Study) -> tuple[Study, list[Finding]]:
    """The study with its marks where the fresh workbook has their cells, and a warning for each that is in doubt."""
    old, new = model_in(study), model_in(fresh)
    marks, pointer = read_marks(study, old, []), Pointer(old)
    moved, doubts = dict[Position, Position | None](), list[Finding]()
    figures = {*marks.inputs, *marks.prices} - old.number_of.keys()
    for cells, among, label in ((old.decisions, _decisions, _decision_label), (figures, _figures, _figure_label)):
        before, after = (_by_label(model, among(model, old, cells), label) for model in (old, new))
        for cell in cells:
            was, now = before.get(text := label(old, cell), [cell]), after.get(text, [])
            same = (new.sheet if cell[0] == old.sheet else cell[0], *cell[1:])
            # Cells that share a label keep their order.
            moved[cell] = now[was.index(cell)] if len(was) == len(now) and cell in was else same
            if len(was) != len(now) and (same not in now or len(was) > 1) and (cell in figures or cell in marks.later):
                message = f"{old.name_of(cell)} was marked, but its label no longer finds it. The mark stays here."
                doubts.append(
                    finding_at(same, message, "Check that this is still the cell you mean.", Severity.WARNING)
                )

    def renamed(text: str) -> str:
        try:
            cell = pointer.input(text)
        except PointingError:
            return text
        target = moved.get(cell)
        return new.name_of(target) if target and target != cell and target[0] in new.book.sheets else text

    for sheet in (LATER, UNCERTAIN, SHORTFALLS):
        study = with_cells_moved(study, sheet, moved)
    names = {
        old.name_of(cell): new.name_of(target)
        for cell in old.decisions
        if (target := moved[cell]) in new.number_of and target
    }
    for table in (study.tables[each.name] for each in (CURRENT_PLAN, LIMITS) if each.name in study.tables):
        rows = tuple(
            tuple(names.get(cell, cell) if isinstance(cell, str) else cell for cell in row) for row in table.rows
        )
        study = study.with_table(replace(table, rows=rows))
    return with_inputs_renamed(study, renamed), doubts


def _decisions(model: SolverModel, old: SolverModel, cells: Iterable[Position]) -> list[Position]:
    return model.decisions


def _figures(model: SolverModel, old: SolverModel, cells: Iterable[Position]) -> list[Position]:
    titles = {model.sheet if title == old.sheet else title for title, _, _ in cells} & model.book.sheets.keys()
    sheets = (model.book.sheets[title] for title in sorted(titles))
    return [
        (sheet.title, *place)
        for sheet in sheets
        for place in sorted({*sheet.formulas, *(at for at, value in sheet.values.items() if type(value) is float)})
        if (sheet.title, *place) not in model.number_of
    ]


def _decision_label(model: SolverModel, cell: Position) -> str:
    return model.name_of(cell).rpartition(" (")[0]


def _figure_label(model: SolverModel, cell: Position) -> str:
    return f"{cell[0]}!" * (cell[0] != model.sheet) + str(model.labels.of_cell(cell))


def _by_label(
    model: SolverModel, cells: list[Position], label: Callable[[SolverModel, Position], str]
) -> dict[str, list[Position]]:
    found: dict[str, list[Position]] = {}
    for cell in cells:
        found.setdefault(label(model, cell), []).append(cell)
    return found
