"""The edits that pointing at cells makes. Each gives a new study."""

from collections.abc import Collection, Mapping

import numpy as np

from planner.families.model.sheets import INPUT
from planner.families.spreadsheet.data import SpreadsheetData
from planner.families.spreadsheet.marks import read_changed, read_marks
from planner.families.spreadsheet.pointing import Pointer, PointingError, with_inputs_renamed
from planner.families.spreadsheet.sheets import CHANGED, LATER, SHORTFALLS, UNCERTAIN
from planner.families.spreadsheet.solver_names import MOST_CONSTRAINTS, Condition, Relation, SolverModel, model_of
from planner.formulas.book import Position, region_at, regions_covering
from planner.study.findings import Finding, refusal
from planner.study.schema import Sheet, loose
from planner.study.tables import Cell, Study, Table, cell_text
from planner.study.wording import listing
from planner.uncertainty.sheets.schema import BUDGETS, RANGES


def model_in(study: Study) -> SolverModel:
    assert study.workbook is not None
    return model_of(study.workbook)


def with_uncertain(study: Study, cells: Collection[Position], share: float) -> Study:
    """Those of the cells that hold numbers become inputs, free to move by this share of themselves either way."""
    model = model_in(study)
    pointer = Pointer(model, read_changed(study, model, []))
    numbers = {cell: pointer.number(cell) for cell in sorted(cells) if pointer.holds_number(cell)}
    try:
        pointer.number(min(numbers or cells))
    except PointingError as error:
        raise refusal(error.message, error.remedy) from error
    listed = {cell for _, own in _rows(study, UNCERTAIN, pointer) for cell in own}
    study = with_rows(study, UNCERTAIN, _covering(numbers.keys() - listed))
    if RANGES.name in study.tables:
        ranges = Study("", "", {RANGES.name: study.tables[RANGES.name]})
        kept = _without_inputs(ranges, pointer, numbers).tables.get(RANGES.name)
        study = study.with_table(kept) if kept else study.without(RANGES.name)
    rows: list[dict[str, Cell]] = [
        {"Quantity": INPUT.name, "Item": model.name_of(cell)}
        | {end: float(f"{value + sign * share * abs(value):.12g}") for end, sign in (("Low", -1), ("High", 1))}
        for cell, value in numbers.items()
        if value and share
    ]
    return with_rows(study, RANGES, rows)


def with_waiting(study: Study, cells: Collection[Position]) -> Study:
    model = model_in(study)
    decisions = {cell for cell in cells if cell in model.number_of}
    if not decisions:
        raise refusal("Only decisions can wait.", f"Select some of {listing([area.address for area in model.areas])}.")
    return with_rows(study, LATER, _covering(decisions - read_marks(study, model, []).later.keys()))


def with_equations_adapting(study: Study, data: SpreadsheetData, cells: Collection[Position]) -> Study:
    """Every decision in the constraints on these cells waits."""
    rows = [at for at, cell in enumerate(data.constraint_cells) if cell in cells]
    variables = np.unique(data.terms.variable[np.isin(data.terms.constraint, rows)]).tolist()
    return with_waiting(study, [data.decision_cells[at] for at in variables if 0 <= at < len(data.decision_cells)])


def constraint_sides(model: SolverModel, cells: Collection[Position]) -> set[Position]:
    """Those of the cells that are a side of a constraint."""
    pointer = Pointer(model)
    compared = [each for each in model.conditions if each.relation.compares]
    sides = {cell for each in compared for cell in _sides(each, pointer)}.intersection(cells)
    if not sides:
        where = listing([region.address for each in compared for region in each.left])
        raise refusal("Only a constraint can fall short.", f"Select some of {where}." if where else "Solver has none.")
    return sides


def has_equations(model: SolverModel, cells: Collection[Position]) -> bool:
    pointer = Pointer(model)
    return any(
        each.relation is Relation.EQUAL and _sides(each, pointer).intersection(cells) for each in model.conditions
    )


def _sides(condition: Condition, pointer: Pointer) -> set[Position]:
    right = (region for region in pointer.regions(condition.right) if region.size <= MOST_CONSTRAINTS)
    return {cell for region in (*condition.left, *right) for cell in region.positions()}


def with_shortfalls(study: Study, cells: Collection[Position], price: float, excess_price: float) -> Study:
    sides = constraint_sides(model_in(study), cells)
    prices = {"Price": price, "Excess price": None if excess_price == price else excess_price}
    return with_rows(_without_cells(study, SHORTFALLS, sides), SHORTFALLS, [row | prices for row in _covering(sides)])


