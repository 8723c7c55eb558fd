"""The Uncertainty page: the editors of the scenario tree and of the uncertainty set."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from ui.document import Document
from ui.pages.uncertainty.ranges.editor import SetEditor
from ui.pages.uncertainty.tree.editor import TreeEditor
from ui.solving import Solving
from ui.view import View
from ui.widgets import PAGE_MARGIN, column, label


class UncertaintyPage(View):
    def __init__(self, document: Document, solving: Solving) -> None:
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
        self.blocked = label("Mend the errors on the Data page first: uncertainty is built on those figures.", "muted")
        self.blocked.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = column(self.tabs, self.blocked, margin=PAGE_MARGIN)
        layout.setContentsMargins(PAGE_MARGIN, 6, PAGE_MARGIN, 12)
        self.setLayout(layout)
        document.checked_changed.connect(self.invalidate)

    def redraw(self) -> None:
        is_ready = self._document.sources is not None
        self.tabs.setVisible(is_ready)
        self.blocked.setVisible(not is_ready)
