"""What every generator's form offers to the dialog."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QGridLayout, QToolButton, QWidget

from planner.desktop.checking import Sources
from planner.desktop.uncertainty import Series, TreeDraft
from planner.study.tables import Study, Table
from planner.study.wording import count
from ui import theme
from ui.pages.uncertainty.entry import list_series
from ui.widgets.basics import STRETCH, button, choice, column, label, row


@dataclass(frozen=True)
class Start:
    """What a generator starts from."""

    study: Study
    sources: Sources
    draft: TreeDraft
    series: list[Series]


@dataclass(frozen=True)
class Proposal:
    draft: TreeDraft
    remark: str = ""
    # Whether it stands in for the scenarios so far, so that what is lost should be shown.
    approximates: bool = False
    # A sheet to keep in the study along with it.
    sheet: Table | None = None
    # The whole study as it would be, where the draft only shows examples of its futures.
    study: Study | None = None


Job: TypeAlias = Callable[[], Proposal]


class Generator(QWidget):
    TITLE: ClassVar[str]
    TAB: ClassVar[str]
    changed = Signal()

    def __init__(self, start: Start) -> None:
        super().__init__()
        self.start = start

    @abstractmethod
    def job(self) -> Job:
        """Read the form now, and return the work to do on another thread. It may raise InputError."""

    def watch(self, *fields: QWidget) -> None:
        for field in fields:
            if isinstance(field, QDoubleSpinBox):
                field.setKeyboardTracking(True)
                field.valueChanged.connect(self.changed)
            elif isinstance(field, QComboBox):
                field.currentIndexChanged.connect(self.changed)

    def series_choice(self, position: int) -> QComboBox:
        """Each further row starts on another quantity, or failing that another item."""
        box, everything = choice("What varies", 17), self.start.series
        list_series(box, everything)
        firsts = list({each.quantity.name: at for at, each in reversed(list(enumerate(everything)))}.values())[::-1]
        has_size = [at for at in sorted(firsts) if everything[at].quantity.base.any()] or firsts
        box.setCurrentIndex(has_size[position % len(has_size)])
        return box


def form(*fields: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
    for name, field in fields:
        layout.addRow(name, field)
    return layout


def held_within_limits(values: int) -> str:
    return f"Held at the limit of what is possible, such as zero: {count(values, 'value')}." if values else ""


class Rows(QWidget):
    """A list of like rows of fields, which the planner can lengthen and shorten."""

    def __init__(self, owner: Generator, headings: Sequence[str], noun: str, make: Callable[[int], list[Any]]) -> None:
        super().__init__()
        self._owner, self._make = owner, make
        self.rows: list[list[Any]] = []
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        for position, heading in enumerate(headings):
            self._grid.addWidget(label(heading, "small"), 0, position)
        self._grid.setColumnStretch(0, 1)
        self.add_button = button(f"Add a {noun}", self.add, "link")
        self.setLayout(column(self._grid, row(self.add_button, STRETCH), spacing=2))

    def add(self) -> None:
        fields, remove = self._make(len(self.rows)), QToolButton()
        remove.setIcon(theme.icon("close"))
        remove.setAccessibleName("Remove this row")
        remove.clicked.connect(lambda: self._remove(fields, remove))
        line = self._grid.rowCount()
        for position, field in enumerate([*fields, remove]):
            self._grid.addWidget(field, line, position)
        self.rows.append(fields)
        self._owner.watch(*fields)
        self._owner.changed.emit()

    def _remove(self, fields: list[Any], remove: QToolButton) -> None:
        if len(self.rows) > 1:
            self.rows.remove(fields)
            for widget in (*fields, remove):
                widget.hide()
                widget.deleteLater()
            self._owner.changed.emit()
