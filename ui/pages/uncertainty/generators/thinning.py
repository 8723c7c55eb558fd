"""The forms that let a few scenarios, or a tree, stand for many."""

from typing import Any

from planner.desktop.uncertainty import TreeDraft, clustered, reduced
from planner.study.findings import refusal
from planner.study.wording import percent
from ui.pages.uncertainty.generators.generator import Generator, Job, Proposal, Rows, Start, form
from ui.pages.uncertainty.tree.scene import period_span
from ui.widgets.basics import STRETCH, choice, column, label
from ui.widgets.inputs import NumberBox


def _require_scenarios(draft: TreeDraft) -> None:
    if len(draft.leaves(draft.root.name)) < 2:
        raise refusal("This needs scenarios to start from.", "Make some first, from distributions or from history.")
    if fault := next(iter(draft.faults().values()), None):
        raise refusal(fault.message, "Mend that first.")


class Reduction(Generator):
    TITLE = "Reduce to fewer"
    TAB = "Reduce"

    def __init__(self, start: Start) -> None:
        super().__init__(start)
        scenarios = len(start.draft.leaves(start.draft.root.name))
        self.count = NumberBox("Scenarios to keep", 1, scenarios, min(10, (scenarios + 1) // 2))
        self.watch(self.count)
        help_text = (
            "The scenarios that best stand for the rest are kept, and take over the probability of those nearest to "
            "them. Rare extremes tend to go first, so compare the tails before you apply it."
        )
        self.setLayout(column(form(("Scenarios to keep", self.count)), label(help_text, "small", wrap=True), STRETCH))

    def job(self) -> Job:
        draft, count = self.start.draft, int(self.count.value())

        def work() -> Proposal:
            _require_scenarios(draft)
            fewer, left = reduced(draft, count)
            return Proposal(
                fewer, f"They capture {percent(1 - left)} of the differences between the scenarios.", approximates=True
            )

        return work


class Clustering(Generator):
    TITLE = "Cluster into a tree"
    TAB = "Cluster"

    def __init__(self, start: Start) -> None:
        super().__init__(start)
        self._periods = start.draft.space.periods.labels
        self._initial = min(3, len(self._periods))
        self.stages = Rows(self, ("Stage starts with", "Branches at each node"), "stage", self._stage)
        for _ in range(self._initial):
            self.stages.add()
        help_text = (
            "Scenarios that start alike share a branch, which holds their average. Commitments for each stage can then "
            "wait until the stage before it is known."
        )
        self.setLayout(column(self.stages, label(help_text, "small", wrap=True), STRETCH))

    def job(self) -> Job:
        draft = self.start.draft
        starts = sorted((box.currentIndex(), int(branches.value())) for box, branches in self.stages.rows)

        def work() -> Proposal:
            _require_scenarios(draft)
            firsts = [first for first, _ in starts]
            if firsts[0] or len(set(firsts)) < len(firsts):
                raise refusal(
                    "The stages do not divide the periods.", "Start one with the first period, and each with another."
                )
            stages = [
                (end - 1, branches)
                for end, (_, branches) in zip([*firsts[1:], len(self._periods)], starts, strict=True)
            ]
            return Proposal(clustered(draft.paths(), stages), approximates=True)

        return work

    def _stage(self, position: int) -> list[Any]:
        box, periods = choice("Stage starts with", 14), len(self._periods)
        box.addItems([period_span(self._periods, period, period) for period in range(periods)])
        box.setCurrentIndex(min(periods - 1, position * periods // self._initial))
        return [box, NumberBox("Branches at each node", 1, 50, 3 if position == 0 else 2)]
