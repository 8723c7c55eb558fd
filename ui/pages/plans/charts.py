"""The tabs that chart what the plans cost."""

from planner.desktop.solving import Results
from ui.charts.costs import BreakdownChart, ChanceChart, ScenarioChart
from ui.pages.results_tab import ResultsTab
from ui.widgets.basics import card, row
from ui.workspace.solving import Solving


class ScenariosTab(ResultsTab):
    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self.by_scenario, self.chance = ScenarioChart(), ChanceChart()
        layout = row(card(self.by_scenario), card(self.chance), spacing=10)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_results(self, results: Results) -> None:
        self.by_scenario.show_results(results)
        self.chance.show_results(results)


class BreakdownTab(ResultsTab):
    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self.chart = BreakdownChart()
        self.setLayout(row(card(self.chart)))

    def show_results(self, results: Results) -> None:
        self.chart.show_results(results)
