"""A map for each plan, side by side. A click on a site changes it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QGridLayout, QMenu, QWidget

from planner.desktop.checking import Map
from planner.desktop.solving import PlanName
from ui.charts.network import NetworkChart
from ui.widgets.basics import card, without_mnemonic

_MOST_ABREAST = 4


class PlanMaps(QWidget):
    # A plan, and the value for each of its decisions that changes.
    changed = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.charts: list[NetworkChart] = []
        self._maps: list[tuple[PlanName, Map]] = []
        self._cards: list[QWidget] = []
        self._grid = QGridLayout(self)
        self._grid.setSpacing(10)
        self._grid.setContentsMargins(0, 0, 0, 0)

    def show_maps(self, maps: Mapping[PlanName, Map], titles: Mapping[PlanName, str]) -> None:
        self._maps = list(maps.items())
        while len(self.charts) < len(maps):
            chart = NetworkChart()
            chart.clicked.connect(partial(self._click, len(self.charts)))
            self._cards.append(card(chart, margin=10))
            self.charts.append(chart)
        # In even rows, so that a fifth plan does not stand alone below four.
        abreast = math.ceil(len(maps) / math.ceil(len(maps) / _MOST_ABREAST))
        for position, frame in enumerate(self._cards):
            self._grid.addWidget(frame, *divmod(position, abreast))
            frame.setVisible(position < len(maps))
            self._grid.setColumnStretch(position, position < abreast)
        for chart, (plan, picture) in zip(self.charts, self._maps, strict=False):
            places = [
                replace(each, readout=f"{each.readout}\nClick to change it") if each.changes else each
                for each in picture.places
            ]
            chart.draw(replace(picture, title=titles[plan], places=places))

    def _click(self, position: int, x: float, y: float) -> None:
        plan, picture = self._maps[position]
        near = [picture.places[at] for at in self.charts[position].places_near(x, y)]
        changes = [change for marker in near for change in marker.changes]
        if len(changes) == 1:
            self.changed.emit(plan, changes[0][1])
        elif changes:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for text, values in changes:
                menu.addAction(without_mnemonic(text), partial(self.changed.emit, plan, values))
            menu.popup(QCursor.pos())
