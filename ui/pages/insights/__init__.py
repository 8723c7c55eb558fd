"""The Insights page: a manager's questions, each with its answer."""

from collections.abc import Callable

from planner.desktop.presentation import TITLES, Spot
from planner.desktop.solving import Answer
from planner.desktop.solving import questions as ask
from planner.study.findings import InputError, Severity
from ui.pages.insights.questions import TOPICS
from ui.pages.insights.tab import QuestionTab
from ui.widgets.basics import PAGE_MARGIN, Banner, Invitation, column
from ui.widgets.toast import Toast
from ui.widgets.topics import Topics
from ui.widgets.view import View
from ui.workspace.inquiring import Inquiring
from ui.workspace.solving import Solving


class InsightsPage(View):
    def __init__(self, solving: Solving, inquiring: Inquiring, show_plans: Callable[[], None]) -> None:
        super().__init__()
        self._solving, self._inquiring, self._show_plans = solving, inquiring, show_plans
        self.state = Banner(Severity.WARNING)
        self.notice = Toast()
        self.questions: dict[type[Answer], QuestionTab] = {
            tab.KIND: tab(solving, inquiring) for tabs in TOPICS.values() for tab in tabs
        }
        self.tabs = Topics(
            {topic: {TITLES[tab.KIND]: self.questions[tab.KIND] for tab in tabs} for topic, tabs in TOPICS.items()}
        )
        for tab in self.questions.values():
            tab.exhibits.chosen.connect(self._compare)
        self.tabs.currentChanged.connect(lambda: self.notice.say(""))
        self._empty = Invitation(solving.solve)
        layout = column(self.state, self.tabs, self._empty, margin=PAGE_MARGIN)
        layout.setContentsMargins(PAGE_MARGIN, PAGE_MARGIN // 2, PAGE_MARGIN, 0)
        self.setLayout(layout)
        self.notice.float_over(self)
        solving.changed.connect(self.invalidate)

    def redraw(self) -> None:
        solving, results = self._solving, self._solving.results
        has_plans = bool(results and results.plans)
        self.tabs.setVisible(has_plans)
        self._empty.setVisible(not has_plans)
        if solving.is_running:
            self._empty.say("Solving…", "The insights follow once there are plans to explain.", can_solve=False)
        else:
            self._empty.say("Nothing to explain yet", "Once there are plans, this page says why they differ.")
        if solving.is_stale and has_plans:
            self.state.say("These insights are out of date: the study has changed since.", "Solve again", solving.solve)
        else:
            self.state.say("")
        if results:
            is_listed = not results.has_policies
            applies = {
                ask.Check: results.has_scenarios,
                ask.Skeleton: is_listed,
                ask.Reference: is_listed,
                ask.Stages: is_listed and results.scenarios.is_multistage,
                ask.ServiceFrontier: is_listed and not results.problem.family.is_general,
                ask.Stores: not ask.obstacle_to(ask.Stores, results),
            }
            for kind, is_shown in applies.items():
                self.tabs.offer(self.questions[kind], is_shown)
        else:
            self.notice.say("")

    def _compare(self, spot: Spot) -> None:
        assert spot.variation is not None
        name = spot.variation.name
        if not self._inquiring.can_ask:
            self.notice.say("A plan can be added once the comparison is finished and up to date.")
            return
        try:
            if name not in (each.name for each in self._solving.variations):
                self._solving.add_variation(spot.variation, spot.plan)
        except InputError as error:
            self.notice.say(error.advice, "Go to the plans", self._show_plans)
        else:
            self.notice.say(f"The plan {name} is in the comparison.", "See it", self._show_plans)
