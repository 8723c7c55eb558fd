"""Turn one cell into the value that its field asks for."""

import math
import re

from planner.study.schema import LARGEST_NUMBER, Field, Kind, fold
from planner.study.tables import Cell, Unreadable, cell_text
from planner.study.wording import listing

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_ANY_NUMBER = Field("", Kind.NUMBER, "")
_YES = {"yes", "y", "true", "1"}
_NO = {"no", "n", "false", "0"}


class CellError(Exception):
    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message = message
        self.remedy = remedy


def parse(cell: Cell, field: Field) -> float | str | bool | None:
    """The cell's value, or the field's default where it is blank."""
    if type(cell) is float and field.kind is Kind.NUMBER and -LARGEST_NUMBER <= field.lowest <= cell <= field.highest:
        return cell
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason, cell.remedy)
    if cell is None or (isinstance(cell, str) and not cell.strip()):
        if field.required:
            raise CellError(f"{field.name} is blank.", "Fill it in, or delete the row.")
        return field.default
    if field.kind in (Kind.NUMBER, Kind.WHOLE):
        return _within_limits(_number(cell, field), field)
    text = cell_text(cell)
    if field.kind is Kind.YES_NO:
        if fold(text) not in _YES | _NO:
            raise CellError(f"{field.name} must be yes or no.", "Type yes or no.")
        return fold(text) in _YES
    if field.kind is Kind.CHOICE:
        if fold(text) not in field.choices:
            raise CellError(
                f"{field.name} must be {listing(field.choices, 'or')}.", "Type one of these, or leave it blank."
            )
        return fold(text)
    return text


def number_in(cell: Cell) -> float:
    """The cell's number, or NaN where it has none."""
    try:
        return math.nan if cell is None or isinstance(cell, Unreadable) else _number(cell, _ANY_NUMBER)
    except CellError:
        return math.nan


def _number(cell: str | float | bool, field: Field) -> float:
    if not isinstance(cell, str | bool):
        return float(cell)
    text = cell_text(cell).replace("−", "-")
    digits = text.removesuffix("%").rstrip()
    if _PLAIN_NUMBER.fullmatch(digits):
        return float(digits) / (100 if text.endswith("%") else 1)
    remedy = "Type the number alone, with no unit or thousands separator."
    if field.blank_means:
        remedy += f" A blank cell means {field.blank_means}."
    raise CellError(f"{field.name} must be a number.", remedy)


def _within_limits(number: float, field: Field) -> float:
    if not math.isfinite(number) or abs(number) > LARGEST_NUMBER:
        remedy = "Use a larger unit, such as thousands."
        if field.blank_means:
            remedy += f" A blank cell means {field.blank_means}."
        raise CellError(f"{field.name} is too large to compute with.", remedy)
    if number < field.lowest:
        problem = "cannot be negative" if field.lowest == 0 else f"must be at least {field.lowest:g}"
        raise CellError(f"{field.name} {problem}.", "Correct the value.")
    if number > field.highest:
        remedy = "Write a share as 0.25 or 25%." if field.highest <= 1 else "Correct the value."
        raise CellError(f"{field.name} must be at most {field.highest:g}.", remedy)
    if field.kind is Kind.WHOLE:
        if abs(number - round(number)) > 1e-9:
            raise CellError(f"{field.name} must be a whole number.", "Round it.")
        return float(round(number))
    return number
