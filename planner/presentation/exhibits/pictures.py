"""A family's pictures as the charts and tables that a workbook can hold."""

from planner.families.pictures import Picture, Profile, Ranking, Style, Timetable
from planner.presentation.exhibits.forms import (
    GREY,
    ROSE,
    Arrangement,
    Bars,
    BarSeries,
    Cell,
    Exhibit,
    FigureTable,
    Reply,
)
from planner.presentation.scorecard import Measure
from planner.solving.results import Results
from planner.solving.variations import PlanName

_MOST_NAMES = 200


def show_pictures(results: Results, plan: PlanName) -> list[Exhibit]:
    """In the hardest scenario."""
    if (
        plan not in results.outcomes
        or (operations := results.operations(plan, path := results.hardest_first[0])) is None
    ):
        return []
    pictures = results.problem.family.pictures_at_work(operations, plan.colour, results.problem.unit)
    whose = f"The {plan} plan in {results.scenarios.names[path]}."
    return [exhibit for each in pictures if (exhibit := _exhibit(each, [Reply(each.title, whose)]))]


def _colour(look: Style) -> str:
    """A workbook has no theme, and its charts no opacity."""
    return ROSE if look.colour == "error" else look.colour if look.colour[0] == "#" and look.opacity == 1 else GREY


def _exhibit(picture: Picture, replies: list[Reply]) -> Exhibit | None:
    if isinstance(picture, Profile | Ranking) and picture.bars and 0 < len(picture.names) <= _MOST_NAMES:
        series = [BarSeries(bar.look.name, _colour(bar.look), bar.values.tolist()) for bar in picture.bars]
        shape = Measure.QUANTITY, Arrangement.STACKED, isinstance(picture, Profile)
        return Exhibit(replies, Bars(picture.title, picture.names, series, *shape))
    if isinstance(picture, Timetable) and len(picture.periods) <= _MOST_NAMES:
        rows: list[list[Cell | str]] = [
            [period, *(Cell("", each) for each in on)]
            for period, on in zip(picture.periods, picture.on.T.tolist(), strict=True)
        ]
        return Exhibit(replies, table=FigureTable(("Period", *picture.rows), rows, is_heat_map=True))
    return None
