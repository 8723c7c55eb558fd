"""Workbooks that hold a Solver model: telling them from others, opening them, and copying them with a plan."""

import io
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from planner.checking.problem import check_study
from planner.families import PLANNING_FAMILIES, family_of
from planner.families.spreadsheet import SPREADSHEET
from planner.families.spreadsheet.data import SpreadsheetOperations
from planner.families.spreadsheet.marking import model_in, with_inputs_listed
from planner.families.spreadsheet.solver_names import SolverModel, model_of, sheets_with_models
from planner.files.formats import read_bytes
from planner.files.formats.grid import CellGrid, Cells, cell_of, error_cell
from planner.files.reading.assembling import Piece, assemble
from planner.files.reading.blocks import block_of
from planner.files.reading.context import Context
from planner.files.reading.lists import find_header, match_headings
from planner.files.reading.roles import role_of, stated_problem
from planner.files.writing import check_destination, write_atomically
from planner.formulas.book import Book, ErrorValue, Worksheet
from planner.formulas.calculation import Calculation
from planner.formulas.display import shown
from planner.formulas.linear import FormulaError, Linear
from planner.formulas.patching import patched
from planner.formulas.xlsx import place_of, read_book
from planner.study.findings import Finding, InputError, Severity, did_you_mean, has_errors, refusal
from planner.study.limits import check_unzipped
from planner.study.provenance import Provenance, fingerprints, stamps_of
from planner.study.schema import SETTINGS, Sheet, loose
from planner.study.tables import Study, Unreadable
from planner.study.wording import count, listing
from planner.study.workbook import Workbook

# What the window offers for a workbook that was read as tables.
OPEN_MODEL = "Open the Solver model"
_CELLS_THAT_TELL = 20_000
_MARK, _MAIN_PART = "solver_adj", "xl/workbook.xml"


class SeveralModelsError(InputError):
    def __init__(self, file_name: str, sheets: list[str]) -> None:
        message = f"{file_name} has a Solver model on each of the sheets {listing(sheets, most=30)}."
        super().__init__([Finding(Severity.ERROR, message, "Choose one with --sheet NAME.")])
        self.sheets = sheets


def read_workbook(
    path: Path, sheet: str | None, read_tables: Callable[[], Study], by_names: Callable[[], Study]
) -> Study:
    """Its Solver model, unless its tables make a sound study that leaves the decisions alone, and no sheet is named."""
    stamps, content = stamps_of([path]), read_bytes(path)
    part = _part_with_model(content, path.name)
    if part is None and sheet is None:
        return read_tables()
    if part is not None and part != _MAIN_PART:
        remedy = "Open it in Excel, save it as .xlsx, and open that."
        unread = Finding(
            Severity.ERROR, f"{path.name} has a Solver model, but formulas cannot be read from its format.", remedy
        )
        if sheet is None and (study := _sound_study(by_names)):
            return replace(study, remarks=(*study.remarks, replace(unread, severity=Severity.WARNING)))
        raise InputError([unread])
    sheets = sheets_with_models(book := read_book(content, path.name)) if part else []
    if sheet is not None:
        title = book.title_of(sheet) if part else None
        if title is None or not (title in sheets or (title, _MARK) in book.names):
            remedy = (
                f"{did_you_mean(sheet, sheets)}Choose {listing(sheets, 'or', most=30)}." if sheets else "It has none."
            )
            raise refusal(f"{path.name} has no Solver model on a sheet called {sheet}.", remedy)
        sheets = [title]
    elif not sheets:
        return read_tables()
    elif (
        _may_hold_tables(book)
        and (study := _sound_study(by_names))
        and not any(_takes_decisions(study, SolverModel(book, each)) for each in sheets)
    ):
        message = f"The tables were read, and not the Solver model on {listing(sheets)}."
        note = Finding(
            Severity.NOTE, message, "To solve that instead, choose it with --sheet NAME.", _offers=(OPEN_MODEL,)
        )
        return replace(study, remarks=(*study.remarks, note))
    if len(sheets) > 1:
        raise SeveralModelsError(path.name, sheets)
    study = _study_of(path, Workbook(path.name, sheets[0], content))
    return replace(study, provenance=Provenance((path,), stamps, None, fingerprints(study.tables)))


