"""What a formula can come to, and Excel's rules for turning one kind of value into another."""

import math
import re
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.formulas.book import Constant, ErrorValue
from planner.formulas.linear import Amount, Linear, constant, too_large
from planner.study.arrays import Floats

Scalar: TypeAlias = Constant | Linear
MOST_ARRAY_CELLS = 5_000_000
_NUMBER = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(%?)\s*", re.ASCII)


class ExcelError(Exception):
    """Ends a function or operator, whose result is then this error value."""

    def __init__(self, error: ErrorValue | str) -> None:
        super().__init__(error)
        self.error = ErrorValue(error) if isinstance(error, str) else error


class Array:
    """A rectangle of values. Plain numbers and truth values are held as such, for speed."""

    def __init__(self, cells: NDArray[Any]) -> None:
        self.cells = cells

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells.shape[0], self.cells.shape[1]

    @cached_property
    def flat(self) -> list[Scalar]:
        values: list[Scalar] = self.cells.ravel().tolist()
        return values

    @cached_property
    def kinds(self) -> set[type]:
        if self.cells.dtype == object:
            return set(map(type, self.flat))
        return {bool if self.cells.dtype == bool else float}

    @cached_property
    def numbers(self) -> Floats | None:
        """With blanks as 0 and truth values as 0 or 1. None if it holds anything else."""
        if self.cells.dtype != object:
            return self.cells.astype(float)
        if self.kinds <= {float, bool, type(None)}:
            return np.array([each or 0.0 for each in self.flat], dtype=float).reshape(self.shape)
        return None

    @cached_property
    def places(self) -> dict[Hashable, list[int]]:
        """Where each value stands, by its key."""
        places: dict[Hashable, list[int]] = {}
        for at, value in enumerate(self.flat):
            places.setdefault(key_of(value), []).append(at)
        return places

    @cached_property
    def notes(self) -> dict[Hashable, Any]:
        """What functions have worked out about it, for their next call."""
        return {}


def array_of(values: Sequence[Scalar], shape: tuple[int, int]) -> Array:
    cells = np.empty(len(values), dtype=object)
    cells[:] = values
    return Array(cells.reshape(shape))


def check_size(shape: tuple[int, int]) -> None:
    if shape[0] * shape[1] > MOST_ARRAY_CELLS:
        raise too_large(f"works on {shape[0]:,} rows by {shape[1]:,} columns at once")


def elementwise(function: Callable[..., Scalar], operands: Sequence[Scalar | Array]) -> Array:
    """A single row or column is repeated. Beyond the end of a shorter array, its value is #N/A."""
    shapes = [each.shape for each in operands if isinstance(each, Array)]
    shape = max(rows for rows, _ in shapes), max(columns for _, columns in shapes)
    check_size(shape)
    return array_of(list(map(function, *(spread_over(each, shape) for each in operands))), shape)


def spread_over(value: Scalar | Array, shape: tuple[int, int]) -> list[Scalar]:
    if not isinstance(value, Array):
        return [value] * (shape[0] * shape[1])
    if value.shape == shape:
        return value.flat
    cells = np.full(shape, ErrorValue("#N/A"), dtype=object)
    rows, columns = (want if have == 1 else min(have, want) for have, want in zip(value.shape, shape, strict=True))
    cells[:rows, :columns] = value.cells[:rows, :columns]
    values: list[Scalar] = cells.ravel().tolist()
    return values


def number_in_text(text: str) -> float | None:
    match = _NUMBER.fullmatch(text)
    number = match and float(match[1]) / (100 if match[2] else 1)
    return number if number is not None and math.isfinite(number) else None


def as_amount(value: Scalar) -> Amount:
    if type(value) is float or isinstance(value, Linear):
        return value
    if isinstance(value, ErrorValue):
        raise ExcelError(value)
    number = number_in_text(value) if isinstance(value, str) else float(value or 0)
    if number is None:
        raise ExcelError("#VALUE!")
    return number


def as_constant(value: Scalar, reason: str) -> float | str | bool | None:
    if isinstance(value, ErrorValue):
        raise ExcelError(value)
    return constant(value, reason) if isinstance(value, Linear) else value


def as_whole(value: Scalar) -> int:
    return int(constant(as_amount(value), "lets {} choose a cell"))


def as_truth(value: Scalar) -> bool:
    value = as_constant(value, "has a condition on {}")
    if isinstance(value, str) and value.upper() not in ("TRUE", "FALSE"):
        raise ExcelError("#VALUE!")
    return value.upper() == "TRUE" if isinstance(value, str) else bool(value)


def as_text(value: Scalar) -> str:
    value = as_constant(value, "makes text of {}")
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value + 0.0:.15G}" if isinstance(value, float) else value or ""


def key_of(value: Scalar) -> Hashable:
    """Equal for values that Excel finds equal: it ignores case, and digits beyond the fifteenth."""
    if isinstance(value, str):
        return value.casefold()
    if isinstance(value, bool):
        return (value,)
    return float(f"{value:.15g}") if isinstance(value, float) and not value.is_integer() else value


def rank_of(value: float | str | bool) -> tuple[int, Any]:
    """Excel's order: numbers, then text, then truth values."""
    return 2 if isinstance(value, bool) else int(isinstance(value, str)), key_of(value)
