"""The dialog that fits a set to scenarios or to history."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from planner.desktop.uncertainty import Conditions, Paths, SetDraft, covered, fitted
from planner.study.wording import count, counted, number, percent
from ui.pages.uncertainty.generators.generator import form
from ui.widgets.basics import choice, column, label
from ui.widgets.inputs import NumberBox


class FitDialog(QDialog):
    def __init__(self, draft: SetDraft, sources: dict[str, Paths], conditions: Conditions, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Fit the set")
        self._draft, self._sources, self._conditions = draft, sources, conditions
        self.source = choice("Fit to", 40)
        self.source.addItems(list(sources))
        self.coverage = NumberBox("Coverage", 1, 100, 90, suffix=" %")
        self.coverage.setKeyboardTracking(True)
        self.preview = label(wrap=True)
        self.preview.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(
            column(form(("&Fit to", self.source), ("&Cover at least", self.coverage)), self.preview, buttons, margin=16)
        )
        self.source.currentIndexChanged.connect(self._fit)
        self.coverage.valueChanged.connect(self._fit)
        self._fit()

    def _fit(self) -> None:
        paths = self._sources[self.source.currentText()]
        self.fitted = fitted(self._draft, paths, self.coverage.value() / 100)
        inside = covered(self.fitted, paths, self._conditions)
        ranges, budget = count(len(self.fitted.ranged), "range"), number(self.fitted.overall_budget)
        self.preview.setText(
            f"The set would have {ranges} and a budget of {budget}. It would "
            f"cover {counted(inside.sum())} of {counted(len(paths))}, "
            f"with {percent(paths.probabilities[inside].sum())} of the probability."
            + " The most extreme are left out."
            * (not inside.all())
        )