def model_sheets(path: Path) -> list[str]:
    content = read_bytes(path)
    if _part_with_model(content, path.name) != _MAIN_PART or not (
        sheets := sheets_with_models(read_book(content, path.name))
    ):
        raise refusal(
            f"{path.name} has no Solver model that can be read.", "Choose an .xlsx or .xlsm file that has one."
        )
    return sheets


def _part_with_model(content: bytes, file_name: str) -> str | None:
    """A quick look, so that other workbooks open no slower. For a file that is no archive, nothing names the part."""
    marks = (_MARK.encode(), _MARK.encode("utf-16-le"))
    if not content.startswith(b"PK"):
        return "" if content.startswith(b"\xd0\xcf") and any(mark in content for mark in marks) else None
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:  # The reader of tables names any damage.
        check_unzipped(archive, file_name)
        for name in {_MAIN_PART, "xl/workbook.bin", "content.xml"}.intersection(archive.namelist()):
            if any(mark in archive.read(name).lower() for mark in marks):
                return name
    return None


def _may_hold_tables(book: Book) -> bool:
    """Judged from the sheets' first cells, as the reader of tables does, to spare a large model being read twice."""
    corners = {title: Cells() for title in book.sheets}
    for title, sheet in book.sheets.items():
        for (row, column), value in islice(sheet.values.items(), _CELLS_THAT_TELL):
            if (cell := cell_of(value)) is not None:
                corners[title].setdefault(row, {})[column] = cell
    blocks = [(block_of(CellGrid("", title, cells)), title) for title, cells in corners.items() if cells]
    roles = ((role_of(*each, family), family) for each in blocks for family in PLANNING_FAMILIES.values())
    found = {
        role.sheet for role, family in roles if role and role.sheet in family.own_sheets and not role.sheet.is_extension
    }
    return len(blocks) > 1 and (bool(found) or bool(stated_problem(blocks)))


def _sound_study(read_tables: Callable[[], Study]) -> Study | None:
    """One that says which Problem it is counts even with mistakes, which are the planner's to mend."""
    try:
        study = read_tables()
    except InputError:
        return None
    is_stated = (
        SETTINGS.name in study.tables
        and loose(str(study.tables[SETTINGS.name].pairs().get("problem", "model"))) != "model"
    )
    return study if is_stated or not has_errors(check_study(study).findings) else None


def _takes_decisions(study: Study, model: SolverModel) -> bool:
    schemas = {sheet.name: sheet for sheet in family_of(study).sheets}
    for table in study.tables.values():
        schema = schemas[table.name]
        used = [at for at, heading in enumerate(table.columns) if schema.open_ended or schema.field(heading)]
        if table.origin and (table.origin.addresses or table.sheet_title in {area.sheet for area in model.areas}):
            for row, column in ((row, column) for row in range(len(table.rows)) for column in used):
                elsewhere, _, cell = table.address(row, column).rpartition("!")
                with suppress(ValueError):
                    if (elsewhere or table.sheet_title, *place_of(cell)) in model.number_of:
                        return True
    return False