def with_numbers(study: Study, numbers: Mapping[Position, float | None]) -> Study:
    """None brings back what the workbook has."""
    book = model_in(study).book
    rows: list[dict[str, Cell]] = [
        {"Cell": str(region_at(cell)), "Value": value}
        for cell, value in numbers.items()
        if value is not None and (value != book.stored(cell) or book.formula(cell))
    ]
    return with_rows(_without_cells(study, CHANGED, set(numbers)), CHANGED, rows)


def without_marks(study: Study, cells: Collection[Position]) -> Study:
    """The cells are as Solver has them again: certain, decided today, and binding."""
    chosen, had_ranges = set(cells), RANGES.name in study.tables
    for sheet in (LATER, UNCERTAIN, SHORTFALLS):
        study = _without_cells(study, sheet, chosen)
    study = _without_inputs(study, Pointer(model_in(study)), chosen)
    if had_ranges and RANGES.name not in study.tables:
        study = study.without(BUDGETS.name)
        study = study.with_setting("Budget", None) if "Settings" in study.tables else study
    return study


def with_inputs_listed(study: Study) -> Study:
    """So that the editors go on offering an input after its last scenario or range is deleted."""
    model = model_in(study)
    listed = {cell for _, own in _rows(study, UNCERTAIN, Pointer(model)) for cell in own}
    findings: list[Finding] = []
    inputs = read_marks(study, model, findings).inputs
    for stage in sorted(set(inputs.values())):
        rows = _covering({cell for cell, own in inputs.items() if own == stage} - listed)
        # A stage that had to be guessed stays a guess.
        study = with_rows(
            study, UNCERTAIN, [row | {"Stage": None if stage == 2 or findings else float(stage)} for row in rows]
        )
    return study


def with_cells_moved(study: Study, sheet: Sheet, moved: Mapping[Position, Position | None]) -> Study:
    """A cell that moves to None is no longer listed."""
    if (table := study.tables.get(sheet.name)) is None or (at := _first_column(table, sheet)) is None:
        return study
    rows: list[tuple[Cell, ...]] = []
    for row, cells in _rows(study, sheet, Pointer(model_in(study))):
        now = {new for cell in cells if (new := moved.get(cell, cell))}
        texts = [row[at]] if now == set(cells) else [str(region) for region in regions_covering(now)]
        rows += [(*row[:at], text, *row[at + 1 :]) for text in texts]
    if tuple(rows) == table.rows:
        return study
    return study.with_table(Table(sheet.name, table.columns, tuple(rows))) if rows else study.without(sheet.name)


def with_rows(study: Study, sheet: Sheet, rows: list[dict[str, Cell]]) -> Study:
    if not rows:
        return study
    table = study.tables.get(sheet.name, Table(sheet.name, tuple(field.name for field in sheet.fields), ()))
    added = [name for name in rows[0] if loose(name) not in map(loose, table.columns)]
    columns = (*table.columns, *added)
    names = [field.name if (field := sheet.field(heading)) else "" for heading in columns]
    old = ((*row, *[None] * len(added)) for row in table.rows)
    return study.with_table(Table(sheet.name, columns, (*old, *(tuple(map(row.get, names)) for row in rows))))


def _covering(cells: set[Position]) -> list[dict[str, Cell]]:
    return [{"Cells": str(region)} for region in regions_covering(cells)]


def _without_cells(study: Study, sheet: Sheet, cells: set[Position]) -> Study:
    return with_cells_moved(study, sheet, dict.fromkeys(cells))


def _without_inputs(study: Study, pointer: Pointer, cells: Collection[Position]) -> Study:
    def kept(text: str) -> str | None:
        try:
            return None if pointer.input(text) in cells else text
        except PointingError:
            return None if any(region.corner in cells for region in pointer.regions(text)) else text

    return with_inputs_renamed(study, kept)


def _first_column(table: Table, sheet: Sheet) -> int | None:
    return next((at for at, heading in enumerate(table.columns) if sheet.field(heading) is sheet.fields[0]), None)


def _rows(study: Study, sheet: Sheet, pointer: Pointer) -> list[tuple[tuple[Cell, ...], list[Position]]]:
    """Each row of a sheet of marks, with its cells. A row with a mistake has none."""
    table = study.tables.get(sheet.name)
    if table is None or (at := _first_column(table, sheet)) is None:
        return []
    rows = []
    for row in table.rows:
        try:
            rows.append((row, pointer.cells(cell_text(row[at]))))
        except PointingError:
            rows.append((row, []))
    return rows
