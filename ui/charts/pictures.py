"""Draws the pictures that a family describes, of its data or of a plan at work."""

import re
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QComboBox, QWidget

from planner.desktop.checking import Dots, Map, Operations, Picture, Problem, Profile, Ranking, Timetable
from planner.study.wording import amount, count, number
from ui import theme
from ui.charts.chart import Chart, nearest
from ui.charts.network import NetworkChart
from ui.drawing.symbols import Key, key_of, line_pen
from ui.widgets.basics import STRETCH, choice, column, holder, row, scrolling

_ROWS_BELOW_A_CHART, _LINES_AROUND_A_PLOT = 7, 4


class PictureView(QWidget):
    """It shows one picture, or a chart with a short timetable below it. Among more, the planner chooses."""

    def __init__(self) -> None:
        super().__init__()
        self.network, self.main, self.below = NetworkChart(), Chart(), Chart()
        self._views: list[list[Picture]] = []
        self.chooser, self.filters = choice("Picture", 27), [choice("", 12), choice("", 9)]
        for box in (self.chooser, *self.filters):
            box.activated.connect(self._draw)
        self._controls = holder(row(self.chooser, *self.filters, STRETCH, spacing=6))
        charts = column()
        for chart, share in ((self.network, 1), (self.main, 3), (self.below, 2)):
            charts.addWidget(chart, share)
        self.setLayout(column(self._controls, scrolling(charts, plain=True)))
        self._show([])

    def show_data(self, problem: Problem) -> None:
        self._show(problem.family.pictures_of_data(problem.data, problem.futures, problem.unit))

    def show_operations(self, operations: Operations, problem: Problem, colour: str) -> None:
        self._show(problem.family.pictures_at_work(operations, colour, problem.unit))

    def show_message(self, message: str) -> None:
        self._show([Ranking("", (), (), (), message)])

    def _show(self, pictures: Sequence[Picture]) -> None:
        self._views = []
        for each in pictures:
            follows_a_chart = bool(self._views) and isinstance(self._views[-1][0], Profile)
            if isinstance(each, Timetable) and follows_a_chart and len(each.rows) <= _ROWS_BELOW_A_CHART:
                self._views[-1].append(each)
            else:
                self._views.append([each])
        _offer(self.chooser, [_short_title(view[0]) for view in self._views])
        self._draw()

    def _draw(self) -> None:
        shown = self._views[self.chooser.currentIndex()] if self._views else []
        maps, others = (
            [each for each in shown if isinstance(each, Map)],
            [each for each in shown if not isinstance(each, Map)],
        )
        for chart, is_used in ((self.network, maps), (self.main, others), (self.below, others[1:])):
            chart.setVisible(bool(is_used))
        for box, (name, options) in zip(self.filters, maps[0].choices if maps else (), strict=False):
            box.setAccessibleName(name)
            _offer(box, options)
        boxes = [self.chooser, *self.filters[: len(maps[0].choices) if maps else 0]]
        for box in (self.chooser, *self.filters):
            box.setVisible(box in boxes and box.count() > 1)
        self._controls.setVisible(any(box.count() > 1 for box in boxes))
        if maps:
            positions = (max(0, box.currentIndex()) for box in boxes[1:])
            self.network.draw(maps[0].narrowed(*positions) if maps[0].narrowed else maps[0])
        for chart, picture in zip((self.main, self.below), others, strict=False):
            # Every row of a timetable has room for its name, even if it then has to be scrolled.
            rows = len(picture.rows) + _LINES_AROUND_A_PLOT if isinstance(picture, Timetable) else 0
            chart.setMinimumHeight(rows * (self.fontMetrics().height() + 1))
            match picture:
                case Profile():
                    _draw_profile(chart, picture)
                case Ranking():
                    _draw_ranking(chart, picture)
                case Timetable():
                    _draw_timetable(chart, picture)
                case Dots():
                    _draw_dots(chart, picture)
        if others[1:]:
            # The same margin puts each period of the one chart above the same period of the other.
            margin = max(chart.up.fixedWidth for chart in (self.main, self.below))
            for chart in (self.main, self.below):
                chart.up.setWidth(margin)


def _short_title(picture: Picture) -> str:
    return "Map" if isinstance(picture, Map) else re.split(r"[,:(]| at the", picture.title)[0].strip()


def _offer(box: QComboBox, options: Sequence[str]) -> None:
    """The choice is kept while plans and futures change."""
    if list(options) != [box.itemText(at) for at in range(box.count())]:
        box.clear()
        box.addItems(list(options))


