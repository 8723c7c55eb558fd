"""A power study from frames: the one with the most to say about generators, and a load that those could meet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planner.families.family import Family
from planner.files.formats.grid import CellGrid
from planner.files.reading.calculating import reference_to, sheet_names
from planner.files.reading.proposing import cues
from planner.files.reading.proposing.evidence import (
    AROUND,
    CERTAIN,
    FITS,
    Choice,
    Clue,
    Forbidden,
    Proposal,
    best_of,
    clue_to,
    likeness,
    list_part,
    matches,
    reference,
    scaled,
)
from planner.files.reading.proposing.frames import Figure, Frame, Key
from planner.files.reading.units import without_unit
from planner.files.reading.vocabulary import TOTAL
from planner.study.recipe import SUM, Part
from planner.study.schema import Sheet

_MAX, _COST, _HEAT, _FUEL, _DEMAND = "Max output", "Marginal cost", "Heat rate", "Fuel price", "Demand"
_INGREDIENTS = (_HEAT, _FUEL, cues.UPKEEP, cues.EFFICIENCY)
_SHARES = ("Min output", "Ramp", "Ramp up", "Ramp down")
# A heat rate above this is in Btu or kJ for a kWh.
_SMALL_UNITS = 1000
_MOST_AREAS = 300
BY_ORDER = "= ROW()"


def read_fleet(
    frames: Sequence[Frame], family: Family, grids: Sequence[CellGrid], forbidden: Forbidden, *, has_fuels: bool
) -> Proposal:
    generators, periods = family.main_sheets
    fleets = [_fleet(frame, frames, generators, forbidden) for frame in frames]
    fleet = max(fleets, key=_weight, default=[])
    fleet = fleet if has_fuels else _with_marginal_cost(fleet, frames, grids)
    fleet = [_as_output(each, fleet) for each in fleet if generators.field(each.field)]
    taken = {(each.figure.frame.grid, each.figure.frame.part.area) for each in fleet}
    sizes = [np.nan_to_num(each.figure.values, nan=1) for each in fleet if each.field in (_MAX, "Units")]
    most = float(np.prod(sizes, axis=0).sum()) if len({each.shape for each in sizes}) == 1 else np.inf
    loads = (
        each
        for frame in frames
        if (frame.grid, frame.part.area) not in taken
        for each in _period_fields(frame, periods, most)
    )
    hourly = best_of(loads, forbidden)
    rows = next((len(each.figure.values) for each in hourly if each.field == _DEMAND), 0)
    choices = [*fleet, *(each for each in hourly if len(each.figure.values) == rows)]
    lacking = {_MAX, _DEMAND} - {each.field for each in choices}
    score = sum(each.clue.score for each in choices) - 2 * CERTAIN * len(lacking)
    return Proposal(family.name, score, choices, _parts(choices), _strays(frames, fleet, generators))


def _strays(frames: Sequence[Frame], fleet: Sequence[Choice], sheet: Sheet) -> list[Figure]:
    """Figures that the fleet lacks, for as many rows as it has, in a table that could not be joined to it."""
    homes, given = {each.figure.frame for each in fleet}, {each.field for each in fleet}
    return [
        choice.figure
        for frame in frames
        if fleet and frame not in homes
        for choice in _unit_fields(frame, None, sheet)
        if sheet.field(choice.field) and choice.field not in (*given, _COST) and choice.clue.score > AROUND
        if len(choice.figure.values) == len(fleet[0].figure.values)
    ]


def _weight(choices: list[Choice]) -> float:
    return sum(each.clue.score for each in choices) + 2 * CERTAIN * any(each.field == _MAX for each in choices)


def names_of(frame: Frame, sheet: Sheet) -> Key | None:
    """The column that tells the rows apart: one that says so, or else the first in words, or else the first."""
    said = [heading for heading, (name, _) in matches(frame, sheet).items() if name == sheet.fields[0].name]
    unique = [key for key in frame.keys if key.is_unique and "" not in key.names[:1]]
    return min(unique, key=lambda key: (key.heading not in said, key.is_numeric), default=None)


def _fleet(home: Frame, frames: Sequence[Frame], sheet: Sheet, forbidden: Forbidden) -> list[Choice]:
    own = names_of(home, sheet)
    if not any(each.field == _MAX for each in _unit_fields(home, own, sheet)):
        return []
    offered = list(_unit_fields(home, own, sheet))
    for frame in (each for each in frames if own and each is not home):
        if key := next(
            (key for key in frame.keys if own and key.is_unique and likeness(key.distinct, own.distinct) > 0.8), None
        ):
            offered += _unit_fields(frame, key, sheet)
    return best_of(offered, forbidden)


def _unit_fields(frame: Frame, key: Key | None, sheet: Sheet) -> Iterator[Choice]:
    for figure in frame.singles:
        clue = clue_to(figure, sheet, "power")
        if sheet.field(clue.meaning) or clue.meaning in _INGREDIENTS:
            yield Choice(figure, sheet, clue, key)


def _as_output(choice: Choice, fleet: Sequence[Choice]) -> Choice:
    """From a share of the unit's maximum, or a cost for each MW of it."""
    most = next((each.figure for each in fleet if each.field == _MAX), None)
    figure, text = choice.figure, cues.words(choice.figure.heading)
    if (
        choice.field in ("Start cost", "No-load cost")
        and most
        and most.frame is figure.frame
        and cues.PER_MW.search(text)
    ):
        clue = replace(choice.clue, reason="its heading says that it is for each MW")
        return replace(choice, formula=f"= {reference(figure)} * {reference(most)}", clue=clue)
    if (
        choice.field not in _SHARES
        or most is None
        or most.frame is not figure.frame
        or " min" in f" {text}".partition("%")[2]
    ):
        return choice
    largest, is_said = float(np.nanmax(figure.values, initial=0)), bool(cues.SHARE.search(text))
    if not (is_said or (is_like_a_share(largest, most.median) and not without_unit(figure.heading)[1])):
        return choice
    formula = f"= {reference(figure)}{' / 100' * (largest > 1)} * {reference(most)}"
    reason = f"it is a share of the maximum, to judge by its {'heading' if is_said else 'size'}"
    return replace(choice, formula=formula, clue=replace(choice.clue, reason=reason))


