"""The selected node: its probability, its periods, its values, and what the plans do there."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QTabWidget

from planner.desktop.uncertainty import tree_edits as edits
from planner.study.findings import Severity
from planner.study.wording import count, percent
from ui.pages.uncertainty.entry import HINT
from ui.pages.uncertainty.tree.actions import TreeActions
from ui.pages.uncertainty.tree.outcome import OutcomeGrid
from ui.pages.uncertainty.tree.scene import period_span
from ui.pages.uncertainty.tree.state import TreeState
from ui.pages.uncertainty.tree.values import ValueGrid
from ui.widgets.basics import STRETCH, Banner, ElidedLabel, button, choice, column, holder, label, row
from ui.widgets.inputs import NumberBox, Slider
from ui.widgets.view import View
from ui.workspace.document import Document
from ui.workspace.solving import Solving

_NUDGE = 0.1


class Inspector(View):
    def __init__(self, state: TreeState, commands: TreeActions, document: Document, solving: Solving) -> None:
        super().__init__()
        self._state, self._commands, self._document, self._solving = state, commands, document, solving
        self.name = ElidedLabel(role="headline")
        self._summary = ElidedLabel(role="small")
        self.fault = Banner(Severity.ERROR)
        self.slider = Slider("Probability")
        self.slider.setMaximum(100)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.probability = NumberBox("Probability", 0, 100, decimals=1, suffix=" %")
        self.lock = QCheckBox("Lock")
        self.lock.setToolTip(commands.lock.toolTip())
        self._chance_row = holder(row(label("Probability"), self.slider, self.probability, self.lock))
        self.last_period = choice("Last period known", 12)
        self._period_row = holder(row(label("Known here, up to"), self.last_period, STRETCH))

        self.quantity = choice("Quantity", 10)
        self.values = ValueGrid(state, document.history)
        self.less, self.more = (
            button(text, partial(self.values.nudge, step)) for text, step in (("−10%", -_NUDGE), ("+10%", _NUDGE))
        )
        self.down = button("Down", partial(self._type, "down"))
        self.reset = button("Base", partial(self._type, ""))
        tools = row(self.quantity, self.less, self.more, self.down, self.reset, spacing=4)
        tools.setStretch(0, 1)
        self._editing = holder(column(tools, self.values, label(HINT, "small", wrap=True), spacing=6))
        self._no_values = label(role="muted", wrap=True)
        self.outcome = OutcomeGrid()
        self._no_plans = label(
            "After Solve, each plan’s decisions and cost at this node appear here.", "muted", wrap=True
        )
        self.tabs = QTabWidget()
        for name, parts in (("Values", (self._editing, self._no_values)), ("Plans", (self.outcome, self._no_plans))):
            parts[1].setAlignment(Qt.AlignmentFlag.AlignTop)
            layout = column(*parts)
            layout.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(holder(layout), name)
        self.setLayout(
            column(
                column(self.name, self._summary, spacing=0), self.fault, self._chance_row, self._period_row, self.tabs
            )
        )

        for field in (self.slider, self.probability):
            field.valueChanged.connect(self._set_probability)
            field.released.connect(lambda: state.drop("Change probability"))
        self.lock.clicked.connect(state.toggle_lock)
        self.last_period.activated.connect(self._move_branching)
        self.quantity.activated.connect(self._choose_quantity)
        solving.changed.connect(self.invalidate)

    def redraw(self) -> None:
        state, study = self._state, self._document.study
        state.catch_up()
        if not state.is_drawable or study is None:
            return
        draft, name = state.draft, state.selected
        node, labels = draft.nodes[name], draft.space.periods.labels
        self.name.setText(name)
        self.show_probability()
        self._chance_row.setVisible(node.parent is not None)
        self._chance_row.setEnabled(len(draft.siblings(name)) > 1)
        self.lock.setChecked(name in state.locked)
        fault = draft.faults().get(name)
        repair = partial(state.edit, "Repair tree", partial(edits.repaired, name=name))
        self.fault.say(fault.message if fault else "", fault.remedy if fault else "", repair)

        choices = edits.last_period_choices(draft, name)
        self._period_row.setVisible(len(choices) > 1)
        self.last_period.clear()
        for period in choices:
            self.last_period.addItem(period_span(labels, period, period) if period >= 0 else "No period", period)
        self.last_period.setCurrentIndex(self.last_period.findData(draft.last_period(name)))

        quantity = state.levels.series.quantity
        self.quantity.clear()
        self.quantity.addItems(list(dict.fromkeys(each.quantity.name for each in state.series)))
        self.quantity.setCurrentText(quantity.name)
        self.down.setVisible(quantity.field.highest <= 1)
        self.more.setVisible(quantity.field.highest > 1)
        self._editing.setVisible(bool(node.periods))
        self._no_values.setVisible(not node.periods)
        self._no_values.setText(
            "This is where you decide, before anything is known. "
            + (
                "Add a branch for each way things could go."
                if draft.is_empty
                else "Select a branch to edit its values."
            )
        )
        self.values.refresh(study)
        self.values.focus_value()

        results = self._solving.results
        has_plans = bool(results and results.outcomes and results.problem.futures.tree and not self._solving.is_stale)
        self.outcome.setVisible(has_plans)
        self._no_plans.setVisible(not has_plans)
        if results and has_plans:
            self.outcome.refresh(results, draft, name)

    def show_probability(self) -> None:
        draft, name = self._state.draft, self._state.selected
        node, labels = draft.nodes[name], draft.space.periods.labels
        with QSignalBlocker(self.slider), QSignalBlocker(self.probability):
            self.slider.setValue(round(100 * node.probability))
            self.probability.setValue(100 * node.probability)
        facts = [period_span(labels, node.periods[0], node.periods[-1])] if node.periods and len(labels) > 1 else []
        facts += [f"{percent(draft.chances[name])} chance of getting here"] if node.parent is not None else []
        facts += [count(len(draft.children[name]), "branch", "branches")] if draft.children[name] else []
        self._summary.setText("  ·  ".join(facts))

    def _set_probability(self, points: float) -> None:
        if self.slider.is_held or self.probability.is_held:
            self._commands.drag_probability(points / 100)
        else:
            self._commands.set_probability(self._state.selected, points / 100)

    def _type(self, text: str) -> None:
        self.values.type_into(self.values.selected_rows() or [0], 2, text)

    def _move_branching(self) -> None:
        name, last = self._state.selected, self.last_period.currentData()
        self._state.edit("Move branching", lambda draft: edits.set_last_period(draft, name, last))

    def _choose_quantity(self) -> None:
        self._state.show_series(
            next(each for each in self._state.series if each.quantity.name == self.quantity.currentText())
        )
