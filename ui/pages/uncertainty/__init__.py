"""The Uncertainty page: the editors of the scenario tree and of the uncertainty set."""

from collections.abc import Callable

from PySide6.QtWidgets import QTabWidget

from ui.pages.uncertainty.ranges.editor import SetEditor
from ui.pages.uncertainty.tree.editor import TreeEditor
from ui.widgets.basics import PAGE_MARGIN, Invitation, column
from ui.widgets.view import View
from ui.workspace.document import Document
from ui.workspace.solving import Solving


class UncertaintyPage(View):
    def __init__(self, document: Document, solving: Solving, show_data: Callable[[], None]) -> None:
        super().__init__()
        self._document = document
        self.tree = TreeEditor(document, solving)
        self.ranges = SetEditor(document, solving, self.tree.state)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.tree, "Scenarios")
        self.tabs.addTab(self.ranges, "Ranges")
        self.tabs.setTabToolTip(0, "Futures with probabilities. The stochastic plan is best on average over them.")
        self.tabs.setTabToolTip(
            1, "How far values may stray. The robust plan is best in the worst case that they allow."
        )
        self.blocked = Invitation(show_data, "Go to Data")
        layout = column(self.tabs, self.blocked, margin=PAGE_MARGIN)
        layout.setContentsMargins(PAGE_MARGIN, 6, PAGE_MARGIN, 12)
        self.setLayout(layout)
        document.checked_changed.connect(self.invalidate)
        # Out of sight until the first redraw, since the editors need something to edit.
        self.tabs.hide()

    def redraw(self) -> None:
        study, sources = self._document.study, self._document.sources
        is_ready = sources is not None and len(sources.data.space.base) > 0
        self.tabs.setVisible(is_ready)
        self.blocked.setVisible(not is_ready)
        if sources is None:
            self.blocked.say("The data has errors", "Mend them first: uncertainty is built on those figures.")
        elif study and study.workbook:
            self.blocked.say("No cell is uncertain yet", "Select figures on your sheet, and click Make uncertain.")
        else:
            self.blocked.say("This model has no inputs", "Add a sheet called Inputs, and name them in Terms.")
