"""The tabs that compare what the plans cost."""

from planner.desktop.solving import Results
from ui.charts.costs import BreakdownChart, ChanceChart, ScenarioChart, SpreadChart
from ui.pages.plans.scorecard import Scorecard
from ui.pages.results_tab import ResultsTab
from ui.widgets.basics import card, column, row
from ui.workspace.solving import Solving


class OverviewTab(ResultsTab):
    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self.scorecard, self.spread, self.breakdown = Scorecard(), SpreadChart(), BreakdownChart()
        self._spread_card = card(self.spread)
        layout = row(card(self.scorecard), column(self._spread_card, card(self.breakdown), spacing=10), spacing=10)
        self._layout = layout
        self.setLayout(layout)

    def show_results(self, results: Results) -> None:
        self._layout.setStretch(0, max(4, len(results.plans) + 1))
        self._layout.setStretch(1, 4 if len(results.plans) < 4 else 3)
        self.scorecard.show_results(results, is_running=self.solving.is_running)
        self._spread_card.setVisible(not results.problem.futures.is_certain)
        self.spread.show_results(results)
        self.breakdown.show_results(results)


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
