"""One part of a mapping in full: how its block is arranged, and where each field comes from."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from planner.desktop.checking import Family
from planner.desktop.files import CellGrid, recast, shaped
from planner.study.findings import InputError
from planner.study.recipe import FIGURE, MEAN, SUM, Part, Pivot, Shape
from ui.widgets.basics import STRETCH, choice, clear, column, label, offer, row, scrolling

_FORMULA = "="
_REPEATS = {"": "Are a mistake", SUM: "Are added up", MEAN: "Are averaged"}
_ARRANGEMENTS = ("As it stands", "Split a column in two", "A row for each cell", "A column for each name")


class PartForm(QWidget):
    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Part, CellGrid, Family] | None = None
        self.role, self.repeats = choice("Table", 14), choice("Repeated names", 12)
        self.across = QCheckBox("Runs across")
        self.across.setToolTip("Its headings are down its first column, not along its first row.")
        self.is_added = QCheckBox("Adds to the table’s other figures")
        self.header_rows = QSpinBox(minimum=-1, maximum=5)
        self.header_rows.setSpecialValueText("Found by name")
        self.header_rows.setKeyboardTracking(False)
        self.header_rows.setAccessibleName("Header rows")
        self.arrangement = choice("Rearrange", 20)
        self.arrangement.addItems(_ARRANGEMENTS)
        self.columns = [choice(name, 9) for name in ("Column of names", "Column of headings", "Column of figures")]
        self.separator = QLineEdit(" - ")
        self.separator.setMaximumWidth(50)
        self.separator.setAccessibleName("Split at")
        offer(self.repeats, _REPEATS)
        self.sources: dict[str, QComboBox] = {}
        self.formulas: dict[str, QLineEdit] = {}
        steps, self._fields = QFormLayout(), QFormLayout()
        steps.addRow("Table", row(self.role, self.is_added, STRETCH))
        steps.addRow("Header rows", row(self.header_rows, self.across, STRETCH))
        steps.addRow("Rearrange", row(self.arrangement, STRETCH))
        steps.addRow("", row(*self.columns, self.separator, STRETCH))
        steps.addRow("Repeated names", row(self.repeats, STRETCH))
        self._steps, self._help = steps, label(role="small", wrap=True)
        self.setLayout(column(scrolling(column(steps, self._help, self._fields, STRETCH), plain=True)))
        for signal in (
            *(box.activated for box in (self.role, self.repeats, self.arrangement, *self.columns)),
            *(
                self.across.clicked,
                self.is_added.clicked,
                self.header_rows.valueChanged,
                self.separator.editingFinished,
            ),
        ):
            signal.connect(self._rearrange)

    def show_part(self, part: Part, grid: CellGrid, family: Family) -> None:
        self._shown, shape = None, part.shape or Shape()
        offer(self.role, {sheet.name: sheet.name for sheet in family.sheets})
        self.role.setCurrentIndex(self.role.findData(part.role))
        self.repeats.setCurrentIndex(self.repeats.findData(shape.repeats))
        self.across.setChecked(part.is_transposed)
        self.is_added.setChecked(shape.is_added)
        self.header_rows.setValue(-1 if shape.header_rows is None else shape.header_rows)
        kind = 3 if shape.pivot else 2 if shape.unpivot else int(bool(shape.split))
        self.arrangement.setCurrentIndex(kind)
        plain = part.reshaped(split=None, pivot=None, unpivot=shape.unpivot if shape.pivot else ())
        pivot = shape.pivot and (shape.pivot.rows, shape.pivot.headings, shape.pivot.figures)
        chosen, before = pivot or shape.unpivot or shape.split or (), _headings(grid, plain, family)
        for at, box in enumerate(self.columns):
            offer(box, dict(zip(before, before, strict=True)))
            box.setCurrentIndex(
                box.findData(chosen[at]) if at < len(chosen) and chosen[at] in before else min(at, len(before) - 1)
            )
        self._steps.setRowVisible(3, kind > 0)
        for widget, is_shown in zip(
            (*self.columns, self.separator), (kind > 0, kind == 3, kind == 3, kind == 1), strict=True
        ):
            widget.setVisible(is_shown)
        self.separator.setText(shape.split[1] if shape.split else " - ")
        self._list_fields(part, grid, family)
        self._shown = (part, grid, family)

    def _list_fields(self, part: Part, grid: CellGrid, family: Family) -> None:
        clear(self._fields)
        sheet, shape = next(each for each in family.sheets if each.name == part.role), part.shape or Shape()
        headings = _headings(grid, part, family) if sheet.fields else []
        self.sources, self.formulas = {}, {}
        self._help.setText(
            "A formula is written as in Excel, with headings for names: = heat rate * fuel price."
            if sheet.fields
            else f"A formula calls each cell {FIGURE}, as in = {FIGURE} * 0.9."
        )
        for name in [field.name for field in sheet.fields] or ["Cost"]:
            box = self.sources[name] = choice(name, 14)
            blank = (
                "As it stands" if not sheet.fields else "By its heading" if shape.header_rows is None else "Not given"
            )
            offer(box, {"": blank, **dict(zip(headings, headings, strict=True)), _FORMULA: "A formula"})
            own = next((heading for heading, field in part.columns.items() if field == name), "")
            formula = shape.formulas.get(name, "")
            box.setCurrentIndex(box.findData(own or _FORMULA * bool(formula)))
            line = self.formulas[name] = QLineEdit(formula, cursorPosition=0)
            line.setAccessibleName(f"Formula for {name}")
            line.setPlaceholderText("* 1000" if own else "= 1000")
            box.activated.connect(partial(self._choose, name))
            line.editingFinished.connect(partial(self._type, name))
            self._fields.addRow(name, row(box, line))
            line.setEnabled(bool(own or formula))

    def _emit(self, change: Callable[[Part], Part]) -> None:
        if self._shown and (part := change(self._shown[0])) != self._shown[0]:
            self.changed.emit(part)

    def _rearrange(self) -> None:
        if self._shown is None:
            return
        part, grid, family = self._shown
        kind, old = self.arrangement.currentIndex(), part.shape or Shape()
        names, headings, figures = (str(box.currentData()) for box in self.columns)
        shape = replace(
            old,
            header_rows=None if self.header_rows.value() < 0 else self.header_rows.value(),
            split=(names, self.separator.text() or " - ") if kind == 1 else None,
            unpivot=(names,) if kind == 2 else old.unpivot if kind == 3 and old.pivot else (),
            pivot=Pivot(names, headings, figures, old.pivot.prefix if old.pivot else "") if kind == 3 else None,
            repeats=self.repeats.currentData(),
            is_added=self.is_added.isChecked(),
        )
        changed = replace(part, shape=shape, is_transposed=self.across.isChecked())
        if changed != part or self.role.currentData() != part.role:
            self.changed.emit(recast(changed, grid, family, self.role.currentData()))

    def _choose(self, name: str, _: int) -> None:
        if (heading := self.sources[name].currentData()) == _FORMULA:
            self.formulas[name].setEnabled(True)
            self.formulas[name].setFocus()
        else:
            self._emit(partial(_with_source, name, heading, ""))

    def _type(self, name: str) -> None:
        heading, text = self.sources[name].currentData(), self.formulas[name].text().strip()
        if self.formulas[name].isModified():
            self.formulas[name].setModified(False)
            self._emit(partial(_with_source, name, "" if heading == _FORMULA else heading, text))


def _with_source(name: str, heading: str, formula: str, part: Part) -> Part:
    columns = {text: "" if field == name else field for text, field in part.columns.items()}
    formulas = {field: text for field, text in (part.shape or Shape()).formulas.items() if field != name}
    guesses = {field: reason for field, reason in part.guesses.items() if field != name}
    part = replace(part, columns=columns | ({heading: name} if heading else {}), guesses=guesses)
    return part.reshaped(formulas=formulas | ({name: formula} if formula else {}))


def _headings(grid: CellGrid, part: Part, family: Family) -> list[str]:
    try:
        return list(filter(None, shaped(grid, part, family).texts(0)))
    except InputError:
        return []
