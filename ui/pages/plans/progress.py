"""Live bounds for each plan while a solve runs."""

import math

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QProgressBar

from planner.desktop.presentation import shown_money
from planner.desktop.solving import Approach, PlanName, Progress, Results
from planner.study.wording import percent
from ui.widgets.basics import STRETCH, ElidedLabel, card, clear, column, label, row
from ui.widgets.view import View
from ui.workspace.solving import Solving

_ABREAST = 4


class ProgressStrip(View):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self._title = label(role="headline")
        self._clock = QTimer(self, interval=1000)
        self._clock.timeout.connect(self.invalidate)
        self.lanes: dict[PlanName, _Lane] = {}
        self._grid = QGridLayout()
        self._grid.setSpacing(10)
        self.setLayout(column(self._title, self._grid))
        solving.progressed.connect(self.invalidate)
        solving.changed.connect(self.invalidate)

    def redraw(self) -> None:
        solving, results = self._solving, self._solving.results
        minutes, seconds = divmod(int(solving.seconds), 60)
        self._title.setText("Stopping…" if solving.was_stopped else f"Solving…  {minutes}:{seconds:02}")
        offered: list[PlanName] = results.offered if results else list(Approach)
        if offered != list(self.lanes):
            clear(self._grid)
            self.lanes = {plan: _Lane(plan) for plan in offered}
            for position, lane in enumerate(self.lanes.values()):
                self._grid.addWidget(lane.frame, *divmod(position, _ABREAST))
        for approach, lane in self.lanes.items():
            lane.show_progress(solving.progress.get(approach), results)

    def showEvent(self, event: QShowEvent) -> None:
        self._clock.start()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._clock.stop()
        super().hideEvent(event)


class _Lane:
    def __init__(self, approach: PlanName) -> None:
        self.activity = label(role="muted")
        self.bounds = ElidedLabel(role="small")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setStyleSheet(f"QProgressBar::chunk {{ background: {approach.colour}; }}")
        heading = row(label(approach.label, "strong"), STRETCH, self.activity)
        self.frame: QFrame = card(heading, self._bar, self.bounds, margin=10)

    def show_progress(self, progress: Progress | None, results: Results | None) -> None:
        self.activity.setText(progress.activity if progress else "Waiting" if results else "Preparing")
        is_idle = progress is None or progress.activity in ("Done", "Ready")
        self._bar.setRange(0, int(is_idle))
        self._bar.setValue(int(progress is not None and is_idle))
        parts = []
        if progress and results:
            if math.isfinite(progress.objective):
                parts.append(f"Best {shown_money(results, progress.objective)}")
            if math.isfinite(progress.bound):
                parts.append(f"limit {shown_money(results, progress.bound)}")
            if math.isfinite(progress.gap):
                parts.append(f"gap {percent(progress.gap)}")
        self.bounds.setText("  ·  ".join(parts) or " ")