def is_like_a_share(largest: float, usual_maximum: float) -> bool:
    return 0 < largest <= 1 and usual_maximum >= 20


def _with_marginal_cost(fleet: list[Choice], frames: Sequence[Frame], grids: Sequence[CellGrid]) -> list[Choice]:
    """Heat rate × fuel price + upkeep, or as much of that as is given apart."""
    found = {each.field: each for each in fleet}
    rest = [each for each in fleet if each.field not in _INGREDIENTS]
    given, burn = found.get(_COST), found.get(_HEAT) or found.get(cues.EFFICIENCY)
    first = burn or found.get(_FUEL)
    if first is None or (given and "marginal" in cues.words(given.figure.heading)):
        return rest
    frame = first.figure.frame
    here = {name: each.figure for name, each in found.items() if each.figure.frame is frame}
    price = reference(here[_FUEL]) if _FUEL in here else _price_by_fuel(frame, frames, grids)
    largest = float(np.nanmax(first.figure.values, initial=0))
    if not price or (not burn and "mwh" not in cues.words(first.figure.heading)):
        return rest
    if _HEAT in here and not (
        _FUEL in here and "cost" in (text := cues.words(here[_FUEL].heading)) and "mwh" in text and "th" not in text
    ):
        fuel = f"{reference(here[_HEAT])}{' / 1000' * (largest > _SMALL_UNITS)} * {price}"
    elif cues.EFFICIENCY in here and _HEAT not in here:
        fuel = f"{price} / {reference(here[cues.EFFICIENCY])}{' * 100' * (largest > 1)}"
    else:
        fuel = price
    extra = [here[name] for name in (cues.UPKEEP, _COST) if name in here][:1]
    if given and _HEAT in here and _FUEL in here:
        burnt = here[_HEAT].values * here[_FUEL].values / (1000 if largest > _SMALL_UNITS else 1)
        if not (given.figure.values < 0.99 * burnt).any():
            return rest
    formula = "= " + " + ".join([fuel, *map(reference, extra)])
    clue = Clue(
        _COST,
        first.clue.score + sum(each is not first for each in fleet if each.field in _INGREDIENTS),
        "it is made of its parts",
    )
    return [*(each for each in rest if each is not given), replace(first, clue=clue, formula=formula)]


def _price_by_fuel(fleet: Frame, frames: Sequence[Frame], grids: Sequence[CellGrid]) -> str:
    """A lookup in a table that lists what one of the fleet's columns names."""
    for own in fleet.keys:
        for frame in (each for each in frames if each.part.area != fleet.part.area or each.grid is not fleet.grid):
            key = next((key for key in frame.keys if key.is_unique and own.distinct <= key.distinct), None)
            price = next(
                (each for each in frame.figures if clue_to(each, None, "power").meaning in (_FUEL, _COST)), None
            )
            if key and price and not key.is_numeric:
                line, area = frame.block.column_numbers[frame.block.texts(0).index(key.heading)], price.area
                names = (
                    replace(area, top=line, bottom=line)
                    if frame.block.is_transposed
                    else replace(area, left=line, right=line)
                )
                sheet = sheet_names(grids)[frame.grid] * (frame.grid is not fleet.grid)
                return f"XLOOKUP([{own.heading}], {reference_to(names, sheet)}, {reference_to(area, sheet)})"
    return ""


