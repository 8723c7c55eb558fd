"""One of the study's tables, edited as in a spreadsheet."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QInputDialog, QMenu

from planner.desktop.checking import Family, family_of, following_renames, with_pasted, with_texts
from planner.study import edits
from planner.study.findings import Finding, Place, Severity
from planner.study.schema import SETTINGS, Kind, Sheet, loose
from planner.study.tables import Cell, Study, Table, cell_text
from planner.study.wording import localised, marks
from ui import theme
from ui.widgets.basics import without_mnemonic
from ui.widgets.inputs import finish_typing
from ui.widgets.tables import Grid, Heading, Shown
from ui.workspace.document import Document


class SheetGrid(Grid):
    """Its last row is always blank, for typing a new one."""

    types_into_every_row = False

    def __init__(self, document: Document) -> None:
        super().__init__("Data")
        self._document = document
        self._name = ""
        self.verticalHeader().show()
        self.insert_rows = self._action("Insert row", ["Ctrl++", "Ins"], self._insert_rows)
        self.delete_rows = self._action("Delete rows", ["Ctrl+-"], self._delete_rows)
        self.fill_down = self._action("Fill down", ["Ctrl+D"], self.fill_downwards)
        self.sort_up = self._action("Sort ascending", [], partial(self._sort, descending=False))
        self.sort_down = self._action("Sort descending", [], partial(self._sort, descending=True))
        self._action("Cut", ["Ctrl+X"], self._cut)
        self._action("Copy", ["Ctrl+C"], self.copy)
        self._action("Paste", ["Ctrl+V"], self.paste_clipboard)
        self._action("Rename column…", [], self._rename_column)
        self._action("Delete column", [], self._delete_column)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        header = self.horizontalHeader()
        header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        header.customContextMenuRequested.connect(self._show_header_menu)
        header.sectionDoubleClicked.connect(self._rename_column)
        self.additions = QMenu(self)
        self.additions.aboutToShow.connect(self._list_additions)
        self.edited.connect(lambda rows, column, text: self._type({(row, column): text for row in rows}, "Edit cell"))

    @property
    def sheet(self) -> Sheet:
        return next(sheet for sheet in self._family.sheets if sheet.name == self._name)

    def show_table(self, name: str, findings: Sequence[Finding]) -> None:
        if name != self._name and self.state() == Grid.State.EditingState:
            # What is half typed belongs to the table that is being left.
            finish_typing()
        is_another, self._name = name != self._name, name
        table, colours = self._table, theme.colours()
        fills = {Severity.ERROR: colours.error_fill, Severity.WARNING: colours.warning_fill, Severity.NOTE: ""}
        placed = {each.place: each for first in reversed(findings) for each in (first, *first.repeats)}

        def cell(row: int, column: int) -> Shown:
            value = table.rows[row][column] if row < len(table.rows) else None
            exact = localised(repr(value).removesuffix(".0")) if type(value) is float else cell_text(value)
            mark = placed.get(Place(name, row, column)) or placed.get(Place(name, row))
            if mark is None:
                return Shown(cell_shown(value), editable=exact)
            return Shown(cell_shown(value), fills[mark.severity], f"{mark.message} {mark.remedy}", editable=exact)

        origin = table.origin
        numbers = origin.rows if origin and origin.rows and not origin.is_transposed else range(2, len(table.rows) + 2)
        if is_another and self.is_finding:
            self.find_bar.put_away()
        if is_another:
            self.clearSelection()
            self.setCurrentIndex(self.grid_model.index(-1, -1))
        self.show_cells(headings_of(table, self.sheet), [*numbers, max(numbers, default=1) + 1], cell)

    def texts_in_row(self, row: int) -> list[str]:
        cells = self._table.rows[row] if row < len(self._table.rows) else ()
        return [f"{cell_shown(cell)} {cell_text(cell)}" if type(cell) is float else cell_text(cell) for cell in cells]

    def fill_selection(self, text: str) -> None:
        self._type({(each.row(), each.column()): text for each in self.selectedIndexes()}, "Fill cells")

    def clear_selected(self) -> None:
        self._type({(each.row(), each.column()): "" for each in self.selectedIndexes()}, "Clear cells")

    def paste(self, rows: list[list[str]]) -> None:
        top, left = (
            max(0, min(self.selected_rows(), default=0)),
            min((each.column() for each in self.selectedIndexes()), default=0),
        )
        if len(rows) == len(rows[0]) == 1:
            self._type({(each.row(), each.column()): rows[0][0] for each in self.selectedIndexes()}, "Paste")
        else:
            paste = partial(
                with_pasted, sheet=self.sheet, family=self._family, top=top, left=left, rows=rows, mark=marks()[0]
            )
            self._change("Paste", paste, may_rename=len(rows[0]) == 1)

    @property
    def _study(self) -> Study:
        assert self._document.study is not None
        return self._document.study

    @property
    def _family(self) -> Family:
        return family_of(self._study)

    @property
    def _table(self) -> Table:
        return self._study.tables[self._name]

    def _change(self, description: str, change: Callable[[Table], Table], *, may_rename: bool = False) -> None:
        before = self._study
        if self._name in before.tables:
            after = before.with_table(change(self._table))
            self._document.edit(following_renames(before, after, self.sheet) if may_rename else after, description)

    def _type(self, texts: Mapping[tuple[int, int], str], description: str) -> None:
        """Typed numbers are read as the system writes them, as do this table and Excel."""
        # An undo can take away a column while its cell is being typed in.
        width = len(self._table.columns) if self._name in self._study.tables else 0
        texts = {place: text for place, text in texts.items() if place[1] < width}
        if width and len({row for row, _ in texts}) > 1:
            # A whole column that is selected includes the spare row, which was not meant.
            texts = {place: text for place, text in texts.items() if place[0] < len(self._table.rows)}
        self._change(
            description, lambda table: with_texts(table, self.sheet, self._family, texts, marks()[0]), may_rename=True
        )

    def _cut(self) -> None:
        self.copy()
        self.clear_selected()

    def _insert_rows(self) -> None:
        rows = self.selected_rows() or [len(self._table.rows)]
        self._change("Insert row", partial(edits.with_blank_rows, before=rows[0], count=len(rows)))

    def _delete_rows(self) -> None:
        self._change("Delete rows", partial(edits.without_rows, rows=self.selected_rows()))

    def fill_downwards(self) -> None:
        rows = self.selected_rows()
        cells = [each for each in self.selectedIndexes() if len(rows) == 1 or each.row() < len(self._table.rows)]
        source = rows[0] - (len(rows) == 1) if rows else -1
        if 0 <= source < len(self._table.rows):
            above = self._table.rows[source]
            self._change(
                "Fill down",
                partial(edits.with_cells, cells={(each.row(), each.column()): above[each.column()] for each in cells}),
            )

    def _sort(self, *, descending: bool) -> None:
        if self.currentIndex().isValid():
            self._change("Sort", partial(edits.sorted_by, column=self.currentIndex().column(), descending=descending))

    def _rename_column(self) -> None:
        column = self.currentIndex().column()
        if column >= 0 and (heading := self._ask_heading("Rename column", self._table.columns[column])):
            self._change("Rename column", partial(edits.with_heading, column=column, heading=heading))

    def _delete_column(self) -> None:
        if self.currentIndex().isValid() and len(self._table.columns) > 1:
            self._change("Delete column", partial(edits.without_column, column=self.currentIndex().column()))

    def _add_column(self, heading: str = "") -> None:
        example = f" For example, {self._family.uncertain_headings[0]}." if self.sheet.fields else ""
        if heading := heading or self._ask_heading("Add column", "", example):
            self._change("Add column", partial(edits.with_columns, headings=[heading]))

    def _ask_heading(self, title: str, heading: str, example: str = "") -> str:
        text, is_accepted = QInputDialog.getText(
            self, title, f"Heading.{example}".replace("<", "").replace(">", ""), text=heading
        )
        return text.strip() * is_accepted

    def _list_additions(self) -> None:
        self.additions.clear()
        self.additions.setToolTipsVisible(True)
        table, sheet = self._table, self.sheet
        present = (
            {loose(cell_text(row[0])) for row in table.rows} if sheet is SETTINGS else set(map(loose, table.columns))
        )
        for field in self._family.settings if sheet is SETTINGS else sheet.fields:
            if loose(field.name) not in present:
                add = (
                    partial(self._type, {(len(table.rows), 0): field.name}, "Add setting")
                    if sheet is SETTINGS
                    else partial(self._add_column, field.name)
                )
                self.additions.addAction(without_mnemonic(field.name), add).setToolTip(field.explanation)
        if sheet is not SETTINGS:
            self.additions.addAction("Another…", self._add_column)

    def _show_header_menu(self, point: QPoint) -> None:
        self.selectColumn(self.horizontalHeader().logicalIndexAt(point))
        QMenu.exec(self.actions()[3:], self.horizontalHeader().mapToGlobal(point))

    def _action(self, text: str, keys: list[str], slot: Callable[[], None]) -> QAction:
        action = QAction(text, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(self.catch_up)
        action.triggered.connect(lambda: slot())
        self.addAction(action)
        return action


def cell_shown(cell: Cell) -> str:
    if type(cell) is not float or abs(cell) >= 1e15:
        return cell_text(cell)
    return localised(f"{cell:,.{6 if abs(cell) >= 1e-4 else 12}f}".rstrip("0").rstrip("."))


def headings_of(table: Table, sheet: Sheet | None) -> list[Heading]:
    def heading(position: int, text: str) -> Heading:
        field = sheet.field(text) if sheet else None
        cells = [row[position] for row in table.rows[:50] if row[position] is not None]
        is_numeric = (
            field.kind in (Kind.NUMBER, Kind.WHOLE)
            if field
            else 2 * sum(type(cell) is float for cell in cells) > len(cells)
        )
        return Heading(text, is_numeric, field.explanation if field else "")

    return [heading(position, text) for position, text in enumerate(table.columns)]
