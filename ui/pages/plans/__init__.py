"""The Plans page: the verdict, then the evidence."""

from functools import partial

from PySide6.QtCore import Qt, Signal

from planner.desktop.checking import with_demand_ranges
from planner.desktop.presentation import verdict_of
from planner.desktop.solving import Results
from planner.desktop.workbooks import COMPARE_SAVED
from planner.study.findings import Severity
from planner.study.wording import count
from ui.pages.offers import show_offer
from ui.pages.plans.cases import CasesTab
from ui.pages.plans.charts import BreakdownTab, ScenariosTab
from ui.pages.plans.commitments import CommitmentsTab
from ui.pages.plans.day import DayTab
from ui.pages.plans.operations import OperationsTab
from ui.pages.plans.overview import OverviewTab
from ui.pages.plans.own_plan import OwnPlansMenu
from ui.pages.plans.progress import ProgressStrip
from ui.pages.plans.regret import RegretTab
from ui.widgets.basics import (
    PAGE_MARGIN,
    Banner,
    Invitation,
    button,
    column,
    holder,
    label,
    menu_button,
    row,
    scrolling,
)
from ui.widgets.topics import Topics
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
        # Why there is no plan. With plans, the same is said beside their figures.
        self.obstacles = Banner(Severity.WARNING)
        self.progress = ProgressStrip(solving)
        self.headline = label(role="headline", wrap=True)
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

        self.overview, self.decisions = OverviewTab(solving), CommitmentsTab(solving)
        self.details, self.cautions, self.offer = self.overview.details, self.overview.cautions, self.overview.offer
        self.scenarios, self.operations = ScenariosTab(solving), OperationsTab(solving)
        self.regret, self.breakdown = RegretTab(solving, inquiring), BreakdownTab(solving)
        self.cases, self.day = CasesTab(document, solving, cases), DayTab(document, solving, inquiring)
        self.own_plans = OwnPlansMenu(solving, self)
        self.own_plans.aboutToShow.connect(self._list_saved_plan)
        self.tabs = Topics(
            {
                "Which plan?": self.overview,
                "What do we commit to?": self.decisions,
                "What could happen?": {
                    "Scenarios": self.scenarios,
                    "Operations": self.operations,
                    "Where the money goes": self.breakdown,
                    "Regret": self.regret,
                },
                "What if?": self.cases,
                "On the day": self.day,
            }
        )
        self.caution_count = button("", partial(self.tabs.go_to, self.overview), "caution")
        self.tabs.setCornerWidget(holder(row(self.caution_count, menu_button("Your plans", self.own_plans))))
        document.opened.connect(self.tabs.start_again)

        self._empty = Invitation(solving.solve)
        layout = column(self.failure, self.state, self.progress, self.headline, self.obstacles, margin=PAGE_MARGIN)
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
        if solving.is_revising and not self.headline.isHidden():
            # Nothing may move under the pointer while the planner is changing a plan.
            return
        is_over = not solving.is_running
        has_plans = bool(results and results.plans)
        has_verdict = results is not None and bool(results.entries) and is_over
        self.failure.say(solving.failure, "Solve again", solving.solve)
        if solving.failure and solving.has_lost_cluster:
            self.failure.also("Solve on this computer", solving.solve_locally)
        self.progress.setVisible(solving.is_running)
        self.tabs.setVisible(has_plans)
        self.headline.setVisible(has_verdict)
        self._empty.setVisible(is_over and not has_verdict)
        self._empty.say(
            "No plans yet",
            "The search was stopped before it found one."
            if solving.was_stopped
            else "Solve makes a deterministic, a stochastic and a robust plan, and compares them.",
        )
        for banner in (self.state, self.obstacles, self.cautions, self.offer):
            banner.say("")
        self.details.hide()
        self.caution_count.hide()
        if results:
            for tab in (self.scenarios, self.regret):
                self.tabs.offer(tab, results.has_scenarios)
            self.tabs.offer(self.breakdown, not results.problem.futures.is_certain)
        is_workbook = results is not None and results.problem.study.workbook is not None
        self.tabs.rename(self.operations, "On your sheet" if is_workbook else "Operations")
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
        (self.cautions if results.plans else self.obstacles).say("\n".join(verdict.cautions))
        self.caution_count.setText(count(len(verdict.cautions), "caution"))
        self.caution_count.setVisible(bool(verdict.cautions))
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