def _period_fields(frame: Frame, sheet: Sheet, most: float) -> Iterator[Choice]:
    """`most` is what the fleet can produce."""
    key = names_of(frame, sheet)
    # A list of figures that is turned has a column for each generator or period, and is no series.
    if key and not key.is_numeric and any(cues.meaning(name, "power") for name in key.distinct):
        return
    clues = {figure: clue_to(figure, sheet, "power") for figure in frame.figures[:_MOST_AREAS]}
    times = [
        each
        for each in frame.keys
        if cues.HEADS_PERIODS.search(cues.words(each.heading)) or "date" in cues.words(each.heading)
    ]
    if times and key not in times and len(set(zip(*(each.names for each in times), strict=True))) < len(times[0].names):
        # A period has several rows. They are areas, unless they may be scenarios or cannot be told apart by one column.
        others = [each for each in frame.keys if each not in times]
        is_scenario = any(
            cues.HEADS_SCENARIOS.search(cues.words(each.heading)) or all(map(cues.is_scenario, each.distinct))
            for each in others
        )
        for figure, clue in clues.items() if others and len(times) == 1 and not is_scenario else ():
            if clue.meaning == _DEMAND:
                reason = f"it has a row for each “{others[0].heading}”, and those were added up"
                yield Choice(figure, sheet, replace(clue, reason=reason), times[0], repeats=SUM)
        return
    for figure, clue in clues.items():
        if sheet.field(clue.meaning):
            yield Choice(figure, sheet, clue, key)
    areas = [
        each for each, clue in clues.items() if clue.meaning in ("", _DEMAND) and not TOTAL.fullmatch(each.heading)
    ]
    is_other = any(
        cues.is_period(each.heading)
        or cues.is_scenario(each.heading)
        or any(map(cues.is_period, cues.words(each.heading).split()))
        or clues[each].score == CERTAIN
        for each in areas
    )
    if not areas or is_other or len(frame.figures) > _MOST_AREAS or len(areas[0].values) < 2:
        return
    whole = Figure(
        frame,
        tuple(each.headings[0] for each in areas),
        np.hstack([each.values for each in areas]),
        areas[0].area,
        areas[0].group,
        is_wide=True,
    )
    clue = clues[areas[0]] if all(clues[each].meaning for each in areas) else clue_to(whole, None, "power")
    peak = float(np.nansum(whole.values, axis=1).max())
    is_timed = key is not None and bool(cues.HEADS_PERIODS.search(cues.words(key.heading)))
    if len(areas) > 1 and peak <= 1.25 * most and (clue.meaning == _DEMAND or (is_timed and not clue.meaning)):
        # Each alone must be too small for the fleet, or they may as well be versions of one load.
        is_plain = peak > 0.5 * most or most == np.inf
        reason = f"{clue.reason or 'it goes by period'}, and its columns together fit the fleet, so they were added up"
        formula = "= " + " + ".join(map(reference, areas))
        yield Choice(whole, sheet, Clue(_DEMAND, clue.score + 2 * is_plain, reason), key, formula=formula)
    elif len(areas) == 1 and is_timed and not clue.meaning and peak <= 1.25 * most:
        yield Choice(areas[0], sheet, Clue(_DEMAND, FITS, "it goes by period, and fits the fleet"), key)


def _parts(choices: Sequence[Choice]) -> list[Part]:
    lists: dict[tuple[Frame, Sheet, Key | None], list[Choice]] = defaultdict(list)
    for choice in map(scaled, choices):
        lists[choice.figure.frame, choice.sheet, choice.key].append(choice)
    return [keyed_part(*each, own) for each, own in lists.items()]


def keyed_part(frame: Frame, sheet: Sheet, key: Key | None, choices: Sequence[Choice]) -> Part:
    """With no names, its rows are numbered."""
    name = sheet.fields[0].name
    part = list_part(frame, sheet, {key.heading: name} if key else {}, choices)
    if key:
        return part
    assert part.shape is not None
    formulas = {**part.shape.formulas, name: BY_ORDER}
    part = replace(
        part, guesses={**part.guesses, name: "no column tells its rows apart, so they are numbered in order"}
    )
    return part.reshaped(formulas=formulas)
