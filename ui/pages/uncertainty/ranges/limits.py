"""The dialog for the planner's own limits on the set, which may depend on decisions."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from planner.desktop.checking import Sources, describe_limit, read_limits, typed_number
from planner.desktop.uncertainty import LimitDraft, Term, limit_drafts, with_limit_drafts
from planner.study.findings import Finding, InputError, Severity
from planner.study.schema import fold
from planner.study.tables import Study
from planner.study.wording import localised
from ui.widgets.basics import STRETCH, Banner, button, choice, column, holder, label, row
from ui.widgets.inputs import finish_typing
from ui.widgets.tables import Grid, Heading, Index, Shown


class _Suggestions(QStyledItemDelegate):
    """A drop-down that can also be typed in, for the columns that have choices."""

    def __init__(self, choices: Mapping[int, Sequence[str]], parent: QWidget) -> None:
        super().__init__(parent)
        self._choices = choices

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if index.column() not in self._choices:
            return super().createEditor(parent, option, index)
        box = QComboBox(parent, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=16)
        box.addItems(["", *self._choices[index.column()]])
        if completer := box.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
        box.activated.connect(self._take)
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        super().setEditorData(editor, index)
        if isinstance(editor, QComboBox) and (field := editor.lineEdit()):
            field.selectAll()

    def _take(self) -> None:
        if isinstance(box := self.sender(), QComboBox):
            self.commitData.emit(box)
            self.closeEditor.emit(box)


class _Terms(Grid):
    """The terms of one side of a limit, and a last row for adding one."""

    changed = Signal()

    def __init__(self, name: str, headings: Mapping[str, str], choices: Mapping[str, Sequence[str]], more: str) -> None:
        """The headings and the choices are by the name of a term's field."""
        super().__init__(name)
        self.terms: list[Term] = []
        self._fields, self._more = list(headings), more
        self._headings = [Heading(text, field == "weight") for field, text in headings.items()]
        offered = {at: choices[field] for at, field in enumerate(self._fields) if field in choices}
        self.setItemDelegate(_Suggestions(offered, self))
        self.setEditTriggers(self.editTriggers() | Grid.EditTrigger.SelectedClicked)
        self.edited.connect(self._enter)

    def show_terms(self, terms: list[Term]) -> None:
        self.terms, shown = terms, list(terms)
        blanks = {"period": "each", "weight": "1", "decision": "always"}

        def cell(position: int, column: int) -> Shown:
            field = self._fields[column]
            if position >= len(shown):
                return Shown(self._more * (column == 0), editable="", is_quiet=True)
            text = getattr(shown[position], field)
            text = localised(text) if field == "weight" else text
            return Shown(text or blanks.get(field, ""), editable=text, is_quiet=not text)

        self.show_cells(self._headings, range(len(terms) + 1), cell, [130] * len(self._fields))
        for at, field in enumerate(self._fields):
            if field in ("value", "decision"):
                self.stretch_column(at)

    def _enter(self, rows: list[int], column: int, text: str) -> None:
        """Clearing a row's first cell removes the row."""
        with suppress(InputError):  # What is no number stays as typed, for the check to name.
            text = f"{typed_number(text):.15g}" if self._fields[column] == "weight" else text
        for position in reversed(rows):
            if position == len(self.terms):
                if not text.strip():
                    continue
                self.terms.append(Term())
            if column == 0 and not text.strip():
                del self.terms[position]
            else:
                setattr(self.terms[position], self._fields[column], text.strip())
        self.show_terms(self.terms)
        self.changed.emit()


