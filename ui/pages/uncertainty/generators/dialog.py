"""One dialog for every generator: its form on the left, and on the right what it would make."""

from dataclasses import asdict

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTabWidget, QWidget

from planner.desktop.uncertainty import TAIL, Paths, statistics_of
from planner.study.findings import Severity
from planner.study.wording import count, counted, localised, number, percent
from ui.charts.fan import FanChart, Levels
from ui.pages.uncertainty.entry import list_series
from ui.pages.uncertainty.generators import making
from ui.pages.uncertainty.generators.from_history import FromHistory
from ui.pages.uncertainty.generators.generator import Generator, Proposal, Start
from ui.pages.uncertainty.generators.periods import PeriodByPeriod
from ui.pages.uncertainty.generators.thinning import Clustering, Reduction
from ui.pages.uncertainty.tree.state import TreeState
from ui.widgets.basics import STRETCH, Banner, card, choice, column, label, row
from ui.widgets.tables import Grid, Heading, Shown
from ui.workspace.document import Document
from ui.workspace.jobs import Worker

GENERATORS: tuple[type[Generator], ...] = (
    making.LevelsGenerator,
    making.Distributions,
    FromHistory,
    Reduction,
    Clustering,
    PeriodByPeriod,
)
_STATISTICS = ("Mean", "Spread", "Lowest", f"{percent(TAIL)} below", f"{percent(TAIL)} above", "Highest")
_PAUSE_MILLISECONDS = 150


class GeneratorDialog(QDialog):
    def __init__(self, document: Document, state: TreeState, position: int, parent: QWidget) -> None:
        super().__init__(parent)
        assert document.study is not None
        assert document.sources is not None
        self.setWindowTitle("Generate scenarios")
        self._state, self._document = state, document
        self._start = Start(document.study, document.sources, state.settled, state.series)
        self._worker = Worker(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._preview)
        self.proposal: Proposal | None = None
        self._compared: dict[str, Paths] = {}

        self.tabs = QTabWidget()
        self.forms = [generator(self._start) for generator in GENERATORS]
        for generator in self.forms:
            generator.setContentsMargins(0, 10, 0, 0)
            generator.changed.connect(self._schedule)
            self.tabs.addTab(generator, generator.TAB)
        self.tabs.setTabVisible(GENERATORS.index(PeriodByPeriod), len(state.settled.space.periods) > 1)
        self.tabs.setCurrentIndex(position)
        self.tabs.currentChanged.connect(self._schedule)
        self.series = choice("Quantity to show", 22)
        list_series(self.series, state.series, state.levels.series)
        self.series.activated.connect(self._show_preview)
        self.summary = label(role="strong")
        self.fan = FanChart()
        self.span = label(role="small")
        self.statistics = Grid("Statistics")
        self.statistics.setShowGrid(False)
        self.statistics.hide()
        self.remark = label(role="small", wrap=True)
        self.failure = Banner(Severity.WARNING)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.apply = buttons.addButton(
            "Apply" if state.settled.is_empty else "Replace scenarios", QDialogButtonBox.ButtonRole.AcceptRole
        )
        self.apply.setProperty("role", "primary")
        self.apply.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        preview = column(row(self.summary, STRETCH, self.series), self.fan, self.span, self.statistics, self.remark)
        preview.setStretch(1, 1)
        sides = row(card(self.tabs, self.failure), card(preview), spacing=10)
        sides.setStretch(0, 1)
        sides.setStretch(1, 1)
        self.setLayout(column(sides, buttons, margin=12, spacing=10))
        self.resize(1240, 560)
        self._schedule()

    def done(self, result: int) -> None:
        self._pause.stop()
        self._worker.close()
        if result and self.proposal:
            title = self.forms[self.tabs.currentIndex()].TITLE
            if self.proposal.study:
                self._document.edit(self.proposal.study, title)
            else:
                self._state.replace(title, self.proposal.draft, self.proposal.sheet)
            self._state.show_series(self._start.series[self.series.currentIndex()])
        super().done(result)

    def _schedule(self) -> None:
        """What is applied is always what is on show, so Apply waits for the preview."""
        self._worker.abandon()
        self.proposal = None
        self.apply.setEnabled(False)
        self.summary.setText("Working…")
        self._pause.start()

    def _preview(self) -> None:
        job, before = self.forms[self.tabs.currentIndex()].job(), self._start.draft

        def work() -> tuple[Proposal, dict[str, Paths]]:
            proposal = job()
            after = proposal.draft.paths()
            return proposal, {"Before": before.paths(), "After": after} if proposal.approximates else {
                "Scenarios": after
            }

        self._worker.start(work, self._take, self._refuse)

    def _take(self, made: tuple[Proposal, dict[str, Paths]]) -> None:
        self.proposal, self._compared = made
        *earlier, paths = self._compared.values()
        varied = [at for at, series in enumerate(self._start.series) if np.isin(series.indices, paths.indices).any()]
        if varied and self.series.currentIndex() not in varied:
            self.series.setCurrentIndex(varied[0])
        self.failure.say("")
        self.apply.setEnabled(True)
        self.summary.setText(
            " → ".join(
                [
                    *(counted(len(each)) for each in earlier),
                    count(len(paths), "example" if self.proposal.study else "scenario"),
                ]
            )
        )
        self.remark.setText(self.proposal.remark)
        self._show_preview()

    def _refuse(self, message: str) -> None:
        self.failure.say(message)
        self.summary.setText("No preview")
        self.remark.setText("")
        self.fan.say("", "")
        self.span.hide()
        self.statistics.hide()

    def _show_preview(self) -> None:
        if self.proposal is None:
            return
        series, draft = self._start.series[self.series.currentIndex()], self.proposal.draft
        before = self._start.draft if self.proposal.approximates else None
        self.fan.show_tree(draft, Levels(series), None, before, are_examples=self.proposal.study is not None)
        figures = [list(asdict(statistics_of(paths, series)).values()) for paths in self._compared.values()]
        rows = [[name, *map(number, values)] for name, values in zip(self._compared, figures, strict=True)]
        if len(rows) == 2:
            changes = (new / old - 1 if old else 0.0 for old, new in zip(*figures, strict=True))
            rows.append(
                [
                    "Change",
                    *(
                        localised(f"{each:+.1%}").replace("-", "−") if abs(each) >= 0.0005 else "none"
                        for each in changes
                    ),
                ]
            )
        self.span.setText(f"{series.label}, averaged over the periods" * (len(draft.space.periods) > 1))
        self.span.setVisible(bool(self.span.text()))
        headings = [Heading(""), *(Heading(name, True) for name in _STATISTICS)]
        self.statistics.show_cells(
            headings, range(len(rows)), lambda row, at: Shown(rows[row][at]), widths=[70, *[78] * 6]
        )
        self.statistics.stretch_column(0)
        self.statistics.setFixedHeight((len(rows) + 1) * self.statistics.verticalHeader().defaultSectionSize() + 6)
        self.statistics.show()
