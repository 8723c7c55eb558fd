"""The other words that planners use for our sheets and columns."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

from planner.families import FAMILIES, PLANNING_FAMILIES
from planner.files.reading.units import is_unit, without_unit
from planner.study.schema import Field, Kind, Sheet, loose

# Each family adds its own.
_COMMON = {
    "Settings": "parameter, option, config, configuration, assumption, general",
    "Periods": "hour, time, time step, week, month, load, demand, load curve, profile, horizon, time series",
    "Scenarios": "future, outcome, demand scenario",
    "Tree": "scenario tree, node",
    "Ranges": "interval, uncertainty set, bound",
    "Current plan": "own plan, my plan, our plan, existing plan",
    "History": "historical, historical data, observation, actual",
    "Setting": "parameter, option, name, key, item",
    "Value": "amount",
    "Scenario": "future, outcome, case, name",
    "Node": "name",
    "Parent": "parent node, predecessor",
    "Period": "hour, time, t, week, month, time step, slot",
    "Date": "day",
    "Probability": "prob, p, chance, likelihood, weight",
    "Capacity": "max capacity, maximum capacity, cap, supply, max supply, throughput, total capacity, "
    "annual capacity, maximum, max",
    "Demand": "requirement, need, order, load, total demand, annual demand, yearly demand, monthly demand, "
    "weekly demand, daily demand, expected demand, base demand",
    "Shortage cost": "penalty, shortage penalty, penalty cost, lost sales cost, "
    "stockout cost, voll, value of lost load",
    "Group": "company",
    "Quantity": "variable, parameter",
    "Item": "customer, site, supplier, destination, generator",
    "Low": "min, minimum, lower, lower bound",
    "High": "max, maximum, upper, upper bound",
    "Std dev": "sd, stdev, std, standard deviation, sigma",
}

# The sheet of instructions that templates and samples carry.
GUIDE_SHEET = "Read me"
COMMENT = re.compile(r"(comment|note|remark|description|source|checked|owner|address|country)s?", re.I)
BARE_TOTAL = re.compile(r"((grand|sub)[\s-]?)?(totals?|sum|summe|gesamt|totale|totaal):?", re.I)
TOTAL = re.compile(r"((grand|sub)[\s-]?)?(totals?|sum|summe|gesamt|totale|totaal)\b.*|.*\b(sub)?total:?", re.I)


OUR_FIGURES = tuple(
    field
    for family in PLANNING_FAMILIES.values()
    for sheet in family.main_sheets
    for field in sheet.fields
    if field.kind in (Kind.NUMBER, Kind.WHOLE)
)
# Other words for a figure that could as well mean something else.
_LOOSE = "max, maximum, min, minimum, cap, fixed, rent, order, need, rate, count, length, penalty, spot"


def is_loose(heading: str, field: Field) -> bool:
    return field.kind in (Kind.NUMBER, Kind.WHOLE) and stem(field.name) != stem(without_unit(heading)[0]) in _stems(
        _LOOSE
    )


def stem(label: str) -> str:
    """Reduced so that case, spacing and a plural do not matter."""
    word = loose(label)
    return f"{word[:-3]}y" if word.endswith("ies") else word.removesuffix("s")


def fit_of_sheet(title: str, sheet: Sheet) -> int:
    """2 for the sheet's own name, 1 for another word for it, and otherwise 0."""
    # Brackets hold a unit, or else a remark such as "old", which makes it another sheet.
    bare, unit = without_unit(title)
    title = bare if is_unit(unit) else title
    if stem(title) == stem(sheet.name):
        return 2
    if sheet.is_extension:
        return 0
    bare = re.sub(r"^\s*\d+[\s._-]+|[\s_-]+(data|list|table|sheet)$", "", title, flags=re.I)
    return int(
        stem(bare) in {stem(sheet.name), *_stems(_other_names("Lanes" if sheet.name == "Costs" else sheet.name))}
    )


def _other_names(name: str) -> str:
    return next((each[name] for each in (_COMMON, *(own.other_names for own in FAMILIES.values())) if name in each), "")


@cache
def _ranks(names: str, *, is_name: bool = True) -> dict[str, int]:
    """The list of synonyms runs from the most telling to the least."""
    endings = ("", "name", "id") if is_name else ("",)
    return {word + end: rank for rank, word in reversed(list(enumerate(_stems(names)))) for end in endings}


def match_fields(headings: Sequence[str], fields: Iterable[Field]) -> dict[int, tuple[Field, str]]:
    """By position, each heading's field and unit. A field's own name wins over another word for it."""
    free = list(fields)
    own = {loose(field.name): field for field in free}
    matched = {at: (own[loose(heading)], "") for at, heading in enumerate(headings) if loose(heading) in own}
    readings = [
        (at, stem(text), unit)
        for is_whole in (True, False)
        for at, heading in enumerate(headings)
        if ":" not in heading.rstrip(":")
        for text, unit in [(heading, "") if is_whole and "%" not in heading else without_unit(heading)]
    ]
    for is_synonym in (False, True):
        for field in free:
            if any(field is taken for taken, _ in matched.values()) or (is_synonym and field.is_extension):
                continue
            ranks = _ranks(_other_names(field.name) if is_synonym else field.name, is_name=field.kind is Kind.NAME)
            fitting = [
                (ranks[text], at, unit)
                for at, text, unit in readings
                if text in ranks and at not in matched
                # An hour names a period and a unit a generator, while hours measure one and units count them.
                if (field.name, loose(without_unit(headings[at])[0])) not in (("Hours", "hour"), ("Units", "unit"))
            ]
            if fitting:
                _, at, unit = min(fitting)
                matched[at] = (field, unit)
    # A list whose only names are under City takes those for its own.
    for field in (each for each in free if each.required and all(each is not taken for taken, _ in matched.values())):
        spare = (
            at
            for at, (taken, _) in matched.items()
            if taken.name == "City" and "city" in _ranks(_other_names(field.name))
        )
        if (found := next(spare, None)) is not None:
            matched[found] = (field, "")
    return matched


@lru_cache(maxsize=256)
def _stems(words: str) -> tuple[str, ...]:
    return tuple(stem(word) for word in words.split(",") if word)
