"""A study as a tidy workbook that explains itself, with notes on its headers and checks on its cells."""

from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from planner.checking.problem import check_study
from planner.families import FAMILIES
from planner.families.family import Family
from planner.families.network.sheets import COSTS
from planner.families.spreadsheet.data import SpreadsheetData
from planner.families.spreadsheet.flattening import flattened
from planner.files.own_files import EXPORT_INTRODUCTION
from planner.files.reading.vocabulary import GUIDE_SHEET
from planner.files.writing import INK, MOST_COLUMNS, MOST_ROWS, check_destination, put, put_header, save, set_widths
from planner.study.findings import refusal
from planner.study.schema import SETTINGS, Field, Kind, Sheet, loose
from planner.study.tables import Study, Table, Unreadable, cell_text

# Drop-downs reach this far below the last row, to where the planner will type.
_SPARE_ROWS = 500


def export_data(study: Study, path: Path) -> None:
    check_destination(path, study.provenance.files)
    if study.workbook:
        data = check_study(study).required().data
        assert isinstance(data, SpreadsheetData)
        study = flattened(study, data)
    write_tidy_workbook(study, path, EXPORT_INTRODUCTION)


def write_tidy_workbook(study: Study, path: Path, introduction: str) -> None:
    family, study = FAMILIES[study.family], _within_a_sheet(study)
    book = Workbook()
    _write_guide(book.active, study, family, introduction)
    for schema in family.sheets:
        if schema.name in study.tables:
            _write_table(book.create_sheet(schema.name), study.tables[schema.name], schema, family)
    save(book, path)


def _within_a_sheet(study: Study) -> Study:
    """A cost matrix reads either way round, so one that is too wide is turned."""
    if (costs := study.tables.get(COSTS.name)) and len(costs.columns) > MOST_COLUMNS:
        header, *rows = zip(costs.columns, *costs.rows, strict=True)
        study = study.with_table(Table(costs.name, ("", *map(cell_text, header[1:])), tuple(rows)))
    for table in study.tables.values():
        if len(table.columns) > MOST_COLUMNS or len(table.rows) >= MOST_ROWS:
            raise refusal(f"{table.name} is larger than a sheet of Excel can be.", "Save it as a study instead.")
    return study


def _write_guide(sheet: Any, study: Study, family: Family, introduction: str) -> None:
    sheet.title = GUIDE_SHEET
    sheet.sheet_view.showGridLines = False
    set_widths(sheet, [20, 100])
    put(sheet, 1, 1, study.name).font = Font(name="Calibri", size=16, bold=True, color=INK)
    rows = [
        ("About", introduction),
        *((schema.name, schema.help) for schema in family.sheets if schema.name in study.tables),
        ("Uncertain quantities", f"Scenarios and Tree take columns named {', '.join(family.uncertain_headings)}."),
        ("Help", "Point at a header, or at the name of a setting, to see what it means."),
    ]
    for row, (label, text) in enumerate(rows, start=3):
        put(sheet, row, 1, label).font = Font(name="Calibri", bold=True)
        put(sheet, row, 2, text)
        for cell in sheet[row]:
            cell.alignment = Alignment(vertical="top", wrap_text=True)
        sheet.row_dimensions[row].height = 15 * (len(text) // 100 + 1) + 6


def _write_table(sheet: Any, table: Table, schema: Sheet, family: Family) -> None:
    fields = [schema.field(heading) for heading in table.columns]
    numeric = [field is None or field.kind in (Kind.NUMBER, Kind.WHOLE) for field in fields]
    put_header(sheet, 1, table.columns, numeric)
    for row, cells in enumerate(table.rows, start=2):
        for column, cell in enumerate(cells, start=1):
            if cell is not None:
                written = put(sheet, row, column, cell.text if isinstance(cell, Unreadable) else cell)
                if not numeric[column - 1]:
                    written.alignment = Alignment(horizontal="left")
    texts = [table.columns, *([cell_text(cell) for cell in row] for row in table.rows[:200])]
    set_widths(sheet, [min(40, max(9, *map(len, column)) + 3) for column in zip(*texts, strict=True)])
    sheet.freeze_panes = "B2"

    if schema is SETTINGS:
        settings = {loose(field.name): field for field in family.settings}
        for row, cells in enumerate(table.rows, start=2):
            if setting := settings.get(loose(cell_text(cells[0]))):
                _explain(sheet, setting, f"A{row}", f"B{row}")
        return
    for column, field in enumerate(fields, start=1):
        if field:
            letter = get_column_letter(column)
            _explain(sheet, field, f"{letter}1", f"{letter}2:{letter}{min(MOST_ROWS, len(table.rows) + _SPARE_ROWS)}")


def _explain(sheet: Any, field: Field, label: str, cells: str) -> None:
    sheet[label].comment = Comment(field.explanation, "Hedgeplan", height=110, width=260)
    choices = ("yes", "no") if field.kind is Kind.YES_NO else field.choices
    if choices:
        validation = DataValidation("list", formula1=f'"{",".join(choices)}"', allow_blank=True, showErrorMessage=True)
        validation.add(cells)
        sheet.add_data_validation(validation)
