"""What a change by hand comes to, in every future."""

from PySide6.QtWidgets import QCheckBox, QFrame

from planner.desktop.presentation import chart_of_change, describe_own_plan
from planner.desktop.solving import PlanName, Results, Variation
from planner.study.findings import Severity
from ui.charts.exhibits import ExhibitChart
from ui.widgets.basics import STRETCH, Banner, button, column, label, row
from ui.workspace.solving import Solving


class Effect(QFrame):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self._copy: Variation | None = None
        self.setProperty("role", "card")
        self.story, self.refusal, self.chart = label(wrap=True), Banner(Severity.ERROR), ExhibitChart(is_low=True)
        self.choose = button("Choose this plan", lambda: solving.choose(self._copy.name) if self._copy else None)
        self.discard = button("Discard it", lambda: solving.remove_variation(self._copy) if self._copy else None)
        self.original = QCheckBox("Show the original too")
        words = column(self.story, self.refusal, STRETCH, row(self.choose, self.discard, self.original, STRETCH))
        layout = row(words, self.chart, spacing=20, margin=10)
        layout.setStretch(0, 3)
        layout.setStretch(1, 5)
        self.setLayout(layout)
        # The same at every step, so that nothing moves under the pointer.
        self.setFixedHeight(11 * self.fontMetrics().height())

    def show_effect(self, results: Results, copy: Variation, source: PlanName | None) -> None:
        self._copy, name = copy, copy.name
        entry = results.entries.get(name) if results.variations.get(name) == copy else None
        is_refused = entry is not None and not entry.plan.status.has_solution
        is_known = entry is not None and entry.outcomes is not None
        self.refusal.say(f"The {name} plan is not possible. {entry.plan.note}" if entry and is_refused else "")
        waiting = "Working it out…" if self._solving.is_running else "It has not been evaluated."
        self.story.setText(
            (describe_own_plan(results, name, source) or f"The {name} plan copes.") if is_known else waiting
        )
        self.story.setVisible(not is_refused)
        # It stays enabled once chosen, or the focus would pass to the button that discards it.
        self.choose.setEnabled(is_known)
        self.choose.setText("Chosen" if self._solving.choice == name else "Choose this plan")
        if is_known and (bars := chart_of_change(results, name, source)):
            self.chart.show_chart(bars, results.problem.currency)
            self.chart.plot.setMinimumHeight(60)
        else:
            self.chart.say("", "Change another decision to mend it, or press Ctrl+Z." * is_refused)
