"""A renamed item keeps its lanes, scenarios and ranges."""

from collections.abc import Callable
from dataclasses import replace

from planner.families import family_of
from planner.families.family import Family
from planner.families.network import COSTS, runs_from_columns
from planner.study.provenance import fingerprints
from planner.study.records import Names, Records
from planner.study.schema import Sheet, fold, loose
from planner.study.tables import Cell, Study, Table, cell_text
from planner.uncertainty.generators.history import without_forecast_mark


def following_renames(before: Study, after: Study, sheet: Sheet) -> Study:
    """`after` with every reference updated, for each name that was typed over in place.

    A name that is still there, or a new one that was there already, is a change of meaning and not followed.
    """
    old, new = before.tables[sheet.name], after.tables[sheet.name]
    key = next(
        (at for at, heading in enumerate(old.columns) if sheet.fields and sheet.field(heading) is sheet.fields[0]), None
    )
    if not sheet.defines or key is None:
        return after
    was, now = ([cell_text(row[key]) for row in table.rows] for table in (old, new))
    earlier, later = set(map(fold, was)), set(map(fold, now))
    renames = {
        fold(one): other
        for one, other in zip(was, now, strict=False)
        if one
        and other
        and one != other
        and (fold(one) == fold(other) or (fold(one) not in later and fold(other) not in earlier))
    }
    if not renames:
        return after
    family = family_of(after)

    def renamed(cell: Cell) -> Cell:
        return renames.get(fold(cell_text(cell)), cell)

    tables = {
        each.name: _matrix(before, family, sheet, renamed)
        if each is COSTS
        else _list(after.tables[each.name], each, family, sheet.defines, renamed)
        for each in family.sheets
        if each.name in after.tables
    }
    # Untouched tables stay the very same, which is how others tell that they need not look again.
    followed = {name: table for name, table in tables.items() if table != after.tables[name]}
    # Following a name does not make a table the planner's own, to be kept over the workbook's on reloading.
    as_read, provenance = fingerprints({name: after.tables[name] for name in followed}), after.provenance
    renewed = fingerprints(
        {name: table for name, table in followed.items() if as_read.get(name) == provenance.fingerprints.get(name)}
    )
    provenance = replace(provenance, fingerprints={**provenance.fingerprints, **renewed})
    return replace(after, tables={**after.tables, **followed}, provenance=provenance)


def _list(table: Table, sheet: Sheet, family: Family, noun: str, renamed: Callable[[Cell], Cell]) -> Table:
    owned = {loose(field.name) for field, owner in family.uncertain if owner == noun}

    def heading_renamed(heading: str) -> str:
        quantity, colon, item = heading.partition(":")
        is_owned = colon and loose(without_forecast_mark(quantity)) in owned
        return f"{quantity}: {cell_text(renamed(item))}" if is_owned and renamed(item) != item else heading

    fields = {field.name: at for at, heading in enumerate(table.columns) if (field := sheet.field(heading))}
    referring = [at for name, at in fields.items() if (field := sheet.field(name)) and field.noun == noun]

    def row_renamed(row: tuple[Cell, ...]) -> tuple[Cell, ...]:
        cells = [renamed(cell) if at in referring else cell for at, cell in enumerate(row)]
        if "Quantity" in fields and isinstance(quantity := row[fields["Quantity"]], str):
            cells[fields["Quantity"]] = heading_renamed(quantity)
            if "Item" in fields and loose(quantity) in owned:
                cells[fields["Item"]] = renamed(row[fields["Item"]])
        return tuple(cells)

    rows = tuple(map(row_renamed, table.rows)) if referring or "Quantity" in fields else table.rows
    return replace(table, columns=tuple(map(heading_renamed, table.columns)), rows=rows)


def _matrix(study: Study, family: Family, sheet: Sheet, renamed: Callable[[Cell], Cell]) -> Table:
    """A site and a customer may share a name, so only the right side of the matrix follows."""
    table, places = study.tables[COSTS.name], family.own_sheets[:2]
    if sheet not in places or not table.columns:
        return table
    origins, destinations = (
        Names(Records(study, each, []).texts(each.fields[0].name), each.defines, each.name) for each in places
    )
    if (sheet is places[0]) == bool(runs_from_columns(table, origins, destinations)):
        return replace(table, columns=(table.columns[0], *(cell_text(renamed(each)) for each in table.columns[1:])))
    return replace(table, rows=tuple((renamed(row[0]), *row[1:]) for row in table.rows))
