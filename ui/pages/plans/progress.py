"""Live bounds for each plan while a solve runs."""

import math

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QProgressBar

from planner.analysis.options import Approach
from planner.analysis.results import Progress, Results
from planner.analysis.scorecard import shown_money
from planner.study.wording import percent
from ui.solving import Solving
from ui.view import View
from ui.widgets import STRETCH, ElidedLabel, card, column, label, row


class ProgressStrip(View):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self._title = label(role="headline")
        self._clock = QTimer(self, interval=1000)
        self._clock.timeout.connect(self.invalidate)
        self.lanes = {approach: _Lane(approach) for approach in Approach}
        self.setLayout(column(self._title, row(*(lane.frame for lane in self.lanes.values()), spacing=10)))
        solving.progressed.connect(self.invalidate)
        solving.changed.connect(self.invalidate)

    def redraw(self) -> None:
        solving, results = self._solving, self._solving.results
        minutes, seconds = divmod(int(solving.seconds), 60)
        self._title.setText("Stopping…" if solving.was_stopped else f"Solving…  {minutes}:{seconds:02}")
        for approach, lane in self.lanes.items():
            lane.frame.setVisible(results is None or approach not in results.unavailable)
            lane.show_progress(solving.progress.get(approach), results)

    def showEvent(self, event: QShowEvent) -> None:
        self._clock.start()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._clock.stop()
        super().hideEvent(event)


class _Lane:
    def __init__(self, approach: Approach) -> None:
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
