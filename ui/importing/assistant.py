"""How a workbook was read: its sheets above, every figure below, and first of all what the model still needs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTabWidget, QWidget

from planner.desktop.checking import FAMILIES, PLANNING_FAMILIES, Checked, check_study
from planner.desktop.files import (
    CellGrid,
    Entry,
    Gathered,
    Need,
    answerable,
    answered,
    difference,
    is_given,
    left_out,
    needs_of,
)
from planner.study.findings import Severity
from planner.study.recipe import Part, Recipe
from planner.study.wording import count
from ui.importing.ledger_view import LedgerView
from ui.importing.part_form import PartForm
from ui.importing.sheet_view import SheetView
from ui.pages.data.findings import FindingsList
from ui.pages.data.sheet_grid import cell_shown, headings_of
from ui.widgets import tables
from ui.widgets.basics import ACROSS, DOWN, STRETCH, Banner, button, card, choice, column, label, offer, row, split
from ui.workspace.jobs import Worker
from ui.workspace.opening import choose_spreadsheets


class ImportAssistant(QDialog):
    def __init__(self, gathered: Gathered, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.gathered = gathered
        # The study as it will be imported, once that is known.
        self.agreed: Checked | None = None
        self._earlier: list[Gathered] = []
        self._needs: list[Need] = []
        self._worker = Worker(self)
        self._shown_grid: CellGrid | None = None
        self.family = choice("Kind of problem", 30)
        offer(
            self.family,
            {each.name: f"{each.name.capitalize()}: {each.question.lower()}" for each in PLANNING_FAMILIES.values()},
        )
        self.question, self.failure = Banner(Severity.WARNING), Banner(Severity.ERROR, closable=True)
        self.sheets, self.view = choice("Sheet", 30), SheetView()
        self.meaning = choice("The selected cells are", 24)
        self.use = button("Use", self._answer)
        self.add = button("Add to it", partial(self._answer, is_added=True))
        self.add.setToolTip("Add these figures to those that it has, as production adds to freight")
        self.ledger, self.form = LedgerView(), PartForm()
        self.leave_out = button("Leave out", lambda: self._change(left_out(self.gathered.reading, self.ledger.chosen)))
        self.undo = button("Undo", self._undo)
        self.preview, self.findings = tables.Grid("Preview"), FindingsList(lambda place: None)
        self.details, self.lists, self.status = QTabWidget(), QTabWidget(), label(role="strong")
        self.details.addTab(self.preview, "As it will be read")
        self.details.addTab(self.form, "Columns and formulas")
        self.lists.addTab(self.ledger, "Figures")
        self.lists.addTab(self.findings, "Findings")
        self.lists.setCornerWidget(self.leave_out)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.finish = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.finish.setProperty("role", "primary")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        answering = row(label("The selected cells are"), self.meaning, self.use, self.add, STRETCH)
        sheet = card(row(self.sheets, button("Add a file…", self._add_files), STRETCH), self.view, answering)
        left = split(DOWN, (sheet, 57), (card(self.lists), 43))
        layout = column(
            row(label("How your workbook was read", "headline"), STRETCH, self.family),
            self.question,
            self.failure,
            margin=12,
        )
        layout.addWidget(split(ACROSS, (left, 67), (card(self.details), 33)), 1)
        layout.addLayout(row(self.status, STRETCH, self.undo, buttons))
        self.setLayout(layout)
        self.resize(1300, 700)

        self.sheets.currentIndexChanged.connect(self._show_sheet)
        self.family.activated.connect(self._choose_family)
        self.meaning.currentIndexChanged.connect(self._enable)
        self.form.changed.connect(self._replace_part)
        self.view.selectionModel().selectionChanged.connect(self._enable)
        self.ledger.selectionModel().selectionChanged.connect(self._show_entry)
        QShortcut(QKeySequence.StandardKey.Undo, self).activated.connect(self._undo)
        self._take(lambda: gathered)

    def done(self, result: int) -> None:
        self._worker.close()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends a formula, and must not end the import too."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter) or not self.form.isAncestorOf(self.focusWidget()):
            super().keyPressEvent(event)

    @property
    def _grid(self) -> CellGrid:
        return self.gathered.grids[max(0, self.sheets.currentIndex())]

    @property
    def _entry(self) -> Entry | None:
        return next(iter(self.ledger.chosen), None)

    def _take(self, make: Callable[[], Gathered], *, is_undoable: bool = False) -> None:
        def work() -> tuple[Gathered, Checked]:
            gathered = make()
            # Worked out here, off the window's thread.
            _ = gathered.reading.used, gathered.reading.unused
            return gathered, check_study(gathered.agreed().study())

        def fail(message: str) -> None:
            self.agreed = before
            self.failure.say(message)
            self._enable()

        before, self.agreed = self.agreed, None
        self.failure.say("")
        self._enable()
        self._worker.start(work, lambda made: self._show(*made, is_undoable), fail)

    def _change(self, recipe: Recipe) -> None:
        self._take(partial(self.gathered.with_recipe, recipe), is_undoable=True)

    def _undo(self) -> None:
        if self._earlier and self.agreed:
            self._take(partial(replace, self._earlier.pop()))

    def _show(self, gathered: Gathered, checked: Checked, is_undoable: bool) -> None:
        entry, is_first = self._entry, not self.sheets.count()
        self._earlier += [self.gathered] * is_undoable
        self.gathered, self.agreed, reading = gathered, checked, gathered.reading
        has_files = len(gathered.files) > 1
        places: dict[object, str] = {
            grid: grid.title
            if not has_files
            else grid.file_name
            if grid.file_name.startswith(f"{grid.title}.")
            else f"{grid.file_name}, {grid.title}"
            for grid in gathered.grids
        }
        offer(self.sheets, dict(enumerate(places.values())))
        self.family.setCurrentIndex(self.family.findData(reading.recipe.family))
        self._needs = answerable(FAMILIES[reading.recipe.family])
        offer(self.meaning, {at: need.label for at, need in enumerate(self._needs)})
        self.ledger.show_reading(reading, places)
        self.findings.show_findings(checked.findings)
        self._show_status(checked)
        self._ask()
        same = (at for at, each in enumerate(self.ledger.entries) if entry and each.field and each.part == entry.part)
        if self.ledger.entries and ((at := next(same, None)) is not None or is_first):
            self.ledger.go_to_cell(at or 0, 0)
        self._show_sheet()
        self._show_entry()

    def _show_status(self, checked: Checked) -> None:
        errors = sum(finding.severity is Severity.ERROR for finding in checked.findings)
        guesses, unused = (
            sum(bool(each.doubt) for each in own) for own in (self.gathered.reading.used, self.gathered.reading.unused)
        )
        doubts = [count(guesses, "guess", "guesses")] * bool(guesses) + [
            f"{count(unused, 'set')} of figures not used"
        ] * bool(unused)
        sizes = (
            ", ".join(checked.problem.data.sizes())
            if checked.problem
            else f"{count(errors, 'error')}, to mend here or after importing"
        )
        self.status.setText(f"{sizes}." + f" To check: {' and '.join(doubts)}." * bool(doubts))
        self.lists.setTabText(1, f"Findings ({count(errors, 'error')})" if errors else "Findings")

    def _ask(self) -> None:
        """One thing at a time."""
        gathered, reading = self.gathered, self.gathered.reading
        if needs := needs_of(reading):
            self.meaning.setCurrentIndex(self._needs.index(needs[0]))
            self.question.say(f"{needs[0].question} Select those cells, and click Use.")
        elif gathered.rivals:
            text = f"Two readings are plausible. {difference(reading, gathered.rivals[0])}."
            self.question.say(text, "Take the first", partial(self._change, reading.recipe))
            self.question.also("Take the second", partial(self._change, gathered.rivals[0].recipe))
        elif gathered.questions:
            first = gathered.questions[0]
            self.question.say(
                f"{first.where}: {first.message}", "Leave them out", partial(self._change, reading.recipe)
            )
        else:
            self.question.say("")

    def _show_sheet(self) -> None:
        if self._shown_grid is not self._grid:
            self._shown_grid = self._grid
            self.view.show_sheet(self._grid)
            self.view.clearSelection()
        self.view.outline([each for each in self.ledger.entries if each.grid is self._grid], self._entry)

    def _show_entry(self) -> None:
        """A figure that is not used is selected, ready to be given a meaning."""
        entry, reading = self._entry, self.gathered.reading
        if entry and entry.grid in self.gathered.grids:
            self.sheets.setCurrentIndex(self.gathered.grids.index(entry.grid))
            self.view.show_area(entry.area, is_selected=not entry.field)
        self._show_sheet()
        is_used = entry is not None and bool(entry.field) and entry.part is not None and self.agreed is not None
        self.form.setEnabled(is_used)
        if entry and is_used and entry.part is not None:
            part = reading.recipe.parts[entry.part]
            grid = next(
                each for each in self.gathered.grids if (each.file_name, each.title) == (part.file_name, part.sheet)
            )
            self.form.show_part(part, grid, FAMILIES[reading.recipe.family])
        table = entry and (
            reading.tables.get(entry.table) or (reading.tables.get("Lanes") if entry.table == "Costs" else None)
        )
        self.details.setTabText(0, f"{table.name}, as read" if table else "As it will be read")
        rows = table.rows if table else ()
        self.preview.show_cells(
            headings_of(table, None) if table else [],
            range(len(rows)),
            lambda line, at: tables.Shown(cell_shown(rows[line][at])),
        )
        self._enable()

    def _enable(self) -> None:
        is_ready, at = self.agreed is not None, self.meaning.currentIndex()
        is_taken = (
            0 <= at < len(self._needs)
            and bool(self._needs[at].field)
            and is_ready
            and is_given(self.gathered.reading, self._needs[at])
        )
        self.use.setText("Replace it" if is_taken else "Use")
        self.add.setVisible(is_taken)
        for each in (self.use, self.add):
            each.setEnabled(is_ready and self.view.selected_area is not None)
        self.leave_out.setEnabled(is_ready and any(each.field for each in self.ledger.chosen))
        self.undo.setEnabled(is_ready and bool(self._earlier))
        is_asking = bool(self.gathered.rivals or self.gathered.questions) and not needs_of(self.gathered.reading)
        self.finish.setEnabled(self.agreed is not None and bool(self.agreed.study.tables) and not is_asking)

    def _answer(self, *, is_added: bool = False) -> None:
        gathered, grid, area, need = (
            self.gathered,
            self._grid,
            self.view.selected_area,
            self._needs[self.meaning.currentIndex()],
        )
        assert area is not None
        self.ledger.clearSelection()
        self._take(
            lambda: gathered.with_recipe(answered(gathered.reading, grid, area, need, is_added=is_added)),
            is_undoable=True,
        )

    def _replace_part(self, part: Part) -> None:
        entry, recipe = self._entry, self.gathered.reading.recipe
        if entry and entry.part is not None:
            self._change(replace(recipe, parts=(*recipe.parts[: entry.part], part, *recipe.parts[entry.part + 1 :])))

    def _choose_family(self) -> None:
        if self.family.currentData() != self.gathered.recipe.family:
            self._take(partial(self.gathered.proposed_anew, self.family.currentData()), is_undoable=True)

    def _add_files(self) -> None:
        if paths := choose_spreadsheets(self, "Add a file", self.gathered.files[0].parent):
            self._take(partial(self.gathered.with_files, paths), is_undoable=True)
