"""Text typed or pasted into a table, read as the workbook's cells are."""

import csv
import html
import io
import re
from collections.abc import Mapping
from itertools import count

from planner.families.family import Family
from planner.families.network.sheets import COSTS
from planner.files.reading.numbers import NO_LANE, as_number, decimal_mark, takes_percentages
from planner.files.reading.units import factor_for
from planner.files.reading.vocabulary import match_fields
from planner.study import edits
from planner.study.findings import refusal
from planner.study.schema import SETTINGS, Field, Kind, Sheet, fold
from planner.study.tables import Cell, Table, Unreadable, cell_text
from planner.study.wording import marks, number

_FIGURE = Field("", Kind.NUMBER, "", lowest=-float("inf"))
_SIGNED_FIGURE = re.compile(r"-[\d.,]*\d(e[+-]?\d+)?|[+-][\d.,]*\d%")


def clipboard_rows(text: str) -> list[list[str]]:
    """A block as Excel copies it: tabs, and quotes around a cell with a line break."""
    rows = [row or [""] for row in csv.reader(io.StringIO(text, newline=""), delimiter="\t")]
    return [[re.sub(r"^'(?=[=+@-])", "", cell.strip()) for cell in row] for row in rows]


def clipboard_text(rows: list[list[str]]) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    text = io.StringIO()
    guarded = (["'" * _looks_like_a_formula(cell) + cell for cell in row] for row in rows)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(guarded)
    return text.getvalue().removesuffix("\n")


def clipboard_html(rows: list[list[str]]) -> str:
    """Spreadsheets prefer this, which marks such names as text and so needs no apostrophe. Empty if there are none."""

    def cell(text: str) -> str:
        as_text = r''' style="mso-number-format:'\@'" sdnum="1033;0;@"''' * _looks_like_a_formula(text)
        return f"<td{as_text}>{html.escape(text)}</td>"

    if not any(_looks_like_a_formula(each) for row in rows for each in row):
        return ""
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f'<html><head><meta charset="utf-8"></head><body><table>{body}</table></body></html>'


def _looks_like_a_formula(text: str) -> bool:
    return text.startswith(("=", "+", "-", "@")) and not _SIGNED_FIGURE.fullmatch(text)


def typed_number(text: str, field: Field = _FIGURE) -> float:
    value = as_number(text.strip(), field, marks()[0])
    if isinstance(value, Unreadable):
        raise refusal(value.reason, value.remedy)
    if not isinstance(value, float):
        raise refusal(f"“{text.strip()}” is not a number.", "Type a figure.")
    if not field.lowest <= value <= field.highest:
        limit = f"at least {number(field.lowest)}" if value < field.lowest else f"at most {number(field.highest)}"
        raise refusal(f"{text.strip()} is out of range.", f"Give {limit}.")
    if field.kind is Kind.WHOLE and value != round(value):
        raise refusal(f"{text.strip()} is not a whole number.", "Round it.")
    return value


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


def with_pasted(
    table: Table, sheet: Sheet, family: Family, top: int, left: int, rows: list[list[str]], mark: str
) -> Table:
    """A block that starts with its own header goes by those headings and names, and adds what it brings."""
    if left or not has_header(table, sheet, rows):
        width = left + max(map(len, rows))
        table = edits.with_columns(table, [""] * (width - len(table.columns)))
        texts = {(top + down, left + along): text for down, row in enumerate(rows) for along, text in enumerate(row)}
        return with_texts(table, sheet, family, texts, mark)
    header, *body = rows
    matched = match_fields(header, sheet.fields)
    headings = [matched[at][0].name if at in matched else text for at, text in enumerate(header)]
    if sheet is COSTS:
        table, top = Table(table.name, tuple(headings), ()), 0
    known = set(map(fold, table.columns))
    table = edits.with_columns(table, [heading for heading in dict.fromkeys(headings) if fold(heading) not in known])
    positions = [list(map(fold, table.columns)).index(fold(heading)) for heading in headings]
    targets = _rows_by_name(table, sheet, headings, body) or range(top, top + len(body))
    texts = {
        (target, at): text
        for target, row in zip(targets, body, strict=True)
        for at, text in zip(positions, row, strict=False)
    }
    table = with_texts(table, sheet, family, texts, mark)
    scaled: dict[tuple[int, int], Cell] = {}
    for at, (field, unit) in matched.items():
        factor = 0.01 if "%" in unit and takes_percentages(field) else factor_for(unit, field)
        for row in targets if factor != 1 and field.kind is Kind.NUMBER else ():
            if (
                row < len(table.rows)
                and type(cell := table.rows[row][positions[at]]) is float
                and "%" not in texts[row, positions[at]]
            ):
                doubt = Unreadable(
                    f"{cell:g} {unit}", f"“{unit}” is not understood as a unit.", "Type the converted figure."
                )
                scaled[row, positions[at]] = doubt if factor is None else float(f"{cell * factor:.15g}")
    return edits.with_cells(table, scaled)


def has_header(table: Table, sheet: Sheet, rows: list[list[str]]) -> bool:
    first = rows[0]
    words = [text for text in first if isinstance(as_number(text or None, _FIGURE, "."), str)]
    if len(rows) < 2 or sheet is COSTS:
        return len(rows) > 1 < len(first) and (
            not first[0] or (len(words) == len(first) and not set(map(fold, first[1:])) <= NO_LANE)
        )
    matched, known = match_fields(first, sheet.fields), set(map(fold, table.columns))
    fits = sum(at in matched or fold(text) in known or ":" in text for at, text in enumerate(first) if text)
    return len(words) == sum(map(bool, first)) and fits >= min(2, len(first))


def _rows_by_name(table: Table, sheet: Sheet, headings: list[str], body: list[list[str]]) -> list[int]:
    """In a list of items, each pasted row goes to the item that it names, or else to the end."""
    if not sheet.defines or sheet.field("Probability") or (key := sheet.fields[0].name) not in headings:
        return []
    column, pasted = list(map(fold, table.columns)).index(fold(key)), headings.index(key)
    rows = {fold(cell_text(row[column])): at for at, row in enumerate(table.rows)}
    spare = count(len(table.rows))
    names = (fold(row[pasted]) if pasted < len(row) else "" for row in body)
    return [rows.pop(name) if name in rows else next(spare) for name in names]


def _field(table: Table, sheet: Sheet, column: int) -> Field | None:
    if sheet is COSTS:
        return _FIGURE if column else None
    return sheet.field(table.columns[column]) or (_FIGURE if sheet.open_ended else None)
