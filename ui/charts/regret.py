"""The heat map of regret: a row for each plan, and a column for each scenario."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from planner.desktop.presentation import Regret
from planner.desktop.solving import Results
from planner.study.wording import money, percent
from ui import theme
from ui.charts.chart import Chart, Overlay, nearest
from ui.drawing.symbols import Key, line_pen

_DEEPEST = "#5B4FA8"


class RegretChart(Chart):
    def __init__(self) -> None:
        super().__init__(is_low=True)

    def show_regret(self, regret: Regret, results: Results, selected: int) -> None:
        """`selected` is a column."""
        colours, tree, amounts = theme.colours(), results.scenarios, regret.amounts
        most, fails = float(amounts[np.isfinite(amounts)].max(initial=0)), np.isinf(amounts)

        def write(amount: float) -> str:
            return "fails" if amount == np.inf else money(amount, results.problem.currency)

        keys = [Key("None", colours.hover), *[Key(write(most), _DEEPEST)] * bool(most)]
        self.begin("Regret in each scenario, hardest first", keys + [Key("Fails", colours.error)] * bool(fails.any()))
        pale, deep, failure = (np.array(QColor(each).getRgb()) for each in (colours.hover, _DEEPEST, colours.error))
        depth = np.where(fails, 0, amounts) / (most or 1)
        pixels = np.where(fails[..., None], failure, pale + depth[..., None] * (deep - pale)).astype(np.uint8)
        cells = pg.ImageItem(pixels, levels=(0, 255), axisOrder="col-major")
        cells.setRect(QRectF(-0.5, -0.5, *amounts.shape))
        self.plot.addItem(cells)

        def paint(painter: QPainter, place: Callable[[float, float], QPointF]) -> None:
            def box(column: int, top: int, bottom: int) -> QRectF:
                return QRectF(place(column - 0.5, top - 0.5), place(column + 0.5, bottom + 0.5)).normalized()

            width = box(0, 0, 0).width()
            has_room = width > self.fontMetrics().horizontalAdvance(write(most)) + 6
            for column, row in np.ndindex(amounts.shape) if width > 5 else ():
                painter.setPen(line_pen(colours.surface, width=2 if width > 20 else 1))
                painter.drawRect(box(column, row, row))
                if has_room and amounts[column, row]:
                    painter.setPen(theme.ink_on(QColor(*pixels[column, row].tolist())))
                    painter.drawText(
                        box(column, row, row), Qt.AlignmentFlag.AlignCenter, write(amounts.item(column, row))
                    )
            painter.setPen(line_pen(colours.text, width=2))
            painter.drawRect(box(selected, 0, len(regret.plans) - 1).adjusted(1, 1, -1, -1))

        self.plot.addItem(Overlay(paint), ignoreBounds=True)
        self.categorise(self.across, [tree.names[path] for path in regret.paths])
        self.categorise(self.up, [plan.label for plan in regret.plans])
        self.plot.setFixedHeight(48 + 25 * len(regret.plans))

        def readout(x: float, y: float) -> str:
            column = nearest(x, len(amounts))
            lines = (f"{plan.label}: {write(each)}" for plan, each in zip(regret.plans, amounts[column], strict=True))
            path = regret.paths[column]
            return "\n".join([f"{tree.names[path]} ({percent(tree.probabilities[path])})", *lines])

        self.readout = readout
