"""When the day comes: type what happened, and see the best operations under the committed plan."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox

from planner.desktop.checking import typed_number
from planner.desktop.presentation import Phraser, describe_day, next_steps, periods_past
from planner.desktop.solving import AskDay, Day, PlanName, Results
from planner.study.findings import InputError, Severity
from planner.study.wording import localised, number
from ui import theme
from ui.pages.plan_chooser import PlanChooser
from ui.pages.plans.operations import OperationsView
from ui.pages.results_tab import ResultsTab
from ui.widgets.basics import ACROSS, STRETCH, Banner, card, choice, column, holder, label, offer, row, split
from ui.widgets.tables import Grid, Heading, Shown
from ui.workspace.document import Document
from ui.workspace.inquiring import Inquiring
from ui.workspace.solving import Solving

_HEADINGS = (Heading("Input"), Heading("Base", True), Heading("Actual", True, "Type or paste what happened."))


class DayTab(ResultsTab):
    def __init__(self, document: Document, solving: Solving, inquiring: Inquiring) -> None:
        super().__init__(solving)
        self._document, self._inquiring = document, inquiring
        self._indices: list[int] = []
        self.fill = choice("Fill in from", 14)
        self.fill.activated.connect(self._fill)
        self.everything = QCheckBox("All inputs")
        self.everything.setToolTip("Also list the inputs that the study takes to be certain.")
        self.everything.toggled.connect(self.invalidate)
        self.grid = Grid("What happened")
        self.grid.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.grid.edited.connect(self._enter)
        self.refusal = Banner(Severity.ERROR, closable=True)
        self.chooser = PlanChooser()
        self.chooser.changed.connect(self.invalidate)
        self.outcome = label(role="strong", wrap=True)
        self.view = OperationsView(is_narrow=True)
        self.past, self.next, self.steps = choice("Known so far", 16), label(wrap=True), Grid("What to commit next")
        self.steps.setMaximumHeight(130)
        self.steps.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.past.activated.connect(self.invalidate)
        self._unfolding = holder(column(row(label("Known so far", "muted"), self.past, STRETCH), self.next, self.steps))
        inputs = card(row(self.fill, STRETCH, self.everything), self.refusal, self.grid, self._unfolding)
        answer = column(row(self.chooser, STRETCH, self.view.forms), self.outcome, self.view)
        answer.setStretch(2, 1)
        self.setLayout(column(split(ACROSS, (inputs, 39), (holder(answer), 61))))
        inquiring.changed.connect(self.invalidate)
        solving.changed.connect(lambda: self.refusal.say(""))

    @property
    def _actuals(self) -> dict[str, float]:
        return self._inquiring.actuals

    def show_results(self, results: Results) -> None:
        plan, problem, inquiring = (
            self.chooser.offer(list(results.plans), self.solving.plan_to_take),
            results.problem,
            self._inquiring,
        )
        names = results.scenarios.names if results.has_scenarios else ()
        offer(self.fill, {-2: "Fill in from…", -1: "The base values", **dict(enumerate(names))})
        actuals = self._list_inputs(results)
        inquiring.ask_once(AskDay(actuals), at_once=True)
        day = inquiring.answers.get(Day)
        self._unfolding.setVisible(results.scenarios.is_multistage)
        if isinstance(day, Day) and plan in day.runs and day.actuals == actuals:
            self._show_next_steps(results, day, plan)
            story, operations = describe_day(Phraser(results), day, plan), day.operations.get(plan)
            self.outcome.setText(story if operations else "")
            self.view.show_operations(operations, problem, plan, story)
        elif inquiring.is_pending(Day) and day:
            # The last picture stays for the moment that this takes, or it would flicker at every figure typed.
            self.outcome.setText("Working it out…")
        else:
            waiting = "Working it out…" if inquiring.is_pending(Day) else "This appears once the plans are up to date."
            self.outcome.setText("")
            self.view.show_operations(None, problem, plan, inquiring.failures.get(Day, waiting))

    def _show_next_steps(self, results: Results, day: Day, plan: PlanName) -> None:
        periods = results.problem.futures.space.periods.labels
        offer(
            self.past,
            {
                -1: "As far as typed",
                0: "Nothing yet",
                **{at: f"Up to {name}" for at, name in enumerate(periods[:-1], 1)},
            },
        )
        past = periods_past(day, len(periods)) if self.past.currentData() < 0 else self.past.currentData()
        sentence, steps = next_steps(Phraser(results), day, plan, past)
        self.next.setText(sentence)
        self.steps.setVisible(bool(steps))
        headings = Heading("Decision"), Heading("Value", True)
        self.steps.show_cells(headings, range(len(steps)), lambda at, part: Shown(steps[at][part]), widths=(60, 64))
        self.steps.stretch_column(0)

    def _list_inputs(self, results: Results) -> dict[int, float]:
        futures, fill = results.problem.futures, theme.colours().warning_fill
        space, known = futures.space, np.flatnonzero(~np.isnan(futures.space.base)).tolist()
        actuals = {
            at: self._actuals[name] for at in known if self._actuals and (name := space.label(at)) in self._actuals
        }
        is_whole = self.everything.isChecked() or not len(futures.indices)
        self._indices = indices = known if is_whole else sorted({*futures.indices.tolist(), *actuals})
        self.everything.setVisible(bool(len(futures.indices)))

        def cell(position: int, column: int) -> Shown:
            at = indices[position]
            if column < 2:
                return Shown(number(space.base[at]) if column else space.label(at))
            value = actuals.get(at, space.base[at])
            typed = localised(f"{value:.15g}") if math.isfinite(value) else ""
            return Shown(number(value), fill if at in actuals else "", editable=typed, is_quiet=at not in actuals)

        self.grid.show_cells(_HEADINGS, range(len(indices)), cell, widths=(60, 64, 64))
        self.grid.stretch_column(0)
        return actuals

    def _enter(self, rows: list[int], _: int, text: str) -> None:
        assert self.solving.results is not None
        space = self.solving.results.problem.futures.space
        for at in (self._indices[position] for position in rows):
            try:
                if text.strip():
                    self._actuals[space.label(at)] = typed_number(text, space.value(at).quantity.field)
                else:
                    self._actuals.pop(space.label(at), None)
                self.refusal.say("")
                self._document.touch()
            except InputError as error:
                self.refusal.say(f"{space.label(at)}: {error.advice}")
                self.grid.refuse_the_rest()
                break
        self.invalidate()

    def _fill(self) -> None:
        results, path = self.solving.results, self.fill.currentData()
        if results and path > -2:
            futures = results.problem.futures
            self._actuals.clear()
            self._document.touch(0.0)
            values = futures.base if path < 0 else results.scenarios.values[path]
            for position in np.flatnonzero(values != futures.base):
                self._actuals[futures.space.label(futures.indices[position])] = float(values[position])
        self.fill.setCurrentIndex(0)
        self.invalidate()
