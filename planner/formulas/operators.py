"""Arithmetic, comparison and joining, of single values and of arrays."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from planner.formulas.book import ErrorValue
from planner.formulas.linear import Amount, Linear, NonlinearCellError, constant, product, settled, weighted_sum
from planner.formulas.values import (
    Array,
    ExcelError,
    Scalar,
    as_amount,
    as_constant,
    as_text,
    check_size,
    elementwise,
    key_of,
    rank_of,
)
from planner.study.arrays import Floats

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_IN_BULK: dict[str, Callable[[Floats, Floats], Floats]] = {"+": np.add, "-": np.subtract, "*": np.multiply}


def apply(sign: str, left: Scalar | Array, right: Scalar | Array) -> Scalar | Array:
    if isinstance(left, Array) or isinstance(right, Array):
        quick = _at_once(sign, left, right)
        return elementwise(partial(_apply_once, sign), (left, right)) if quick is None else quick
    return _apply_once(sign, left, right)


def _apply_once(sign: str, left: Scalar, right: Scalar) -> Scalar:
    try:
        if sign in COMPARISONS:
            return _compare(sign, left, right)
        if sign == "&":
            return as_text(left) + as_text(right)
        result = _arithmetic(sign, as_amount(left), as_amount(right))
    except ExcelError as failure:
        return failure.error
    return result if isinstance(result, Linear) or math.isfinite(result) else ErrorValue("#NUM!")


def _arithmetic(sign: str, left: Amount, right: Amount) -> Amount:
    if sign == "*":
        return product(left, right)
    if sign == "/":
        if not (divisor := constant(right, "divides by {}")):
            raise ExcelError("#DIV/0!")
        return product(left, 1 / divisor) if isinstance(left, Linear) else left / divisor
    if sign == "^":
        return _power(settled(left), constant(right, "has {} in an exponent"))
    return weighted_sum(((1.0, left), (1.0 if sign == "+" else -1.0, right)))


def _power(base: Amount, exponent: float) -> Amount:
    if isinstance(base, Linear):
        if exponent not in (0, 1):
            raise NonlinearCellError("raises {} to a power", base)
        return base if exponent else 1.0
    if base == 0 and exponent <= 0:
        raise ExcelError("#DIV/0!" if exponent else "#NUM!")
    try:
        return math.pow(base, exponent)
    except (ValueError, OverflowError) as error:
        raise ExcelError("#NUM!") from error


def _compare(sign: str, left: Scalar, right: Scalar) -> bool:
    if isinstance(left, str) or isinstance(right, str):
        # Any number compares alike with text, so IF(B2="", 0, B2) is linear.
        left, right = (0.0 if isinstance(each, Linear) else each for each in (left, right))
    one, other = (as_constant(each, "has a condition on {}") for each in (left, right))
    # A blank is nothing of the other side's kind.
    other = type(0.0 if one is None else one)() if other is None else other
    return COMPARISONS[sign](rank_of(type(other)() if one is None else one), rank_of(other))


def _at_once(sign: str, left: Scalar | Array, right: Scalar | Array) -> Array | None:
    """The steps of SUMPRODUCT((names=name)*amounts), which large models take thousands of times."""
    array, other = (left, right) if isinstance(left, Array) else (right, left)
    assert isinstance(array, Array)
    if sign in ("=", "<>") and isinstance(other, float | str) and other and not array.kinds & {Linear, ErrorValue}:
        matches = np.full(array.cells.size, sign == "<>")
        matches[array.places.get(key_of(other), [])] = sign == "="
        return Array(matches.reshape(array.shape))
    if sign not in _IN_BULK:
        return None
    one, two = _numbers(left), _numbers(right)
    if one is not None and two is not None:
        if any(a != b and 1 not in (a, b) for a, b in zip(one.shape, two.shape, strict=True)):
            return None
        check_size((max(one.shape[0], two.shape[0]), max(one.shape[1], two.shape[1])))
        with np.errstate(over="ignore"):
            result = _IN_BULK[sign](one, two)
        return Array(result) if np.isfinite(result).all() else None
    factors, amounts = (one, right) if two is None else (two, left)
    if sign != "*" or factors is None or not isinstance(amounts, Array) or factors.shape != amounts.shape:
        return None
    if amounts.kinds & {str, ErrorValue}:
        return None
    cells, used = np.full(factors.size, 0.0, dtype=object), np.flatnonzero(factors).tolist()
    pairs = zip(factors.ravel()[used].tolist(), used, strict=True)
    cells[used] = [product(factor, as_amount(amounts.flat[at])) for factor, at in pairs]
    return Array(cells.reshape(factors.shape))


def _numbers(value: Scalar | Array) -> Floats | None:
    if isinstance(value, Array):
        return value.numbers
    return np.array([[value]], dtype=float) if isinstance(value, float | bool) else None
