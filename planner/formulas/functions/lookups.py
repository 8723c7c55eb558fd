"""Functions that find cells. They return references, so that a table's other cells are never read."""

from bisect import bisect_left, bisect_right
from functools import partial

import numpy as np

from planner.formulas.book import LAST_COLUMN, LAST_ROW, ErrorValue, Region, region_at
from planner.formulas.functions.conditional import wildcard
from planner.formulas.functions.signatures import Arguments, Function, taking
from planner.formulas.linear import FormulaError, Linear, constant
from planner.formulas.references import Several
from planner.formulas.scope import Scope, UncomputableError, Value
from planner.formulas.syntax import CellReference, Name, Outside, TableReference
from planner.formulas.values import Array, ExcelError, Scalar, as_constant, as_text, as_truth, as_whole, key_of

_REASON = "looks up {}"


def _table(scope: Scope, value: Value) -> Region | Array:
    return value if isinstance(value, Region) else scope.array(value)


def _region(value: Value) -> Region:
    if not isinstance(value, Region):
        raise ExcelError(value if isinstance(value, ErrorValue) else "#VALUE!")
    return value


def _part(table: Region | Array, row: int, column: int) -> Value:
    """Counting from 1. Zero means every row, or every column."""
    height, width = table.shape
    if not (0 <= row <= height and 0 <= column <= width):
        raise ExcelError("#REF!")
    down, along, height, width = max(row - 1, 0), max(column - 1, 0), 1 if row else height, 1 if column else width
    if isinstance(table, Region):
        return table.part(down, along, height, width)
    part = Array(table.cells[down : down + height, along : along + width])
    return part.flat[0] if part.cells.size == 1 else part


def _keys(scope: Scope, line: Value, wanted: Scalar) -> tuple[Array, float | str | bool]:
    keys, value = scope.array(line), as_constant(wanted, _REASON)
    if value is None or 1 not in keys.shape:
        raise ExcelError("#N/A")
    if type(value) is float and Linear in keys.kinds:
        for each in keys.flat:
            if isinstance(each, Linear):
                constant(each, "searches among cells that hold {}")
    return keys, value


def _exact(keys: Array, value: float | str | bool, *, wildcards: bool = True) -> list[int]:
    if wildcards and isinstance(value, str) and (pattern := wildcard(value)):
        texts = (each for each in keys.places if isinstance(each, str) and pattern.fullmatch(each))
        return sorted(at for each in texts for at in keys.places[each])
    return keys.places.get(key_of(value), [])


def _of_its_kind(keys: Array, value: float | str | bool) -> tuple[list[int], list[float]]:
    if (note := ("kind", type(value).__name__)) not in keys.notes:
        places = [at for at, each in enumerate(keys.flat) if type(each) is type(value)]
        keys.notes[note] = places, [key_of(keys.flat[at]) for at in places]
    found: tuple[list[int], list[float]] = keys.notes[note]
    return found


def _match(scope: Scope, wanted: Scalar, line: Value, kind: Scalar = 1.0) -> float:
    keys, value = _keys(scope, line, wanted)
    if not (direction := as_whole(kind)):
        found = _exact(keys, value)
    else:
        places, sorted_keys = _of_its_kind(keys, value)
        key: float = key_of(value)  # type: ignore[assignment]
        if direction > 0:
            passed = bisect_right(sorted_keys, key)
        else:
            passed = bisect_left(sorted_keys, True, key=lambda each: each < key)
        found = places[passed - 1 : passed]
    if not found:
        raise ExcelError("#N/A")
    return found[0] + 1.0


def _look_up(
    scope: Scope, wanted: Scalar, cells: Value, which: Scalar, is_sorted: Scalar = True, *, is_down: bool = True
) -> Value:
    table = _table(scope, cells)
    if (line := as_whole(which)) < 1:
        raise ExcelError("#VALUE!")
    at = int(_match(scope, wanted, _part(table, 0, 1) if is_down else _part(table, 1, 0), as_truth(is_sorted)))
    return _part(table, at, line) if is_down else _part(table, line, at)


def _look_up_sorted(scope: Scope, wanted: Scalar, cells: Value, results: Value = None) -> Value:
    if results is not None:
        return _index(scope, results, _match(scope, wanted, cells))
    height, width = _table(scope, cells).shape
    return _look_up(scope, wanted, cells, float(min(height, width)), is_down=height >= width)


def _match_any_order(scope: Scope, wanted: Scalar, line: Value, mode: Scalar = 0.0, order: Scalar = 1.0) -> float:
    keys, value = _keys(scope, line, wanted)
    found = _exact(keys, value, wildcards=as_whole(mode) == 2)
    if not found and as_whole(mode) in (-1, 1):
        key: float = key_of(value)  # type: ignore[assignment]
        beyond = [each for each in _of_its_kind(keys, value)[1] if (each > key) == (as_whole(mode) > 0)]
        found = keys.places[(min if as_whole(mode) > 0 else max)(beyond)] if beyond else []
    if not found:
        raise ExcelError("#N/A")
    return found[-1 if as_whole(order) == -1 else 0] + 1.0


