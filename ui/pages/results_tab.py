"""A tab that shows the latest results."""

from abc import abstractmethod

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLayout

from planner.desktop.solving import Results
from ui.widgets.basics import column, holder
from ui.widgets.view import View
from ui.workspace.solving import Solving


class ResultsTab(View):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self.solving = solving
        self.setContentsMargins(0, 8, 0, 0)
        solving.changed.connect(self.invalidate)

    @abstractmethod
    def show_results(self, results: Results) -> None: ...

    def redraw(self) -> None:
        if self.solving.results and self.solving.results.plans:
            self.show_results(self.solving.results)


class TallTab(ResultsTab):
    """Makes the page scroll while it is in front. Qt would otherwise stretch its neighbours to the same height."""

    def hold(self, layout: QLayout) -> None:
        self._content = holder(layout)
        self._content.hide()
        self.setLayout(column(self._content))

    def showEvent(self, event: QShowEvent) -> None:
        self._content.show()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._content.hide()
