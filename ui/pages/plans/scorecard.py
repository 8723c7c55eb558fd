"""The table of the plans side by side."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QRadioButton, QWidget

from planner.desktop.presentation import Figure, describe_approach, scorecard
from planner.desktop.solving import PlanName, Results
from ui.widgets.basics import STRETCH, ElidedLabel, clear, column, holder, label, tooltip

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Scorecard(QWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.texts: dict[tuple[str, PlanName], str] = {}
        self.options: dict[PlanName, QRadioButton] = {}
        self._layout = column(spacing=0)
        self.setLayout(self._layout)

    def show_results(
        self, results: Results, chosen: PlanName | None, proposal: PlanName | None, *, is_running: bool
    ) -> None:
        layout, had_focus = self._layout, any(each.hasFocus() for each in self.options.values())
        clear(layout)
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(6)
        grid.setVerticalSpacing(1)
        self.texts, self.options = {}, {}
        for position, approach in enumerate(results.plans, start=1):
            grid.addWidget(_heading(approach, describe_approach(results, approach)), 0, position)
            grid.setColumnStretch(position, 1)
        lines = scorecard(results)
        for position, approach in enumerate(results.plans if chosen and len(results.plans) > 1 else (), start=1):
            state = "Proposed" if approach == proposal else "Chosen" if approach == chosen else "Choose"
            option = self.options[approach] = QRadioButton(state)
            option.setAccessibleName(f"Choose the {approach} plan")
            option.setChecked(approach == chosen)
            option.clicked.connect(lambda _, plan=approach: self.chosen.emit(plan))
            grid.addWidget(option, 2 * len(lines) + 2, position, _RIGHT)
            grid.setRowMinimumHeight(2 * len(lines) + 2, int(2.6 * self.fontMetrics().height()))
        if self.options:
            grid.addWidget(_rule(), 2 * len(lines) + 1, 0, 1, -1)
            grid.addWidget(label("The plan to take", "strong"), 2 * len(lines) + 2, 0)
        for number, line in enumerate(lines, start=1):
            name = label(line.label, "strong" if line.is_total else "")
            name.setToolTip(tooltip(line.meaning))
            grid.addWidget(_rule(), 2 * number - 1, 0, 1, -1)
            grid.addWidget(name, 2 * number, 0)
            grid.setRowMinimumHeight(2 * number, int(2.3 * self.fontMetrics().height()))
            for position, (approach, figure) in enumerate(line.figures.items(), start=1):
                text = self.texts[line.label, approach] = "…" if figure.is_pending and is_running else figure.text
                grid.addWidget(_cell(figure, text), 2 * number, position)
        layout.addWidget(table := holder(grid))
        table.show()
        if had_focus and chosen in self.options:
            self.options[chosen].setFocus()


def _heading(approach: PlanName, purpose: str) -> QWidget:
    stripe = QFrame()
    stripe.setFixedHeight(4)
    stripe.setStyleSheet(f"background: {approach.colour}; border-radius: 2px;")
    name, aim = label(approach.label, "strong"), label(purpose, "small", wrap=True)
    texts = column(name, aim, STRETCH, spacing=0)
    texts.setContentsMargins(4, 0, 8, 3)
    for text in (name, aim):
        text.setAlignment(_RIGHT)
    return holder(column(stripe, texts, spacing=4))


def _cell(figure: Figure, text: str) -> QWidget:
    role = "failure" if figure.is_failure else "strong" if figure.is_best else "muted" if figure.is_pending else ""
    lines = [label(text, role), *([ElidedLabel(figure.remark, "small")] if figure.remark else [])]
    for line in lines:
        line.setAlignment(_RIGHT)
    cell = QFrame()
    cell.setProperty("role", "best" if figure.is_best else "")
    cell.setToolTip(tooltip(figure.detail or ("The best of the plans." if figure.is_best else "")))
    layout = column(STRETCH, *lines, STRETCH, spacing=0)
    layout.setContentsMargins(4, 2, 8, 2)
    cell.setLayout(layout)
    return cell


def _rule() -> QFrame:
    rule = QFrame()
    rule.setProperty("role", "rule")
    rule.setFixedHeight(1)
    return rule
