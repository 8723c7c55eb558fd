"""A Solver model as the tables of a general model, which need no workbook."""

import math
from collections.abc import Iterable
from dataclasses import replace

from planner.families.model import sheets as general
from planner.families.spreadsheet import sheets
from planner.families.spreadsheet.data import SpreadsheetData
from planner.families.spreadsheet.pointing import with_inputs_renamed
from planner.study.records import Names
from planner.study.schema import Sheet
from planner.study.tables import Cell, Study, Table


def flattened(study: Study, data: SpreadsheetData) -> Study:
    inputs, terms = data.space.quantities[0].items, data.terms
    assert inputs is not None

    def table(sheet: Sheet, *columns: list[Cell]) -> Table:
        return Table(sheet.name, tuple(field.name for field in sheet.fields), tuple(zip(*columns, strict=True)))

    def figures(values: Iterable[float]) -> list[Cell]:
        return [float(each) if math.isfinite(each) else None for each in values]

    def named(names: Names, numbers: Iterable[int]) -> list[Cell]:
        return [names[at] if at >= 0 else None for at in numbers]

    signs = 1 - 2 * ((terms.constraint < 0) & data.is_profit)
    stages = data.input_values % len(data.space.periods) + 2
    variables, constraints = list[Cell](data.variables.labels), list[Cell](data.constraints.labels)
    tables = (
        table(
            general.VARIABLES,
            variables,
            figures(data.stage),
            [None] * len(variables),
            figures(data.lower),
            figures(data.upper),
            data.is_whole.tolist(),
        ),
        table(general.CONSTRAINTS, constraints, figures(data.row_lower), figures(data.row_upper)),
        table(
            general.TERMS,
            named(data.constraints, terms.constraint),
            named(data.variables, terms.variable),
            figures(signs * terms.coefficient),
            named(inputs, terms.input),
        ),
        table(general.INPUTS, list(inputs.labels), figures(stages), figures(data.space.base[data.input_values])),
    )
    study = with_inputs_renamed(study, lambda text: text if (at := inputs.find(text)) is None else inputs[at])
    study = study.without(*(sheet.name for sheet in sheets.SHEETS))
    for name, value in (
        *((field.name, None) for field in sheets.SETTINGS),
        ("Problem", study.family),
        ("Maximise", data.is_profit),
    ):
        study = study.with_setting(name, value)
    return replace(study, tables={**study.tables, **{each.name: each for each in tables if each.rows}}, workbook=None)
