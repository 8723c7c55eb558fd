"""Today's decisions under each plan."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox

from planner.desktop.presentation import decisions_side_by_side, later_changes
from planner.desktop.solving import Results
from planner.study.wording import count, counted
from ui import theme
from ui.charts.decisions import DecisionChart
from ui.pages.results_tab import ResultsTab
from ui.widgets.basics import card, label, row
from ui.widgets.tables import Grid, Heading, Shown
from ui.workspace.solving import Solving


class DecisionsTab(ResultsTab):
    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self.only_differences = QCheckBox("Only differences")
        self.only_differences.toggled.connect(self.invalidate)
        self._title = label(role="strong", wrap=True)
        self._remark = label(role="small", wrap=True)
        self.grid = Grid("Decisions")
        # A long name keeps its period.
        self.grid.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.chart = DecisionChart()
        heading = row(self._title, self.only_differences)
        heading.setStretch(0, 1)
        layout = row(card(heading, self.grid, self._remark), card(self.chart), spacing=10)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_results(self, results: Results) -> None:
        plans, everything = list(results.plans), decisions_side_by_side(results)
        taken = [decision for decision in everything if decision.is_worth_listing]
        is_comparing = len(plans) > 1
        differing = [decision for decision in taken if decision.differs]
        shown = differing if is_comparing and self.only_differences.isChecked() else taken
        self.only_differences.setVisible(is_comparing)
        self._title.setText(results.problem.data.decision_units(results.problem.unit).rstrip("."))
        remarks = []
        if is_comparing:
            remarks.append(
                f"The plans differ on {count(len(differing), 'decision')}." if differing else "The plans are the same."
            )
            remarks += [f"Shaded cells differ from the {plans[0]} plan."] if differing else []
        if len(taken) < len(everything):
            remarks.append(f"Left out: {counted(len(everything) - len(taken))} at zero in every plan.")
        if later := later_changes(results):
            remarks.append("The last rows wait for news: each has its share of the futures, and its earliest period.")
        self._remark.setText(" ".join(remarks))
        fill = theme.colours().warning_fill

        def cell(position: int, column: int) -> Shown:
            if position >= len(shown):
                change = later[position - len(shown)]
                return Shown(change.text(plans[column - 1]) if column else change.name)
            decision = shown[position]
            if column == 0:
                return Shown(decision.name)
            return Shown(decision.text(column - 1), fill if decision.departs(column - 1) else "")

        headings = [Heading("Decision"), *(Heading(plan.label, True) for plan in plans)]
        self.grid.show_cells(headings, range(len(shown) + len(later)), cell)
        self.grid.stretch_column(0)
        self.chart.show_results(results)
