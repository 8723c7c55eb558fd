"""Functions that add up or multiply."""

from collections.abc import Iterator
from functools import partial, reduce

import numpy as np

from planner.formulas import operators
from planner.formulas.book import ErrorValue, Region
from planner.formulas.functions.signatures import Function, taking
from planner.formulas.linear import Amount, Linear, constant, product, too_large, weighted_sum
from planner.formulas.references import Several
from planner.formulas.scope import Scope, UncomputableError, Value
from planner.formulas.values import Array, ExcelError, Scalar, array_of, as_amount, as_whole, check_size
from planner.study.arrays import Floats

_MOST_MULTIPLICATIONS = 20_000_000


def amounts_among(values: list[Scalar]) -> list[Amount]:
    """In a range, text, truth values and blanks are passed over."""
    kept = [each for each in values if isinstance(each, float | Linear | ErrorValue)]
    return list(map(as_amount, kept)) if ErrorValue in set(map(type, kept)) else kept  # type: ignore[return-value]


def total(amounts: list[Amount]) -> Amount:
    return weighted_sum((1.0, each) for each in amounts)


def mean(amounts: list[Amount]) -> Value:
    return operators.apply("/", total(amounts), float(len(amounts)))


def _arrays(scope: Scope, value: Value) -> Iterator[Array]:
    return map(scope.array, value.regions if isinstance(value, Several) else [value])


def _amounts(scope: Scope, values: tuple[Value, ...]) -> list[Amount]:
    amounts = []
    for value in values:
        if isinstance(value, Region | Array | Several):
            amounts += [each for array in _arrays(scope, value) for each in amounts_among(array.flat)]
        else:
            amounts.append(as_amount(value))
    return amounts


def _sum(scope: Scope, *values: Value) -> Amount:
    totals = []
    for value in values:
        if not isinstance(value, Region | Array | Several):
            totals.append(as_amount(value))
            continue
        for array in _arrays(scope, value):
            if "total" not in array.notes:
                array.notes["total"] = total(amounts_among(array.flat))
            totals.append(array.notes["total"])
    return total(totals)


def _count(scope: Scope, *values: Value, counts_anything: bool) -> float:
    cells = (
        cell
        for value in values
        for array in ([array_of([value], (1, 1))] if isinstance(value, ErrorValue) else _arrays(scope, value))
        for cell in array.flat
    )
    return float(sum(each is not None if counts_anything else isinstance(each, float | Linear) for each in cells))


def _product(scope: Scope, *values: Value) -> Amount:
    return reduce(product, _amounts(scope, values) or [0.0])


def _split(array: Array) -> tuple[Floats, bool]:
    """Its numbers, with 1 for each symbol and 0 for anything else, and whether it has symbols."""
    if "split" not in array.notes:
        amounts_among(array.flat if ErrorValue in array.kinds else [])
        if array.kinds == {float}:
            factors = array.cells.astype(float).ravel()
        else:
            factors = np.array([each if type(each) is float else float(type(each) is Linear) for each in array.flat])
        array.notes["split"] = factors, Linear in array.kinds
    split: tuple[Floats, bool] = array.notes["split"]
    return split


def _sum_of_products(scope: Scope, first: Value, *others: Value) -> Amount:
    arrays = [scope.array(each) for each in (first, *others)]
    if len({each.shape for each in arrays}) > 1:
        raise ExcelError("#VALUE!")
    with np.errstate(over="ignore", invalid="ignore"):
        factors = np.prod([_split(each)[0] for each in arrays], axis=0)
    if not np.isfinite(factors).all():
        raise ExcelError("#NUM!")
    symbolic = [each.flat for each in arrays if _split(each)[1]]
    if not symbolic:
        return float(factors.sum())
    used = np.flatnonzero(factors).tolist()
    symbols: Iterator[list[Amount]] = (
        [value for cells in symbolic if isinstance(value := cells[at], Linear)] or [1.0] for at in used
    )
    return weighted_sum(zip(factors[used].tolist(), (reduce(product, each) for each in symbols), strict=True))


def _matrix_product(scope: Scope, one: Value, other: Value) -> Array:
    left, right = scope.array(one), scope.array(other)
    amounts_among([each for array in (left, right) if ErrorValue in array.kinds for each in array.flat])
    if left.shape[1] != right.shape[0] or not left.kinds | right.kinds <= {float, Linear}:
        raise ExcelError("#VALUE!")
    shape = left.shape[0], right.shape[1]
    check_size(shape)
    if left.numbers is not None and right.numbers is not None:
        return Array(left.numbers @ right.numbers)
    if left.cells.size * shape[1] > _MOST_MULTIPLICATIONS:
        raise too_large("multiplies two very large matrices")
    rows, columns = ([Array(line[None, :]) for line in cells] for cells in (left.cells, right.cells.T))
    return array_of([_sum_of_products(scope, row, column) for row in rows for column in columns], shape)


def _present_value(scope: Scope, rate: Scalar, *values: Value) -> Amount:
    growth = 1 + constant(as_amount(rate), "discounts at the rate of {}")
    return weighted_sum((growth**-year, each) for year, each in enumerate(_amounts(scope, values), start=1))


def _subtotal(scope: Scope, kind: Scalar, *ranges: Value) -> Value:
    """It leaves out other subtotals. Whether a row was hidden by a filter, which it leaves out too, is not stored."""
    values, book = [], scope.cells.book
    for region in ranges:
        if not isinstance(region, Region):
            raise ExcelError("#VALUE!")
        hidden = book.sheets[region.sheet].hidden_rows
        if as_whole(kind) < 100 and any(region.top <= row <= region.bottom for row in hidden):
            raise UncomputableError("takes a SUBTOTAL over hidden rows")
        block = scope.array(region)
        for position, value in zip(region.part(0, 0, *block.shape).positions(), block.flat, strict=True):
            formula = book.formula(position)
            if position[1] not in hidden and not (formula and "SUBTOTAL(" in formula.text.upper()):
                values.append(value)
    if as_whole(kind) % 100 not in (1, 9):
        raise UncomputableError("takes a SUBTOTAL that is neither a sum nor an average")
    return (total if as_whole(kind) % 100 == 9 else mean)(amounts_among(values))


def _number(scope: Scope, value: Scalar) -> Amount:
    return 0.0 if isinstance(value, str) else as_amount(value)


FUNCTIONS: dict[str, Function] = {
    "SUM": taking("", _sum, "r"),
    "AVERAGE": taking("", lambda scope, *values: mean(_amounts(scope, values)), "r"),
    "COUNT": taking("", partial(_count, counts_anything=False), "r"),
    "COUNTA": taking("", partial(_count, counts_anything=True), "r"),
    "PRODUCT": taking("", _product, "r"),
    "SUMPRODUCT": taking("", _sum_of_products, "a"),
    "MMULT": taking("aa", _matrix_product),
    "TRANSPOSE": taking("a", lambda scope, value: Array(scope.array(value).cells.T)),
    "NPV": taking("s", _present_value, "r"),
    "SUBTOTAL": taking("s", _subtotal, "r"),
    "POWER": taking("ss", lambda scope, base, exponent: operators.apply("^", base, exponent)),
    "N": taking("s", _number),
}
