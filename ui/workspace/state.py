"""The open study with all that goes with it, and the banners that speak of it. It knows no window."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from planner.study.findings import Severity
from ui.widgets.basics import Banner
from ui.widgets.toast import Toast
from ui.workspace.document import Document
from ui.workspace.preferences import Preferences
from ui.workspace.recovery import Recovery

if TYPE_CHECKING:
    from planner.desktop.checking import Checked
    from planner.desktop.files import Saved
    from ui.workspace.cases import Cases
    from ui.workspace.inquiring import Inquiring
    from ui.workspace.solving import Solving


class Workspace(QObject):
    """What needs the engine is loaded on first use, so that the window appears at once."""

    solving_changed, solving_refused, adopted = Signal(), Signal(), Signal()
    file_used = Signal(Path)

    def __init__(self, preferences: Preferences, recovery_folder: Path, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences, self.document = preferences, Document(self)
        self.recovery = Recovery(recovery_folder, self.document, self.snapshot, self)
        self.error, self.offer = (Banner(severity, closable=True) for severity in (Severity.ERROR, Severity.WARNING))
        self.notice = Toast()
        # How many studies have been opened.
        self.edition = 0
        self.document.failed.connect(self.error.say)
        self.recovery.failed.connect(self.error.say)

    @cached_property
    def solving(self) -> "Solving":
        from ui.workspace.solving import Solving

        solving = Solving(self.document, self)
        solving.scheduler = self.preferences.scheduler
        solving.changed.connect(self.solving_changed)
        solving.refused.connect(self.solving_refused)
        return solving

    @cached_property
    def inquiring(self) -> "Inquiring":
        from ui.workspace.inquiring import Inquiring

        return Inquiring(self.document, self.solving, self)

    @cached_property
    def cases(self) -> "Cases":
        from ui.workspace.cases import Cases

        return Cases(self.document, self.solving, self)

    def adopt(self, saved: "Saved", checked: "Checked", path: Path | None, *, is_saved: bool) -> None:
        self.edition += 1
        self.document.adopt(checked, path, is_saved=is_saved)
        self.cases.restore(saved.cases)
        self.solving.choice = saved.choice
        self.solving.restore(saved.options, saved.plans, saved.variations)
        self.inquiring.restore(saved.answers, saved.actuals)
        self.adopted.emit()

    def snapshot(self) -> "Saved":
        """Plans that no longer fit the data are not kept, or they would come back looking fresh."""
        from planner.desktop.files import Saved

        assert self.document.study is not None
        solving, inquiring = self.solving, self.inquiring
        plans = solving.options, solving.plans_to_keep, solving.variations
        answers = inquiring.answers_to_keep, dict(inquiring.actuals)
        return Saved(self.document.study, *plans, self.cases.kept, *answers, solving.choice)

    def clear_messages(self) -> None:
        self.error.say("")
        self.notice.say("")

    def close(self) -> None:
        if "cases" in vars(self):
            # It may be waiting for the solver, which only the others can let go of.
            self.cases.stop_opening()
        for name in ("inquiring", "solving", "cases"):
            if name in vars(self):
                getattr(self, name).close()
        self.document.close()
        self.recovery.discard()
