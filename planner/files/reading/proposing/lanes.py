"""The figures that may be the costs of lanes, and the places that each would join."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations

import numpy as np

from planner.families.network.sheets import COSTS
from planner.files.formats.grid import CellGrid
from planner.files.reading.calculating import reference_to, sheet_names
from planner.files.reading.numbers import number_in
from planner.files.reading.proposing import cues
from planner.files.reading.proposing.decisions import Formulas
from planner.files.reading.proposing.evidence import (
    CERTAIN,
    CUED,
    FITS,
    Choice,
    Clue,
    Forbidden,
    clue_to,
    likeness,
    list_part,
    matches,
    reference,
    scaled,
)
from planner.files.reading.proposing.frames import Figure, Frame, Key
from planner.files.reading.vocabulary import TOTAL, fit_of_sheet
from planner.study.recipe import FIGURE, HEADING, MEAN, Area, Part
from planner.study.schema import Sheet, fold

_COST = "Cost"
_SCORES = {
    cues.FREIGHT: CUED,
    cues.MONEY: CUED - 0.5,
    "Unit cost": 4.0,
    cues.SHIPPING: 3.5,
    cues.DISTANCE: 3.0,
    "": FITS,
}
_MOSTLY_ZERO = 0.4


@dataclass(frozen=True, eq=False)
class Lane:
    """A figure for pairs of places. In a matrix, None stands for the names across the top."""

    figure: Figure
    origins: Key | None
    destinations: Key | None
    clue: Clue

    def names(self, key: Key | None) -> frozenset[str]:
        return key.distinct if key else frozenset(map(fold, self.figure.headings))


@dataclass
class Routes:
    origins: frozenset[str]
    destinations: frozenset[str]
    lanes: list[Lane] = field(default_factory=list)


def routes_in(frames: Sequence[Frame], sheet: Sheet, formulas: Formulas) -> list[Routes]:
    """Lanes between the same places go together."""
    found: list[Routes] = []
    for lane in sorted((lane for frame in frames for lane in _lanes(frame, sheet)), key=lambda each: -each.clue.score):
        ends = lane.names(lane.origins), lane.names(lane.destinations)
        own = next((each for each in found if min(map(likeness, ends, (each.origins, each.destinations))) > 0.8), None)
        if own is None:
            found.append(own := Routes(*ends))
        own.lanes.append(lane)
    for routes in found:
        if len(routes.lanes) > 1:
            routes.lanes = [lane for lane in routes.lanes if not _is_a_plan(lane, frames, formulas)] or routes.lanes
    return found


def _lanes(frame: Frame, sheet: Sheet) -> Iterator[Lane]:
    if frame.wide and not frame.part.is_transposed and (key := frame.keys[0]).is_unique:
        clue, across = clue_to(frame.wide, None, "network"), frozenset(map(fold, frame.wide.headings))
        # Over a whole tableau, a label may be about its margins.
        is_tableau = len(frame.figures) > len(across) or bool(frame.part.shape and frame.part.shape.dropped_rows)
        clue = Clue("", FITS) if is_tableau and clue.meaning not in (*_SCORES, cues.RESULT) else clue
        if (fit := fit_of_sheet(frame.part.title or dict(frame.labels)["sheet"], COSTS)) == 2:
            clue = Clue(cues.FREIGHT, CERTAIN)
        elif clue.meaning in _SCORES:
            clue = replace(
                clue,
                score=_SCORES[clue.meaning] + 2 * fit * (clue.meaning != cues.SHIPPING),
                reason=clue.reason or "it pairs up the places",
            )
        if clue.meaning in _SCORES and not all(map(cues.is_period, across)):
            yield Lane(frame.wide, key, None, clue)
            yield from [Lane(frame.wide, None, key, clue)] * (across != key.distinct)
    known = {name: heading for heading, (name, _) in matches(frame, sheet).items()}
    for origins, destinations in permutations(frame.keys if frame.singles else (), 2):
        pairs = set(zip(origins.names, destinations.names, strict=True))
        is_named = (known.get("From"), known.get("To")) == (origins.heading, destinations.heading)
        is_reversed = (known.get("To"), known.get("From")) == (origins.heading, destinations.heading)
        if (
            is_reversed
            or len(pairs) < 0.9 * len(origins.names)
            or (origins.is_unique and destinations.is_unique and not is_named)
        ):
            continue
        for figure in frame.singles:
            clue = clue_to(figure, sheet, "network")
            if clue.meaning == _COST:
                yield Lane(
                    figure,
                    origins,
                    destinations,
                    replace(
                        clue, meaning=cues.FREIGHT if cues.meaning(figure.heading, "network") == cues.FREIGHT else _COST
                    ),
                )
            elif (kind := cues.DISTANCE if clue.meaning == "Distance" else clue.meaning) in _SCORES:
                reason = clue.reason or "it pairs up the places"
                yield Lane(figure, origins, destinations, Clue(kind, _SCORES[kind], reason))


def _is_a_plan(lane: Lane, frames: Sequence[Frame], formulas: Formulas) -> bool:
    """Solver's cells hold their starting values, or a plan, which uses few lanes and meets the demand."""
    figure = lane.figure
    if lane.clue.meaning in (cues.FREIGHT, _COST, "Unit cost", cues.MONEY):
        return False
    given, sums = (
        figure.values[~np.isnan(figure.values)],
        np.sort(np.nansum(figure.values, axis=int(lane.origins is None))),
    )
    meets = any(
        len(each.values) == len(sums) > 1
        and np.allclose(np.sort(each.values[:, 0]), sums)
        and not TOTAL.fullmatch(each.heading)
        for frame in frames
        for each in frame.singles
    )
    is_idle = len(set(given.tolist())) < 2 or (given == 0).mean() >= _MOSTLY_ZERO
    return is_idle or meets or formulas.decide(figure.frame.grid, figure.area)


