"""What format 1 of the study file does not know. A release that reads only that would ignore it, and solve on."""

from dataclasses import replace

from planner.families import family_of
from planner.study.findings import Finding, Place, Severity
from planner.study.schema import SETTINGS, loose
from planner.study.tables import Study, cell_text
from planner.uncertainty.generators.history import without_forecast_mark


def uses_extensions(study: Study) -> bool:
    return any(each.is_extension and each.name in study.tables for each in family_of(study).sheets) or bool(
        _uses(study)
    )


def as_in_format_1(study: Study) -> Study:
    """Columns and settings that were ignored then, and would count now, are renamed so that the plans still hold."""
    for name, row, column in _uses(study):
        table = study.tables[name]
        cells = [list(each) for each in (table.columns, *table.rows)]
        old = cell_text(cells[row][column])
        cells[row][column] = f"Unused {old}"
        table = replace(table, columns=tuple(map(cell_text, cells[0])), rows=tuple(map(tuple, cells[1:])))
        message = f"{old} was not used when this study was saved, so it is now called Unused {old}."
        remark = Finding(Severity.NOTE, message, "Rename it if it should count.", name, place=Place(name))
        study = replace(study.with_table(table), remarks=(*study.remarks, remark))
    return study


def _uses(study: Study) -> list[tuple[str, int, int]]:
    """The table, row and column of each name of an extension that has a value. The header is row 0."""
    family, found = family_of(study), []
    quantities = {loose(field.name) for field, _ in family.uncertain if field.is_extension}
    for sheet in family.sheets:
        if (table := study.tables.get(sheet.name)) is None:
            continue
        for at, heading in enumerate(table.columns):
            field = sheet.field(heading)
            is_quantity = sheet.open_ended and sheet.fields and loose(without_forecast_mark(heading)) in quantities
            if (field.is_extension if field else is_quantity) and any(row[at] is not None for row in table.rows):
                found.append((sheet.name, 0, at))
            if sheet is SETTINGS and field is SETTINGS.fields[0]:
                given = {loose(each.name) for each in family.settings if each.is_extension} & table.pairs().keys()
                labels = enumerate((loose(cell_text(row[at])) for row in table.rows), start=1)
                found += [(sheet.name, row, at) for row, label in labels if label in given]
    return found
