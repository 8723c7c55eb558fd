"""The Plans page: the verdict, then the evidence."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTabWidget

from planner.desktop.checking import with_demand_ranges
from planner.desktop.presentation import verdict_of
from planner.desktop.solving import Results
from planner.desktop.workbooks import COMPARE_SAVED
from planner.study.findings import Severity
from ui.pages.offers import show_offer
from ui.pages.plans.cases import CasesTab
from ui.pages.plans.check import CheckTab
from ui.pages.plans.day import DayTab
from ui.pages.plans.decisions import DecisionsTab
from ui.pages.plans.operations import OperationsTab
from ui.pages.plans.overview import OverviewTab, ScenariosTab
from ui.pages.plans.own_plan import OwnPlansMenu
from ui.pages.plans.progress import ProgressStrip
from ui.pages.plans.regret import RegretTab
from ui.widgets.basics import PAGE_MARGIN, Banner, Invitation, column, holder, label, menu_button, scrolling
from ui.widgets.view import View
from ui.workspace.cases import Cases
from ui.workspace.document import Document
from ui.workspace.inquiring import Inquiring
from ui.workspace.solving import Solving

_TRIAL_SHARE = 0.2
_COMPARE_SAVED = "Compare your saved plan"


class PlansPage(View):
    data_wanted = Signal()
    # The offer, and the finding that made it.
    offer_accepted = Signal(str, object)
    copy_wanted = Signal(object, object, str)
    study_wanted = Signal(object)

    def __init__(self, document: Document, solving: Solving, inquiring: Inquiring, cases: Cases) -> None:
        super().__init__()
        self._document, self._solving = document, solving
        self.failure = Banner(Severity.ERROR)
        self.state = Banner(Severity.WARNING)
        self.cautions = Banner(Severity.WARNING)
        self.offer = Banner(Severity.NOTE)
        self.progress = ProgressStrip(solving)
        self.headline = label(role="headline", wrap=True)
        self.details = label(role="muted", wrap=True)
        for text in (self.headline, self.details):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._verdict = holder(column(self.headline, self.details, spacing=3))

        self.overview, self.decisions = OverviewTab(solving), DecisionsTab(solving)
        self.scenarios, self.operations = ScenariosTab(solving), OperationsTab(solving)
        self.regret, self.cases = RegretTab(solving, inquiring), CasesTab(document, solving, cases)
        self.day = DayTab(document, solving, inquiring)
        self.check = CheckTab(solving, inquiring)
        self.own_plans = OwnPlansMenu(solving, self)
        self.own_plans.aboutToShow.connect(self._list_saved_plan)
        self.tabs = QTabWidget()
        self.tabs.setCornerWidget(menu_button("Your plans", self.own_plans))
        for tab, name in (
            (self.overview, "Side by side"),
            (self.decisions, "Decisions"),
            (self.scenarios, "Scenarios"),
            (self.regret, "Regret"),
            (self.check, "Check"),
            (self.operations, "Operations"),
            (self.cases, "What if"),
            (self.day, "On the day"),
        ):
            self.tabs.addTab(tab, name)

        self._empty = Invitation(solving.solve)
        layout = column(
            self.failure, self.state, self.progress, self._verdict, self.cautions, self.offer, margin=PAGE_MARGIN
        )
        layout.addWidget(self.tabs, 1000)
        layout.addWidget(self._empty, 1000)
        layout.addStretch(1)
        self.setLayout(column(scrolling(layout)))
        solving.changed.connect(self.invalidate)
        for view in (self.operations.view, self.day.view):
            view.copy_wanted.connect(self.copy_wanted)
            view.study_wanted.connect(self.study_wanted)

    def redraw(self) -> None:
        solving, results = self._solving, self._solving.results
        is_over = not solving.is_running
        has_plans = bool(results and results.plans)
        has_verdict = results is not None and bool(results.entries) and is_over
        self.failure.say(solving.failure, "Solve again", solving.solve)
        if solving.failure and solving.has_lost_cluster:
            self.failure.also("Solve on this computer", solving.solve_locally)
        self.progress.setVisible(solving.is_running)
        self.tabs.setVisible(has_plans)
        self._verdict.setVisible(has_verdict)
        self._empty.setVisible(is_over and not has_verdict)
        self._empty.say(
            "No plans yet",
            "The search was stopped before it found one."
            if solving.was_stopped
            else "Solve makes a deterministic, a stochastic and a robust plan, and compares them.",
        )
        for banner in (self.state, self.cautions, self.offer):
            banner.say("")
        for tab in (self.scenarios, self.regret, self.check) if results else ():
            self.tabs.setTabVisible(self.tabs.indexOf(tab), bool(results and results.has_scenarios))
        is_workbook = results is not None and results.problem.study.workbook is not None
        self.tabs.setTabText(self.tabs.indexOf(self.operations), "On your sheet" if is_workbook else "Operations")
        if results and has_verdict:
            self._conclude(results)
        if solving.is_stale:
            self.offer.say("")
            self.state.say("These plans are out of date: the study has changed since.", "Solve again", solving.solve)

    def _conclude(self, results: Results) -> None:
        solving, verdict = self._solving, verdict_of(results)
        self.headline.setText(verdict.headline)
        self.details.setText(" ".join(verdict.details))
        self.details.setVisible(bool(verdict.details))
        self.cautions.say("\n".join(verdict.cautions))
        if not results.is_fully_evaluated:
            text = "The best plans found are kept, but are not all evaluated."
            self.state.say(text, "Finish comparing", solving.finish_evaluating)
        elif results.problem.study.workbook:
            self._offer_for_workbook(results)
        elif results.problem.futures.is_certain and results.plans and not results.problem.family.is_general:
            text = "Nothing in this workbook is uncertain, so there is one plan. Would it hold up if demand were off?"
            self.offer.say(text, f"Try ±{_TRIAL_SHARE:.0%} on demand", self._try_demand_ranges)

    def _offer_for_workbook(self, results: Results) -> None:
        show_offer(self.state, results.problem.findings, self.offer_accepted.emit)
        if results.problem.futures.is_certain and results.plans:
            text = "Nothing is uncertain yet, so there is one plan. Point at the figures that you cannot be sure of."
            self.offer.say(text, "Go to your sheet", self.data_wanted.emit)
            if results.problem.data.saved_plan and results.problem.current_plan is None:
                self.offer.also(_COMPARE_SAVED, self._compare_saved_plan)

    def _list_saved_plan(self) -> None:
        problem = self._document.problem
        if problem and (saved := problem.data.saved_plan):
            self.own_plans.addSeparator()
            action = self.own_plans.addAction(_COMPARE_SAVED, partial(self._compare_saved_plan, not saved.is_compared))
            action.setCheckable(True)
            action.setChecked(saved.is_compared)

    def _compare_saved_plan(self, is_wanted: bool = True) -> None:
        if study := self._document.study:
            self._document.edit(study.with_setting(COMPARE_SAVED.name, is_wanted or None), _COMPARE_SAVED)
            self._solving.solve()

    def _try_demand_ranges(self) -> None:
        if self._document.problem and (checked := self._document.checked):
            self._document.edit(with_demand_ranges(checked, _TRIAL_SHARE), f"Try ±{_TRIAL_SHARE:.0%} on demand")
            self._solving.solve()
