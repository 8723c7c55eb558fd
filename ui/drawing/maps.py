"""Coasts, lanes, places and their names."""

from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from planner.desktop.checking import Map, Style, outlines
from planner.study.arrays import Floats
from ui import theme
from ui.drawing.symbols import draw_symbol, key_of

_MOST_LABELS, _FEW_SITES = 80, 8
_RING = 5


def looks_of(picture: Map) -> list[Style]:
    """What its legend lists."""
    lanes = list(dict.fromkeys(picture.lane_looks))
    places = sorted(dict.fromkeys(marker.look for marker in picture.places), key=lambda look: look.is_hollow)
    return [*places, *lanes * (len(lanes) > 1)]


def paint_map(
    painter: QPainter, picture: Map, points: Floats, transform: QTransform, frame: QRectF, colours: theme.Colours
) -> None:
    """The transform takes the points into the frame."""
    network, markers = picture.network, picture.places
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if network.is_located:
        _paint_world(painter, transform, frame, colours)
    pixels = [transform.map(QPointF(x, y)) for x, y in points]
    for lane, width, look in zip(picture.lanes, picture.widths, picture.lane_looks, strict=True):
        pen = pg.mkPen(key_of(look, colours).colour, width=width, cosmetic=False)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(pen)
        painter.drawLine(QLineF(pixels[network.origin[lane]], pixels[network.destination[lane]]))
    # The largest first, so that a site and a customer in one city can both be seen. In a crowd, sites go on top.
    is_crowded, origins = len(pixels) > _MOST_LABELS, network.first_destination
    for at in sorted(range(len(pixels)), key=lambda at: (is_crowded and at < origins, -markers[at].size)):
        draw_symbol(painter, pixels[at], key_of(markers[at].look, colours), markers[at].size, colours)
    painter.setPen(pg.mkPen(colours.text, width=1.6, cosmetic=False))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for marker, centre in zip(markers, pixels, strict=True):
        if marker.is_marked:
            painter.drawEllipse(centre, marker.size / 2 + _RING, marker.size / 2 + _RING)
    _write_names(painter, picture, pixels, frame, colours)


def _paint_world(painter: QPainter, transform: QTransform, frame: QRectF, colours: theme.Colours) -> None:
    painter.fillRect(frame, QColor(colours.sea))
    visible = transform.inverted()[0].mapRect(frame)
    for layer, brush in (("land", colours.land), ("borders", None)):
        painter.setPen(pg.mkPen(theme.faded(colours.strong_border, 0.7)))
        painter.setBrush(pg.mkBrush(brush))
        for box, line in _boxed()[layer]:
            if box.intersects(visible) and len(near := _near(line, visible)) > 1 + bool(brush):
                points = transform.map(pg.functions.arrayToQPolygonF(*near.T))
                (painter.drawPolygon if brush else painter.drawPolyline)(points)


@cache
def _boxed() -> dict[str, list[tuple[QRectF, Floats]]]:
    return {
        layer: [(QRectF(*line.min(axis=0), *(np.ptp(line, axis=0) + 0.01)), line) for line in lines]
        for layer, lines in outlines().items()
    }


def _near(line: Floats, visible: QRectF) -> Floats:
    """A run of points beyond one side of the frame needs only its ends. A whole continent makes a PDF heavy."""
    low, high = visible.topLeft().toTuple(), visible.bottomRight().toTuple()
    side = ((line > high) * 1 - (line < low)) @ (1, 3)
    turns = np.diff(side) != 0
    kept: Floats = line[(side == 0) | np.append(True, turns) | np.append(turns, True)]
    return kept


def _write_names(painter: QPainter, picture: Map, pixels: list[QPointF], frame: QRectF, colours: theme.Colours) -> None:
    """Name the origins and then the largest destinations, wherever a name covers nothing."""
    network, markers, metrics = picture.network, picture.places, painter.fontMetrics()
    origins, names, is_map = network.first_destination, network.names, network.is_located
    radii = [marker.size / 2 + _RING * marker.is_marked for marker in markers]
    visible = [at for at in range(len(pixels)) if frame.contains(pixels[at])]
    if len(visible) > 2 * _MOST_LABELS and is_map:
        visible = [at for at in visible if at < origins]
    # In columns, a place is known only by its name. A few unused sites are named where they can be clicked.
    has_room = sum(at < origins for at in visible) <= _FEW_SITES
    is_wanted = [
        each.is_marked or not (each.is_quiet and is_map) or (has_room and bool(each.changes)) for each in markers
    ]
    order = sorted(visible, key=lambda at: (not is_wanted[at], at >= origins, markers[at].is_quiet, -radii[at]))
    order, labels, written = order[:_MOST_LABELS], list[QRectF](), set()
    marks = [
        QRectF(pixels[at].x() - radii[at], pixels[at].y() - radii[at], 2 * radii[at], 2 * radii[at]) for at in order
    ]
    sites = [box for at, box in zip(order, marks, strict=True) if at < origins and is_wanted[at]]
    for at in order:
        x, y, is_key = pixels[at].x(), pixels[at].y(), at < origins and not markers[at].is_quiet
        if not is_wanted[at] or (identity := (names[at], round(x), round(y))) in written:
            continue
        longest = max(60, int(frame.width() / (2 if is_map else 4)) - 16)
        name = metrics.elidedText(markers[at].label or names[at], Qt.TextElideMode.ElideMiddle, longest)
        width, height = metrics.horizontalAdvance(name) + 2, metrics.height() - 2
        gap = 3 + max(radii[other] for other in order if QLineF(pixels[at], pixels[other]).length() < 2)
        right, left = QPointF(x + gap, y - height / 2), QPointF(x - gap - width, y - height / 2)
        middle = min(max(x - width / 2, frame.left()), frame.right() - width)
        above, below = QPointF(middle, y - gap - height), QPointF(middle, y + gap)
        beside = (right,) if at >= origins else (above, below) if network.echelon[at] else (left,)
        corners = (right, left, above, below) if is_map or not origins else beside
        boxes = [QRectF(corner.x(), corner.y(), width, height) for corner in corners]
        # A site in use would sooner cover a customer than go unnamed.
        free = (
            box
            for avoided in (marks, sites)[: 1 + is_key]
            for box in boxes
            if frame.contains(box) and not any(map(box.intersects, (*labels, *avoided)))
        )
        if (box := next(free, None)) is not None:
            painter.fillRect(box, theme.faded(colours.land if is_map else colours.surface, 0.6))
            painter.setPen(QColor(colours.text if is_key else colours.muted))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, name)
            labels.append(box)
            written.add(identity)
