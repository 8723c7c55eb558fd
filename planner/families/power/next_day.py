"""A study for the day after, which starts where a plan ended."""

from dataclasses import replace

import numpy as np

from planner.families.family import CURRENT_PLAN
from planner.families.power import sheets
from planner.families.power.results import PowerOperations
from planner.study import edits
from planner.study.arrays import Floats
from planner.study.findings import Finding, Place, Severity
from planner.study.provenance import Provenance
from planner.study.schema import Sheet
from planner.study.tables import Study


def next_day(study: Study, operations: PowerOperations) -> Study:
    data, fleet = operations.data, operations.data.fleet
    # Among several units, the latest change counts for all, which can only hold them longer.
    changes, length = operations.starts + operations.stops > 0, data.hours.sum()
    since = np.where(changes, length - data.began[:, None], fleet.hours_in_state + length).min(axis=0)
    on = operations.on[-1]
    state = {
        "Initially on": on,
        "Initial output": operations.output[-1].clip(0, on * fleet.max_output),
        "Hours in state": since,
    }
    following = _with_figures(study, sheets.GENERATORS, state)
    if len(data.storage.names):
        level = operations.level[-1].clip(data.storage.min_level, data.storage.energy)
        following = _with_figures(
            following, sheets.STORAGE, {"Initial level": level, "Final level": data.storage.final_level}
        )
    message = "Units and stores start as the day before ended. Demand, prices and scenarios are still that day’s."
    remark = Finding(Severity.WARNING, message, "Enter the new forecasts.", "Periods", place=Place("Periods"))
    name = f"{study.name.removesuffix(', next day')}, next day"
    return replace(following.without(CURRENT_PLAN.name), name=name, provenance=Provenance(), remarks=(remark,))


def _with_figures(study: Study, sheet: Sheet, figures: dict[str, Floats]) -> Study:
    table = study.tables[sheet.name]
    present = {field.name for field in map(sheet.field, table.columns) if field}
    table = edits.with_columns(table, [heading for heading in figures if heading not in present])
    cells = {
        (row, at): value if value < np.inf else None
        for at, field in enumerate(map(sheet.field, table.columns))
        if field and field.name in figures
        for row, value in enumerate(figures[field.name].tolist())
    }
    return study.with_table(edits.with_cells(table, cells))
