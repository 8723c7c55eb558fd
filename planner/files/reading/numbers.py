"""Numbers that were typed as text, in whichever way the writer's country writes them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from planner.files.reading.units import UNIT
from planner.study.schema import Field
from planner.study.tables import Cell, Unreadable

_GROUP = r"[\s'’]"
_WRITTEN = re.compile(
    rf"(?P<open>\()?\s*(?P<sign>[+-])?\s*(?:(?P<before>{UNIT})\s*)?(?P<inner>-)?"
    rf"(?P<digits>\d{{1,3}}(?:{_GROUP}\d{{3}})+(?:[.,]\d+)?|[\d.,]*\d[.,]?)(?P<power>e[+-]?\d+)?"
    rf"\s*(?P<after>%|{UNIT})?\s*(?(open)\))",
    re.IGNORECASE,
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NO_LIMIT = {"unlimited", "no limit", "inf", "infinite", "infinity", "∞"}
NOT_GIVEN = {"n/a", "na", "n.a.", "null"}
_DASHES = {"-", "–", "—", "--"}
# What stands between the two sides of a constraint.
SIGNS = {"<=", ">=", "=", "==", "<", ">", "≤", "≥", "=<", "=>"}
NO_LANE = NOT_GIVEN | _DASHES | _NO_LIMIT | {"*", "x", "none", "no", "forbidden"}


@lru_cache(maxsize=65_536)
def _readings(text: str) -> tuple[dict[str, float], str]:
    """The text's value under each decimal mark that can read it, and its unit."""
    found = _WRITTEN.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-"))
    if not found:
        return {}, ""
    digits, values = re.sub(_GROUP, "", found["digits"]), {}
    sign = -1 if found["open"] or "-" in (found["sign"], found["inner"]) else 1
    for mark, other in (".,", ",."):
        whole, _, fraction = digits.partition(mark)
        is_grouped = (
            re.fullmatch(rf"[1-9]\d{{0,2}}(\{other}\d{{2,3}})*\{other}\d{{3}}", whole) and digits == found["digits"]
        )
        if (other not in whole or is_grouped) and (fraction.isdecimal() or not fraction):
            power = int((found["power"] or "e0")[1:]) - 2 * (found["after"] == "%")
            values[mark] = sign * float(f"{whole.replace(other, '') or 0}.{fraction or 0}e{power}")
    return values, (found["before"] or "") + (found["after"] or "")


def decimal_mark(cells: Iterable[Cell]) -> str:
    """The one mark that the cells prove. Nothing where none does, and "?" where they prove both."""
    marks = {
        next(iter(values))
        for cell in cells
        if isinstance(cell, str) and ("." in cell or "," in cell) and len(values := _readings(cell)[0]) == 1
    }
    return "?" if len(marks) > 1 else "".join(marks)


def unit_in(cell: Cell) -> str:
    return _readings(cell)[1].casefold() if isinstance(cell, str) and not (cell[0] + cell[-1]).isdigit() else ""


def takes_percentages(field: Field) -> bool:
    return field.highest <= 1 or field.name.endswith("factor") or field.is_share


def is_ambiguous(cell: Cell, field: Field) -> bool:
    """Whether the decimal mark is all that settles its value."""
    return (
        isinstance(cell, str)
        and len({each for each in _readings(cell)[0].values() if field.lowest <= each <= field.highest}) > 1
    )


def as_number(cell: Cell, field: Field, mark: str) -> Cell:
    """The cell as a number where it is one. Other text is left for the checks to name."""
    if not isinstance(cell, str):
        return cell
    if cell.isascii() and cell.replace(".", "", 1).isdigit() and (mark == "." or not _EITHER.fullmatch(cell)):
        return float(cell)
    word = cell.casefold()
    is_unlimited = field.default == math.inf
    # A dash is an accountant's zero as often as a blank, so it passes only where the two mean the same.
    if not field.required and (
        word in NOT_GIVEN or (word in _NO_LIMIT and is_unlimited) or (word in _DASHES and field.default == 0)
    ):
        return None
    values, unit = _readings(cell)
    if unit == "%" and field.name and not takes_percentages(field):
        return Unreadable(cell, f"{field.name} is an amount, not a percentage.", "Give the amount itself.")
    possible = {value for value in values.values() if field.lowest <= value <= field.highest} or set(values.values())
    if len(possible) == 1:
        return possible.pop()
    if mark in values:
        return values[mark]
    if not values:
        return cell
    small, large = sorted(possible, key=abs)
    return Unreadable(
        cell,
        f"This could mean {large:.15g} or {small:.15g}, and nothing else in the file shows which.",
        "Store it as a number, or write it without a thousands separator or with a fourth decimal.",
    )


def number_in(cell: Cell, mark: str = ".") -> float | None:
    """Near enough to tell what kind of figure it is."""
    if not isinstance(cell, str):
        return cell if type(cell) is float else None
    values = _readings(cell)[0]
    return values.get(mark, next(iter(values.values()), None))
