"""Draws the bars, bands and curves that come with an answer."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QResizeEvent

from planner.desktop.presentation import Arrangement, Bands, Bars, ChartForm, Curve, Measure, Spot, written
from planner.study.arrays import Floats
from ui import theme
from ui.charts.chart import Chart, Overlay, nearest
from ui.drawing.symbols import Key, line_pen

_REACH_PIXELS = 16
# An infinite bar is hatched, and runs this far beyond the longest finite one.
_BEYOND = 1.25


class ExhibitChart(Chart):
    # A point of a curve was chosen.
    chosen = Signal(object)

    def __init__(self, *, is_low: bool = False) -> None:
        super().__init__(is_low=is_low)
        self.spots: list[Spot] = []
        self._fit: Callable[[], None] = lambda: None
        self.clicked.connect(self._choose)

    def show_chart(self, chart: ChartForm, currency: str) -> None:
        self.spots, self._fit = [], lambda: None
        if isinstance(chart, Bars):
            self._show_bars(chart, partial(written, measure=chart.measure, currency=currency))
            rows = len(chart.names) * (len(chart.series) if chart.arrangement is Arrangement.GROUPED else 1)
            self.plot.setMinimumHeight(190 if chart.is_upright else min(420, 50 + max(140, 26 * rows)))
        elif isinstance(chart, Bands):
            self._show_bands(chart, partial(written, measure=chart.measure, currency=currency))
            self.plot.setMinimumHeight(180)
        else:
            self._show_curve(chart, currency)
            self.plot.setMinimumHeight(280)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _show_bars(self, chart: Bars, write: Callable[[float], str]) -> None:
        values = np.array([each.values for each in chart.series], dtype=float)
        keys = [Key(each.name, each.colour) for each in chart.series] * chart.needs_legend
        self.begin(chart.title, keys)
        lengths = np.nan_to_num(values, nan=0, posinf=0, neginf=0)
        is_stacked = chart.arrangement is Arrangement.STACKED
        starts = np.cumsum(lengths, axis=0) - lengths if is_stacked else np.zeros_like(lengths)
        far = _BEYOND * (np.abs(starts + lengths).max(initial=0) or 1.0)
        ends = np.where(np.isinf(values), np.sign(values) * far, starts + lengths)
        lanes = len(values) if chart.arrangement is Arrangement.GROUPED else 1
        thickness = (0.94 if is_stacked and chart.is_upright else 0.72 if lanes > 1 else 0.6) / lanes
        low, high = np.minimum(ends.min(axis=0), 0), np.maximum(ends.max(axis=0), 0)
        for position, series in enumerate(chart.series):
            middles = np.arange(len(chart.names)) + (position % lanes - (lanes - 1) / 2) * thickness
            for which, style in (
                (np.isfinite(values[position]), Qt.BrushStyle.SolidPattern),
                (np.isinf(values[position]), Qt.BrushStyle.BDiagPattern),
            ):
                if which.any():
                    box = (middles[which], starts[position, which], ends[position, which])
                    self._add_bars(chart, *box, thickness * (0.9 if lanes > 1 else 1), series.colour, style)
            for at, (left, right) in enumerate(series.intervals):
                if math.isfinite(right - left):
                    self._add_interval(middles[at], left, right)
                    low[at], high[at] = min(low[at], left), max(high[at], right)
        if np.isinf(values).any() and not chart.notes:
            self.legend.show_keys([*keys, Key("Hatched: the plan fails", theme.colours().muted, "s", is_hollow=True)])
        names, numbers = (self.across, self.up) if chart.is_upright else (self.up, self.across)
        self.categorise(names, chart.names)
        extent = [low.min(), high.max() or float(not low.min())]
        if not lengths.any():
            # With no finite bar, the numbers along the axis would mean nothing.
            write = partial(_only_zero, write)
        self.measure(numbers, extent, write)
        numbers.least_step = float(chart.measure is Measure.QUANTITY and bool((lengths % 1 == 0).all()))
        if chart.notes:
            self._add_notes(chart, high, extent, write)

        def readout(x: float, y: float) -> str:
            at = nearest(x if chart.is_upright else y, len(chart.names))
            lines = (
                f"{each.name}: {write(each.values[at])}" for each in chart.series if not math.isnan(each.values[at])
            )
            return "\n".join([chart.names[at], *lines])

        self.readout = readout

    def _add_bars(
        self,
        chart: Bars,
        middles: Floats,
        starts: Floats,
        ends: Floats,
        thickness: float,
        colour: str,
        style: Qt.BrushStyle,
    ) -> None:
        brush = pg.mkBrush(colour)
        brush.setStyle(style)
        pen = pg.mkPen(None if style is Qt.BrushStyle.SolidPattern else colour)
        if chart.is_upright:
            box = {"x": middles, "width": thickness, "y0": starts, "y1": ends}
        else:
            box = {"y": middles, "height": thickness, "x0": starts, "x1": ends}
        self.plot.addItem(pg.BarGraphItem(**box, brush=brush, pen=pen))

    def _add_interval(self, middle: float, left: float, right: float) -> None:
        x = [left, right, left, left, right, right]
        y = middle + np.array([0, 0, -0.1, 0.1, -0.1, 0.1])
        self.plot.plot(x, y, connect="pairs", pen=line_pen(theme.colours().text, width=1.5))

    def _add_notes(self, chart: Bars, ends: Floats, extent: list[float], write: Callable[[float], str]) -> None:
        def paint(painter: QPainter, place: Callable[[float, float], QPointF]) -> None:
            painter.setPen(QColor(theme.colours().text))
            for at, (note, end) in enumerate(zip(chart.notes, ends.tolist(), strict=True)):
                box = QRectF(place(end, at) + QPointF(7, -12), place(end, at) + QPointF(400, 12))
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, note)

        def make_room() -> None:
            room = 12 + max(map(self.fontMetrics().horizontalAdvance, chart.notes))
            share = min(0.6, room / max(1, self.width() - self.up.fixedWidth - 12))
            self.measure(self.across, [extent[0], extent[0] + (extent[1] - extent[0]) / (1 - share)], write)

        self.plot.addItem(Overlay(paint), ignoreBounds=True)
        self._fit = make_room
        make_room()

    def _show_bands(self, chart: Bands, write: Callable[[float], str]) -> None:
        edges, periods = np.array(chart.edges), np.arange(len(chart.names))
        median, shades = Key("Median", chart.colour, "o"), (0.16, 0.3)
        keys = [
            Key(f"{share} of futures", theme.faded(chart.colour, shade))
            for share, shade in (("50%", 0.42), ("90%", 0.16))
        ]
        self.begin(chart.title, [median, *keys])
        for low, high, shade in zip(edges, edges[::-1], shades, strict=False):
            ends = (pg.PlotCurveItem(periods, each) for each in (low, high))
            self.plot.addItem(pg.FillBetweenItem(*ends, brush=theme.faded(chart.colour, shade)))
        self.plot.plot(periods, edges[2], pen=line_pen(chart.colour, width=2))
        self.add_points(np.column_stack([periods, edges[2]]), median, 6 * (len(periods) < 60))
        self.categorise(self.across, chart.names)
        self.measure(self.up, np.append(edges, 0.0), write)

        def readout(x: float, _: float) -> str:
            at = nearest(x, len(periods))
            lines = [f"{name}: {write(row[at])}" for name, row in zip(chart.EDGES, edges, strict=True)]
            return "\n".join([chart.names[at], *lines[::-1]])

        self.readout = readout

    def _show_curve(self, chart: Curve, currency: str) -> None:
        keys = [Key(line.name, line.colour, "o") for line in chart.lines]
        self.begin(chart.title, keys)
        self.spots, self._lines = [spot for line in chart.lines for spot in line.spots], chart.lines
        if not self.spots:
            self.say(chart.title, "Every one of these plans fails in some scenario.")
            return
        write_x, write_y = (
            partial(written, measure=each, currency=currency) for each in (chart.x_measure, Measure.MONEY)
        )
        for line, key in zip(chart.lines, keys, strict=True):
            points = np.array([(spot.x, spot.y) for spot in line.spots]).reshape(-1, 2)
            self.plot.plot(*points.T, pen=line_pen(theme.faded(line.colour, 0.55), width=2))
            self.add_points(points, key, 12)
        across = [spot.x for spot in self.spots]
        # A point at zero needs the room that a bar does not.
        self.measure(self.across, [*across, min(across) - 1e-9], write_x)
        self.measure(self.up, [spot.y for spot in self.spots], write_y)
        self.name_axes(chart.x_title, chart.y_title)
        if chart.is_labelled:
            self.plot.addItem(Overlay(self._paint_labels), ignoreBounds=True)
        plans = {spot.variation.name: spot for spot in self.spots if spot.variation}
        self.offers = [(f"Compare the plan {name}", partial(self.chosen.emit, spot)) for name, spot in plans.items()]

        def readout(x: float, y: float) -> str:
            spot = self._spot_at(x, y)
            is_offered = bool(spot and spot.variation)
            self.plot.viewport().setCursor(
                Qt.CursorShape.PointingHandCursor if is_offered else Qt.CursorShape.ArrowCursor
            )
            if spot is None:
                return ""
            figures = f"{chart.x_title}: {write_x(spot.x)}\n{chart.y_title}: {write_y(spot.y)}"
            return f"{spot.name}\n{figures}" + "\nClick to add it to the comparison." * is_offered

        self.readout = readout

    def _paint_labels(self, painter: QPainter, place: Callable[[float, float], QPointF]) -> None:
        """Each goes in the first corner of its point that is free, or else is left to the read-out."""
        painter.setPen(QColor(theme.colours().muted))
        (left, right), (bottom, top) = self.view.viewRange()
        frame, metrics = QRectF(place(left, top), place(right, bottom)).normalized(), self.fontMetrics()
        centres = [place(spot.x, spot.y) for spot in self.spots]
        taken = [QRectF(centre.x() - 5, centre.y() - 5, 10, 10) for centre in centres]
        for line in self._lines:
            for start, end in pairwise(place(spot.x, spot.y) for spot in line.spots):
                steps = np.linspace(0, 1, 2 + int((end - start).manhattanLength() / 6)).tolist()
                taken += [QRectF(start + (end - start) * each, QSizeF(1, 1)) for each in steps]
        for spot, centre in zip(self.spots, centres, strict=True):
            width, height = metrics.horizontalAdvance(spot.label) + 2, metrics.height()
            for x, y in ((7, -height - 2), (9, -height / 2), (-width - 7, 2), (-width - 7, -height - 2), (7, 4)):
                box = QRectF(centre.x() + x, centre.y() + y, width, height)
                if frame.contains(box) and not any(map(box.intersects, taken)):
                    painter.drawText(box, spot.label)
                    taken.append(box)
                    break

    def _spot_at(self, x: float, y: float) -> Spot | None:
        across, up = self.view.viewPixelSize()
        distances = [math.hypot((spot.x - x) / across, (spot.y - y) / up) for spot in self.spots]
        return self.spots[int(np.argmin(distances))] if min(distances, default=math.inf) <= _REACH_PIXELS else None

    def _choose(self, x: float, y: float) -> None:
        if (spot := self._spot_at(x, y)) and spot.variation:
            self.chosen.emit(spot)


def _only_zero(write: Callable[[float], str], value: float) -> str:
    return "" if 0 < abs(value) < math.inf else write(value)
