"""The form that makes events period by period, from levels or from history."""

from PySide6.QtWidgets import QCheckBox

from planner.desktop.checking import check_study
from planner.desktop.uncertainty import STATE_NAMES, chain_of_history, chain_of_levels, fan_of, some_paths, with_chains
from planner.study.findings import refusal
from planner.study.wording import percent
from ui.pages.uncertainty.generators.generator import Generator, Job, Proposal, Start, form
from ui.pages.uncertainty.generators.making import FactorRows
from ui.widgets.basics import STRETCH, column, label
from ui.widgets.inputs import NumberBox

_PATHS_TO_SHOW = 100


class PeriodByPeriod(Generator):
    TITLE = "Period by period"
    TAB = "By period"

    def __init__(self, start: Start) -> None:
        super().__init__(start)
        self.from_history, self.factors = QCheckBox("Fit to the History sheet"), FactorRows(self)
        self.persistence = NumberBox("Persistence", 0, 99, 0, suffix=" %")
        self.persistence.setSingleStep(10)
        self.states = NumberBox("Levels", min(STATE_NAMES), max(STATE_NAMES), 3)
        self.watch(self.persistence, self.states)
        self._form = form(("Persistence", self.persistence), ("Levels", self.states))
        self._help = label(role="small", wrap=True)
        self.setLayout(column(self.from_history, self.factors, self._form, self._help, STRETCH))
        self.from_history.setVisible(start.sources.history is not None)
        self.from_history.setChecked(start.sources.history is not None)
        self.from_history.toggled.connect(self._switch)
        self._switch()

    def _switch(self) -> None:
        fits = self.from_history.isChecked()
        self.factors.setHidden(fits)
        self._form.setRowVisible(self.persistence, not fits)
        self._form.setRowVisible(self.states, fits)
        how = (
            "Each period’s past values are split into levels, and the moves between levels are counted."
            if fits
            else "Each period is low, base or high. Persistence is the chance that it simply repeats the one before."
        )
        self._help.setText(
            f"{how} Decisions learn the levels one period at a time. "
            "This writes the sheets Outcomes and Transitions, in place of any scenarios and distributions."
        )
        self.changed.emit()

    def job(self) -> Job:
        start, space = self.start, self.start.draft.space
        history = start.sources.history if self.from_history.isChecked() else None
        factors, persistence, states = self.factors.read(), self.persistence.value() / 100, int(self.states.value())

        def work() -> Proposal:
            if len(space.periods) < 2:
                raise refusal("This study has only one period.", "Add periods, or use Levels.")
            chains = (
                [chain_of_history(history, states)]
                if history
                else [chain_of_levels(space, each, persistence) for each in factors]
            )
            study = with_chains(start.study, space, chains)
            paths = some_paths(check_study(study).required().futures, _PATHS_TO_SHOW)
            remark = f"These are examples. {percent(chains[0].staying)} of periods are at the level of the one before."
            return Proposal(fan_of(paths), remark, study=study)

        return work
