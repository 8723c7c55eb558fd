"""What one block is, and what each of its columns holds."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from planner.desktop.checking import Family
from planner.desktop.files import CellGrid, block_of, part_at
from planner.study.recipe import Part
from ui.widgets.basics import STRETCH, ElidedLabel, choice, clear, column, label, row, scrolling

_MOST_COLUMNS = 60


class PartForm(QWidget):
    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Part, CellGrid, Family] | None = None
        self.role = choice("This block holds", 14)
        self.across = QCheckBox("Runs across")
        self.across.setToolTip("Its headings are down its first column, not along its first row.")
        self._help = label(role="small", wrap=True)
        self.matches: dict[str, QComboBox] = {}
        self._form = QFormLayout()
        matches = scrolling(column(self._form, STRETCH), plain=True)
        self.setLayout(column(row(label("It holds"), self.role, self.across, STRETCH), self._help, matches))
        self.role.activated.connect(lambda: self._rethink(None))
        self.across.clicked.connect(self._rethink)

    def show_part(self, part: Part, grid: CellGrid, family: Family) -> None:
        self._shown = (part, grid, family)
        sheets = {sheet.name: sheet for sheet in family.sheets}
        self.role.clear()
        self.role.addItem("Nothing: leave it out", "")
        for name in sheets:
            self.role.addItem(name, name)
        self.role.setCurrentIndex(self.role.findData(part.role))
        sheet = sheets.get(part.role)
        self.across.setChecked(part.is_transposed)
        self.across.setVisible(bool(sheet and sheet.fields))
        self._help.setText(sheet.help if sheet else "")
        clear(self._form)
        self.matches, block = {}, block_of(grid, part.area)
        if sheet is None or not sheet.fields or not block.rows:
            return
        for heading in dict.fromkeys((block.transposed() if part.is_transposed else block).texts(0)[:_MOST_COLUMNS]):
            box = self.matches[heading] = choice(heading or "No heading", 16)
            if sheet.open_ended:
                box.addItem("As its heading says", None)
            box.addItem("Leave it out", "")
            names = [field.name for field in sheet.fields]
            names += [field.name for field, _ in family.uncertain if sheet.open_ended and field.name not in names]
            for name in dict.fromkeys([*names, *filter(None, [part.columns.get(heading)])]):
                box.addItem(name, name)
            box.setCurrentIndex(max(0, box.findData(part.columns[heading])) if heading in part.columns else 0)
            box.activated.connect(partial(self._match, heading))
            name_label = ElidedLabel(heading or "(no heading)")
            name_label.setMinimumWidth(130)
            self._form.addRow(row(name_label, box))

    def _rethink(self, is_transposed: bool | None) -> None:
        assert self._shown is not None
        part, grid, family = self._shown
        self.changed.emit(part_at(grid, part.area, family, self.role.currentData(), is_transposed))

    def _match(self, heading: str, _: int) -> None:
        """A column of the table comes from one heading, so whichever had it lets go."""
        assert self._shown is not None
        part, wanted = self._shown[0], self.matches[heading].currentData()
        columns = {other: "" if name == wanted else name for other, name in part.columns.items() if other != heading}
        self.changed.emit(replace(part, columns=columns if wanted is None else columns | {heading: wanted}))
