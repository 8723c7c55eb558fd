"""A chart with points that can be dragged up and down."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from planner.study.arrays import Floats
from ui.charts.chart import Chart
from ui.widgets.inputs import finish_typing

REACH_PIXELS = 9


def snapped(value: float, pixel: float) -> float:
    """The roundest number that the pointer could have meant."""
    step = 10.0 ** math.ceil(math.log10(pixel))
    step = step / 2 if step / 2 >= pixel else step
    return float(f"{round(value / step) * step:.12g}")


class DraggableChart(Chart):
    dragged = Signal(int, float)
    dropped = Signal()

    def __init__(self) -> None:
        super().__init__(is_low=True)
        # The points that can be dragged, one row each.
        self.handles: Floats = np.zeros((0, 2))
        self._held: int | None = None
        self._has_moved = False

    @property
    def is_dragging(self) -> bool:
        """The axes must then hold still, or the point would run away from the pointer."""
        return self._held is not None

    def pixel_of(self, x: float, y: float) -> QPoint:
        pixel: QPoint = self.plot.mapFromScene(self.view.mapViewToScene(QPointF(x, y)))
        return pixel

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        point = self.view.mapSceneToView(self.plot.mapToScene(event.position().toPoint()))
        is_left = event.button() == Qt.MouseButton.LeftButton
        if event.type() == QEvent.Type.MouseButtonPress and is_left:
            finish_typing()
            self._held, self._has_moved = self._handle_at(point), False
            if self._held is None:
                self.clicked.emit(point.x(), point.y())
            return True
        if event.type() == QEvent.Type.MouseButtonRelease and is_left:
            self._held = None
            if self._has_moved:
                self.dropped.emit()
            return True
        if event.type() == QEvent.Type.MouseMove and self._held is not None:
            self._has_moved = True
            self.dragged.emit(self._held, snapped(point.y(), self.view.viewPixelSize()[1]))
            return True
        is_over_handle = self._handle_at(point) is not None
        self.plot.viewport().setCursor(Qt.CursorShape.SizeVerCursor if is_over_handle else Qt.CursorShape.ArrowCursor)
        return super().eventFilter(watched, event)

    def _handle_at(self, point: QPointF) -> int | None:
        if not len(self.handles):
            return None
        distances = np.hypot(*((self.handles - (point.x(), point.y())) / self.view.viewPixelSize()).T)
        return int(np.argmin(distances)) if distances.min() <= REACH_PIXELS else None
