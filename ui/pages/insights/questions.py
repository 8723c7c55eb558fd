"""Each question's tab: what it invites the planner to ask, and the choices that it takes."""

from typing import ClassVar

from PySide6.QtWidgets import QCheckBox, QWidget

from planner.desktop.presentation import SOURCES, Reply
from planner.desktop.solving import PlanName, Results
from planner.desktop.solving import questions as ask
from ui.pages.insights.check import CheckTab
from ui.pages.insights.tab import QuestionTab
from ui.pages.plan_chooser import PlanChooser
from ui.widgets.basics import choice, label, offer
from ui.widgets.inputs import NumberBox

# Every step of every future on a tree is a new solve.
_FUTURES_ON_A_TREE = 200


class WorthTab(QuestionTab):
    KIND, IS_CHEAP = ask.Worth, True
    INVITATION = Reply(
        "What is planning for uncertainty worth?",
        "This sets the stochastic plan between the deterministic plan and a perfect forecast.",
    )

    def question(self) -> ask.Question:
        return ask.AskWorth()


class SkeletonTab(QuestionTab):
    KIND = ask.Skeleton
    INVITATION = Reply(
        "Which options can be ruled out safely?",
        "This sorts the options that the deterministic plan leaves unused into classes, from nearly worthwhile to "
        "hopeless, and finds how many can be dropped at no loss.",
        "It takes one solve for each class.",
    )

    def choices(self) -> list[QWidget]:
        self.classes = NumberBox("Classes", 1, ask.MOST_CLASSES, ask.AskSkeleton().classes)
        self.for_all = QCheckBox("All of today’s variables")
        self.for_all.setToolTip("Also those that are no part of a plan, such as start-ups and flows.")
        return [label("Classes"), self.classes, self.for_all]

    def question(self) -> ask.Question:
        return ask.AskSkeleton(int(self.classes.value()), self.for_all.isChecked())


class ReferenceTab(QuestionTab):
    KIND: ClassVar[type[ask.Answer]] = ask.Reference
    INVITATION = Reply(
        "What if we plan for one scenario?",
        "This makes a plan for that scenario alone, and for it paired with each of the others, and tries them in all.",
        "It takes one small solve for each scenario.",
    )

    def choices(self) -> list[QWidget]:
        self.scenario = choice("Scenario", 26)
        return [label("Scenario"), self.scenario]

    def offer_choices(self, results: Results) -> None:
        names = (*results.scenarios.names, *(ask.outsiders(results) if self.KIND is ask.Reference else ()))
        offer(self.scenario, {"": "The costliest", **{name: name for name in names}})

    def question(self) -> ask.Question:
        return ask.AskReference(self.scenario.currentData())


class StagesTab(ReferenceTab):
    KIND = ask.Stages
    INVITATION = Reply(
        "When does committing to the average start to hurt?",
        "This keeps to the deterministic plan, or to the plan for one scenario, for more and more stages of the tree.",
        "It takes several solves for each stage.",
    )

    def question(self) -> ask.Question:
        return ask.AskStages(self.scenario.currentData())


class StressTab(QuestionTab):
    KIND = ask.Stress
    INVITATION = Reply(
        "How do the plans hold up on fresh futures?",
        "This tries every plan on the same new futures, which none of them was made for, "
        "and says which differences are real and which are noise.",
    )

    def choices(self) -> list[QWidget]:
        self.futures = NumberBox("Futures", 2, ask.MOST_FUTURES, ask.AskStress().futures)
        self.futures.setSingleStep(100)
        self.source, self._is_fan = choice("Source of the futures", 28), True
        return [self.futures, label("futures from"), self.source]

    def offer_choices(self, results: Results) -> None:
        offer(self.source, {str(source): SOURCES[source] for source in ask.sources_of(results)})
        if results.scenarios.is_fan != self._is_fan:
            self._is_fan = results.scenarios.is_fan
            self.futures.setValue(ask.AskStress().futures if self._is_fan else _FUTURES_ON_A_TREE)

    def question(self) -> ask.Question:
        return ask.AskStress(int(self.futures.value()), ask.Source(self.source.currentData()))


class DriversTab(QuestionTab):
    KIND, IS_CHEAP = ask.Drivers, True
    INVITATION = Reply("Which uncertain inputs matter most?", "This moves one input at a time to its extremes.")

    def choices(self) -> list[QWidget]:
        self.chooser = PlanChooser()
        self.chooser.changed.connect(self.invalidate)
        return [self.chooser]

    def offer_choices(self, results: Results) -> None:
        self.chooser.offer(list(results.plans), self.solving.plan_to_take)

    def plan(self) -> PlanName | None:
        return self.chooser.plan

    def question(self) -> ask.Question:
        return ask.AskDrivers()


class RiskTab(QuestionTab):
    KIND = ask.RiskFrontier
    INVITATION = Reply(
        "What does guarding against bad cases cost?",
        "This makes the stochastic plan with more and more weight on the worst futures. "
        "Click a point of the curve to add its plan to the comparison.",
        "It takes up to twelve solves.",
    )

    def question(self) -> ask.Question:
        return ask.AskRisk()


class RobustnessTab(QuestionTab):
    KIND = ask.RobustFrontier
    INVITATION = Reply(
        "What is the price of robustness?",
        "This makes the robust plan for larger and larger budgets. "
        "Click a point of a curve to add its plan to the comparison.",
        "It takes up to eight robust solves.",
    )

    def question(self) -> ask.Question:
        return ask.AskRobustness()


class ServiceTab(QuestionTab):
    KIND = ask.ServiceFrontier
    INVITATION = Reply(
        "What does each further point of service cost?",
        "This makes the stochastic plan for higher and higher chances of having no shortage at all. "
        "Click a point of the curve to add its plan to the comparison.",
        "It takes up to eleven solves. The setting Service level holds the stochastic plan to one of them.",
    )

    def question(self) -> ask.Question:
        return ask.AskService()


class StoresTab(QuestionTab):
    KIND, IS_CHEAP = ask.Stores, True
    INVITATION = Reply(
        "How much should be kept in store?",
        "This follows the stochastic plan through the periods, and says what one more unit in store is worth.",
    )

    def question(self) -> ask.Question:
        return ask.AskStores()


TOPICS: dict[str, tuple[type[QuestionTab], ...]] = {
    "What is planning worth?": (WorthTab, StoresTab),
    "How sure are we?": (StressTab, DriversTab, CheckTab),
    "How careful should we be?": (RiskTab, RobustnessTab, ServiceTab),
    "For analysts": (SkeletonTab, ReferenceTab, StagesTab),
}
