"""The first screen: the plans side by side, the one to take, and the trade that it makes."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel

from planner.desktop.presentation import describe_lost_choice, proposed_plan, trade_of
from planner.desktop.solving import PlanName, Results
from planner.study.findings import Severity
from ui.charts.costs import BreakdownChart, SpreadChart
from ui.pages.plans.scorecard import Scorecard
from ui.pages.results_tab import ResultsTab
from ui.widgets.basics import STRETCH, Banner, ElidedLabel, button, card, clear, column, label, row, scrolling
from ui.workspace.solving import Solving


class OverviewTab(ResultsTab):
    brief_wanted = Signal()

    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self.scorecard, self.spread, self.breakdown = Scorecard(), SpreadChart(), BreakdownChart()
        self.scorecard.chosen.connect(solving.choose)
        self.details, self.cautions, self.offer = _selectable("muted"), Banner(Severity.WARNING), Banner(Severity.NOTE)
        self.heading, self.points = ElidedLabel(role="subhead"), dict[str, str]()
        self.brief = button("Save the brief…", self.brief_wanted.emit)
        self.brief.setToolTip("Two to four pages for a manager to sign, as a PDF")
        self._points = column(spacing=1)
        title = row(self.heading, self.brief)
        title.setStretch(0, 1)
        self._trade = card(title, scrolling(self._points, plain=True))
        figures = card(scrolling(column(self.cautions, self.scorecard, self.details, STRETCH), plain=True))
        beside = column(self._trade, card(self.spread, self.breakdown), spacing=10)
        beside.setStretch(0, 3)
        beside.setStretch(1, 2)
        self._layout = row(figures, beside, spacing=10)
        self.setLayout(column(self.offer, self._layout))

    def show_results(self, results: Results) -> None:
        solving, is_certain = self.solving, results.problem.futures.is_certain
        is_searching = solving.is_running and not solving.is_revising
        plan, proposal = solving.plan_to_take, None if is_searching else proposed_plan(results)
        self._layout.setStretch(0, max(4, len(results.plans) + 1))
        self._layout.setStretch(1, 4)
        self.scorecard.show_results(results, None if is_searching else plan, proposal, is_running=solving.is_running)
        self.spread.setVisible(not is_certain)
        self.breakdown.setVisible(is_certain)
        (self.breakdown if is_certain else self.spread).show_results(results)
        self._trade.setVisible(not is_searching)
        self.brief.setEnabled(not (solving.is_running or solving.is_stale))
        if plan and not is_searching:
            self._show_trade(results, plan)

    def _show_trade(self, results: Results, plan: PlanName) -> None:
        trade = trade_of(results, plan)
        self.heading.setText(trade.heading)
        self.points = dict(trade.points)
        clear(self._points)
        if loss := describe_lost_choice(results, self.solving.choice):
            self._points.addWidget(label(loss, "failure", wrap=True))
        for question, answer in trade.points:
            self._points.addWidget(label(question, "strong"))
            self._points.addWidget(text := _selectable(""))
            text.setText(answer)
            self._points.addSpacing(6)
        self._points.addStretch(1)


def _selectable(role: str) -> QLabel:
    text = label(role=role, wrap=True)
    text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return text