def costs_of(
    routes: Routes, sheet: Sheet, forbidden: Forbidden, grids: Sequence[CellGrid]
) -> list[tuple[Lane, Choice]]:
    """The likeliest cost, and then each cost of another kind, which adds to it."""
    lanes = [lane for lane in routes.lanes if (lane.figure, _COST) not in forbidden]
    if not lanes:
        return []
    main = lanes[0]
    formula, clue = "", replace(main.clue, meaning=_COST)
    rates = [
        each
        for each in lanes
        if each.clue.meaning != cues.DISTANCE and cues.PER_DISTANCE.search(cues.words(each.figure.heading))
    ]
    distance = next((each for each in lanes if each.clue.meaning == cues.DISTANCE), None)
    if distance and main in rates and main.figure.frame is distance.figure.frame:
        formula = f"= {reference(main.figure)} * {reference(distance.figure)}"
        clue = replace(clue, reason="it is a rate for each unit of distance")
    elif main is distance and (rate := _rate_per_distance(grids, main.figure.frame.grid)):
        formula = f"= {FIGURE if main.figure.is_wide else reference(main.figure)} * {rate[0]}"
        clue = Clue(_COST, CUED - 1, f"it is a distance, and the rate for that stands beside “{rate[1]}”")
    costs = [(main, Choice(main.figure, sheet, clue, main.origins, formula=formula))]
    is_whole = main.clue.meaning == _COST or (main.figure.is_wide and main.clue.score == CERTAIN)
    labels = [cues.words(text) for text in (main.figure.heading, *(text for _, text in main.figure.context))]
    if is_whole or main.clue.meaning == "" or any(word in text for text in labels for word in ("total", "landed")):
        return costs
    kinds: dict[str, Lane] = {}
    for lane in (lane for lane in lanes[1:] if lane.clue.meaning == "Unit cost"):
        # Last year's production cost is of the same kind as this year's.
        kinds.setdefault(
            next((word for word in lane.clue.reason.casefold().replace("“", " ").split()[3:] if word.isalpha()), ""),
            lane,
        )
    for lane in kinds.values():
        reason = f"{lane.clue.reason}, and so it is added to the other cost"
        costs.append((lane, Choice(lane.figure, sheet, Clue(_COST, lane.clue.score, reason), lane.origins)))
    return costs


