"""A row of buttons for choosing one of the plans."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from planner.desktop.solving import Approach, PlanName
from ui.widgets.basics import button, clear, row, swatch, tooltip

# With more, only the chosen one shows its name, so that the row still fits.
_MOST_NAMED = 5


class PlanChooser(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.plan: PlanName = Approach.STOCHASTIC
        self.buttons: dict[PlanName, QPushButton] = {}
        self._wanted: PlanName | None = None
        self._offered: list[tuple[str, str]] = []
        self._layout = row(spacing=6)
        self.setLayout(self._layout)

    def offer(self, plans: Sequence[PlanName], usual: PlanName | None) -> PlanName:
        """The plan that is chosen. One that goes missing for a while is chosen again when it is back."""
        if (offered := [(str(plan), plan.colour) for plan in plans]) != self._offered:
            clear(self._layout)
            self._offered = offered
            self.buttons = {plan: button(plan.label, partial(self._choose, plan)) for plan in plans}
            for plan, option in self.buttons.items():
                option.setCheckable(True)
                option.setAutoExclusive(True)
                option.setIcon(swatch(plan.colour))
                option.setAccessibleName(plan.label)
                option.setToolTip(tooltip(plan.label))
                self._layout.addWidget(option)
                option.show()
        self.plan = next((plan for plan in plans if plan == self._wanted), None) or usual or plans[0]
        self.buttons[self.plan].setChecked(True)
        for plan, option in self.buttons.items() if len(plans) > _MOST_NAMED else ():
            option.setText(plan.label.replace("&", "&&") * (plan == self.plan))
        return self.plan

    def _choose(self, plan: PlanName) -> None:
        self._wanted = plan
        self.changed.emit()
