"""The form for a plan of the planner's own: decisions set by hand, or some locked and the rest optimised."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QMenu, QWidget

from planner.desktop.checking import typed_number, value_of
from planner.desktop.presentation import decision_text
from planner.desktop.solving import LONGEST_NAME, Approach, OwnName, Results, Variation, unused_name
from planner.study.findings import InputError, Severity, refusal
from planner.study.schema import fold
from planner.study.wording import count, counted, localised
from ui import theme
from ui.widgets.basics import Banner, choice, column, label, offer, without_mnemonic
from ui.widgets.inputs import finish_typing
from ui.widgets.tables import Grid, Heading, Shown
from ui.workspace.solving import Solving


class OwnPlanDialog(QDialog):
    def __init__(self, solving: Solving, results: Results, draft: Variation, parent: QWidget) -> None:
        """A draft that is one of the study's variations is replaced."""
        super().__init__(parent)
        self.setWindowTitle("Your own plan")
        self._solving, self._results = solving, results
        self._draft, self._is_new = draft, not any(draft is each for each in solving.variations)
        self._choices = results.problem.data.choices()
        self._locked = {name: value for name, value in draft.locked.items() if name in results.decision_columns}
        self._names: list[str] = []
        taken = [each.name for each in solving.variations]
        self.name = QLineEdit(unused_name(draft.name, taken) if self._is_new else draft.name, maxLength=LONGEST_NAME)
        self.start = choice("Start from", 24)
        offer(self.start, {str(plan): plan.label for plan in results.plans})
        first = (Approach.STOCHASTIC if self._is_new else draft.name, next(iter(results.plans)))
        self.start.setCurrentIndex(self.start.findData(next(str(plan) for plan in first if plan in results.plans)))
        self.rest = choice("The other decisions", 36)
        approaches = (each for each in Approach if each not in results.unavailable)
        offer(
            self.rest,
            {"": "Stay as they are", **{str(each): f"Are optimised, as a {each} plan" for each in approaches}},
        )
        self.rest.setCurrentIndex(max(0, self.rest.findData(str(draft.approach or ""))))
        self.search = QLineEdit(placeholderText="Find a decision", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a decision")
        self.grid = Grid("Decisions")
        self.grid.edited.connect(self._enter)
        self.grid.grid_model.ticked.connect(self._lock)
        self.remark, self.refusal = label(role="small", wrap=True), Banner(Severity.ERROR)
        for signal in (self.start.activated, self.rest.activated, self.search.textChanged):
            signal.connect(self._list)
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("&Start from", self.start)
        form.addRow("The &other decisions", self.rest)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Compare")
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(form, self.search, self.grid, self.remark, self.refusal, self.buttons, margin=16))
        self.resize(580, 560)
        self._list()

    def accept(self) -> None:
        finish_typing()
        approach = Approach(self.rest.currentData()) if self.rest.currentData() else None
        locked = self._locked if approach else self._values()
        variation = Variation(OwnName(self.name.text()), approach, dict(locked))
        if approach is self._draft.approach:
            variation = replace(
                variation,
                risk_weight=self._draft.risk_weight,
                budget=self._draft.budget,
                service_level=self._draft.service_level,
            )
        try:
            if approach and variation == Variation(variation.name, approach):
                raise refusal(f"Nothing is locked, so this would be the {approach} plan.", "Tick or type a decision.")
            self._solving.add_variation(variation, replacing=None if self._is_new else self._draft)
        except InputError as error:
            self.refusal.say(error.advice)
        else:
            super().accept()

    def _values(self) -> dict[str, float]:
        return {**self._results.plans[self.start.currentData()].plan.decisions, **self._locked}

    def _list(self) -> None:
        start, values = self._results.plans[self.start.currentData()].plan.decisions, self._values()
        self._names = names = [name for name in values if fold(self.search.text()) in fold(name)]
        is_locking, locked, fill = bool(self.rest.currentData()), set(self._locked), theme.colours().warning_fill

        def cell(position: int, column: int) -> Shown:
            name = names[position]
            if column == 0:
                return Shown(name, is_ticked=name in locked if is_locking else None)
            text = decision_text(name, values[name])
            typed = text if text.isalpha() else localised(f"{values[name]:.15g}")
            is_free = is_locking and name not in locked
            return Shown(text, fill * (values[name] != start[name]), editable=typed, is_quiet=is_free)

        headings = [Heading("Locked decisions" if is_locking else "Decision"), Heading("Value", True)]
        self.grid.show_cells(headings, range(len(names)), cell, widths=(300, 120))
        self.grid.stretch_column(0)
        units = self._results.problem.data.decision_units(self._results.problem.unit)
        changes = count(sum(values[name] != start[name] for name in values), "decision")
        state = f"Tick a decision to keep it, or type a value. Locked: {counted(len(locked))}."
        self.remark.setText(f"{units} {state if is_locking else f'Type a new value. Changed: {changes}.'}")

    def _lock(self, position: int, is_locked: bool) -> None:
        name = self._names[position]
        if is_locked:
            self._locked[name] = self._values()[name]
        else:
            del self._locked[name]
        self._list()

    def _enter(self, rows: list[int], _: int, text: str) -> None:
        for name in [self._names[position] for position in rows]:
            try:
                if not text.strip():
                    self._locked.pop(name, None)
                    continue
                word = value_of(text)
                value = word if isinstance(word, float) else typed_number(text)
                if fault := self._choices[name].fault(value):
                    raise refusal(*fault)
                self._locked[name] = value
                self.refusal.say("")
            except InputError as error:
                self.refusal.say(error.advice)
                self.grid.refuse_the_rest()
                break
        self._list()


class OwnPlansMenu(QMenu):
    def __init__(self, solving: Solving, parent: QWidget) -> None:
        super().__init__(parent)
        self._solving, self._page = solving, parent
        self.aboutToShow.connect(self.list_plans)

    def list_plans(self) -> None:
        solving, results = self._solving, self._solving.results
        self.clear()
        approach = (
            Approach.DETERMINISTIC if results and Approach.STOCHASTIC in results.unavailable else Approach.STOCHASTIC
        )
        drafts = {
            "&Lock some decisions, and optimise the rest…": Variation(OwnName("Locked"), approach),
            "&Change a copy of a plan by hand…": Variation(OwnName("Edited")),
        }
        for text, draft in drafts.items():
            self.addAction(text, partial(self._edit, draft)).setEnabled(not solving.is_running)
        for variation in solving.variations:
            self.addSeparator()
            name = without_mnemonic(variation.name)
            self.addAction(f"Change {name}…", partial(self._edit, variation)).setEnabled(not solving.is_running)
            self.addAction(f"Remove {name}", partial(solving.remove_variation, variation))

    def _edit(self, draft: Variation) -> None:
        if results := self._solving.results:
            dialog = OwnPlanDialog(self._solving, results, draft, self._page)
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()