def measure_of(figure: Figure) -> str:
    """What its costs are for, such as a tonne, if a label says."""
    labels = (figure.heading, *(text for _, text in figure.context))
    found = next(filter(None, (re.search(r"(?:/|\bper\b) ?([^\W\d]+)\)?$", text.casefold()) for text in labels)), None)
    return re.sub(r"^ton(ne)?$", "t", found[1].removesuffix("s")) if found else ""


def _rate_per_distance(grids: Sequence[CellGrid], home: CellGrid) -> tuple[str, str] | None:
    """The cell beside or under a label such as Cost per km, and that label."""
    for grid in (grid for grid in grids if len(grid.cells) < 2000):
        for row, cells in grid.cells.items():
            for at, label in cells.items():
                is_rate = isinstance(label, str) and cues.PER_DISTANCE.search(cues.words(label))
                if not (is_rate and cues.meaning(str(label), "network") in (cues.MONEY, cues.FREIGHT)):
                    continue
                for line, column in ((row, at + 1), (row, at + 2), (row + 1, at)):
                    # A label with a whole line of numbers is a heading.
                    here, further = (
                        grid.cells.get(line + step * (line > row), {}).get(column + step * (column > at))
                        for step in (0, 1)
                    )
                    if number_in(here) is not None and number_in(further) is None:
                        cell = reference_to(
                            Area(line, column, line, column), sheet_names(grids)[grid] * (grid is not home)
                        )
                        per = " / 1000" * any(each in cues.words(str(label)) for each in ("thousand", "1000", "1 000"))
                        return cell + per, str(label)
    return None


def lane_parts(costs: Sequence[tuple[Lane, Choice]], others: Sequence[Choice]) -> list[Part]:
    """`others` are further fields of the first one's list."""
    parts, by_frame = list[Part](), defaultdict(list)
    for lane, choice in costs:
        by_frame[lane.figure.frame].append((lane, choice))
    for frame, [(lane, choice), *more] in by_frame.items():
        if lane.figure.is_wide:
            guesses = {_COST: choice.clue.reason} if choice.clue.reason else {}
            part = replace(matrix_part(lane.figure, frame.keys[0]), role=COSTS.name, guesses=guesses)
            part = part.reshaped(formulas={_COST: choice.formula} if choice.formula else {})
        else:
            assert lane.origins is not None and lane.destinations is not None
            if more:
                terms = [
                    choice.formula.removeprefix("= ") or reference(lane.figure),
                    *(reference(each.figure) for each, _ in more),
                ]
                choice = replace(choice, formula=f"= {' + '.join(terms)}", clue=more[0][1].clue)
            ends = {lane.origins.heading: "From", lane.destinations.heading: "To"}
            part = list_part(
                frame, choice.sheet, ends, [scaled(choice), *(each for each in others if each.figure.frame is frame)]
            )
        parts.append(part.reshaped(is_added=bool(parts)))
    return parts


def matrix_part(figure: Figure, key: Key) -> Part:
    """Only its own columns, and one of names."""
    kept = {key.heading, *figure.headings}
    return figure.frame.part.reshaped(
        dropped_columns=tuple(each for each in figure.frame.block.texts(0) if each not in kept)
    )


def names_part(lane: Lane, key: Key | None, sheet: Sheet) -> Part:
    """A list of places, taken from one end of the lanes."""
    frame, name = lane.figure.frame, sheet.fields[0].name
    part = frame.part if key else matrix_part(lane.figure, frame.keys[0]).reshaped(unpivot=(frame.keys[0].heading,))
    guesses = {name: "no other table gives figures for them"}
    return replace(part, role=sheet.name, columns={key.heading if key else HEADING: name}, guesses=guesses).reshaped(
        repeats=MEAN
    )