def _study_of(path: Path, workbook: Workbook) -> Study:
    model, pieces, remarks = model_of(workbook), [], []
    ours = {loose(sheet.name): sheet for sheet in SPREADSHEET.sheets}
    for title, sheet in model.book.sheets.items():
        if (schema := ours.get(loose(title))) and title != model.sheet and (cells := _cells(model.book, sheet)):
            piece = Piece(block_of(CellGrid(path.name, title, cells)), schema, title)
            if not (lack := _lacks(piece, schema)):
                pieces.append(piece)
            elif schema is not SETTINGS:
                message = f"The sheet {title} has no column {lack}, so it is taken as part of your own model."
                remarks.append(
                    Finding(Severity.WARNING, message, "Add the column if it is meant for Hedgeplan.", title)
                )
    context = assemble(SPREADSHEET, pieces)
    name = path.stem + f", {model.sheet}" * (len(sheets_with_models(model.book)) > 1)
    study = Study(name, SPREADSHEET.name, context.tables, remarks=(*remarks, *context.remarks), workbook=workbook)
    settings = study.tables[SETTINGS.name].pairs() if SETTINGS.name in study.tables else {}
    if "currency" not in settings and (currency := _currency(model)):
        study = study.with_setting("Currency", currency)
    return with_inputs_listed(study)


def _lacks(piece: Piece, schema: Sheet) -> str:
    """A sheet of the planner's own may happen to be called Scenarios or Settings."""
    context = Context(SPREADSHEET, "")
    texts = find_header(piece.block, schema, context)[0].texts(0)
    found = {each.text.partition(":")[0] for each in match_headings(texts, schema, context).values()}
    wanted = [field.name for field in schema.fields if field.required or schema is SETTINGS]
    is_about_inputs = not schema.open_ended or any("input" in text.casefold() for text in texts)
    return next((name for name in wanted if name not in found), "" if is_about_inputs else "such as Input: B2")


def _cells(book: Book, sheet: Worksheet) -> Cells:
    calculation, cells = Calculation(book), Cells()
    for row, column in sorted({*sheet.values, *sheet.formulas}):
        try:
            value = calculation.value((sheet.title, row, column))
        except FormulaError as error:
            cells.setdefault(row, {})[column] = Unreadable("=…", f"This cell {error.reason}.", error.remedy)
            continue
        look = sheet.looks.get((row, column))
        if type(value) is float and look and re.search(r"yy|dd", look.number_format, re.IGNORECASE):
            value = shown(value, "yyyy-mm-dd")
        assert not isinstance(value, Linear)
        if (cell := error_cell(value.code) if isinstance(value, ErrorValue) else cell_of(value)) is not None:
            cells.setdefault(row, {})[column] = cell
    return cells


def _currency(model: SolverModel) -> str:
    """As the objective's number format shows it."""
    look = model.objective and model.book.sheets[model.objective[0]].looks.get(model.objective[1:])
    shown_parts = re.sub(r"\[\$([^\]-]*)[^\]]*\]", r"\1", look.number_format) if look else ""
    found = re.search(r"[A-Z]{0,2}\$|[€£¥₹]", shown_parts)
    return found[0] if found else ""


def write_copy(study: Study, operations: SpreadsheetOperations, path: Path) -> list[str]:
    """The workbook with a plan in its decision cells, and its future in the inputs. Tells what the copy lacks."""
    workbook, model = operations.data.workbook, model_in(study)
    check_destination(path, study.provenance.files, copy_ending(workbook))
    write_atomically(path, patched(workbook.content, model.book, operations.cells))
    overwritten = sum(model.book.formula(cell) is not None for cell in operations.cells)
    with zipfile.ZipFile(io.BytesIO(workbook.content)) as archive:
        is_signed = any(name.startswith("_xmlsignatures/") for name in archive.namelist())
    return [
        "It does not hold the marks that were set here, and any reports from Solver still describe the old answer.",
        *[f"Numbers replace {count(overwritten, 'formula')} in decision or input cells."] * bool(overwritten),
        *["Its objective leaves out the price of the shortfalls, whose constraints do not hold in it."]
        * bool(operations.missed),
        *["Its digital signature no longer holds."] * is_signed,
    ]


def copy_ending(workbook: Workbook) -> str:
    """Excel refuses a file with macros under any other ending."""
    with zipfile.ZipFile(io.BytesIO(workbook.content)) as archive:
        return ".xlsm" if b"macroEnabled.main" in archive.read("[Content_Types].xml") else ".xlsx"