class LimitsDialog(QDialog):
    def __init__(self, study: Study, sources: Sources, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Limits on the set")
        self._study, self._sources, space = study, sources, sources.data.space
        self._drafts = limit_drafts(study)
        ranged = [space.value(index) for index in sources.set_draft(study).ranged]
        self._first_value = ranged[0].quantity.name if ranged else ""
        values = [*(each.quantity.name for each in ranged), *(each.heading for each in ranged)]
        decisions = {name: each for name, each in sources.data.choices().items() if each.timing.committed}
        self.limit = choice("Limit", 24)
        self.name = QLineEdit()
        self.add, self.remove = button("New limit", self._add), button("Remove", self._remove)
        periods = {"period": "Period"} if len(space.periods) > 1 else {}
        self.counted = _Terms(
            "Deviations that count",
            {"value": "Value", **periods, "weight": "Weight", "decision": "Times"},
            {
                "value": list(dict.fromkeys(values)),
                "period": space.periods.labels,
                "decision": list(decisions),
            },
            "Add a value…",
        )
        self.allowed = _Terms(
            "Allowance", {"weight": "Amount", "decision": "Times"}, {"decision": list(decisions)}, "Add…"
        )
        self.sentence, self.fault = label(wrap=True), Banner(Severity.ERROR)
        caption = label("&Name")
        caption.setBuddy(self.name)
        form = column(
            row(caption, self.name),
            label("These deviations, each from 0 at the base to 1 at the end of its range,", "strong"),
            self.counted,
            label("add up to at most the sum of these amounts", "strong"),
            self.allowed,
            label("A yes counts as 1, and a no as 0. Clear a row’s first cell to remove it.", "small"),
            self.sentence,
            spacing=6,
        )
        form.setStretch(2, 3)
        form.setStretch(4, 2)
        self._form = holder(form)
        self._nothing = label(
            "A limit says how far some ranges can stray together, and lets your decisions change that: "
            "“demand in the North can surge only as far as we open sites there.”",
            "muted",
            wrap=True,
        )
        self._nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        for each in (self.add, self.remove):
            each.setAutoDefault(False)
        layout = column(
            row(self.limit, self.add, self.remove, STRETCH), self._nothing, self._form, self.fault, buttons, margin=16
        )
        layout.setStretch(1, 1)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.resize(660, 620)
        self.limit.activated.connect(self._show)
        self.name.textEdited.connect(self._rename)
        for grid in (self.counted, self.allowed):
            grid.changed.connect(self._check)
        self._show(0)

    @property
    def edited(self) -> Study:
        if self._drafts == limit_drafts(self._study):
            return self._study
        return with_limit_drafts(self._study, self._drafts)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter finishes a cell, and must not go on to close the dialog.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def accept(self) -> None:
        finish_typing()
        if not self.fault.text:
            super().accept()

    def _show(self, position: int) -> None:
        with QSignalBlocker(self.limit):
            self.limit.clear()
            self.limit.addItems([draft.name for draft in self._drafts])
            self.limit.setCurrentIndex(position)
        for widget in (self._form, self.limit, self.remove):
            widget.setVisible(bool(self._drafts))
        self._nothing.setVisible(not self._drafts)
        if self._drafts:
            draft = self._drafts[position]
            self.name.setText(draft.name)
            self.counted.show_terms(draft.counted)
            self.allowed.show_terms(draft.allowed)
        self._check()

    def _add(self) -> None:
        taken = {fold(draft.name) for draft in self._drafts}
        name = next(name for at in range(len(taken) + 1) if fold(name := f"Limit {at + 1}") not in taken)
        self._drafts.append(LimitDraft(name, [Term(self._first_value)], [Term(weight="1")]))
        self._show(len(self._drafts) - 1)

    def _remove(self) -> None:
        del self._drafts[self.limit.currentIndex()]
        self._show(0)

    def _rename(self, name: str) -> None:
        self._drafts[self.limit.currentIndex()].name = name.strip()
        self.limit.setItemText(self.limit.currentIndex(), name)
        self._check()

    def _check(self) -> None:
        findings: list[Finding] = []
        limits = read_limits(self.edited, self._sources.data, self._sources.futures, findings)
        faults = [draft.fault(self._drafts) for draft in self._drafts]
        faults += [f"{each.message} {each.remedy}" for each in findings if each.severity is Severity.ERROR]
        self.fault.say(next(filter(None, faults), ""))
        own = [
            describe_limit(each, self._sources.data.space) for each in limits if each.name == self.name.text().strip()
        ]
        self.sentence.setText(" ".join(own + [each.message for each in findings[:1] if not self.fault.text]))
