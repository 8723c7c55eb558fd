"""What each further point of service costs."""

from itertools import pairwise

from planner.insights.questions import Point, ServiceFrontier
from planner.presentation.exhibits.caution import doubts_about
from planner.presentation.exhibits.forms import Bars, BarSeries, Cell, Curve, Exhibit, FigureTable, Line, Reply, Spot
from planner.presentation.exhibits.phrasing import Phraser
from planner.presentation.scorecard import Measure, shown
from planner.solving.options import Approach
from planner.solving.variations import OwnName, Variation
from planner.study.wording import level_text, money


def show_service(words: Phraser, answer: ServiceFrontier) -> list[Exhibit]:
    results, points, colour = words.results, answer.points, Approach.STOCHASTIC.colour
    steps, (first, *_), last = list(pairwise(points)), points, points[-1]
    sentences = [f"The plan that is best on average has no {results.problem.shortage} in {_level(first)} of futures."]
    if steps:
        sentences.append(
            f"Reaching {_level(last)} costs {words.sum(last.expected_cost - first.expected_cost)} on average."
        )
    if len(steps) > 1:
        sentences.append(
            f"A point costs {words.sum(_per_point(*steps[0]))} up to {_level(points[1])}, "
            f"and {words.sum(_per_point(*steps[-1]))} beyond {_level(points[-2])}."
        )
    if answer.highest is not None:
        sentences.append(f"No plan reaches more than {level_text(answer.highest)}.")
    notes = [
        "Each point is the plan that is best on average at that service level, with no weight on bad cases.",
        *doubts_about(points),
    ]
    reply = Reply("What does each further point of service cost?", " ".join(sentences), " ".join(notes))
    if not steps:
        return [Exhibit([reply])]
    spots = [
        Spot(
            point.dial,
            shown(results, point.expected_cost),
            _level(point),
            Variation(
                OwnName(f"Service {_level(point)}"), Approach.STOCHASTIC, risk_weight=0.0, service_level=point.dial
            ),
            point.plan,
        )
        for point in points
    ]
    average, prices = f"Expected {words.noun}", [_per_point(*step) for step in steps]
    line = Line("Service level", colour, spots)
    curve = Curve(f"{average} against the service level", "Service level", average, [line], Measure.SHARE, False)
    cells = [Cell("–"), *(Cell(money(price, results.problem.currency), price, Measure.MONEY) for price in prices)]
    rows = [
        (Cell(_level(point), point.dial, Measure.SHARE), words.total(point.expected_cost), price)
        for point, price in zip(points, cells, strict=True)
    ]
    table = FigureTable(("Service level", average, "Cost of each further point"), rows, repeats_chart=True)
    names = [f"{_level(lower)} to {_level(higher)}" for lower, higher in steps]
    bars = Bars("Cost of each further point", names, [BarSeries("Cost of a point", colour, prices)])
    return [Exhibit([reply], curve, table), *[Exhibit([], bars)] * (len(steps) > 1)]


def _level(point: Point) -> str:
    return level_text(point.dial)


def _per_point(lower: Point, higher: Point) -> float:
    return (higher.expected_cost - lower.expected_cost) / (100 * (higher.dial - lower.dial))
