"""The frame of every chart: a title, a legend that covers nothing, and a read-out under the pointer."""

from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QToolButton, QToolTip, QWidget

from planner.study.arrays import Floats
from ui import theme
from ui.charts.axes import Axis
from ui.charts.exporting import menu_for
from ui.drawing.symbols import Key, draw_symbol, line_pen
from ui.widgets.basics import ElidedLabel, column, label, row, tooltip

pg.setConfigOptions(antialias=True)
_BUTTON = QSize(22, 18)


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.keys: Sequence[Key] = ()

    def show_keys(self, keys: Sequence[Key]) -> None:
        self.keys = keys
        self._fit()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter)

    def draw(self, painter: QPainter) -> None:
        for key, text, box in self._places():
            draw_symbol(painter, QPointF(box.left() + 6, box.center().y()), key, 10)
            painter.setPen(QColor(theme.colours().muted))
            painter.drawText(box.adjusted(17, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)

    def _places(self) -> list[tuple[Key, str, QRectF]]:
        metrics, left, top = self.fontMetrics(), 0, 0
        places = []
        for key in self.keys:
            text = metrics.elidedText(key.text, Qt.TextElideMode.ElideRight, 190)
            width = metrics.horizontalAdvance(text) + 20
            if left and left + width > self.width():
                left, top = 0, top + metrics.height() + 2
            places.append((key, text, QRectF(left, top, width, metrics.height())))
            left += width + 10
        return places

    def _fit(self) -> None:
        self.setFixedHeight(int(max((box.bottom() for _, _, box in self._places()), default=0)))


class Overlay(pg.GraphicsObject):  # type: ignore[misc]
    """Paints in pixels above a chart. `draw` is given a function from the chart's coordinates to those."""

    def __init__(self, draw: Callable[[QPainter, Callable[[float, float], QPointF]], None]) -> None:
        super().__init__()
        self._draw = draw
        self.setZValue(100)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        transform = painter.transform()
        painter.resetTransform()
        painter.setFont(QApplication.font())
        self._draw(painter, lambda x, y: transform.map(QPointF(x, y)))


class Chart(QWidget):
    # Where, in the chart's own coordinates.
    clicked = Signal(float, float)

    def __init__(self, *, is_low: bool = False) -> None:
        """A low chart saves a line by putting its legend beside its title."""
        super().__init__()
        self.title = ElidedLabel(role="strong")
        self.legend = Legend()
        self.message = label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.across, self.up = Axis("bottom"), Axis("left")
        self.plot = pg.PlotWidget(background=None, axisItems={"bottom": self.across, "left": self.up}, enableMenu=False)
        self.plot.setStyleSheet("background: transparent")
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot.setMinimumSize(QSize(200, 90))
        self.plot.hideButtons()
        self.plot.setMouseEnabled(False, False)
        self.plot.getPlotItem().setContentsMargins(0, 6, 12, 0)
        self._pressed = QPointF()
        self.plot.viewport().installEventFilter(self)
        self.view = self.plot.getViewBox()
        # What to say about the point under the pointer, in the chart's own coordinates.
        self.readout: Callable[[float, float], str] = lambda x, y: ""
        heading = (row if is_low else column)(self.title, self.legend, spacing=4)
        heading.setStretch(0, 2 * is_low)
        heading.setStretch(1, 3 * is_low)
        heading.setContentsMargins(0, 0, _BUTTON.width() + 2, 0)
        # More entries for the chart's menu.
        self.offers: Sequence[tuple[str, Callable[[], object]]] = ()
        self.more = QToolButton(self)
        self.more.setProperty("role", "more")
        self.more.setFixedSize(_BUTTON)
        self.more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.more.setAccessibleName("Copy or save the chart")
        self.more.setToolTip("Copy or save the chart")
        self.more.clicked.connect(lambda: menu_for(self).popup(self.more.mapToGlobal(self.more.rect().bottomLeft())))
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        layout = column(heading, spacing=4)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self.message, 1)
        self.setLayout(layout)
        self.plot.hide()
        self.more.hide()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.more.move(self.width() - _BUTTON.width(), 0)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.plot.isVisible():
            menu_for(self).popup(event.globalPos())

    def begin(self, title: str, keys: Sequence[Key] = ()) -> None:
        self.title.setText(title)
        self.setAccessibleName(title)
        self.legend.show_keys(keys)
        self.plot.clear()
        self.readout = lambda x, y: ""
        self.plot.show()
        self.message.hide()
        colours, self.offers = theme.colours(), ()
        self.more.setIcon(theme.icon("more", colours.muted))
        self.more.show()
        self.more.raise_()
        for axis in (self.across, self.up):
            axis.setPen(None)
            axis.setTickPen(pg.mkPen(colours.strong_border))
            axis.setTextPen(colours.muted)
            axis.setGrid(False)
            axis.setZValue(-1000)
            axis.show_title("", colours.muted)

    def say(self, title: str, message: str) -> None:
        """In place of an empty chart."""
        self.begin(title)
        self.plot.hide()
        self.more.hide()
        self.message.setText(message)
        self.message.show()

    def measure(self, axis: Axis, values: Sequence[float] | Floats, write: Callable[[float], str]) -> None:
        """Make this an axis of numbers that spans the values. A bar chart passes zero among them."""
        low, high = float(np.min(values)), float(np.max(values))
        margin = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
        axis.show_numbers(write, max(low, high, key=abs))
        axis.setGrid(110)
        set_range = self.view.setXRange if axis is self.across else self.view.setYRange
        set_range(low - margin * (1 if low else 0.02), high + margin, padding=0)
        if axis is self.up:
            self.view.invertY(False)

    def name_axes(self, across: str, up: str) -> None:
        self.across.show_title(across, theme.colours().muted)
        self.up.show_title(up, theme.colours().muted)

    def categorise(self, axis: Axis, names: Sequence[str]) -> None:
        """Make this an axis of names, in reading order."""
        axis.show_names(names)
        (self.view.setXRange if axis is self.across else self.view.setYRange)(-0.5, len(names) - 0.5, padding=0)
        if axis is self.up:
            self.view.invertY(True)

    def shade_alternate_rows(self, rows: int) -> None:
        """Tie each row's marks to its name."""
        for middle in range(0, rows if rows <= 40 else 0, 2):
            brush = theme.faded(theme.colours().hover, 0.5)
            band = pg.LinearRegionItem((middle - 0.5, middle + 0.5), "horizontal", brush, pg.mkPen(None), movable=False)
            band.setZValue(-100)
            self.plot.addItem(band, ignoreBounds=True)

    def add_rows(self, middles: Floats, lengths: Floats, thickness: float, colour: str | QColor) -> None:
        """Bars that run across from zero."""
        bars = pg.BarGraphItem(x0=0, width=lengths, y=middles, height=thickness, brush=colour, pen=pg.mkPen(None))
        self.plot.addItem(bars)

    def add_points(self, points: ArrayLike, key: Key, size: Floats | float) -> None:
        """One row of x and y for each point."""
        x, y = np.reshape(points, (-1, 2)).T
        surface = theme.colours().surface
        pen = line_pen(key.colour, width=1.6) if key.is_hollow else line_pen(surface, width=0.7 if len(x) < 300 else 0)
        brush = pg.mkBrush(surface if key.is_hollow else key.colour)
        self.plot.addItem(pg.ScatterPlotItem(x=x, y=y, size=size, symbol=key.symbol, pen=pen, brush=brush))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseMove:
            text = "" if event.buttons() else self.readout_at(event.position().toPoint())
            QToolTip.showText(event.globalPosition().toPoint(), tooltip(text), self.plot)
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            self._pressed = event.position()
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            in_scene = self.plot.mapToScene(event.position().toPoint())
            has_dragged = (event.position() - self._pressed).manhattanLength() > QApplication.startDragDistance()
            is_click = event.button() == Qt.MouseButton.LeftButton and not has_dragged
            if is_click and self.view.sceneBoundingRect().contains(in_scene):
                self.clicked.emit(*self.view.mapSceneToView(in_scene).toTuple())
        return False

    def readout_at(self, position: QPoint) -> str:
        in_scene = self.plot.mapToScene(position)
        if not self.view.sceneBoundingRect().contains(in_scene):
            return ""
        point = self.view.mapSceneToView(in_scene)
        return self.readout(point.x(), point.y())


def nearest(position: float, count: int) -> int:
    """The category at a position on an axis of names."""
    return min(count - 1, max(0, round(position)))
