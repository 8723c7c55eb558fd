"""A facility or transportation study from frames: lanes say which places are which, and the rest is hung on those."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from planner.families.family import Family
from planner.files.formats.grid import CellGrid
from planner.files.reading.proposing import cues
from planner.files.reading.proposing.evidence import (
    AROUND,
    CERTAIN,
    CUED,
    FITS,
    Choice,
    Clue,
    Forbidden,
    Proposal,
    best_of,
    clue_to,
    likeness,
    list_part,
    scaled,
)
from planner.files.reading.proposing.frames import Figure, Frame, Key
from planner.files.reading.proposing.lanes import Routes, costs_of, lane_parts, matrix_part, measure_of, names_part
from planner.study.recipe import FIGURE, HEADING, MEAN, SUM, Part, Pivot
from planner.study.schema import Kind, Sheet, fold

_PERIODS, _SCENARIOS, _SIZES = "Periods", "Scenarios", "Sizes"
_FEW_SIZES, _MOST_LISTS = 8, 8
# A cost beside an origin is one for the whole site if it is this many times a lane's.
_FIXED_OVER_UNIT = 10


def read_network(
    frames: Sequence[Frame], every: Sequence[Routes], family: Family, grids: Sequence[CellGrid], forbidden: Forbidden
) -> Proposal:
    """Lanes may be lacking, or be made from coordinates, so the lists alone are tried too."""
    lists = [{frozenset[str]()}, {frozenset[str]()}]
    for frame in frames:
        for names, sheet in zip(lists, family.main_sheets, strict=True):
            meanings = {clue_to(figure, sheet, "network").meaning for figure in frame.singles}
            if meanings & {"Capacity", "Fixed cost", "Demand"} & {field.name for field in sheet.fields}:
                names |= {key.distinct for key in sorted(frame.keys, key=lambda each: each.is_numeric)[:1]}
    apart = [
        Routes(ends[0], ends[1])
        for ends in product(*(sorted(each, key=sorted)[:_MOST_LISTS] for each in lists))
        if ends[0].isdisjoint(ends[1])
    ]
    readings = [_Network(frames, routes, family, grids, forbidden) for routes in (*every, *apart)]
    return max(readings, key=lambda each: each.score).proposal(every)


class _Network:
    def __init__(
        self,
        frames: Sequence[Frame],
        routes: Routes,
        family: Family,
        grids: Sequence[CellGrid],
        forbidden: Forbidden,
    ) -> None:
        self._frames, self._routes, self._family = frames, routes, family
        self._sheets = {sheet.name: sheet for sheet in family.sheets}
        self._costs = costs_of(routes, self._sheets["Lanes"], forbidden, grids)
        on_lanes = [choice for _, choice in self._costs]
        offered = [*self._lane_fields(), *(each for frame in frames for each in self._place_fields(frame))]
        chosen = best_of(offered, forbidden, on_lanes)
        if not self._has_sizes(chosen):
            chosen = best_of((each for each in offered if each.by != _SIZES), forbidden, on_lanes)
        self._choices = [each for each in chosen if self._fits_demand(each, chosen)]
        self.score = self._score()

    def _total(self, choices: Sequence[Choice], name: str) -> float | None:
        """In one period."""
        for choice in (scaled(each) for each in choices if each.field == name and each.sheet.name != "Lanes"):
            count = len(choice.second.distinct) if choice.second else len(choice.figure.headings)
            return choice.figure.total * float(choice.formula[1:] or 1) / (count if choice.by != _SIZES else 1)
        return None

    def _fits_demand(self, choice: Choice, chosen: Sequence[Choice]) -> bool:
        """With nothing else to say so, it is a capacity only if it is of the order of the demand."""
        if choice.field != "Capacity" or choice.clue.score > FITS:
            return True
        demand = self._total(chosen, "Demand")
        return demand is not None and demand <= choice.figure.total <= 4 * demand

    def _score(self) -> float:
        score = sum(each.clue.score for each in self._choices) + 0.25 * (self._family.name == "transportation")
        supply, demand = (self._total(self._choices, name) for name in ("Capacity", "Demand"))
        if not self._costs or demand is None:
            return score - 2 * CERTAIN
        lane = self._costs[0][0]
        has_origins = any(each.sheet is self._family.main_sheets[0] for each in self._choices)
        # Any two lists make a grid when they are turned, so a nameless one needs both its ends to be known.
        is_baseless = lane.clue.score <= FITS and not has_origins
        return (
            score
            - 2 * CERTAIN * is_baseless
            - 2 * (supply is not None and supply < demand)
            - 0.1 * (lane.origins is None)
        )

    @staticmethod
    def _has_sizes(chosen: Sequence[Choice]) -> bool:
        """Sizes need a capacity and a cost, for the same sizes."""
        sized = {
            each.field: each.second.distinct if each.second else frozenset(map(fold, each.figure.headings))
            for each in chosen
            if each.by == _SIZES
        }
        return not sized or (sized.get("Capacity") is not None and sized.get("Capacity") == sized.get("Fixed cost"))

    def _lane_fields(self) -> Iterator[Choice]:
        for lane, cost in self._costs[:1]:
            for figure in lane.figure.frame.figures if not lane.figure.is_wide else ():
                clue = clue_to(figure, cost.sheet, "network")
                if clue.score == CERTAIN and not _is_constant(figure, lane.origins):
                    yield Choice(figure, cost.sheet, clue, lane.origins)

    def _place_fields(self, frame: Frame) -> Iterator[Choice]:
        ends = (self._routes.origins, self._routes.destinations)
        for key in frame.keys:
            fits = [likeness(key.distinct, each) for each in ends]
            for sheet, fit, opposite in zip(self._family.main_sheets, fits, ends[::-1], strict=True):
                if not fit or fit < max(fits):
                    continue
                for figure in (*frame.singles, *filter(None, [frame.wide])):
                    clue = self._field_of(figure, sheet)
                    if clue and (self._costs or clue.score >= AROUND):
                        clue = replace(clue, score=clue.score if fit == 1 else clue.score * (0.5 + fit / 2))
                        yield from self._arranged(Choice(figure, sheet, clue, key), opposite)

    def _field_of(self, figure: Figure, sheet: Sheet) -> Clue | None:
        clue, is_origin = clue_to(figure, sheet, "network"), sheet is self._family.main_sheets[0]
        amount = "Capacity" if is_origin else "Demand"
        if clue.meaning == cues.AMOUNT:
            return replace(clue, meaning=amount, score=clue.score - is_origin)
        if not clue.meaning:
            is_ours = figure.frame.grid.title == sheet.name and is_origin
            name = fold(figure.heading)
            is_member = (
                cues.is_period(figure.heading)
                or name in self._routes.origins
                or name in self._routes.destinations
                or not figure.total
            )
            return (
                None
                if is_ours or is_member or figure.is_wide
                else Clue(amount, FITS, "it stands by their names, and could fit")
            )
        if clue.meaning == cues.MONEY and is_origin and self._costs:
            is_large = figure.median > _FIXED_OVER_UNIT * self._costs[0][0].figure.median
            clue = replace(clue, meaning="Fixed cost" if is_large else "Unit cost", score=clue.score - 1)
        name = "Spot price" if clue.meaning == "Shortage cost" and sheet.field("Spot price") else clue.meaning
        known = sheet.field(name)
        return replace(clue, meaning=name) if known and known.kind is not Kind.NAME else None

    def _arranged(self, choice: Choice, opposite: frozenset[str]) -> Iterator[Choice]:
        """What it means that a place has several figures, if it has."""
        figure, key = choice.figure, choice.key
        assert key is not None
        if figure.is_wide:
            labels = frozenset(map(fold, figure.headings))
            if key.is_unique and likeness(labels, opposite) < 1 and (by := self._kind_of(choice, labels, "")):
                yield _with_reason(replace(choice, by=by), f"it has a column for each of its {by.lower()}")
            return
        if key.is_unique:
            yield choice
            return
        for other in (each for each in figure.frame.keys if each is not key):
            if likeness(other.distinct, opposite):
                if choice.clue.score >= CUED and _is_constant(figure, key):
                    yield _with_reason(replace(choice, repeats=MEAN), "it is the same on each of a place’s lanes")
                return
        for other in (each for each in figure.frame.keys if each is not key and not each.is_unique):
            if by := self._kind_of(choice, other.distinct, other.heading):
                how = SUM * (choice.field == "Demand")
                yield _with_reason(
                    replace(choice, by=by, second=other, repeats=how), f"“{other.heading}” has its {by.lower()}"
                )
                return
        texts = [*figure.frame.block.texts(0), *(text for _, text in figure.context)]
        if choice.field == "Demand" and any(cues.ORDERS.search(cues.words(text)) for text in texts):
            yield _with_reason(replace(choice, repeats=SUM), "its rows are like order lines, which were added up")

    def _kind_of(self, choice: Choice, labels: frozenset[str], heading: str) -> str:
        heading = cues.words(heading)
        can_vary = any(field.name == choice.field for field, _ in self._family.uncertain)
        is_timed = cues.HEADS_PERIODS.search(heading) or (
            not heading and all(cues.is_period(each) or each.isdigit() for each in labels)
        )
        if can_vary and is_timed:
            return _PERIODS
        if choice.field == "Demand" and (cues.HEADS_SCENARIOS.search(heading) or all(map(cues.is_scenario, labels))):
            return _SCENARIOS
        is_sized = _SIZES in self._sheets and choice.field in ("Capacity", "Fixed cost") and len(labels) <= _FEW_SIZES
        return (
            _SIZES
            if is_sized and not cues.HEADS_PERIODS.search(heading) and not any(map(cues.is_period, labels))
            else ""
        )

    def proposal(self, every: Sequence[Routes]) -> Proposal:
        lists: dict[tuple[Frame, Sheet, Key | None], list[Choice]] = defaultdict(list)
        parts = lane_parts(
            self._costs, [each for each in self._choices if each.sheet.name == "Lanes" and each.field != "Cost"]
        )
        for choice in (scaled(each) for each in self._choices if each.sheet.name != "Lanes"):
            if choice.by:
                parts += parts_by(choice, self._sheets[choice.by])
            else:
                lists[choice.figure.frame, choice.sheet, choice.key].append(choice)
        for (frame, sheet, key), choices in lists.items():
            assert key is not None
            parts.insert(0, list_part(frame, sheet, {key.heading: sheet.fields[0].name}, choices))
        for sheet, names in zip(
            self._family.main_sheets, (self._routes.origins, self._routes.destinations), strict=True
        ):
            parts = self._other_lists(sheet, names, parts) + parts
        for lane, _ in self._costs[:1]:
            for sheet, key in zip(self._family.main_sheets, (lane.origins, lane.destinations), strict=True):
                if all(part.role != sheet.name for part in parts):
                    parts.insert(0, names_part(lane, key, sheet))
        return Proposal(self._family.name, self.score, self._choices, parts, self._strays(every))

    def _other_lists(self, sheet: Sheet, names: frozenset[str], parts: list[Part]) -> list[Part]:
        """Of these places, with no figure that the model needs. They count for their words, or as the only list."""
        taken = {(each.figure.frame.grid, each.figure.frame.part.area) for each in self._choices}
        given = {name for part in parts if part.role == sheet.name for name in part.columns.values()}
        found = []
        for frame in (each for each in self._frames if (each.grid, each.part.area) not in taken):
            key = next(
                (
                    key
                    for key in frame.keys
                    if key.is_unique and key.distinct >= names and likeness(key.distinct, names)
                ),
                None,
            )
            part = key and list_part(frame, sheet, {key.heading: sheet.fields[0].name}, [])
            if (
                part
                and given.isdisjoint(set(part.columns.values()) - {sheet.fields[0].name})
                and not given >= set(part.columns.values())
            ):
                found.append(part)
                given |= set(part.columns.values())
        return found

    def _strays(self, every: Sequence[Routes]) -> list[Figure]:
        """Our own headings by these places' names, and costs that lead to them from others, as in a second echelon."""
        routes, chosen = self._routes, [each.figure for each in self._choices]
        ours = [
            figure
            for frame in self._frames
            for sheet, end in zip(self._family.main_sheets, (routes.origins, routes.destinations), strict=True)
            if any(likeness(key.distinct, end) for key in frame.keys)
            for figure in frame.singles
            if sheet.field(figure.heading) and not any(figure.clashes_with(each) for each in chosen)
        ]
        # Costs for a container and for a unit cannot just be added.
        measures = [measure_of(lane.figure) for lane, _ in self._costs]
        ours += [lane.figure for lane, _ in self._costs[1:]] * (len(set(measures) - {""}) > 1)
        if self._costs and self._costs[0][0].clue.score == CERTAIN and self._costs[0][0].figure.is_wide:
            return ours
        own = {lane.figure for lane in routes.lanes} | {each.figure for each in self._choices}
        ends = routes.origins, routes.destinations
        strays = (
            lane.figure
            for other in every
            if any(likeness(other.origins, each) for each in ends) and len(other.destinations) > 1
            for lane in other.lanes
            if lane.clue.score >= CUED - 0.5 and lane.clue.meaning != "Unit cost"
        )
        return ours + [each for each in dict.fromkeys(strays) if not any(each.clashes_with(taken) for taken in own)]


