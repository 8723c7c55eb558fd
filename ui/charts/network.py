"""Places and flows: on a map where every place has coordinates, and otherwise in a column for each echelon."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import QApplication

from planner.desktop.checking import Map, Network
from planner.study.arrays import Floats
from ui import theme
from ui.charts.chart import Chart, draw_symbol, key_of
from ui.charts.world import draw_world, mercator

_REACH_PIXELS = 14
_MOST_LABELS = 80


class NetworkChart(Chart):
    def __init__(self) -> None:
        super().__init__()
        self.plot.hideAxis("left")
        self.plot.hideAxis("bottom")
        self.plot.getPlotItem().setContentsMargins(0, 4, 0, 0)
        self._frame = QRectF()

    def draw(self, picture: Map) -> None:
        network, markers = picture.network, picture.places
        lane_looks = list(dict.fromkeys(picture.lane_looks))
        looks = [*dict.fromkeys(marker.look for marker in markers), *lane_looks * (len(lane_looks) > 1)]
        self.begin(picture.title, list(map(key_of, looks)))
        is_map, is_chain = network.is_located, len(network.kinds) > 1
        points = _on_map(network) if is_map else _in_columns(network) if is_chain else _sketched(network)
        self.plot.addItem(_Drawing(picture, points, is_map=is_map), ignoreBounds=True)
        self.view.setAspectLocked(is_map)
        self.view.setMouseEnabled(is_map or not is_chain, is_map or not is_chain)
        low, high = points.min(axis=0), points.max(axis=0)
        margin = (
            np.maximum(0.12 * (high - low), 0.05 if (high > low).any() else 2) if is_map else np.array([0.55, 0.05])
        )
        frame = QRectF(QPointF(*(low - margin)), QPointF(*(high + margin))) if is_map else QRectF(-0.55, 0, 2.1, 1)
        # The same places keep the planner's zoom while plans and scenarios change.
        if frame != self._frame:
            self._frame = frame
            self.view.setRange(frame, padding=0)

        def readout(x: float, y: float) -> str:
            distances = np.hypot(*((points - (x, y)) / self.view.viewPixelSize()).T)
            return "\n\n".join(markers[at].readout for at in np.argsort(distances)[:3] if distances[at] < _REACH_PIXELS)

        self.readout = readout

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if not self._frame.isNull():
            self.view.setRange(self._frame, padding=0)


def _on_map(network: Network) -> Floats:
    north, east = network.coordinates.T
    return np.column_stack([east, mercator(north)])


def _in_columns(network: Network) -> Floats:
    echelon = network.echelon
    ranks = np.cumsum(echelon[:, None] == np.arange(echelon.max() + 1), axis=0)
    down = (ranks[np.arange(len(echelon)), echelon] - 0.5) / ranks[-1, echelon]
    return np.column_stack([echelon / echelon.max(), 1 - down])


def _sketched(network: Network) -> Floats:
    """In the frame that the columns have."""
    low, reach = network.sketch.min(axis=0), np.ptp(network.sketch, axis=0)
    points: Floats = (network.sketch - low) / np.where(reach > 0, reach, 1) * (1.7, 0.88) + (-0.35, 0.06)
    return points


class _Drawing(pg.GraphicsObject):  # type: ignore[misc]
    """Paints in pixels, so that markers and names keep their size at any zoom."""

    def __init__(self, picture: Map, points: Floats, *, is_map: bool) -> None:
        super().__init__()
        self._network, self._markers, self._picture = picture.network, picture.places, picture
        self._points, self._is_map = points, is_map

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._is_map:
            draw_world(painter, self.boundingRect().normalized())
        transform = painter.transform()
        pixels = [transform.map(QPointF(x, y)) for x, y in self._points]
        frame = transform.mapRect(self.boundingRect())
        painter.resetTransform()
        network, origins, picture = self._network, self._network.first_destination, self._picture
        for lane, width, look in zip(picture.lanes, picture.widths, picture.lane_looks, strict=True):
            pen = pg.mkPen(key_of(look).colour, width=width, cosmetic=False)
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            painter.drawLine(QLineF(pixels[network.origin[lane]], pixels[network.destination[lane]]))
        # The largest first, so that a site and a customer in one city can both be seen. In a crowd, sites go on top.
        is_crowded = len(pixels) > _MOST_LABELS
        for at in sorted(range(len(pixels)), key=lambda at: (is_crowded and at < origins, -self._markers[at].size)):
            draw_symbol(painter, pixels[at], key_of(self._markers[at].look), self._markers[at].size)
        self._write_names(painter, pixels, frame)

    def _write_names(self, painter: QPainter, pixels: list[QPointF], frame: QRectF) -> None:
        """Name the origins and then the largest destinations, wherever a name covers nothing."""
        colours, origins, names = theme.colours(), self._network.first_destination, self._network.names
        painter.setFont(QApplication.font())
        metrics = painter.fontMetrics()
        radii = [marker.size / 2 for marker in self._markers]
        visible = [at for at in range(len(pixels)) if frame.contains(pixels[at])]
        if len(visible) > 2 * _MOST_LABELS and self._is_map:
            visible = [at for at in visible if at < origins]
        order = sorted(visible, key=lambda at: (at >= origins, -radii[at]))[:_MOST_LABELS]
        taken = [
            QRectF(pixels[at].x() - radii[at], pixels[at].y() - radii[at], 2 * radii[at], 2 * radii[at]) for at in order
        ]
        written = set()
        for at in order:
            x, y = pixels[at].x(), pixels[at].y()
            if (identity := (names[at], round(x), round(y))) in written:
                continue
            name = metrics.elidedText(names[at], Qt.TextElideMode.ElideRight, int(frame.width() / 4) - 16)
            width, height = metrics.horizontalAdvance(name) + 2, metrics.height() - 2
            gap = 3 + max(radii[other] for other in order if QLineF(pixels[at], pixels[other]).length() < 2)
            right, left = QPointF(x + gap, y - height / 2), QPointF(x - gap - width, y - height / 2)
            above, below = QPointF(x - width / 2, y - gap - height), QPointF(x - width / 2, y + gap)
            beside = (right,) if at >= origins else (above, below) if self._network.echelon[at] else (left,)
            for corner in (right, left, above, below) if self._is_map or not origins else beside:
                box = QRectF(corner.x(), corner.y(), width, height)
                if frame.contains(box) and not any(box.intersects(other) for other in taken):
                    painter.fillRect(box, theme.faded(colours.land if self._is_map else colours.surface, 0.6))
                    painter.setPen(QColor(colours.text if at < origins else colours.muted))
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, name)
                    taken.append(box)
                    written.add(identity)
                    break
