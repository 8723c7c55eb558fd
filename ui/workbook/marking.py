"""The planner's sheet on the Data page, where selecting cells and one click says what is uncertain or can wait."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QListWidget, QListWidgetItem, QWidget

from planner.desktop.checking import typed_number
from planner.desktop.workbooks import (
    ALLOW_SHORTFALL,
    CHANGED,
    LET_WAIT,
    MAKE_CERTAIN,
    MarkedWorkbook,
    Position,
    Role,
    SpreadsheetData,
    marking,
)
from planner.study.findings import Finding, InputError, Severity, refusal
from planner.study.schema import LARGEST_NUMBER
from planner.study.tables import Study
from planner.study.wording import count, listing
from ui.widgets.basics import ACROSS, STRETCH, Banner, button, column, holder, label, row, split, tooltip
from ui.widgets.inputs import NumberBox, finish_typing
from ui.workbook.cells import paint_mark
from ui.workbook.view import WorkbookView
from ui.workspace.document import Document


class MarkingPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: Study | None = None
        self.view = WorkbookView(is_editable=True)
        self.spread = NumberBox("Spread", 0, 500, 20, suffix=" %")
        self.spread.setPrefix("± ")
        self.make_uncertain = button("Make uncertain", self._make_uncertain)
        self.let_wait = button("Let wait for news", lambda: self._edit("Let decisions wait", marking.with_waiting))
        self.allow_shortfall = button(ALLOW_SHORTFALL, lambda: self._ask_prices(self.view.grid.selected_cells))
        self.clear = button("Clear marks", lambda: self._edit("Clear marks", marking.without_marks))
        for each, tip in (
            (self.make_uncertain, "The selected figures may stray by this much. Refine it on the Uncertainty page."),
            (self.let_wait, "The selected decisions are made once the uncertain figures are known."),
            (self.allow_shortfall, "The selected constraints may be missed, at a price."),
            (self.clear, "The selected cells are as Solver has them again."),
        ):
            each.setToolTip(tooltip(tip))
            # The selection stays in sight, and the keys stay with the sheet.
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.refusal = Banner(Severity.WARNING, closable=True)
        self.statements = QListWidget()
        self.statements.setAccessibleName("Solver’s model")
        self.statements.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.statements.setWordWrap(True)
        tools = row(
            label("Selected cells:", "muted"),
            self.spread,
            self.make_uncertain,
            self.let_wait,
            self.allow_shortfall,
            self.clear,
            STRETCH,
            spacing=6,
        )
        beside = holder(column(label("Solver’s model", "strong"), self.statements, spacing=4))
        layout = column(tools, self.refusal, spacing=6)
        layout.addWidget(split(ACROSS, (self.view, 84), (beside, 16)), 1)
        self.setLayout(layout)
        self.statements.itemClicked.connect(self._follow)
        self.statements.itemActivated.connect(self._follow)
        self.view.grid.edited.connect(self._type)
        document.opened.connect(partial(self.refusal.say, ""))

    def show_study(self, study: Study, findings: Sequence[Finding]) -> None:
        book = self.view.book if study is self._shown and self.view.book else MarkedWorkbook(study)
        self._shown = study
        self.view.show_workbook(
            book, {cell for each in findings if each.severity is not Severity.NOTE for cell in cells_of(each)}
        )
        self.statements.clear()
        icons = {role: _icon(role) for role in Role}
        for statement in book.statements:
            self.statements.addItem(QListWidgetItem(icons[statement.role], statement.text))

    def accept_offer(self, offer: str, finding: Finding) -> None:
        cells, problem = cells_of(finding), self._document.problem
        if offer == ALLOW_SHORTFALL:
            self._ask_prices(cells)
        elif offer == MAKE_CERTAIN:
            self._edit("Make certain", marking.without_marks, cells)
        elif offer == LET_WAIT and problem and isinstance(data := problem.data, SpreadsheetData):
            self._edit(
                "Let decisions wait", lambda study, own: marking.with_equations_adapting(study, data, own), cells
            )

    def _make_uncertain(self) -> None:
        self._edit(
            "Make uncertain", lambda study, cells: marking.with_uncertain(study, cells, self.spread.value() / 100)
        )

    def _edit(
        self, description: str, change: Callable[[Study, list[Position]], Study], cells: list[Position] | None = None
    ) -> None:
        finish_typing()
        cells = cells or self.view.grid.selected_cells
        try:
            if not cells:
                raise refusal("Select some cells of the sheet first.", "")
            assert self._document.study is not None
            self._document.edit(change(self._document.study, cells), description)
            self.refusal.say("")
        except InputError as error:
            self.refusal.say(error.advice)
        self.view.grid.setFocus()

    def _ask_prices(self, cells: list[Position]) -> None:
        assert self.view.book is not None
        model = self.view.book.model
        try:
            sides = sorted(marking.constraint_sides(model, cells))
        except InputError as error:
            self.refusal.say(error.advice)
            return
        dialog = ShortfallDialog([model.name_of(cell) for cell in sides], marking.has_equations(model, sides), self)

        def allow(study: Study, own: list[Position]) -> Study:
            return marking.with_shortfalls(study, own, *dialog.prices)

        dialog.accepted.connect(lambda: self._edit("Allow a shortfall", allow, sides))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _type(self, rows: list[int], column: int, text: str) -> None:
        book, grid = self.view.book, self.view.grid
        cells = [cell for row in rows if book and book.can_be_changed(cell := (grid.title, row + 1, column + 1))]

        def change(study: Study, own: list[Position]) -> Study:
            value = typed_number(text, CHANGED.fields[1]) if text.strip() else None
            return marking.with_numbers(study, dict.fromkeys(own, value))

        if cells:
            self._edit("Edit cell", change, cells)

    def _follow(self, item: QListWidgetItem) -> None:
        if self.view.book:
            self.view.go_to(self.view.book.statements[self.statements.row(item)].regions)


class ShortfallDialog(QDialog):
    """It proposes no price: only the planner knows what a lost sale costs."""

    def __init__(self, names: list[str], has_equations: bool, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Allow a shortfall")
        self.price, self.excess = (NumberBox(name, 0, LARGEST_NUMBER, decimals=3) for name in ("Price", "Excess price"))
        self._has_equations, self._is_excess_typed = has_equations, False
        form = QFormLayout()
        form.addRow("Each unit short costs" if has_equations else "Each unit missed costs", self.price)
        text = f"{count(len(names), 'constraint')} may then be missed: {listing(names, most=3)}."
        if has_equations:
            form.addRow("Each unit over costs", self.excess)
            text += "\n\nAn equation is short where its left side is below its right, and over where it is above."
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(label(text, wrap=True), form, self.buttons, spacing=12, margin=16))
        self.setMinimumWidth(440)
        self.price.setKeyboardTracking(True)
        self.price.valueChanged.connect(self._follow_price)
        self.excess.lineEdit().textEdited.connect(lambda: setattr(self, "_is_excess_typed", True))
        self._follow_price()
        self.price.selectAll()

    @property
    def prices(self) -> tuple[float, float]:
        self.excess.interpretText()
        return self.price.value(), (self.excess if self._has_equations else self.price).value()

    def _follow_price(self) -> None:
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(self.price.value() > 0)
        if not self._is_excess_typed:
            self.excess.setValue(self.price.value())


def cells_of(finding: Finding) -> list[Position]:
    places = (each.place for each in (finding, *finding.repeats))
    return [
        (each.table, (each.row or 0) + 1, (each.column or 0) + 1) for each in places if each and each.is_in_workbook
    ]


def _icon(role: Role) -> QIcon:
    pixmap = QPixmap(32, 32)
    pixmap.setDevicePixelRatio(2)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        paint_mark(painter, QRectF(1.5, 3.5, 13, 9), role)
    return QIcon(pixmap)