def parts_by(choice: Choice, sheet: Sheet) -> list[Part]:
    """For a figure by place and by period, scenario or size. The place's own figure is the mean."""
    figure, key, noun = choice.figure, choice.key, choice.sheet.fields[0].name
    assert key is not None
    part, second, values = figure.frame.part, choice.second.heading if choice.second else HEADING, figure.headings[0]
    if figure.is_wide:
        part, values = matrix_part(figure, key).reshaped(unpivot=(key.heading,)), FIGURE
    guesses, formulas = {choice.field: choice.clue.reason}, {choice.field: choice.formula} if choice.formula else {}
    columns = {key.heading: noun, values: choice.field}
    own = replace(part, columns=columns, guesses=guesses).reshaped(formulas=formulas)
    if sheet.name == _SIZES:
        return [replace(own, role=_SIZES, columns=columns | {second: "Size"})]
    pivot = Pivot(second, key.heading, values, f"{choice.field}: ")
    varying = replace(part, role=sheet.name, columns={second: sheet.fields[0].name}, guesses=guesses)
    return [
        replace(own, role=choice.sheet.name).reshaped(repeats=MEAN),
        varying.reshaped(pivot=pivot, repeats=choice.repeats, formulas=formulas),
    ]


def _with_reason(choice: Choice, reason: str) -> Choice:
    return replace(choice, clue=replace(choice.clue, reason=", and ".join(filter(None, (choice.clue.reason, reason)))))


def _is_constant(figure: Figure, key: Key | None) -> bool:
    """For each name."""
    pairs = set(zip(key.names, np.nan_to_num(figure.values[:, 0]).tolist(), strict=True)) if key else ()
    return key is not None and len(pairs) == len(set(key.names)) < len(key.names)
