"""The set being edited."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from planner.desktop.uncertainty import SetDraft, with_set_draft
from planner.study.tables import Study
from ui.workspace.document import Document


class SetState(QObject):
    changed = Signal()
    refused = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._source: tuple[Study, object] | None = None
        self._settled: SetDraft | None = None
        self._dragged: SetDraft | None = None

    @property
    def settled(self) -> SetDraft:
        """The set as the study has it, without the drag in progress."""
        study, sources = self._document.study, self._document.sources
        if study and sources and not (self._source and self._source[0] is study and self._source[1] is sources):
            self._source, self._settled = (study, sources), sources.set_draft(study)
        assert self._settled is not None
        return self._settled

    @property
    def draft(self) -> SetDraft:
        return self._dragged or self.settled

    def edit(self, description: str, draft: SetDraft) -> None:
        assert self._document.study is not None
        self._dragged = None
        self._document.edit(with_set_draft(self._document.study, self.settled, draft), description)
        self.refused.emit("")
        self.changed.emit()

    def drag(self, draft: SetDraft) -> None:
        self._dragged = draft
        self.changed.emit()

    def drop(self, description: str) -> None:
        if self._dragged:
            self.edit(description, self._dragged)

    def drag_end(self, indices: list[int], is_high: bool, levels: list[float]) -> None:
        """Move one end of some ranges, no further than the base on one side and what is possible on the other."""
        draft, spans = self.settled, {}
        for index, level in zip(indices, levels, strict=True):
            base, field = float(draft.space.base[index]), draft.space.value(index).quantity.field
            span = draft.span(index)
            low, high = max(field.lowest, min(level, base)), min(field.highest, max(level, base))
            spans[index] = replace(span, high=high) if is_high else replace(span, low=low)
        self.drag(draft.with_spans(spans))
