"""Text typed or pasted into a table, read as the workbook's cells are."""

import csv
import io
from collections.abc import Mapping
from dataclasses import replace

from planner.families.family import Family
from planner.families.network import COSTS
from planner.files.reading.numbers import NO_LANE, as_number, decimal_mark
from planner.files.reading.vocabulary import match_fields
from planner.study import edits
from planner.study.schema import SETTINGS, Field, Kind, Sheet, fold
from planner.study.tables import Cell, Table, cell_text

_FIGURE = Field("", Kind.NUMBER, "", lowest=-float("inf"))


def clipboard_rows(text: str) -> list[list[str]]:
    """A block as Excel copies it: tabs, and quotes around a cell with a line break."""
    rows = [row or [""] for row in csv.reader(io.StringIO(text, newline=""), delimiter="\t")]
    return [[cell.strip() for cell in row] for row in rows]


def clipboard_text(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue().removesuffix("\n")


def with_texts(
    table: Table, sheet: Sheet, family: Family, texts: Mapping[tuple[int, int], str], mark: str = ""
) -> Table:
    """`mark` is the decimal mark to go by where the texts themselves prove none."""
    mark = decimal_mark(texts.values()).strip("?") or mark
    by_column = {column: _field(table, sheet, column) for column in {column for _, column in texts}}
    cells: dict[tuple[int, int], Cell] = {}
    for (row, column), text in texts.items():
        field = by_column[column]
        if sheet is SETTINGS and field and field.name == "Value":
            label = texts.get((row, 0)) or (cell_text(table.rows[row][0]) if row < len(table.rows) else "")
            field = next((each for each, _ in match_fields([label], family.settings).values()), None)
        cell: Cell = text.strip() or None
        if field and field.kind in (Kind.NUMBER, Kind.WHOLE):
            cell = None if sheet is COSTS and text.casefold() in NO_LANE else as_number(cell, field, mark)
        cells[row, column] = cell
    return edits.with_cells(table, cells)


def with_pasted(table: Table, sheet: Sheet, family: Family, top: int, left: int, rows: list[list[str]]) -> Table:
    """A block that starts with its own header goes by those headings, and adds the columns that it brings."""
    headings = _headings(table, sheet, rows[0]) if len(rows) > 1 and not left else None
    if headings is None:
        width = left + max(map(len, rows))
        table = edits.with_columns(table, [""] * (width - len(table.columns)))
        positions = list(range(left, width))
    else:
        rows, known = rows[1:], {fold(heading) for heading in table.columns}
        if sheet is COSTS:
            table, top = replace(table, columns=tuple(headings), rows=(), origin=None), 0
        else:
            table = edits.with_columns(
                table, [heading for heading in dict.fromkeys(headings) if fold(heading) not in known]
            )
        folded = [fold(heading) for heading in table.columns]
        positions = [folded.index(fold(heading)) for heading in headings]
    texts = {
        (top + down, column): text
        for down, row in enumerate(rows)
        for column, text in zip(positions, row, strict=False)
    }
    return with_texts(table, sheet, family, texts)


def _headings(table: Table, sheet: Sheet, first_row: list[str]) -> list[str] | None:
    if sheet is COSTS:
        is_header = all(
            isinstance(as_number(text or None, _FIGURE, "."), str) and text.casefold() not in NO_LANE
            for text in first_row[1:]
        )
        return first_row if is_header and len(first_row) > 1 else None
    matched = match_fields(first_row, sheet.fields)
    known = {fold(heading) for heading in table.columns}
    fits = sum(at in matched or fold(text) in known or ":" in text for at, text in enumerate(first_row) if text)
    has_figures = any(type(as_number(text or None, _FIGURE, ".")) is float for text in first_row)
    if has_figures or fits < min(2, len(first_row)):
        return None
    return [matched[at][0].name if at in matched else text for at, text in enumerate(first_row)]


def _field(table: Table, sheet: Sheet, column: int) -> Field | None:
    if sheet is COSTS:
        return _FIGURE if column else None
    return sheet.field(table.columns[column]) or (_FIGURE if sheet.open_ended else None)
