"""The heat map of regret, above each plan's operations in the chosen scenario."""

from PySide6.QtWidgets import QFrame, QGridLayout

from planner.desktop.presentation import describe_outcome, regret_of
from planner.desktop.solving import AskWorth, Results
from ui.charts.chart import nearest
from ui.charts.pictures import PictureView
from ui.charts.regret import RegretChart
from ui.pages.results_tab import TallTab
from ui.widgets.basics import ElidedLabel, card, choice, column, label, offer, row
from ui.workspace.inquiring import Inquiring
from ui.workspace.solving import Solving

_ABREAST = 3


class RegretTab(TallTab):
    def __init__(self, solving: Solving, inquiring: Inquiring) -> None:
        super().__init__(solving)
        self._inquiring = inquiring
        self.verdict = label(wrap=True)
        self.scenario = choice("Scenario", 20)
        self.scenario.currentIndexChanged.connect(self.invalidate)
        self.chart = RegretChart()
        self.chart.clicked.connect(lambda x, _: self.scenario.setCurrentIndex(nearest(x, self.scenario.count())))
        self.panes: list[_Pane] = []
        self._grid = QGridLayout()
        self._grid.setSpacing(10)
        heading = row(self.verdict, label("Operations in"), self.scenario)
        heading.setStretch(0, 1)
        layout = column(heading, card(self.chart), self._grid)
        layout.setStretch(2, 1)
        self.hold(layout)
        inquiring.changed.connect(self.invalidate)

    def show_results(self, results: Results) -> None:
        # The standard measures find each scenario's best cost with hindsight.
        self._inquiring.ask_once(AskWorth())
        regret = regret_of(results, self._inquiring.answers)
        plans = regret.plans if regret else []
        while len(self.panes) < len(plans):
            self.panes.append(_Pane())
        abreast = len(plans) if len(plans) <= _ABREAST + 1 else _ABREAST
        for position, pane in enumerate(self.panes):
            self._grid.addWidget(pane.frame, *divmod(position, abreast or 1))
            self._grid.setColumnStretch(position, position < abreast)
            pane.frame.setVisible(position < len(plans))
        if regret is None:
            self.verdict.setText("")
            self.chart.say("", "This appears once a plan has been tried in every scenario.")
            return
        names = [results.scenarios.names[path] for path in regret.paths]
        offer(self.scenario, {name: name for name in names})
        reply, selected = regret.reply, self.scenario.currentIndex()
        self.verdict.setText(f"{reply.question} {reply.answer} {reply.small_print}")
        self.chart.show_regret(regret, results, selected)
        for pane, plan in zip(self.panes, plans, strict=False):
            operations = results.operations(plan, regret.paths[selected])
            story = describe_outcome(results, plan, regret.paths[selected])
            pane.name.setText(plan.label)
            pane.outcome.setText(story if operations else "")
            if operations:
                pane.picture.show_operations(operations, results.problem, plan.colour)
            else:
                pane.picture.show_message(story)
            pane.picture.setMinimumHeight(340 if pane.picture.below.isHidden() else 560)


class _Pane:
    def __init__(self) -> None:
        self.name, self.outcome = label(role="strong"), ElidedLabel(role="muted")
        self.picture = PictureView()
        heading = row(self.name, self.outcome)
        heading.setStretch(1, 1)
        self.frame: QFrame = card(heading, self.picture)
