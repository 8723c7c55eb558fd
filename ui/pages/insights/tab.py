"""One question: its choices, the work on it, and its answer."""

from abc import abstractmethod
from typing import ClassVar

from PySide6.QtWidgets import QProgressBar, QWidget

from planner.desktop.presentation import UNFINISHED, Exhibit, Reply, exhibits_of
from planner.desktop.solving import Answer, PlanName, Question, Results, obstacle_to
from planner.study.findings import Severity
from ui.pages.exhibits import Exhibits
from ui.pages.results_tab import ResultsTab
from ui.widgets.basics import STRETCH, Banner, button, column, holder, label, row, scrolling
from ui.widgets.inputs import finish_typing
from ui.workspace.inquiring import Inquiring
from ui.workspace.solving import Solving


class QuestionTab(ResultsTab):
    KIND: ClassVar[type[Answer]]
    # Shown until there is an answer.
    INVITATION: ClassVar[Reply]
    # Whether it is worked out unasked.
    IS_CHEAP = False
    ACTION = "Work it out"

    def __init__(self, solving: Solving, inquiring: Inquiring) -> None:
        super().__init__(solving)
        self._inquiring = inquiring
        self.start = button(self.ACTION, self._ask, "primary")
        self.stop = button("Stop", lambda: inquiring.stop(self.KIND))
        self.status = label(role="muted")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedWidth(160)
        self.failure = Banner(Severity.ERROR)
        self.exhibits = Exhibits()
        self._choices = self.choices()
        self._controls = holder(row(*self._choices, self.start, self.stop, self._bar, self.status, STRETCH))
        body = column(self.exhibits)
        body.setContentsMargins(0, 0, 0, 12)
        self.setLayout(column(self._controls, self.failure, scrolling(body)))
        inquiring.changed.connect(self.invalidate)

    @abstractmethod
    def question(self) -> Question: ...

    def choices(self) -> list[QWidget]:
        return []

    def offer_choices(self, results: Results) -> None:
        return

    def plan(self) -> PlanName | None:
        """Whose figures to show, where the answer has them for every plan."""
        return None

    def further_exhibits(self, results: Results) -> list[Exhibit]:
        return []

    def show_results(self, results: Results) -> None:
        inquiring, kind = self._inquiring, self.KIND
        obstacle = obstacle_to(kind, results)
        if not obstacle:
            self.offer_choices(results)
        if self.IS_CHEAP:
            inquiring.ask_once(self.question())
        answer, is_pending = inquiring.answers.get(kind), inquiring.is_pending(kind)
        is_finished = answer is not None and answer.progress == 1
        self.start.setVisible(not is_pending and not (is_finished and (self.IS_CHEAP or not self._choices)))
        self.start.setEnabled(inquiring.can_ask)
        self.stop.setVisible(is_pending)
        self._bar.setVisible(inquiring.is_working_on(kind))
        self._bar.setRange(0, 100 if answer and answer.progress else 0)
        self._bar.setValue(int(100 * answer.progress) if answer else 0)
        if is_pending:
            self.status.setText("Working it out…" if inquiring.is_working_on(kind) else "Waiting its turn…")
        else:
            self.status.setText(UNFINISHED if answer and not is_finished else "")
        self._controls.setVisible(not obstacle and (bool(self._choices) or is_pending or not is_finished))
        self.failure.say(inquiring.failures.get(kind, ""))
        invitation = Reply(self.INVITATION.question, obstacle) if obstacle else self.INVITATION
        exhibits = exhibits_of(results, inquiring.answers, kind, self.plan()) or [Exhibit([invitation])]
        self.exhibits.show_exhibits([*exhibits, *self.further_exhibits(results)], results.problem.currency)

    def _ask(self) -> None:
        finish_typing()
        self._inquiring.ask(self.question())
