"""A map as a native scatter chart: coasts, lanes and places are its series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.marker import Marker
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from planner.families.pictures import Map, Style
from planner.families.world import frame_of, outlines, positions
from planner.files.report.charts import entitled, small_text
from planner.files.report.page import leave_out_of_printing
from planner.files.writing import INK, MUTED, legal, put
from planner.study.arrays import Floats

_SYMBOLS = {"s": "square", "o": "circle", "d": "diamond"}
_MOST_NAMED, _STEPS_ACROSS = 25, 250
# A title takes about this much of a chart's height, in centimetres.
_TITLE = 1.0
# About a letter's width and a line's height, and the room for a marker, in centimetres.
_LETTER, _LINE, _MARKER = 0.16, 0.36, 0.3
_SIDES = {"t": (0, 1), "b": (0, -1), "r": (1, 0), "l": (-1, 0)}


class Maps:
    """Their coordinates go on a sheet of their own."""

    def __init__(self, book: Any) -> None:
        self.sheet, self._columns = book.create_sheet("Map data"), 0
        put(self.sheet, 1, 1, "The points behind the maps, across and up")
        leave_out_of_printing(self.sheet)

    def chart(self, picture: Map, title: str, width: float, height: float) -> Any:
        network, chart = picture.network, ScatterChart(scatterStyle="lineMarker")
        points, (low, high) = positions(network), frame_of(network, width / (height - _TITLE))
        chart.width, chart.height, chart.display_blanks = width, height, "gap"
        if network.is_located:
            self._add_lines(chart, "Coasts and borders", _outlines_within(low, high), "C5CDD6", 0.5)
        for look in dict.fromkeys(picture.lane_looks):
            lanes = picture.lanes[[each == look for each in picture.lane_looks]]
            ends = np.stack([points[network.origin[lanes]], points[network.destination[lanes]]], axis=1)
            self._add_lines(chart, look.name, list(ends), _colour(look), 1.0)
        places = picture.places
        for look in dict.fromkeys(each.look for each in places):
            self._add_points(chart, look.name, points[[each.look == look for each in places]], _marker(look))
        named = [at for at, each in enumerate(places) if each.is_marked or not (each.is_quiet and network.is_located)]
        named = named[:_MOST_NAMED]
        names = [(places[at].label or network.names[at]) + " ★" * places[at].is_marked for at in named]
        sides = sides_for(names, (points[named] - low) / (high - low) * (width, height - _TITLE))
        for at, name, side in zip(named, names, sides, strict=True):
            series = self._add_points(chart, name, points[[at]], _marker(places[at].look))
            shown = dict.fromkeys(("showVal", "showCatName", "showLegendKey", "showPercent", "showBubbleSize"), False)
            series.dLbls = DataLabelList(dLblPos=side, showSerName=True, txPr=small_text(INK), **shown)
        for axis, least, most in zip((chart.x_axis, chart.y_axis), low.tolist(), high.tolist(), strict=True):
            axis.scaling.min, axis.scaling.max, axis.delete, axis.majorGridlines = least, most, True, None
        chart.legend = None
        return entitled(chart, title)

    def _add_lines(self, chart: Any, name: str, lines: Sequence[Floats], colour: str, points: float) -> None:
        if lines:
            gap = np.full((1, 2), np.nan)
            series = self._add(chart, name, np.concatenate([part for line in lines for part in (line, gap)]))
            series.marker = Marker("none")
            series.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=colour, w=int(12700 * points)))

    def _add_points(self, chart: Any, name: str, points: Floats, marker: Any) -> Any:
        series = self._add(chart, name, points)
        series.marker, series.graphicalProperties = marker, GraphicalProperties(ln=LineProperties(noFill=True))
        return series

    def _add(self, chart: Any, name: str, points: Floats) -> Any:
        across, up, self._columns = self._columns + 1, self._columns + 2, self._columns + 2
        put(self.sheet, 2, up, legal(name))
        for row, (x, y) in enumerate(np.round(points, 4).tolist(), start=3):
            if not np.isnan(x):
                self.sheet.cell(row, across, x), self.sheet.cell(row, up, y)
        last = 2 + len(points)
        columns = Reference(self.sheet, up, 2, up, last), Reference(self.sheet, across, 3, across, last)
        chart.series.append(series := SeriesFactory(*columns, title_from_data=True))
        series.smooth = False
        return series


def sides_for(names: Sequence[str], points: Floats) -> list[str]:
    """For each name in turn, the side of its place on which it covers least of the markers and the earlier names."""
    boxes, sides = [(point - _MARKER / 2, point + _MARKER / 2) for point in points], []
    for name, point in zip(names, points, strict=True):
        size = np.array([_LETTER * len(name), _LINE])
        centres = {side: point + way * (size + _MARKER) / 2 for side, way in _SIDES.items()}
        lows, highs = np.array(boxes).transpose(1, 0, 2)
        covered = {
            side: (np.minimum(highs, at + size / 2) - np.maximum(lows, at - size / 2)).clip(0).prod(axis=1).sum()
            for side, at in centres.items()
        }
        sides.append(side := min(covered, key=lambda each: covered[each].round(3)))
        boxes.append((centres[side] - size / 2, centres[side] + size / 2))
    return sides


def _outlines_within(low: Floats, high: Floats) -> list[Floats]:
    """The pieces in the frame, with no more points than can be told apart."""
    step, pieces = (high - low).max() / _STEPS_ACROSS, []
    for line in (each for layer in outlines().values() for each in layer):
        if len(inside := np.flatnonzero(((line > low) & (line < high)).all(axis=1))):
            for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1):
                moves = np.append(True, np.diff(np.round(line[run] / step), axis=0).any(axis=1))
                pieces += [line[run][moves]] * bool(moves.sum() > 2)
    return pieces


def _colour(look: Style) -> str:
    return look.colour[1:] if look.colour[0] == "#" else MUTED


def _marker(look: Style) -> Any:
    """Pale and never hollow, which some spreadsheet programs would fill with the colour of the edge."""
    paint = GraphicalProperties(solidFill="D9E2EC" if look.is_hollow else _colour(look))
    paint.ln = LineProperties(solidFill=_colour(look))
    return Marker(_SYMBOLS.get(look.symbol, "triangle"), 3 if look.symbol == "o" else 8, paint)
