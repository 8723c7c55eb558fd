"""The choices that few planners need: what to plan for, and how hard to search."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from planner.desktop.solving import Options
from ui.widgets.basics import choice, column, label
from ui.widgets.inputs import NumberBox


class AdvancedDialog(QDialog):
    def __init__(self, options: Options, scenarios: tuple[str, ...], scheduler: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Advanced")
        self._options = options
        self.forecast = choice("Deterministic plan for", 28)
        self.forecast.addItem("The average of the scenarios" if scenarios else "The base values", "mean")
        if scenarios:
            self.forecast.addItem("The base values", "base")
        for name in scenarios:
            self.forecast.addItem(f"Scenario: {name}", name.upper() if name in ("mean", "base") else name)
        self.forecast.setCurrentIndex(max(0, self.forecast.findData(options.forecast)))
        self.gap = NumberBox("Gap", 0, 50, 100 * options.gap, 3, " %")
        self.gap.setSingleStep(0.01)
        self.sampling_gap = NumberBox("Sampling gap", 0, 50, 100 * options.sampling_gap, 3, " %")
        self.sampling_gap.setSingleStep(0.1)
        for box in (self.gap, self.sampling_gap):
            box.setKeyboardTracking(True)
            box.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self.scheduler = QLineEdit(scheduler, placeholderText="This computer")
        self.time_limit = QSpinBox(maximum=604_800, singleStep=10, suffix=" s")
        self.time_limit.setSpecialValueText("None")
        self.time_limit.setValue(round(options.time_limit or 0))
        self.workers = QSpinBox(maximum=256, value=options.workers or 0)
        self.workers.setSpecialValueText("Every core")
        self.seed = QSpinBox(maximum=2**31 - 1, value=options.seed)

        form = QFormLayout()
        form.setVerticalSpacing(3)
        for name, field, meaning in (
            ("&Deterministic plan for", self.forecast, "The one future that the deterministic plan assumes."),
            ("&Gap", self.gap, "Stop once a plan is proven to be this close to the best possible."),
            ("Sampling ga&p", self.sampling_gap, "The same, with 95% confidence, for futures that are sampled."),
            ("&Time limit", self.time_limit, "Then keep the best plans found so far."),
            ("&Workers", self.workers, "How many things to solve at once."),
            ("&Seed", self.seed, "The same seed draws the same sample."),
            ("&Cluster", self.scheduler, "A Dask scheduler on a network that you trust, as tcp://name:8786."),
        ):
            form.addRow(name, field)
            hint = label(meaning, "small")
            hint.setContentsMargins(0, 0, 0, 8)
            form.addRow("", hint)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(form, buttons, margin=16))

    @property
    def options(self) -> Options:
        return replace(
            self._options,
            forecast=self.forecast.currentData(),
            gap=self.gap.value() / 100,
            sampling_gap=self.sampling_gap.value() / 100,
            time_limit=self.time_limit.value() or None,
            workers=self.workers.value() or None,
            seed=self.seed.value(),
        )
