"""An answer ready to show. The window, the report and the command line each draw these forms in their own way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, TypeAlias

import numpy as np

from planner.presentation.scorecard import Measure
from planner.solving.results import Plan
from planner.solving.variations import Variation
from planner.study.wording import money, number, percent

# For what is not a plan: Tol's muted palette.
GREY, INDIGO, ROSE, OLIVE = "#8894A3", "#7A6BC4", "#CC6677", "#999933"


@dataclass(frozen=True)
class Reply:
    question: str
    answer: str
    small_print: str = ""


@dataclass(frozen=True)
class Cell:
    text: str
    # None where the text is all there is.
    value: float | None = None
    measure: Measure = Measure.QUANTITY
    is_failure: bool = False


@dataclass(frozen=True)
class FigureTable:
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    # The window leaves it out, since the chart has every figure.
    repeats_chart: bool = False
    is_heat_map: bool = False


@dataclass(frozen=True)
class BarSeries:
    name: str
    colour: str
    # NaN for no bar. An infinite value is marked as such.
    values: Sequence[float]
    # Each bar's low and high end, where it is uncertain.
    intervals: Sequence[tuple[float, float]] = ()


class Arrangement(Enum):
    GROUPED = auto()
    STACKED = auto()
    # On the same spot, for bars that mostly point opposite ways.
    OVERLAID = auto()


@dataclass(frozen=True)
class Bars:
    title: str
    names: Sequence[str]
    series: Sequence[BarSeries]
    measure: Measure = Measure.MONEY
    arrangement: Arrangement = Arrangement.GROUPED
    is_upright: bool = False
    # Written beside each name's bars.
    notes: Sequence[str] = ()

    @property
    def is_one_bar(self) -> bool:
        """Then there is nothing to compare."""
        drawn = np.nan_to_num([each.values for each in self.series]) != 0
        return bool((drawn if self.arrangement is Arrangement.GROUPED else drawn.any(axis=0)).sum() < 2)

    @property
    def needs_legend(self) -> bool:
        return len(self.series) > 1 and [each.name for each in self.series] != list(self.names)


@dataclass(frozen=True)
class Spot:
    x: float
    y: float
    label: str
    # What a click adds to the comparison, if anything.
    variation: Variation | None = None
    plan: Plan | None = None

    @property
    def name(self) -> str:
        return self.variation.name.label if self.variation else self.label


@dataclass(frozen=True)
class Line:
    name: str
    colour: str
    spots: Sequence[Spot]


@dataclass(frozen=True)
class Curve:
    title: str
    x_title: str
    y_title: str
    lines: Sequence[Line]
    x_measure: Measure = Measure.MONEY
    is_labelled: bool = True


@dataclass(frozen=True)
class Bands:
    """How a figure is spread over the futures, period by period."""

    EDGES: ClassVar = ("5% below", "25% below", "Median", "25% above", "5% above")

    title: str
    names: Sequence[str]
    # A row for each of the edges.
    edges: Sequence[Sequence[float]]
    colour: str
    measure: Measure


ChartForm: TypeAlias = Bars | Curve | Bands


@dataclass(frozen=True)
class Exhibit:
    replies: Sequence[Reply]
    chart: ChartForm | None = None
    table: FigureTable | None = None

    @property
    def telling_chart(self) -> ChartForm | None:
        """One bar says no more than its figure."""
        return None if isinstance(self.chart, Bars) and self.chart.is_one_bar else self.chart


def written(value: float, measure: Measure, currency: str) -> str:
    if math.isinf(value):
        return "infinite"
    return (
        money(value, currency) if measure is Measure.MONEY else (percent if measure is Measure.SHARE else number)(value)
    )


def text_of(cell: Cell | str) -> str:
    return cell if isinstance(cell, str) else cell.text
