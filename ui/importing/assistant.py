"""The sheets on the left, what each block is on the right, and below them the tables that result."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QTabBar, QWidget

from planner.desktop.checking import FAMILIES, PLANNING_FAMILIES, Checked, check_study
from planner.desktop.files import CellGrid, Gathered, part_at, propose
from planner.study.findings import Severity
from planner.study.recipe import Part
from planner.study.wording import count
from ui.importing.part_form import PartForm
from ui.importing.sheet_view import SheetView
from ui.pages.data.findings import FindingsList
from ui.pages.data.sheet_grid import cell_shown, headings_of
from ui.widgets import tables
from ui.widgets.basics import (
    ACROSS,
    DOWN,
    STRETCH,
    Banner,
    button,
    card,
    choice,
    column,
    label,
    row,
    split,
    without_mnemonic,
)
from ui.workspace.jobs import Worker
from ui.workspace.opening import choose_spreadsheets


class ImportAssistant(QDialog):
    def __init__(self, gathered: Gathered, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.gathered = gathered
        self.checked: Checked | None = None
        self._worker = Worker(self)
        self.sheets = QTabBar(expanding=False)
        self.view = SheetView()
        self.family = choice("Kind of problem", 26)
        for family in PLANNING_FAMILIES.values():
            self.family.addItem(f"{family.name.capitalize()}: {family.question.lower()}", family.name)
        self.blocks = QListWidget()
        self.blocks.setAccessibleName("Blocks")
        self.form = PartForm()
        self.adjust = button("Use for this block", self._adjust)
        self.add = button("Add as a block", self._add)
        self.preview = tables.Grid("Preview")
        self._preview_title = label(role="strong")
        self.status = label(role="strong")
        self.findings = FindingsList(lambda place: None)
        self.failure = Banner(Severity.ERROR)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.finish = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.finish.setProperty("role", "primary")
        self.finish.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        selection = row(
            label("Select cells, headings included, to correct an outline:", "muted"), self.adjust, self.add, STRETCH
        )
        answers = column(self.family, self.blocks, self.form)
        answers.setStretch(1, 2)
        answers.setStretch(2, 4)
        above = split(ACROSS, (card(self.sheets, self.view, selection), 66), (card(answers), 34))
        below = split(ACROSS, (card(self._preview_title, self.preview), 38), (card(self.status, self.findings), 62))
        heading = label("Check what each outlined block holds. Your answers are kept for the next file like this.")
        layout = column(heading, self.failure, margin=12)
        layout.addWidget(split(DOWN, (above, 68), (below, 32)), 1)
        layout.addLayout(row(button("Add a file…", self._add_files), STRETCH, buttons))
        self.setLayout(layout)
        self.resize(1280, 690)

        self.sheets.currentChanged.connect(self._show_sheet)
        self.blocks.currentRowChanged.connect(self._show_part)
        self.family.activated.connect(self._choose_family)
        self.form.changed.connect(self._replace_part)
        self.view.selectionModel().selectionChanged.connect(self._follow_selection)
        self._take(gathered)

    def done(self, result: int) -> None:
        self._worker.close()
        super().done(result)

    @property
    def _parts(self) -> list[Part]:
        return list(self.gathered.recipe.parts)

    @property
    def _part(self) -> Part | None:
        return self._parts[self.blocks.currentRow()] if 0 <= self.blocks.currentRow() < len(self._parts) else None

    @property
    def _grid(self) -> CellGrid:
        return self.gathered.grids[self.sheets.currentIndex()]

    def _take(self, gathered: Gathered, current: int = 0) -> None:
        self.gathered = gathered
        for grid in gathered.grids[self.sheets.count() :]:
            is_named_twice = sum(other.title == grid.title for other in gathered.grids) > 1
            self.sheets.addTab(without_mnemonic(f"{grid.file_name}: {grid.title}" if is_named_twice else grid.title))
        self.family.setCurrentIndex(self.family.findData(gathered.recipe.family))
        self.blocks.clear()
        self.blocks.addItems(
            [f"{part.title or part.sheet} ({part.area})  →  {part.role or 'not used'}" for part in self._parts]
        )
        self.checked = None
        self.blocks.setCurrentRow(current)
        self.finish.setEnabled(False)
        self.failure.say("")
        self._follow_selection()
        self._worker.start(lambda: check_study(gathered.study()), self._show_check, self.failure.say)

    def _show_sheet(self) -> None:
        self.view.show_sheet(self._grid)
        self.view.clearSelection()
        self._outline()

    def _outline(self) -> None:
        here = [
            part for part in self._parts if (part.file_name, part.sheet) == (self._grid.file_name, self._grid.title)
        ]
        self.view.outline(here, self._part)

    def _show_part(self) -> None:
        part = self._part
        self.form.setEnabled(part is not None)
        if part:
            names = [(grid.file_name, grid.title) for grid in self.gathered.grids]
            self.sheets.setCurrentIndex(names.index((part.file_name, part.sheet)))
            self.form.show_part(part, self._grid, FAMILIES[self.gathered.recipe.family])
            if self.view.selected_area is None:
                self.view.scrollTo(self.view.grid_model.index(part.area.top - 1, part.area.left - 1))
        self._outline()
        self._show_preview()

    def _show_check(self, checked: Checked) -> None:
        self.checked = checked
        errors = sum(finding.severity is Severity.ERROR for finding in checked.findings)
        warnings = sum(finding.severity is Severity.WARNING for finding in checked.findings)
        sizes = ", ".join(checked.problem.data.sizes()) if checked.problem else ""
        self.status.setText(
            f"{count(errors, 'error')}, to mend here or after importing"
            if errors
            else f"Ready to solve: {sizes}" + f", with {count(warnings, 'warning')}" * bool(warnings)
        )
        self.findings.show_findings(checked.findings)
        self.finish.setEnabled(bool(checked.study.tables))
        self._show_preview()

    def _show_preview(self) -> None:
        table = self.checked.study.tables.get(self._part.role) if self.checked and self._part else None
        self._preview_title.setText(
            f"{table.name}, as it will be read" if table else "Nothing is read from this block" * bool(self.checked)
        )
        if table:
            self.preview.show_cells(
                headings_of(table, None),
                range(len(table.rows)),
                lambda row, at: tables.Shown(cell_shown(table.rows[row][at])),
            )
        self.preview.setEnabled(table is not None)

    def _follow_selection(self) -> None:
        """One cell picks the block that it is in, and several are a range to use."""
        area = self.view.selected_area
        is_range = area is not None and (area.top, area.left) != (area.bottom, area.right)
        self.add.setEnabled(is_range)
        self.adjust.setEnabled(is_range and self._part is not None)
        for position, part in enumerate(self._parts):
            if (
                area
                and not is_range
                and part.sheet == self._grid.title
                and part.file_name == self._grid.file_name
                and part.area.overlaps(area)
            ):
                self.blocks.setCurrentRow(position)

    def _part_of_selection(self, like: Part | None) -> Part:
        area, family = self.view.selected_area, FAMILIES[self.gathered.recipe.family]
        assert area is not None
        if like and like.role:
            return part_at(self._grid, area, family, like.role, like.is_transposed)
        return part_at(self._grid, area, family)

    def _adjust(self) -> None:
        self._replace_part(self._part_of_selection(self._part))

    def _add(self) -> None:
        self._set_parts([*self._parts, self._part_of_selection(None)], len(self._parts))

    def _replace_part(self, part: Part) -> None:
        parts, current = self._parts, self.blocks.currentRow()
        parts[current] = part
        self._set_parts(parts, current)

    def _set_parts(self, parts: list[Part], current: int) -> None:
        self._take(replace(self.gathered, recipe=replace(self.gathered.recipe, parts=tuple(parts))), current)

    def _choose_family(self) -> None:
        if self.family.currentData() != self.gathered.recipe.family:
            self._take(replace(self.gathered, recipe=propose(self.gathered.grids, self.family.currentData())))

    def _add_files(self) -> None:
        gathered = self.gathered
        if paths := choose_spreadsheets(self, "Add a file", gathered.files[0].parent):
            self._worker.start(
                lambda: gathered.with_files(paths),
                lambda more: self._take(more, len(gathered.recipe.parts)),
                self.failure.say,
            )
