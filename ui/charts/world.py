"""Coasts and borders, in the Mercator projection."""

import json
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPainterPath

from planner.study.arrays import Floats
from ui import theme


def mercator(latitude: Floats) -> Floats:
    """Northward distance on the map, in degrees of longitude."""
    north: Floats = np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -84, 84)))))
    return north


def draw_world(painter: QPainter, visible: QRectF) -> None:
    colours = theme.colours()
    painter.fillRect(visible, pg.mkColor(colours.sea))
    for layer, pen, brush in (("land", colours.strong_border, colours.land), ("borders", colours.strong_border, None)):
        painter.setPen(pg.mkPen(theme.faded(pen, 0.7)))
        painter.setBrush(pg.mkBrush(brush))
        for box, path in _outlines()[layer]:
            if box.intersects(visible):
                painter.drawPath(path)


@cache
def _outlines() -> dict[str, list[tuple[QRectF, QPainterPath]]]:
    world = json.loads(theme.resource("world.json"))

    def outline(steps: list[int]) -> tuple[QRectF, QPainterPath]:
        east, north = (np.array(steps).reshape(-1, 2).cumsum(axis=0) / world["steps_per_degree"]).T
        path = QPainterPath()
        path.addPolygon(pg.functions.arrayToQPolygonF(east, mercator(north)))
        return path.boundingRect().adjusted(0, 0, 0.01, 0.01), path

    return {layer: [outline(steps) for steps in world[layer]] for layer in ("land", "borders")}
