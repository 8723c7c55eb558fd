"""Checking every plan against the best possible."""

from PySide6.QtWidgets import QCheckBox, QWidget

from planner.desktop.presentation import QUESTION, SOURCES, Exhibit, Phraser, Reply, show_settling
from planner.desktop.solving import Nonanticipativity, Relaxation, Repair, Results, Scheme
from planner.desktop.solving import questions as ask
from ui.pages.insights.tab import QuestionTab
from ui.widgets.basics import choice, holder, label, offer, row
from ui.widgets.inputs import NumberBox

_TIES = {
    Nonanticipativity.BRANCH: "branch ties",
    Nonanticipativity.NODE: "node ties",
    Nonanticipativity.SIBLING: "sibling ties",
}
_SCHEMES = {
    Scheme.SINGLE: "one by one",
    Scheme.PAIR: "by scenario and stage",
    Scheme.FORWARD: "by forward scenario",
    Scheme.LATER: "all after today",
}
_REPAIRS = {
    Repair.SUBTREES: "subtree by subtree",
    Repair.FORWARD: "scenario by scenario",
    Repair.PENALTY: "with penalties",
}


class CheckTab(QuestionTab):
    KIND, ACTION = ask.Check, "Check the plans"
    INVITATION = Reply(
        QUESTION, "This bounds what any other plan could gain on average, for each plan, yours included."
    )

    def choices(self) -> list[QWidget]:
        self.source = choice("Source of the futures", 24)
        self.share = NumberBox("Share of ties to cut", 0, 100, 100 * Relaxation().share, suffix=" %")
        self.ties, self.scheme, self.repair = choice("Ties", 10), choice("Scheme", 16), choice("Repair", 16)
        for box, texts in ((self.ties, _TIES), (self.scheme, _SCHEMES), (self.repair, _REPAIRS)):
            offer(box, {str(key): text for key, text in texts.items()})
        self._against = holder(row(label("Against"), self.source))
        self._on_a_tree = holder(
            row(label("Cut"), self.share, label("of the"), self.ties, self.scheme, label("and mend"), self.repair)
        )
        self._on_a_tree.setToolTip(
            "Ties make scenarios that share a node decide alike. Cutting some gives an easier problem."
        )
        # Or both would count toward the width of the page.
        self._on_a_tree.hide()
        self.for_analysts = QCheckBox("Choose the bounds")
        self.for_analysts.toggled.connect(self.invalidate)
        return [self._against, self.for_analysts, self._on_a_tree]

    def offer_choices(self, results: Results) -> None:
        offer(
            self.source,
            {str(each or ""): SOURCES[each] if each else "the scenarios" for each in ask.check_sources(results)},
        )
        self._against.setVisible(results.scenarios.is_fan)
        self.for_analysts.setVisible(not results.scenarios.is_fan)
        self._on_a_tree.setVisible(not results.scenarios.is_fan and self.for_analysts.isChecked())

    def further_exhibits(self, results: Results) -> list[Exhibit]:
        return show_settling(Phraser(results))

    def question(self) -> ask.Question:
        source = self.source.currentData()
        how = Relaxation(
            Nonanticipativity(self.ties.currentData()), Scheme(self.scheme.currentData()), self.share.value() / 100
        )
        return ask.AskCheck(ask.Source(source) if source else None, not source, how, Repair(self.repair.currentData()))
