"""Native Excel charts, which stay linked to the cells beside them."""

from collections.abc import Sequence
from typing import Any

from openpyxl.chart import BarChart, Reference
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from planner.analysis.options import Approach
from planner.files.writing import INK, MUTED, legal


def plan_bars(
    sheet: Any, title: str, plans: Sequence[Approach], header: int, first_column: int, rows: int, number_format: str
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


def _styled(chart: Any, title: str, number_format: str) -> Any:
    chart.title = legal(title)
    chart.title.overlay = False
    chart.title.tx.rich.p[0].pPr = ParagraphProperties(defRPr=CharacterProperties(sz=1200, b=True, solidFill=INK))
    chart.legend.position = "b"
    chart.roundedCorners = False
    rule = GraphicalProperties(ln=LineProperties(solidFill="D9E2EC"))
    chart.graphical_properties = chart.y_axis.majorGridlines.spPr = rule
    for axis in (chart.x_axis, chart.y_axis):
        # openpyxl's defaults hide both axes in current Excel.
        axis.delete = False
        font = CharacterProperties(sz=900, solidFill=MUTED)
        axis.txPr = RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])
    chart.x_axis.tickLblPos = "low"
    chart.y_axis.number_format = number_format
    chart.y_axis.numFmt.sourceLinked = False
    chart.y_axis.spPr = GraphicalProperties(ln=LineProperties(noFill=True))
    return chart