def _add_bars(chart: Chart, **shape: object) -> None:
    chart.plot.addItem(pg.BarGraphItem(pen=pg.mkPen(None), **shape))


def _draw_profile(chart: Chart, picture: Profile) -> None:
    names, layers = picture.names, (*picture.bars, *picture.lines)
    chart.begin(picture.title, [key_of(look) for look in picture.legend or [each.look for each in layers]])
    above, below, places = np.zeros(len(names)), np.zeros(len(names)), np.arange(len(names) + 1)
    highest = [0.0, *(end for line in picture.lines for end in (line.values.min(), line.values.max()))]
    for bar in picture.bars:
        floor, width = (np.where(bar.values < 0, below, above), 0.94) if bar.floor is None else (bar.floor, 1.0)
        shape = {"x": places[:-1], "width": width, "y0": floor, "height": bar.values}
        _add_bars(chart, brush=key_of(bar.look).colour, **shape)
        if bar.look.is_hatched:
            _add_bars(chart, brush=QBrush(QColor("white"), Qt.BrushStyle.BDiagPattern), **shape)
        above, below = above + bar.values.clip(0), below + bar.values.clip(max=0)
        highest += [(floor + bar.values).min(), (floor + bar.values).max()]
    for line in reversed(picture.lines):
        chart.plot.plot(places - 0.5, line.values, stepMode="center", pen=line_pen(key_of(line.look).colour, width=2))
    chart.categorise(chart.across, names)
    chart.measure(chart.up, highest, number)

    def readout(x: float, y: float) -> str:
        at = nearest(x, len(names))
        parts = (f"{name}: {amount(values[at], picture.unit)}" for name, values in picture.readout if values[at])
        return "\n".join([f"{picture.noun} {names[at]}", *parts])

    chart.readout = readout


def _draw_ranking(chart: Chart, picture: Ranking) -> None:
    if not (rows := len(picture.names)):
        chart.say(picture.title, picture.excuse)
        return
    keys = [key_of(bar.look) for bar in picture.bars]
    chart.begin(picture.title, keys * (len(keys) > 1))
    ends, thickness = np.cumsum([bar.values for bar in picture.bars], axis=0), min(0.66, 0.2 * rows / min(2, len(keys)))
    for bar, key, end in zip(picture.bars, keys, ends, strict=True):
        _add_bars(chart, x0=end - bar.values, width=bar.values, y=np.arange(rows), height=thickness, brush=key.colour)
    chart.categorise(chart.up, picture.names)
    chart.measure(chart.across, [0.0, *ends[-1]], number)
    chart.readout = lambda x, y: picture.readouts[nearest(y, rows)]


def _draw_timetable(chart: Chart, picture: Timetable) -> None:
    if not picture.rows:
        chart.say(picture.title, "None in any period.")
        return
    down, cross = np.argwhere(picture.is_down), Key("Down", theme.colours().error, "x")
    chart.begin(picture.title, [cross] * bool(len(down)))
    line, period = np.indices(picture.on.shape).reshape(2, -1)
    share = picture.on.ravel() / np.maximum(picture.units[line], 1)
    for height, brush in ((np.full(len(share), 0.8), theme.colours().hover), (0.8 * share, picture.colour)):
        _add_bars(chart, x=period, width=0.94, y1=line + 0.4, height=height, brush=brush)
    if len(down):
        chart.add_points(down[:, ::-1], cross, 11)
    chart.categorise(chart.up, picture.rows)
    chart.categorise(chart.across, picture.periods)

    def readout(x: float, y: float) -> str:
        at = nearest(y, len(picture.rows)), nearest(x, len(picture.periods))
        off, on = picture.states or ("Off", f"{count(picture.on[at], 'unit')} on,")
        state = f"{on} {amount(picture.output[at], picture.unit)}" if picture.on[at] else off
        return f"{picture.rows[at[0]]}, period {picture.periods[at[1]]}\n{state}"

    chart.readout = readout


def _draw_dots(chart: Chart, picture: Dots) -> None:
    across, down = picture.across, picture.down
    if not picture.groups:
        chart.say(picture.title, picture.excuse)
        return
    chart.begin(picture.title, [key_of(look) for look, _ in picture.groups[:8]])
    for look, dots in picture.groups:
        chart.add_points(dots, key_of(look), float(np.clip(300 / max(len(across), len(down)), 2.5, 14)))
    chart.categorise(chart.across, across)
    chart.categorise(chart.up, down)
    chart.readout = lambda x, y: f"{across[nearest(x, len(across))]} in {down[nearest(y, len(down))]}"
