"""The cells that a reference, or a part of a table, stands for."""

from dataclasses import dataclass

from planner.formulas.book import Book, ErrorValue, Position, Region
from planner.formulas.syntax import CellReference, TableReference


@dataclass(frozen=True)
class Several:
    """References joined by commas, or one across a run of sheets."""

    regions: tuple[Region, ...]


def cells_of(book: Book, reference: CellReference, home: str, down: int, along: int) -> Region | Several | ErrorValue:
    edges = reference.shifted(down, along)
    if not reference.sheet:
        return Region(home, *edges)
    first, _, last = reference.sheet.partition(":")
    start, end = book.title_of(first), book.title_of(last or first)
    if start is None or end is None:
        return ErrorValue("#REF!")
    if start == end:
        return Region(start, *edges)
    titles = list(book.sheets)
    low, high = sorted((titles.index(start), titles.index(end)))
    return Several(tuple(Region(title, *edges) for title in titles[low : high + 1]))


def cells_of_table(book: Book, reference: TableReference, seen_from: Position) -> Region | ErrorValue:
    own = (each for each in book.tables.values() if seen_from in each.region)
    table = book.tables.get(reference.table.casefold()) if reference.table else next(own, None)
    names = [" ".join(name.casefold().split()) for name in table.columns] if table else []
    wanted = [" ".join(name.casefold().split()) for name in reference.columns]
    if table is None or not set(names).issuperset(wanted):
        return ErrorValue("#REF!")
    whole = table.region
    columns = [whole.left + names.index(name) for name in wanted] or [whole.left, whole.right]
    first, last = whole.top + table.header_rows, whole.bottom - table.totals_rows
    if "#this row" in reference.rows and not first <= seen_from[1] <= last:
        return ErrorValue("#VALUE!")
    spans = {
        "#all": (whole.top, whole.bottom),
        "#data": (first, last),
        "#headers": (whole.top, first - 1),
        "#totals": (last + 1, whole.bottom),
        "#this row": (seen_from[1], seen_from[1]),
    }
    chosen = [spans.get(each, (1, 0)) for each in reference.rows or ("#data",)]
    top, bottom = min(top for top, _ in chosen), max(bottom for _, bottom in chosen)
    return Region(whole.sheet, top, min(columns), bottom, max(columns)) if top <= bottom else ErrorValue("#REF!")
