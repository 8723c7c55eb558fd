"""Places and flows: on a map where every place has coordinates, and otherwise in a column for each echelon."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QApplication

from planner.desktop.checking import Map, frame_of, positions
from planner.study.arrays import Floats
from ui import theme
from ui.charts.chart import Chart
from ui.drawing.maps import looks_of, paint_map
from ui.drawing.symbols import key_of

_REACH_PIXELS = 14


class NetworkChart(Chart):
    def __init__(self) -> None:
        super().__init__()
        self.plot.hideAxis("left")
        self.plot.hideAxis("bottom")
        self.plot.getPlotItem().setContentsMargins(0, 4, 0, 0)
        self._frame = QRectF()
        self._points: Floats = np.zeros((0, 2))

    def draw(self, picture: Map) -> None:
        network, markers = picture.network, picture.places
        self.begin(picture.title, list(map(key_of, looks_of(picture))))
        self._points, can_zoom = positions(network), network.is_located or len(network.kinds) == 1
        self.plot.addItem(_Drawing(picture, self._points), ignoreBounds=True)
        self.view.setAspectLocked(network.is_located)
        self.view.setMouseEnabled(can_zoom, can_zoom)
        frame = QRectF(*(QPointF(*corner) for corner in frame_of(network)))
        # The same places keep the planner's zoom while plans and scenarios change.
        if frame != self._frame:
            self._frame = frame
            self.view.setRange(frame, padding=0)
        self.readout = lambda x, y: "\n\n".join(markers[at].readout for at in self.places_near(x, y)[:3])

    def places_near(self, x: float, y: float) -> list[int]:
        """The nearest first."""
        distances = np.hypot(*((self._points - (x, y)) / self.view.viewPixelSize()).T)
        return [at for at in np.argsort(distances, kind="stable").tolist() if distances[at] < _REACH_PIXELS]

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if not self._frame.isNull():
            self.view.setRange(self._frame, padding=0)


class _Drawing(pg.GraphicsObject):  # type: ignore[misc]
    """Paints in pixels, so that markers and names keep their size at any zoom."""

    def __init__(self, picture: Map, points: Floats) -> None:
        super().__init__()
        self._picture, self._points = picture, points

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: Any) -> None:
        transform = painter.transform()
        painter.resetTransform()
        painter.setFont(QApplication.font())
        paint_map(
            painter, self._picture, self._points, transform, transform.mapRect(self.boundingRect()), theme.colours()
        )
