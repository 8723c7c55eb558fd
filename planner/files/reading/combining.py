"""Several parts of one table made into one: joined, added, or with repeated names gathered."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from planner.families.network.sheets import COSTS
from planner.files.reading.context import Context
from planner.study.recipe import MEAN, Shape
from planner.study.schema import Kind, Sheet, fold
from planner.study.tables import Cell, Origin, Table, Unreadable, cell_text

_LANES, _ENDS = "Lanes", ("From", "To")


def combine(table: Table, shape: Shape, context: Context) -> None:
    """Put the table among those that have been read."""
    tables, sheets = context.tables, {sheet.name: sheet for sheet in context.family.sheets}
    if shape.repeats and table.name != COSTS.name:
        table = _gathered(table, sheets[table.name], shape.repeats)
    if shape.is_added and table.name in (_LANES, COSTS.name):
        table = _as_lanes(table, context)
        if COSTS.name in tables and _LANES not in tables:
            tables[_LANES] = _as_lanes(tables.pop(COSTS.name), context)
    earlier, sheet = tables.get(table.name), sheets[table.name]
    if earlier and earlier.rows:
        table = _added(earlier, table, sheet) if shape.is_added else _joined(earlier, table, sheet)
    tables[table.name] = table


def _key_fields(sheet: Sheet) -> list[str]:
    names = [field.name for field in sheet.fields if field.kind is Kind.NAME and (field.required or field.noun)]
    return names[:1] if sheet.defines and sheet.field("Period") in (None, sheet.fields[0]) else names


def _keys(table: Table, fields: Sequence[str]) -> list[tuple[str, ...]]:
    positions = [table.columns.index(name) for name in fields if name in table.columns]
    return [tuple(fold(cell_text(row[at])) for at in positions) for row in table.rows]


def _rearranged(
    like: Table, name: str, columns: Sequence[str], rows: list[list[Cell]], addresses: Mapping[tuple[int, int], str]
) -> Table:
    lines, across = tuple(range(2, len(rows) + 2)), tuple(range(1, len(columns) + 1))
    origin = Origin(like.sheet_title, 1, lines, across, addresses=addresses)
    return Table(name, tuple(columns), tuple(map(tuple, rows)), origin)


def _total(cells: Sequence[Cell], how: str = "") -> Cell:
    """What is no number stays, for the checks to name."""
    given = [cell for cell in cells if cell is not None]
    figures = [cell for cell in given if type(cell) is float]
    if not figures or len(figures) < len(given):
        return next((cell for cell in given if type(cell) is not float), None)
    return float(f"{math.fsum(figures) / (len(figures) if how == MEAN else 1):.15g}")


def _is_amount(sheet: Sheet, heading: str) -> bool:
    field = sheet.field(heading)
    return field.kind in (Kind.NUMBER, Kind.WHOLE) and field.lowest >= 0 if field else sheet.open_ended


def _gathered(table: Table, sheet: Sheet, how: str) -> Table:
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for at, key in enumerate(_keys(table, _key_fields(sheet))):
        groups[key].append(at)
    amounts = [_is_amount(sheet, heading) for heading in table.columns]
    rows = [
        [
            _total([table.rows[at][column] for at in group], how) if is_amount else table.rows[group[0]][column]
            for column, is_amount in enumerate(amounts)
        ]
        for group in groups.values()
    ]
    addresses = {
        (row, column): table.address(
            next(at for at in (*group, group[0]) if _is_cause(table, at, column, cell)), column
        )
        for row, group in enumerate(groups.values())
        for column, cell in enumerate(rows[row])
    }
    return _rearranged(table, table.name, table.columns, rows, addresses)


def _is_cause(table: Table, row: int, column: int, total: Cell) -> bool:
    return type(total) is float or table.rows[row][column] == total


def _as_lanes(table: Table, context: Context) -> Table:
    if table.name != COSTS.name:
        return table
    origins = context.names(context.family.main_sheets[0].defines)
    sides = [cell_text(row[0]) for row in table.rows], table.columns[1:]
    down, across = (sum(fold(name) in origins for name in side) / max(1, len(side)) for side in sides)
    rows: list[list[Cell]] = []
    addresses: dict[tuple[int, int], str] = {}
    for row, cells in enumerate(table.rows):
        for column, cell in enumerate(cells):
            if column and cell is not None:
                addresses |= {(len(rows), at): table.address(row, column) for at in range(3)}
                rows.append([*[cells[0], table.columns[column]][:: -1 if across > down else 1], cell])
    return _rearranged(table, _LANES, (*_ENDS, "Cost"), rows, addresses)


def _added(first: Table, second: Table, sheet: Sheet) -> Table:
    """The first says which rows there are. A blank adds nothing, but a name that the second lacks is a mistake."""
    fields = [name for name in _key_fields(sheet) if name in first.columns and name in second.columns]
    others, rows = defaultdict(list), [list(row) for row in first.rows]
    for key, row in zip(_keys(second, fields), second.rows, strict=True):
        others[key].append(row)
    known = [set(names) for names in zip(*others, strict=True)]
    shared = [
        (first.columns.index(name), at)
        for at, name in enumerate(second.columns)
        if name in first.columns and _is_amount(sheet, name)
    ]
    for key, cells in zip(_keys(first, fields), rows, strict=True):
        is_known = all(name in names for name, names in zip(key, known, strict=False))
        for column, at in shared:
            reason = f"The figures on {second.sheet_title}, which are added to this, do not name its row."
            lacking = Unreadable(cell_text(cells[column]), reason, "Use the same names in both.")
            cells[column] = _total([cells[column], *(row[at] for row in others.get(key, ()))]) if is_known else lacking
    return Table(first.name, first.columns, tuple(map(tuple, rows)), first.origin)


def _joined(first: Table, second: Table, sheet: Sheet) -> Table:
    """Other figures about the same items go beside them. More of the same go below, where any repeat is found."""
    columns = tuple(dict.fromkeys((*first.columns, *second.columns)))
    shared = {name for name in set(first.columns) & set(second.columns) if sheet.field(name)}
    fields = [name for name in _key_fields(sheet) if name in shared]
    fields = fields if shared == set(fields) else []
    rows: list[list[Cell]] = []
    addresses: dict[tuple[int, int], str] = {}
    free: dict[tuple[str, ...], int] = {}
    for table in (first, second):
        elsewhere = f"{table.sheet_title}!" * (table.sheet_title != first.sheet_title)
        for source, (key, row) in enumerate(zip(_keys(table, fields), table.rows, strict=True)):
            at = free.pop(key, len(rows)) if fields and table is second else len(rows)
            if at == len(rows):
                rows.append([None] * len(columns))
                free |= {key: at} if table is first else {}
            for column, cell in enumerate(row):
                if (at, target := columns.index(table.columns[column])) not in addresses:
                    rows[at][target], addresses[at, target] = cell, elsewhere + table.address(source, column)
    return _rearranged(first, first.name, columns, rows, addresses)
