"""A renamed item keeps its lanes, scenarios and ranges."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from planner.families import family_of
from planner.families.family import Family
from planner.families.network.lanes import runs_from_columns
from planner.families.network.products import pair_name
from planner.families.network.sheets import COSTS
from planner.study.provenance import fingerprints
from planner.study.records import Names, Records
from planner.study.schema import Field, Sheet, fold, loose
from planner.study.tables import Cell, Study, Table, cell_text
from planner.uncertainty.generators.history import without_forecast_mark

_Renamer: TypeAlias = Callable[[Cell, Field], Cell]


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
    family, noun = family_of(after), sheet.defines
    names = {each.defines: _names(before, each) for each in family.own_sheets if each.defines}

    def renamed(cell: Cell, field: Field | None = None) -> Cell:
        """In a column that can name several kinds of item, a name belongs to the first kind that has it."""
        nouns, text = (field.noun, *field.other_nouns) if field else (noun,), cell_text(cell)
        if noun not in nouns or any(names[each].find(text) is not None for each in nouns[: nouns.index(noun)]):
            return cell
        return renames.get(fold(text), cell)

    def item_renamed(quantity: str, item: Cell) -> Cell:
        """The item may be a place and a product."""
        owner = next((kind for field, kind in family.uncertain if loose(field.name) == loose(quantity)), "")
        text = cell_text(item)
        if owner == noun and fold(text) in renames:
            return renamed(item)
        for cut in (at for at, letter in enumerate(text) if letter == "/" and owner and "product" in names):
            place, product = text[:cut].strip(), text[cut + 1 :].strip()
            if names[owner].find(place) is not None and names["product"].find(product) is not None:
                if fold({owner: place, "product": product}.get(noun, "")) in renames:
                    pair = (renamed(place), product) if noun == owner else (place, renamed(product))
                    return pair_name(*map(cell_text, pair))
                break
        return item

    tables = {
        each.name: _matrix(before, family, renamed)
        if each is COSTS
        else _list(after.tables[each.name], each, renamed, item_renamed)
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


def _names(study: Study, sheet: Sheet) -> Names:
    return Names(Records(study, sheet, []).texts(sheet.fields[0].name), sheet.defines, sheet.name)


def _list(table: Table, sheet: Sheet, renamed: _Renamer, item_renamed: Callable[[str, Cell], Cell]) -> Table:
    def heading_renamed(heading: str) -> str:
        quantity, colon, item = heading.partition(":")
        new = item_renamed(without_forecast_mark(quantity), item) if colon else item
        return heading if new == item else f"{quantity}: {cell_text(new)}"

    columns = [sheet.field(heading) for heading in table.columns]
    fields = {field.name: at for at, field in enumerate(columns) if field}
    referring = [field if field and field.noun else None for field in columns]

    def row_renamed(row: tuple[Cell, ...]) -> tuple[Cell, ...]:
        cells = [renamed(cell, field) if field else cell for field, cell in zip(referring, row, strict=True)]
        if "Quantity" in fields and isinstance(quantity := row[fields["Quantity"]], str):
            cells[fields["Quantity"]] = heading_renamed(quantity)
            if "Item" in fields:
                cells[fields["Item"]] = item_renamed(quantity, row[fields["Item"]])
        return tuple(cells)

    rows = tuple(map(row_renamed, table.rows)) if any(referring) or "Quantity" in fields else table.rows
    return replace(table, columns=tuple(map(heading_renamed, table.columns)), rows=rows)


def _matrix(study: Study, family: Family, renamed: _Renamer) -> Table:
    """A site and a customer may share a name, so each side of the matrix is read as its end of a lane."""
    table = study.tables[COSTS.name]
    if not table.columns:
        return table
    ends = next(each for each in family.own_sheets if each.name == "Lanes").fields[:2]
    is_turned = runs_from_columns(table, *(_names(study, each) for each in family.main_sheets))
    down, across = ends[:: -1 if is_turned else 1]
    columns = (table.columns[0], *(cell_text(renamed(each, across)) for each in table.columns[1:]))
    return replace(table, columns=columns, rows=tuple((renamed(row[0], down), *row[1:]) for row in table.rows))
