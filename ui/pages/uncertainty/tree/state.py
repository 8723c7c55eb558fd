"""The tree being edited, which the canvas, the inspector and the fan chart all show."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from planner.desktop.checking import family_of
from planner.desktop.uncertainty import EditError, Series, TreeDraft, UndrawableError, all_series, draft_of, with_draft
from planner.study.tables import Study, Table
from planner.uncertainty.sheets.schema import SCENARIOS, TREE
from ui.charts.fan import Levels
from ui.workspace.document import Document


class TreeState(QObject):
    changed = Signal()
    # A drag has changed the draft, but not yet the study. True where it changed values.
    previewed = Signal(bool)
    # Why an edit was not made, or nothing once one is.
    refused = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._tables: tuple[object, ...] | None = None
        # None where the sheets are not a tree at all.
        self._settled: TreeDraft | None = None
        self._dragged: TreeDraft | None = None
        self.selected = ""
        self.locked: set[str] = set()
        self.series: list[Series] = []
        self._levels: Levels | None = None
        document.opened.connect(self._forget)

    @property
    def is_drawable(self) -> bool:
        return self._settled is not None

    @property
    def draft(self) -> TreeDraft:
        return self._dragged or self.settled

    @property
    def settled(self) -> TreeDraft:
        """The draft as the study has it, without the drag in progress."""
        assert self._settled is not None
        return self._settled

    @property
    def levels(self) -> Levels:
        assert self._levels is not None
        return self._levels

    def catch_up(self) -> None:
        """Read the sheets again, unless they are the ones that the draft came from or was written to."""
        study, sources = self._document.study, self._document.sources
        if study is None or sources is None or not len(sources.data.space.base):
            return
        tables = _tables_of(study)
        # In a Solver model, a range that is typed for a further cell adds an input.
        has_same_values = self._settled is None or len(self._settled.space.base) == len(sources.data.space.base)
        if self._tables and has_same_values and all(new is old for new, old in zip(tables, self._tables, strict=True)):
            return
        self._tables, self._dragged = tables, None
        try:
            self._settled = draft_of(study, sources.data.space)
        except UndrawableError:
            self._settled = None
        self.series = all_series(sources.data.space, sources.futures.indices)
        wanted = self._levels.series.key if self._levels else None
        self._levels = Levels(next((each for each in self.series if each.key == wanted), self._most_telling()))
        if self._settled and self.selected not in self._settled.nodes:
            self.selected = self._settled.root.name

    def select(self, name: str) -> None:
        if name != self.selected:
            self.selected = name
            self.refused.emit("")
            self.changed.emit()

    def show_series(self, series: Series) -> None:
        self._levels = Levels(series)
        self.changed.emit()

    def toggle_lock(self) -> None:
        self.locked ^= {self.selected}
        self.changed.emit()

    def edit(self, description: str, change: Callable[[TreeDraft], TreeDraft | tuple[TreeDraft, str]]) -> bool:
        """Make one undo step. The change may also name the node to select."""
        try:
            result = change(self.settled)
        except EditError as error:
            self.refused.emit(str(error))
            self.changed.emit()
            return False
        draft, selected = result if isinstance(result, tuple) else (result, self.selected)
        self.selected = selected if selected in draft.nodes else draft.root.name
        self.replace(description, draft)
        return True

    def replace(self, description: str, draft: TreeDraft, sheet: Table | None = None) -> None:
        assert self._document.study is not None
        study = with_draft(self._document.study, draft)
        self._document.edit(study.with_table(sheet) if sheet else study, description)
        self._settled, self._dragged, self._tables = draft, None, _tables_of(self._document.study)
        self.locked &= draft.nodes.keys()
        if self.selected not in draft.nodes:
            self.selected = draft.root.name
        self.refused.emit("")
        self.changed.emit()

    def drag(self, change: Callable[[TreeDraft], TreeDraft], *, moves_values: bool) -> None:
        try:
            self._dragged = change(self.settled)
        except EditError as error:
            self.refused.emit(str(error))
        else:
            self.previewed.emit(moves_values)

    def drop(self, description: str) -> None:
        if self._dragged:
            self.replace(description, self._dragged)

    def _most_telling(self) -> Series:
        """The first quantity that the tree varies."""
        draft = self._settled
        varied = (
            {heading.partition(":")[0].strip().casefold() for heading in draft.columns.headings} if draft else set()
        )
        if not varied and (sources := self._document.sources) and (law := sources.futures.law):
            varied = {law.space.value(law.indices[0]).quantity.name.casefold()}
        return next((each for each in self.series if each.quantity.name.casefold() in varied), self.series[0])

    def _forget(self) -> None:
        self._tables = self._settled = self._dragged = self._levels = None
        self.selected, self.locked = "", set()


def _tables_of(study: Study) -> tuple[object, ...]:
    return study.workbook, *(study.tables.get(sheet.name) for sheet in (SCENARIOS, TREE, *family_of(study).own_sheets))
