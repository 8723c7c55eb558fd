"""Today's decisions under each plan, in the shape of the problem."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QTabBar

from planner.desktop.checking import typed_number, value_of
from planner.desktop.presentation import (
    Decided,
    Schedule,
    decision_as_subject,
    describe_maps,
    describe_schedule,
    maps_of,
    noun,
    schedules_of,
    shown_money,
)
from planner.desktop.solving import PlanName, Results
from planner.study.findings import InputError, Severity
from planner.study.wording import capitalised, counted
from ui.charts.decisions import DecisionChart
from ui.pages.plans.commitments.effect import Effect
from ui.pages.plans.commitments.maps import PlanMaps
from ui.pages.plans.commitments.schedule import ScheduleGrid
from ui.pages.results_tab import ResultsTab
from ui.widgets.basics import Banner, card, choice, column, label, offer, row
from ui.workspace.editing import Editing
from ui.workspace.solving import Solving

_MAP, _TOTALS = "Map", "Totals"
_IN_USE, _DIFFERENT, _ALL = "Those in use", "Only differences", "All"
_FEW_ITEMS = 8


class CommitmentsTab(ResultsTab):
    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self._editing: Editing | None = None
        self._follow: PlanName | None = None
        self.shapes = QTabBar(expanding=False)
        self.shapes.setProperty("role", "pills")
        self.shapes.setAccessibleName("How to show the decisions")
        self.shapes.currentChanged.connect(self.invalidate)
        self.rows = choice("Which rows to show", 15)
        offer(self.rows, {each: each for each in (_IN_USE, _DIFFERENT, _ALL)})
        self.rows.activated.connect(self.invalidate)
        self.remark = label(role="small", wrap=True)
        self.maps, self.totals = PlanMaps(), DecisionChart()
        self.grid = ScheduleGrid(lambda name: self._editing is not None and self._editing.choices[name].is_switch)
        self.maps.changed.connect(self._change)
        self.grid.typed.connect(self._enter)
        self.refusal, self.effect = Banner(Severity.ERROR, closable=True), Effect(solving)
        self.grid.refused.connect(self._refuse)
        self.effect.original.toggled.connect(self.invalidate)
        self._table, self._totals = card(self.grid, margin=8), card(self.totals)
        heading, body = row(self.shapes, self.remark, self.rows, spacing=12), row(self.maps, self._table, self._totals)
        heading.setStretch(1, 1)
        for at in range(body.count()):
            body.setStretch(at, 1)
        layout = column(heading, body, self.refusal, self.effect)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_results(self, results: Results) -> None:
        if self._editing is None or self._editing.edition != self.solving.edition:
            self._editing = Editing(self.solving, results)
            self.refusal.say("")
        editing, decided = self._editing, self._editing.decided(results)
        source = editing.source_of(editing.copy.name) if editing.copy else None
        reference = source if source in decided else self.solving.plan_to_take
        assert reference is not None
        plans = list(decided) if self.effect.original.isChecked() else editing.in_place(list(decided))
        schedules = {each.title: each for each in schedules_of(results, reference, decided)}
        has_totals = not schedules or any(each.is_dated for each in schedules.values())
        shape = self._offer([*[_MAP] * bool(results.problem.family.map_of_plan), *schedules, *[_TOTALS] * has_totals])
        schedule = schedules.get(shape)
        self.maps.setVisible(shape == _MAP)
        for part in (self._table, self.rows):
            part.setVisible(schedule is not None)
        self._totals.setVisible(shape == _TOTALS or (schedule is not None and not has_totals))
        if shape == _MAP:
            self._show_maps(results, reference, decided, plans)
        elif schedule is not None:
            self._show_schedule(results, reference, schedule, plans)
        else:
            self.remark.setText("")
        if not self._totals.isHidden():
            self.totals.show_results(results)
        self.effect.setVisible(editing.copy is not None)
        if editing.copy:
            self.effect.show_effect(results, editing.copy, source)

    def _offer(self, shapes: list[str]) -> str:
        if shapes != [self.shapes.tabText(at) for at in range(self.shapes.count())]:
            with QSignalBlocker(self.shapes):
                while self.shapes.count():
                    self.shapes.removeTab(0)
                for each in shapes:
                    self.shapes.addTab(each)
        self.shapes.setVisible(len(shapes) > 1)
        return shapes[self.shapes.currentIndex()]

    def _show_maps(self, results: Results, reference: PlanName, decided: Decided, plans: list[PlanName]) -> None:
        def title(plan: PlanName) -> str:
            if (outcomes := results.outcomes.get(plan)) is None:
                return plan.label
            return f"{plan.label}: {'fails' if outcomes.fails.any() else shown_money(results, outcomes.expected_cost)}"

        maps = maps_of(results, reference, decided)
        self.maps.show_maps({plan: maps[plan] for plan in plans}, {plan: title(plan) for plan in plans})
        what = f"{maps[reference].title}, with each plan’s {'expected ' * results.has_scenarios}{noun(results)}."
        self.remark.setText(f"{what} {describe_maps(results, reference)} Click a site to change it.")

    def _show_schedule(self, results: Results, reference: PlanName, schedule: Schedule, plans: list[PlanName]) -> None:
        wanted, shown = self.rows.currentData(), schedule
        # Leaving a site shut is news, but the hundreds of lanes that no plan books are not.
        is_short = len(schedule.items) <= _FEW_ITEMS
        if wanted == _DIFFERENT:
            shown = schedule.differing()
        elif wanted == _IN_USE and not is_short and len(used := schedule.in_use()):
            shown = used
        left_out = len(schedule.items) - len(shown.items)
        remarks = (describe_schedule(results, schedule, reference), "Click a cell to change it.")
        self.remark.setText(" ".join(remarks) + f" Left out: {counted(left_out)}." * bool(left_out))
        self.grid.show_schedule(shown.of(*plans), self._follow)
        self._follow = None

    def _enter(self, plan: PlanName, texts: Mapping[str, str]) -> None:
        values = {}
        for name, text in texts.items():
            try:
                word = value_of(text.strip() or "0")
                values[name] = word if isinstance(word, float) else typed_number(text.strip() or "0")
            except InputError as error:
                words = decision_as_subject(self.solving.results, name) if self.solving.results else ""
                self._refuse(f"{capitalised(words) or name}: {error.advice}")
                return
        self._change(plan, values)

    def _refuse(self, reason: str) -> None:
        self.refusal.say(reason)
        self.grid.refuse_the_rest()

    def _change(self, plan: PlanName, values: Mapping[str, float]) -> None:
        if self._editing and self.solving.results:
            try:
                self._editing.change(self.solving.results, plan, values)
            except InputError as error:
                self._refuse(error.advice)
            else:
                self.refusal.say("")
                self._follow = copy.name if (copy := self._editing.target(plan)) else None
                self.invalidate()
