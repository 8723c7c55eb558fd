"""Questions about the plans, worked out one at a time in the background, and their answers."""

import logging
import threading
import time
from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject, QTimer, Signal

from planner.desktop.solving import (
    ABOUT_PLANS,
    ANSWER_TO,
    SECONDS_FOR_A_REPORT,
    Answer,
    Answers,
    Day,
    Drivers,
    Ending,
    Inquiry,
    News,
    PlanName,
    Question,
    Worth,
    for_plans,
    obstacle_to,
    standard_questions,
)
from ui.workspace.document import Document
from ui.workspace.jobs import Worker
from ui.workspace.solving import Solving

_log = logging.getLogger(__name__)
# Worked out at once whenever they are looked at.
_UNASKED = (Drivers, Day)


class Inquiring(QObject):
    changed = Signal()

    def __init__(self, document: Document, solving: Solving, parent: QObject) -> None:
        super().__init__(parent)
        self.answers: dict[type[Answer], Answer] = {}
        self.failures: dict[type[Answer], str] = {}
        # What happened on the day, by label, so that it outlasts a change of the data.
        self.actuals: dict[str, float] = {}
        self._document, self._solving, self._began = document, solving, time.monotonic()
        self._asked: dict[type[Answer], Question] = {}
        # The first is being worked on, unless a solve has the solver.
        self._queue: list[type[Answer]] = []
        self._worker = Worker(self)
        self._stop = threading.Event()
        self._edition, self._plans = solving.edition, self._decisions()
        self._waiting: Callable[[Answers], None] | None = None
        self._patience = QTimer(self, singleShot=True, interval=int(1000 * SECONDS_FOR_A_REPORT))
        self._patience.timeout.connect(self._release)
        solving.changed.connect(self._follow)

    @property
    def is_busy(self) -> bool:
        return bool(self._queue)

    @property
    def can_ask(self) -> bool:
        solving = self._solving
        return bool(solving.results and solving.results.plans) and not (solving.is_running or solving.is_stale)

    @property
    def answers_to_keep(self) -> dict[Question, Answer]:
        """Like plans, none that no longer fit the data."""
        kinds = [kind for kind in self.answers if kind in self._asked and kind not in _UNASKED]
        return {self._asked[kind]: self.answers[kind] for kind in kinds if self._solving.plans_to_keep}

    def restore(self, answers: Mapping[Question, Answer], actuals: Mapping[str, float]) -> None:
        self.answers = {type(answer): answer for answer in answers.values()}
        self._asked = {type(answer): question for question, answer in answers.items()}
        self.actuals = dict(actuals)
        self.changed.emit()

    def is_pending(self, kind: type[Answer]) -> bool:
        return kind in self._queue

    def is_working_on(self, kind: type[Answer]) -> bool:
        return self._worker.is_busy and self._queue[0] is kind

    def ask(self, question: Question, *, at_once: bool = False) -> None:
        """It replaces any question of its kind. `at_once` interrupts other work, which then starts again."""
        kind = ANSWER_TO[type(question)]
        if at_once or self.is_working_on(kind):
            self._interrupt()
        if not at_once:
            self.answers.pop(kind, None)
        self.failures.pop(kind, None)
        self._asked[kind] = question
        others = [each for each in self._queue if each is not kind]
        self._queue = [kind, *others] if at_once else [*others, kind]
        self._proceed()

    def ask_once(self, question: Question, *, at_once: bool = False) -> None:
        """For what is worked out unasked. The same question is not asked again, even if it failed or was stopped."""
        kind, results = ANSWER_TO[type(question)], self._solving.results
        if results and self.can_ask and self._asked.get(kind) != question and not obstacle_to(kind, results):
            self.ask(question, at_once=at_once)

    def stop(self, kind: type[Answer]) -> None:
        if self.is_working_on(kind):
            self._interrupt()
        self._queue = [each for each in self._queue if each is not kind]
        self._proceed()

    def once_ready_for_report(self, proceed: Callable[[Answers], None]) -> None:
        """Go on when the standard questions are answered, or with what there is if that takes too long."""
        for question in standard_questions(self._solving.results) if self._solving.results else ():
            self.ask_once(question)
        self._waiting = proceed
        self._patience.start()
        self._proceed()

    def close(self) -> None:
        self._release()
        self._stop.set()
        self._worker.close()

    def _proceed(self) -> None:
        results = self._solving.results
        if self._queue and results and self.can_ask and not self._worker.is_busy:
            inquiry = Inquiry(results, self._asked[self._queue[0]], dict(self.answers))
            self._stop, self._began = (stop := threading.Event()), time.monotonic()
            self._worker.start(
                lambda: self._solving.run(inquiry, stop, lambda news: self._worker.post(self._take, news)),
                self._end,
                lambda failure: self._end(Ending(failure)),
            )
        standard = [ANSWER_TO[type(each)] for each in standard_questions(results)] if results else []
        if not (self._worker.is_busy and self._queue[0] in standard):
            self._release()
        self.changed.emit()

    def _take(self, news: News) -> None:
        if isinstance(news, Answer):
            self.answers[type(news)] = news
            if type(news) not in (*_UNASKED, Worth):
                self._document.touch(time.monotonic() - self._began)
            self.changed.emit()

    def _end(self, ending: Ending) -> None:
        kind = self._queue.pop(0)
        if ending.failure:
            self.failures[kind] = ending.failure
            if kind in ABOUT_PLANS:
                self.answers.pop(kind, None)
        if ending.traceback:
            _log.error("A question failed:\n%s", ending.traceback)
        self._proceed()

    def _interrupt(self) -> None:
        self._stop.set()
        self._worker.abandon()

    def _release(self) -> None:
        self._patience.stop()
        proceed, self._waiting = self._waiting, None
        if proceed:
            proceed(dict(self.answers))

    def _decisions(self) -> dict[PlanName, Mapping[str, float]]:
        results = self._solving.results
        return {name: entry.plan.decisions for name, entry in results.plans.items()} if results else {}

    def _follow(self) -> None:
        """An answer must never outlive the plans or the problem that it is about."""
        solving, plans = self._solving, self._decisions()
        is_new = solving.edition != self._edition
        outdated = tuple(ANSWER_TO.values()) if is_new else ABOUT_PLANS if plans != self._plans else ()
        if outdated or solving.is_running:
            self._release()
            self._interrupt()
        # A study's plans are not there yet when its answers are restored.
        unchanged = {name for name in plans if self._plans.get(name, plans[name]) == plans[name]}
        for kind in outdated:
            if not is_new and kind in self.answers and (left := for_plans(self.answers[kind], unchanged)):
                self.answers[kind] = left
                continue
            for each in (self.answers, self.failures, self._asked):
                each.pop(kind, None)
        self._queue = [kind for kind in self._queue if kind not in outdated]
        self._edition, self._plans = solving.edition, plans
        self._proceed()
