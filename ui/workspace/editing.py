"""Changing a plan by hand. The first change makes a copy, which takes the later ones too."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from planner.desktop.presentation import Decided, decided_by, decision_as_subject
from planner.desktop.solving import Choice, OwnName, PlanName, Results, Variation, unused_name
from planner.study.findings import refusal
from ui.workspace.solving import Solving


class Editing:
    """For one edition of the results."""

    def __init__(self, solving: Solving, results: Results) -> None:
        self._solving, self._problem = solving, results.problem
        self.edition = solving.edition
        self._sources: dict[str, PlanName] = {}
        self._latest = ""

    @cached_property
    def choices(self) -> Mapping[str, Choice]:
        return self._problem.data.choices()

    @property
    def copy(self) -> Variation | None:
        """The one that was changed last."""
        return self._by_hand.get(self._latest)

    def source_of(self, name: PlanName) -> PlanName | None:
        return self._sources.get(name)

    def decided(self, results: Results) -> Decided:
        """A copy is there at once, and stays even if it breaks a rule, so that the next change can mend it."""
        decided = {name: each for name, each in decided_by(results).items() if name not in self._by_hand}
        for each in self._by_hand.values():
            decided[each.name] = {name: each.locked.get(name, 0.0) for name in results.decision_columns}
        return decided

    def in_place(self, plans: Sequence[PlanName]) -> list[PlanName]:
        """Each copy takes the place of its source, so that nothing moves under the pointer."""
        copies = {self._sources[name]: name for name in plans if name in self._sources}
        return list(dict.fromkeys(copies.get(name, name) for name in plans))

    def target(self, plan: PlanName) -> Variation | None:
        """The copy that a change to this plan goes into, if there is one yet."""
        copies = (each for name, each in self._by_hand.items() if self._sources.get(name) == plan)
        return self._by_hand.get(plan) or next(copies, None)

    def change(self, results: Results, plan: PlanName, changes: Mapping[str, float]) -> None:
        solving = self._solving
        if solving.is_stale or (solving.is_running and not solving.is_revising):
            raise refusal("A plan can be changed once the comparison is finished and up to date.", "Solve it first.")
        for name, value in changes.items():
            if fault := self.choices[name].fault(value, decision_as_subject(results, name)):
                raise refusal(*fault)
        old = self.target(plan)
        before = self.decided(results)[old.name if old else plan]
        if all(before[name] == value for name, value in changes.items()):
            return
        name = old.name if old else OwnName(unused_name("Edited", (each.name for each in solving.variations)))
        solving.add_variation(Variation(name, locked={**before, **changes}), replacing=old)
        self._latest = str(name)
        if not old:
            self._sources[name] = plan

    @property
    def _by_hand(self) -> dict[str, Variation]:
        return {each.name: each for each in self._solving.variations if each.approach is None}
