"""Native Excel charts, which stay linked to the cells beside them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumRef, StrRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.marker import Marker
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from planner.files.writing import INK, MUTED, legal
from planner.presentation.exhibits.forms import Arrangement, Bands, Bars, Curve
from planner.solving.variations import PlanName


def plan_bars(
    sheet: Any, title: str, plans: Sequence[PlanName], header: int, first_column: int, rows: int, number_format: str
) -> Any:
    """A group of bars for each of the rows under a header, named in the first column, with a bar per plan."""
    chart = BarChart()
    chart.gapWidth, chart.overlap = 80, -5
    last_column = first_column + len(plans) - 1
    chart.add_data(Reference(sheet, first_column, header, last_column, header + rows), titles_from_data=True)
    names = Reference(sheet, 1, header + 1, 1, header + rows)
    for series, plan in zip(chart.series, plans, strict=True):
        series.cat = AxDataSource(strRef=StrRef(str(names)))
        series.graphicalProperties = GraphicalProperties(solidFill=plan.colour.lstrip("#"))
        series.invertIfNegative = False
    # Left alone, Excel starts the axis near the smallest bar, which makes close figures look far apart.
    cells = sheet.iter_rows(header + 1, header + rows, first_column, last_column, values_only=True)
    numbers = [cell for row in cells for cell in row if isinstance(cell, float)]
    if min(numbers, default=0) >= 0:
        chart.y_axis.scaling.min = 0
    elif max(numbers) <= 0:
        chart.y_axis.scaling.max = 0
    return _styled(chart, title, number_format)


@dataclass(frozen=True)
class FigureBlock:
    """A table of figures, with names in its first column."""

    sheet: Any
    header: int
    rows: int

    def column(self, number: int, *, with_header: bool = False) -> Any:
        return Reference(self.sheet, number, self.header + (not with_header), number, self.header + self.rows)


def bars(block: FigureBlock, form: Bars, remark: str, number_format: str) -> Any:
    """The block has a column for each series, and then one for the margin of each that has intervals."""
    chart = BarChart()
    chart.type, chart.gapWidth = "col" if form.is_upright else "bar", 60
    chart.grouping = "stacked" if form.arrangement is Arrangement.STACKED else "clustered"
    chart.overlap = -5 if form.arrangement is Arrangement.GROUPED else 100
    margins = count(2 + len(form.series))
    for number, each in enumerate(form.series, start=2):
        chart.add_data(block.column(number, with_header=True), titles_from_data=True)
        series = chart.series[-1]
        series.cat = AxDataSource(strRef=StrRef(str(block.column(1))))
        series.graphicalProperties = GraphicalProperties(solidFill=each.colour.lstrip("#"))
        series.invertIfNegative = False
        if each.intervals:
            margin = NumDataSource(NumRef(str(block.column(next(margins)))))
            series.errBars = ErrorBars(errBarType="both", errValType="cust", noEndCap=False, plus=margin, minus=margin)
            # The schema's order. openpyxl puts minus before plus.
            series.errBars.__elements__ = ("errBarType", "errValType", "noEndCap", "plus", "minus")
    values = [value for each in form.series for value in (*each.values, *(low for low, _ in each.intervals))]
    if not any(-math.inf < value < 0 for value in values):
        chart.y_axis.scaling.min = 0
    if (
        highest := max((high for each in form.series for _, high in each.intervals if math.isfinite(high)), default=0)
    ) > 0:
        # Excel's own scale ignores the error bars.
        step = 10 ** math.floor(math.log10(highest))
        chart.y_axis.scaling.max = math.ceil(1.02 * highest / step) * step
    _styled(chart, form.title + remark, number_format)
    if not form.is_upright:
        # In reading order, with the scale still at the bottom.
        chart.x_axis.scaling.orientation, chart.y_axis.crosses = "maxMin", "max"
    if not form.needs_legend:
        chart.legend = None
    return chart


def curve(blocks: Sequence[FigureBlock], form: Curve, x_format: str, y_format: str) -> Any:
    chart = ScatterChart(scatterStyle="lineMarker")
    for block, line in zip(blocks, form.lines, strict=True):
        if line.spots:
            series = SeriesFactory(block.column(3, with_header=True), block.column(2), title_from_data=True)
            colour = line.colour.lstrip("#")
            series.smooth, series.marker = False, Marker("circle", 8, GraphicalProperties(solidFill=colour))
            series.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=colour, w=19050))
            chart.series.append(series)
    _styled(chart, form.title, y_format)
    chart.x_axis.number_format, chart.x_axis.majorGridlines = x_format, None
    chart.x_axis.numFmt.sourceLinked = False
    chart.y_axis.tickLblPos = "low"
    for axis, title in ((chart.x_axis, form.x_title), (chart.y_axis, form.y_title)):
        axis.title = legal(title)
        axis.title.overlay = False
        axis.title.tx.rich.p[0].pPr = ParagraphProperties(defRPr=CharacterProperties(sz=900, b=False, solidFill=MUTED))
    if len(form.lines) == 1:
        chart.legend = None
    return chart


def bands(block: FigureBlock, form: Bands, number_format: str) -> Any:
    """The median, between dashed lines for the outer edges."""
    chart = LineChart()
    for number, is_median in ((6, False), (4, True), (2, False)):
        chart.add_data(block.column(number, with_header=True), titles_from_data=True)
        series = chart.series[-1]
        series.cat, series.smooth = AxDataSource(strRef=StrRef(str(block.column(1)))), False
        line = LineProperties(solidFill=form.colour.lstrip("#"), w=28575 if is_median else 12700)
        line.prstDash = "solid" if is_median else "dash" if number == 6 else "sysDot"
        series.graphicalProperties, series.marker = GraphicalProperties(ln=line), Marker("none")
    return _styled(chart, form.title, number_format)


def entitled(chart: Any, title: str) -> Any:
    chart.title = legal(title)
    chart.title.overlay = False
    chart.title.tx.rich.p[0].pPr = ParagraphProperties(defRPr=CharacterProperties(sz=1200, b=True, solidFill=INK))
    chart.roundedCorners = False
    chart.graphical_properties = GraphicalProperties(ln=LineProperties(solidFill="D9E2EC"))
    return chart


def small_text(colour: str) -> Any:
    font = CharacterProperties(sz=900, solidFill=colour)
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])


def _styled(chart: Any, title: str, number_format: str) -> Any:
    entitled(chart, title).legend.position = "b"
    chart.y_axis.majorGridlines.spPr = chart.graphical_properties
    for axis in (chart.x_axis, chart.y_axis):
        # openpyxl's defaults hide both axes in current Excel.
        axis.delete, axis.txPr = False, small_text(MUTED)
    chart.x_axis.tickLblPos = "low"
    chart.y_axis.number_format = number_format
    chart.y_axis.numFmt.sourceLinked = False
    chart.y_axis.spPr = GraphicalProperties(ln=LineProperties(noFill=True))
    return chart
