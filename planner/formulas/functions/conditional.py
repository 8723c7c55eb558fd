"""SUMIF and its kin."""

import re
from collections.abc import Callable, Hashable
from functools import partial

from planner.formulas.book import ErrorValue, Region
from planner.formulas.functions.signatures import Function, taking
from planner.formulas.functions.sums import amounts_among, mean, total
from planner.formulas.linear import Amount, Linear, constant
from planner.formulas.operators import COMPARISONS
from planner.formulas.scope import Scope, Value
from planner.formulas.values import Array, ExcelError, Scalar, as_constant, key_of, number_in_text

_REASON = "has a condition on {}"


def wildcard(text: str) -> re.Pattern[str] | None:
    if not re.search(r"[*?~]", text):
        return None
    runs, escapes = [""], {"?": ".", "~*": r"\*", "~?": r"\?", "~~": "~"}
    for piece in re.findall(r"~[*?~]|.", text.casefold(), re.DOTALL):
        if piece == "*":
            runs.append("")
        else:
            runs[-1] += escapes.get(piece) or re.escape(piece)
    # Atomic groups, or a pattern with many stars would take for ever to fail.
    middle = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    return re.compile(runs[0] + middle + f".*{runs[-1]}" * (len(runs) > 1), re.DOTALL)


def _groups(array: Array) -> dict[Hashable, list[int]]:
    """Like `places`, but the text "7" counts as the number."""
    if "groups" not in array.notes:
        groups: dict[Hashable, list[int]] = {}
        for key, places in array.places.items():
            if isinstance(key, Linear):
                array.notes.setdefault("symbols", []).append(key)
                key = key.terms.get(0, 0.0)
            number = number_in_text(key) if isinstance(key, str) else None
            groups.setdefault(key if number is None else key_of(number), []).extend(places)
        array.notes["groups"] = groups
    found: dict[Hashable, list[int]] = array.notes["groups"]
    return found


def _matches(array: Array, criterion: Scalar) -> set[int]:
    wanted = criterion if isinstance(criterion, ErrorValue) else as_constant(criterion, _REASON)
    note = ("matches", key_of(wanted))
    if note not in array.notes:
        array.notes[note] = _find(array, 0.0 if wanted is None else wanted)
    found: set[int] = array.notes[note]
    return found


def _find(array: Array, wanted: float | str | bool | ErrorValue) -> set[int]:
    sign, groups = "", _groups(array)
    if isinstance(wanted, str):
        sign = next((each for each in ("<>", "<=", ">=", "=", "<", ">") if wanted.startswith(each)), "")
        text = wanted[len(sign) :]
        number = number_in_text(text)
        wanted = {"TRUE": True, "FALSE": False}.get(text.upper(), text) if number is None else number
    if type(wanted) is float:
        for symbol in array.notes.get("symbols", ()):
            constant(symbol, _REASON)
    key = key_of(wanted)
    if sign not in ("", "=", "<>"):
        is_met = COMPARISONS[sign]
        return {
            at
            for each, places in array.places.items()
            if type(each) is type(key) and is_met(each, key)
            for at in places
        }
    if wanted == "":
        found = {*groups.get(None, ()), *(() if sign else groups.get("", ()))}
    elif isinstance(wanted, str) and (pattern := wildcard(wanted)):
        texts = (each for each in array.places if isinstance(each, str) and pattern.fullmatch(each))
        found = {at for each in texts for at in array.places[each]}
    else:
        found = set(groups.get(key, ()))
    return set(range(array.cells.size)) - found if sign == "<>" else found


def _selected(scope: Scope, pairs: tuple[Value, ...]) -> tuple[list[int], tuple[int, int]]:
    """Where every criterion is met, and the shape of the ranges."""
    arrays = [scope.array(each) for each in pairs[::2]]
    if len(pairs) % 2 or len({each.shape for each in arrays}) != 1:
        raise ExcelError("#VALUE!")
    criteria = zip(arrays, pairs[1::2], strict=True)
    fewest, *others = sorted((_matches(array, scope.single(each)) for array, each in criteria), key=len)
    return sorted(fewest.intersection(*others)), arrays[0].shape


def _over_several(combine: Callable[[list[Amount]], Value], scope: Scope, amounts: Value, *pairs: Value) -> Value:
    """Only the chosen cells are read, since the others may depend on this very formula."""
    if not isinstance(amounts, Region):
        raise ExcelError(amounts if isinstance(amounts, ErrorValue) else "#VALUE!")
    places, (_, width) = _selected(scope, pairs)
    if isinstance(pairs[0], Region) and pairs[0].shape != amounts.shape:
        raise ExcelError("#VALUE!")
    sheet, top, left = amounts.corner
    return combine(amounts_among([scope.cells.cell((sheet, top + at // width, left + at % width)) for at in places]))


def _over_one(
    combine: Callable[[list[Amount]], Value], scope: Scope, tested: Value, criterion: Scalar, amounts: Value = None
) -> Value:
    """Only the first cell of the amounts counts: they take the shape of the tested range."""
    if isinstance(amounts, Region) and isinstance(tested, Region):
        amounts = amounts.part(0, 0, *tested.shape)
    return _over_several(combine, scope, tested if amounts is None else amounts, tested, criterion)


def _count(scope: Scope, *pairs: Value) -> float:
    return float(len(_selected(scope, pairs)[0]))


FUNCTIONS: dict[str, Function] = {
    "SUMIF": taking("rsr", partial(_over_one, total)),
    "SUMIFS": taking("r", partial(_over_several, total), "rs"),
    "AVERAGEIF": taking("rsr", partial(_over_one, mean)),
    "AVERAGEIFS": taking("r", partial(_over_several, mean), "rs"),
    "COUNTIF": taking("rs", _count),
    "COUNTIFS": taking("", _count, "rs"),
}
