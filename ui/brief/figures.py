"""The brief's chart and maps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from planner.desktop.checking import Map, frame_of, positions
from planner.desktop.presentation import Bars
from planner.desktop.solving import PlanName
from planner.study.wording import money
from ui.brief.paper import INK, LINE, RIGHT, Block, font, measure, rule, write
from ui.drawing.maps import looks_of, paint_map
from ui.drawing.symbols import Key, draw_symbol, key_of

_CHART_HEIGHT, _GAP = 290, 10


def bar_chart(chart: Bars, currency: str) -> Block:
    values, small = np.array([each.values for each in chart.series]), font(9)
    ticks = _ticks([0.0, *values[np.isfinite(values)]])
    left = max(measure(money(tick, currency), small) for tick in ticks) + 8
    plot = QRectF(left, 48, LINE - left, _CHART_HEIGHT - 90)
    group = plot.width() / len(chart.names)
    bar = min(28, 0.8 * group / len(values))

    def height_of(value: float) -> float:
        return plot.bottom() - plot.height() * (value - ticks[0]) / (ticks[-1] - ticks[0])

    def paint(painter: QPainter) -> None:
        write(painter, QRectF(0, 0, LINE, 18), chart.title, font(12, is_bold=True))
        failure = [Key("Fails", INK.muted, "x")] * bool(np.isinf(values).any())
        _paint_legend(painter, [*(Key(each.name, each.colour) for each in chart.series), *failure], 20)
        for tick in ticks:
            rule(painter, QLineF(left, height_of(tick), LINE, height_of(tick)), INK.border if tick else INK.muted)
            write(painter, QRectF(0, height_of(tick) - 8, left - 6, 16), money(tick, currency), small, RIGHT, INK.muted)
        for at, name in enumerate(chart.names):
            start = left + (at + 0.5) * group - bar * len(values) / 2
            for position, series in enumerate(chart.series):
                x, value = start + position * bar, series.values[at]
                if math.isinf(value):
                    draw_symbol(painter, QPointF(x + bar / 2, height_of(0) - 8), Key("", series.colour, "x"), 12, INK)
                else:
                    box = QRectF(QPointF(x + 1, height_of(0)), QPointF(x + bar - 1, height_of(value)))
                    painter.fillRect(box.normalized(), QColor(series.colour))
            painter.setPen(QColor(INK.muted))
            flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(QRectF(left + at * group + 2, plot.bottom() + 4, group - 4, 36), flags, name)

    return Block(_CHART_HEIGHT, paint)


def _ticks(values: Sequence[float]) -> list[float]:
    span = (max(values) - min(values)) or 1.0
    power = 10.0 ** math.floor(math.log10(span / 5))
    step = next(power * each for each in (1, 2, 5, 10, 20) if power * each * 5 >= span)
    first = math.floor(min(values) / step)
    return [step * each for each in range(first, max(first + 1, math.ceil(max(values) / step)) + 1)]


def maps_abreast(maps: Mapping[PlanName, Map], chosen: PlanName) -> Block:
    """The chosen plan is large, with the others in a row below it."""
    others = [plan for plan in maps if plan != chosen]
    width = (LINE + _GAP) / max(2, len(others)) - _GAP
    frames = {chosen: QRectF(0, 38, LINE, 270)}
    frames |= {plan: QRectF(at * (width + _GAP), 336, width, 190) for at, plan in enumerate(others)}

    def paint(painter: QPainter) -> None:
        _paint_legend(painter, [key_of(look, INK) for look in looks_of(maps[chosen])], 18)
        for plan, frame in frames.items():
            picture, top = maps[plan], 0 if plan == chosen else frame.top() - 18
            write(
                painter,
                QRectF(frame.left(), top, frame.width(), 16),
                f"{picture.title}: the {plan} plan",
                font(11, is_bold=True),
            )
            scale = 0.9 if plan == chosen else 0.65
            places = [replace(each, size=scale * each.size) for each in picture.places]
            _paint_framed(painter, replace(picture, places=places, widths=scale * picture.widths), frame)

    return Block(max(frame.bottom() for frame in frames.values()) + 6, paint)


def _paint_framed(painter: QPainter, picture: Map, frame: QRectF) -> None:
    low, high = frame_of(picture.network, frame.width() / frame.height())
    across, up = (frame.width(), frame.height()) / (high - low)
    transform = QTransform(across, 0, 0, -up, frame.left() - across * low[0], frame.bottom() + up * low[1])
    painter.save()
    painter.setClipRect(frame)
    painter.setFont(font(10))
    paint_map(painter, picture, positions(picture.network), transform, frame, INK)
    painter.restore()


def _paint_legend(painter: QPainter, keys: Sequence[Key], top: float) -> None:
    left, face = 0.0, font(10)
    for key in keys:
        draw_symbol(painter, QPointF(left + 5, top + 8), key, 9, INK)
        write(painter, QRectF(left + 14, top, 190, 16), key.text, face, colour=INK.muted)
        left += min(190, measure(key.text, face)) + 28