def _look_up_any_order(
    scope: Scope, wanted: Scalar, line: Value, results: Value, otherwise: Value = None, *how: Scalar
) -> Value:
    try:
        at = int(_match_any_order(scope, wanted, line, *how))
    except ExcelError as failure:
        return failure.error if otherwise is None or failure.error.code != "#N/A" else otherwise
    table = _table(scope, results)
    return _part(table, at, 0) if _table(scope, line).shape[1] == 1 else _part(table, 0, at)


def _index(scope: Scope, cells: Value, *numbers: Scalar) -> Value:
    row, column, area = (*map(as_whole, numbers), 0, 0, 0)[:3]
    areas = cells.regions if isinstance(cells, Several) else (cells,)
    if not 0 <= area <= len(areas):
        raise ExcelError("#REF!")
    table = _table(scope, areas[max(area, 1) - 1])
    return _part(table, 1, row) if len(numbers) == 1 and table.shape[0] == 1 else _part(table, row, column)


def _offset(
    scope: Scope, start: Value, down: Scalar, along: Scalar, height: Scalar = None, width: Scalar = None
) -> Value:
    region = _region(start)
    edges = []
    for first, step, size, usual, last in zip(
        (region.top, region.left), (down, along), (height, width), region.shape, (LAST_ROW, LAST_COLUMN), strict=True
    ):
        first, count = first + as_whole(step), usual if size is None else as_whole(size)
        # A negative size counts backwards.
        low, high = sorted((first, first + count - (1 if count > 0 else -1)))
        if not count or low < 1 or high > last:
            raise ExcelError("#REF!")
        edges.append((low, high))
    (top, bottom), (left, right) = edges
    return Region(region.sheet, top, left, bottom, right)


def _indirect(scope: Scope, text: Scalar, is_a1: Scalar = True) -> Value:
    if not as_truth(is_a1):
        raise UncomputableError("uses INDIRECT with R1C1 addresses")
    address = as_text(text)
    try:
        node, _ = scope.cells.tree(address)
    except FormulaError as error:
        raise ExcelError("#REF!") from error
    if not isinstance(node, CellReference | Name | TableReference | Outside):
        raise ExcelError("#REF!")
    return Scope(scope.cells, scope.position, nesting=scope.nesting + 10).evaluate(node)


def _numbers(scope: Scope, cells: Value = None, *, of_rows: bool = True) -> Value:
    region = region_at(scope.position) if cells is None else _region(cells)
    first, last = (region.top, region.bottom) if of_rows else (region.left, region.right)
    if first == last or not scope.takes_arrays:
        return float(first)
    numbers = np.arange(first, last + 1.0)
    return Array(numbers[:, None] if of_rows else numbers[None, :])


def _joined(scope: Scope, *parts: Value, is_span: bool = True) -> Region:
    """The smallest rectangle around the references, or what they have in common."""
    regions = list(map(_region, parts))
    outer, inner = (min, max) if is_span else (max, min)
    top, left = outer(each.top for each in regions), outer(each.left for each in regions)
    bottom, right = inner(each.bottom for each in regions), inner(each.right for each in regions)
    if len({each.sheet for each in regions}) > 1 or top > bottom or left > right:
        raise ExcelError("#VALUE!" if is_span else "#NULL!")
    return Region(regions[0].sheet, top, left, bottom, right)


def _union(scope: Scope, *parts: Value) -> Several:
    return Several(
        tuple(each for part in parts for each in (part.regions if isinstance(part, Several) else [_region(part)]))
    )


def _spilled(scope: Scope, anchor: Value) -> Region:
    formula = scope.cells.book.formula(_region(anchor).corner)
    return _region(anchor).part(0, 0, *(formula and formula.spread) or (1, 1))


def _single(scope: Scope, arguments: Arguments) -> Value:
    value = scope.evaluate(arguments[0] if arguments else None)
    return Scope(scope.cells, scope.position).single(value)


FUNCTIONS: dict[str, Function] = {
    "MATCH": taking("srs", _match),
    "XMATCH": taking("sass", _match_any_order),
    "VLOOKUP": taking("srss", _look_up),
    "HLOOKUP": taking("srss", partial(_look_up, is_down=False)),
    "LOOKUP": taking("saa", _look_up_sorted),
    "XLOOKUP": taking("saarss", _look_up_any_order),
    "INDEX": taking("asss", _index),
    "OFFSET": taking("rssss", _offset),
    "INDIRECT": taking("ss", _indirect),
    "ROW": taking("r", _numbers),
    "COLUMN": taking("r", partial(_numbers, of_rows=False)),
    "ROWS": taking("a", lambda scope, cells: float(_table(scope, cells).shape[0])),
    "COLUMNS": taking("a", lambda scope, cells: float(_table(scope, cells).shape[1])),
    ":": taking("", _joined, "r"),
    " ": taking("", partial(_joined, is_span=False), "r"),
    ",": taking("", _union, "r"),
    "ANCHORARRAY": taking("r", _spilled),
    "SINGLE": _single,
}
